"""Start-up code gets past peripherals with nothing attached, and each is reported once."""

import numpy as np
import pytest

from harness.virtual.circuit import Circuit
from tests.virtual.wired import rules, run


@pytest.mark.parametrize(
    ("trial", "seen", "words"),
    [
        ("usb_resets", [1], "OTG_FS is a stand-in: no USB cable"),
        ("can_sends", [2, 1, 0, 3], "CAN1 is a stand-in"),
        ("sdio_has_no_card", [0x80, 0x04], "SDIO is a stand-in: there is no card"),
        ("adc_scans", [1650, 1210, 759], "ADC1 is a stand-in"),
        ("rng_varies", [1], "RNG is a stand-in"),
        ("otp_is_blank", [0xFFFF_FFFF], "OTP is a stand-in"),
        ("rtc_outlasts_a_reset", [0xB007, 0], "RTC is a stand-in"),
        ("backup_ram_outlasts_a_reset", [2], "BKPSRAM is a stand-in"),
        ("display_is_absent", [0], "FSMC is a stand-in"),
        ("pwm_runs_free", [1], "TIM3 is a stand-in"),
    ],
)
def test_a_stand_in_answers_and_is_reported_once(trial, seen, words):
    circuit = Circuit()

    for _power_on in range(2):
        assert run(circuit, trial, seconds=0.05) == seen
        (finding,) = circuit.findings
        assert (words in finding.message, finding.fatal) == (True, False)


@pytest.mark.parametrize(
    ("mode", "gaps"),
    [(0x00, [701, 300] * 2), (0x10, [301, 700] * 2), (0x60, [700, 700, 300, 300])],
    ids=["up", "down", "centred"],
)
def test_a_timer_interrupts_at_each_match_and_update(mode, gaps):
    circuit = Circuit()

    assert list(np.diff(run(circuit, "timer_compares", mode))[:4]) == gaps
    assert rules(circuit) == []


def test_a_timer_has_dma_bring_one_value_each_period():
    assert run(Circuit(), "timer_feeds_dma") == [40, 40]
