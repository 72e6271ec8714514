"""A flaky rig gives the right result or a rig fault, and says what it took."""

import random

import pytest
from pyocd.core.exceptions import TransferFaultError

from harness.board.recovery import RecoverableError, Step, climb
from harness.core.errors import FirmwareError, RigError
from tests.board import flaky
from tests.board.bench import is_identical, misbehaving_firmware, samples, steps_of
from tests.campaigns.faults import FAULTS, run_campaign


def in_mid_stream(rig, event):
    rig.cable.to_host.after(5000, flaky.happen(event))


def test_a_slice_of_the_campaign():
    endings = run_campaign(2 * len(FAULTS), seed=0)
    assert {kind for kind, _ in endings} == set(FAULTS)
    assert {"identical after retry", "identical after reset", "rig fault"} <= {
        ending for _, ending in endings
    }


@pytest.mark.parametrize("window", [24, 1])
def test_a_run_completes_at_a_byte_error_rate_of_one_in_ten_thousand(rig, window):
    rig.board.load(misbehaving_firmware(defines=(f"HIL_KEPT_REPLIES={window}",)))
    clean, chance = rig.run(4000), random.Random(window)
    for wire in (rig.cable.to_board, rig.cable.to_host):
        wire.add_noise(1e-4, 2_000_000, chance)
    output = rig.run(4000)
    assert (is_identical(output, clean), steps_of(output)) == (True, ["retry"])


@pytest.mark.parametrize(
    ("event", "words"),
    [
        (lambda rig: rig.cable.vanish(1), "resynchronise: the serial port"),
        (lambda rig: rig.cable.stall(30), "retry: "),
        (lambda rig: rig.chip.power_cycle(), "reset: the board was reset by a loss of power"),
        (lambda rig: flaky.pulse_reset_pin(rig.probe), "reset: the board was reset by its reset"),
        (lambda rig: rig.board._debugger.write_word(0xE000EDFC, 0), "reset: the board's cycle"),
        (lambda rig: rig.board._debugger.halt_and_read(["pc"]), "reset: another debugger"),
    ],
    ids=["port", "stall", "power", "reset pin", "counter", "halt"],
)
def test_the_mildest_cure_is_used_and_recorded(rig, event, words):
    clean = rig.run()
    in_mid_stream(rig, lambda: event(rig))
    output = rig.run()
    assert is_identical(output, clean)
    assert output.recoveries[-1].startswith(words)
    assert rig.run().recoveries == ()


def test_a_reset_that_may_be_the_firmware_s_is_never_retried_into_a_pass(rig):
    in_mid_stream(rig, lambda: rig.board._debugger.write_word(0xE000ED0C, 0x05FA0004))
    with pytest.raises(RigError, match=r"reset by software.*no verdict"):
        rig.run()


def test_a_power_cycle_brings_back_a_port_that_takes_time_to_appear(rig):
    def switch():
        rig.chip.power_cycle()
        rig.cable.failing_opens = 1

    clean = rig.run()
    rig.switch.side_effect = switch
    in_mid_stream(rig, lambda: rig.cable.vanish(10**6))
    output = rig.run()
    assert (is_identical(output, clean), steps_of(output)[-1]) == (True, "power cycle")


@pytest.mark.parametrize(
    ("wire", "words"), [("to_board", "receives nothing.*RX pin"), ("to_host", "none come back.*TX")]
)
def test_a_cut_wire_is_named_after_the_whole_ladder(rig, wire, words):
    getattr(rig.cable, wire).is_cut = True
    tried = "resynchronise, reset, connect under reset, reflash, power cycle"
    with pytest.raises(RigError, match=rf"{words}.*\(tried: {tried}\)"):
        rig.run()


def test_endless_noise_ends_as_a_rig_fault(rig, monkeypatch):
    chance = random.Random(0)

    def noise(port, size):
        port.real.read(size)  # the board's time passes only in its own port
        return chance.randbytes(size)

    monkeypatch.setattr(flaky.Port, "read", noise)
    with pytest.raises(RigError, match="only damaged frames"):
        rig.run()


def test_the_first_bytes_after_a_reset_may_be_lost(rig):
    rig.cable.to_board.after(0, flaky.lose(100))
    rig.board.reset()
    assert rig.run(8).recoveries == ()


def test_output_of_an_earlier_run_is_never_taken_for_an_answer(rig):
    heard, carry = bytearray(), rig.cable.to_host.carry
    rig.cable.to_host.carry = lambda data: (heard.extend(data), carry(data))[1]
    rig.board.stream("work", 2 * samples(480), {})
    rig.cable.to_host.carry = carry
    clean = rig.run()
    for position in (0, 3000):
        rig.cable.to_host.after(position, lambda head, tail: head + b"\0" + heard + tail)
    assert is_identical(rig.run(), clean)


def test_errors_on_swd_while_flashing_are_recovered_from(blank):
    blank.wires.fail(TransferFaultError, after=400, count=1)
    blank.board.load(misbehaving_firmware())
    (recovery,) = blank.board.stream("work", samples(8), {}).recoveries
    assert recovery.startswith(f"reset: the probe {blank.probe} failed while flashing")


def test_a_bad_write_is_caught_by_reading_back(blank):
    blank.wires.blocks_to_corrupt = 2
    blank.board.load(misbehaving_firmware())
    assert steps_of(blank.board.stream("work", samples(8), {})) == ["reflash"]


def test_the_ladder_takes_each_step_once_and_lets_a_firmware_fault_through():
    faults = [RecoverableError("a", Step.RESET), RecoverableError("b", Step.RESYNCHRONISE)]
    faults.append(FirmwareError("crash"))
    taken, record = [], []

    def work():
        raise faults[len(taken)]

    with pytest.raises(FirmwareError):
        climb(work, Step, taken.append, record)
    assert record == ["reset: a", "connect under reset: b"]
