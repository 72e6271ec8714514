"""Samples through the debug probe."""

import pytest
import serial
from pyocd.core.exceptions import TransferFaultError

from harness.board import Board, mailbox
from harness.board.frames import FrameDecoder, Message, encode_frame
from harness.build import BuildSettings, build_firmware
from harness.core.errors import FirmwareError, InputError
from harness.virtual import virtual_board
from tests.board import flaky
from tests.board.bench import (
    flaky_rig,
    is_identical,
    misbehaving_firmware,
    new_name,
    on_released_agent,
    own_app,
    reference_firmware,
    samples,
    steps_of,
)
from tests.campaigns.faults import FAULTS, run_campaign

NAME = "f405-swd"


def run_over(port, firmware, name, rows, parameters):
    with Board(f"virtual:{NAME}", port) as board:
        board.load(firmware)
        return board.stream(name, rows, parameters)


@pytest.mark.parametrize(
    ("firmware", "name", "count", "parameters"),
    [
        (reference_firmware, "cgd", 403, {}),
        (reference_firmware, "acdoe", 403, {}),
        (misbehaving_firmware, "work", 60, {"amount": 1000}),  # a turn ends after each batch
    ],
)
def test_it_gives_the_uart_s_quaternions_and_cycles(firmware, name, count, parameters):
    wired, probed = (
        run_over(port, firmware(), name, samples(count), parameters)
        for port in (f"virtual://{NAME}", "swd://")
    )
    assert (is_identical(wired, probed), probed.recoveries) == (True, ())
    assert wired.stack_bytes == probed.stack_bytes


@pytest.mark.parametrize(("name", "least"), [("cgd", 1500), ("acdoe", 1200)])
def test_its_throughput_in_the_board_s_own_time(monkeypatch, name, least):
    monkeypatch.setattr("harness.virtual.runner.Runner.pause", 0.0)
    chip = virtual_board(NAME)
    with Board(f"virtual:{NAME}", "swd://") as board:
        board.load(reference_firmware())
        start = chip.seconds
        board.stream(name, samples(3000), {})
        rate = 3000 / (chip.seconds - start)
    print(f"{name}: {rate:,.0f} samples a second")
    assert least < rate < 1.8e6 / 46 * 4 / 60  # the wire's own limit, at 60 bytes a sample


def test_a_probe_that_polled_ram_would_disturb_the_cycles(monkeypatch):
    job = misbehaving_firmware(), "work", samples(48), {"amount": 100}
    clean, poll = run_over("swd://", *job), mailbox.Mailbox.poll
    monkeypatch.setattr(
        mailbox.Mailbox, "poll", lambda box: (box._debugger.read_words(0x2000_0000, 4), poll(box))
    )
    assert run_over("swd://", *job).cycles.sum() > clean.cycles.sum()


@pytest.mark.parametrize("flags", [(), ("-DIDLE=sleep",), ("-DHIL_KEPT_REPLIES=1",)])
def test_firmware_needs_no_port_functions_and_may_sleep(flags):
    output = run_over("swd://", own_app(*flags), "work", samples(200), {})
    assert (output.quaternions[:, 0].tolist(), output.recoveries) == (list(range(1, 201)), ())
    assert virtual_board(NAME).findings == ()


def test_a_main_loop_that_polls_seldom_is_served():
    output = run_over("swd://", own_app("-DALWAYS()=await_tenths(4)"), "work", samples(9), {})
    assert output.quaternions[:, 0].tolist() == list(range(1, 10))


def test_a_reset_into_sleep_is_noticed():
    with Board(f"virtual:{NAME}", "swd://") as board:
        board.load(own_app("-DIDLE=sleep"))
        with pytest.raises(FirmwareError, match="reset itself"):
            board.stream("reboot", samples(100), {})


def test_the_firmware_sleeps_again_once_the_port_is_closed():
    with Board(f"virtual:{NAME}", "swd://") as board:
        board.load(own_app("-DIDLE=sleep"))
        assert not board._debugger.is_asleep()
        board._link.close()
        assert board._debugger.is_asleep()


@pytest.mark.parametrize(
    ("name", "words"),
    [("trap", "crashed in 'trap' at sample 21"), ("reboot", "reset itself"), ("spin", "hung in")],
)
def test_a_crash_is_named_and_the_next_run_is_unharmed(name, words):
    with Board(f"virtual:{NAME}", "swd://") as board:
        board.load(misbehaving_firmware())
        clean = board.stream("work", samples(40), {})
        with pytest.raises(FirmwareError, match=words):
            board.stream(name, samples(100), {})
        assert is_identical(board.stream("work", samples(40), {}), clean)


def test_a_glitch_of_the_probe_starts_the_run_over():
    """Between two sessions the cycle counter stands still, perhaps in the middle of an update."""
    with flaky_rig(new_name(), port="swd://") as rig:
        rig.board.load(misbehaving_firmware())
        clean = rig.board.stream("work", samples(200), {})
        glitch = flaky.happen(lambda: rig.wires.fail(TransferFaultError, count=1))
        rig.cable.to_host.after(2000, glitch)
        output = rig.board.stream("work", samples(200), {})
    assert (is_identical(output, clean), steps_of(output)) == (True, ["reset"])


def test_the_released_agent_is_refused_with_the_remedy(tmp_path):
    firmware = build_firmware(on_released_agent(BuildSettings(), tmp_path))
    with pytest.raises(InputError, match="no agent that answers on swd://"):
        run_over("swd://", firmware, "gd", samples(1), {})


def test_it_is_a_pyserial_url_by_itself():
    run_over("swd://", misbehaving_firmware(), "work", samples(1), {})
    with serial.serial_for_url(f"swd://virtual:{NAME}", timeout=0.2) as port:
        port.write(encode_frame(Message(1, 0, 7)))
        (reply,) = FrameDecoder().feed(port.read_until(b"\0"))
    assert (reply.kind, reply.token) == (0x81, 7)
    with pytest.raises(serial.SerialException, match="write swd://ID"):
        serial.serial_for_url("swd://")


def test_a_slice_of_the_campaign():
    endings = run_campaign(len(FAULTS), seed=0, port="swd://")
    assert {kind for kind, _ in endings} == set(FAULTS)
