"""The right probe, the right chip, the right port and the right image."""

import os
import socket
import threading
from contextlib import suppress
from pathlib import Path
from unittest import mock

import pytest
from pyocd.core.exceptions import ProbeError
from pyocd.probe.aggregator import PROBE_CLASSES

from harness.board import Board, PortInfo, ProbeInfo, registers
from harness.board.debugger import Debugger
from harness.board.discovery import find_probe
from harness.board.link import Link
from harness.build import build_program, load_firmware
from harness.core.errors import FirmwareError, RigError
from tests.board.bench import (
    HERE,
    as_binary,
    is_identical,
    misbehaving_firmware,
    new_name,
    samples,
    steps_of,
)


def another_build():
    return misbehaving_firmware(crystal_mhz=0)


@pytest.fixture
def programming():
    with mock.patch.object(Debugger, "program", autospec=True, side_effect=Debugger.program) as spy:
        yield spy


@pytest.fixture
def attached(monkeypatch):
    probes, ports = [ProbeInfo("066DFF", "ST-Link")], [PortInfo("/dev/ttyUSB7", "FT232R", None)]
    monkeypatch.setattr("harness.board.discovery.list_probes", lambda: probes)
    monkeypatch.setattr("harness.board.discovery.list_ports", lambda: ports)
    monkeypatch.setattr("harness.board.link.APPEAR_SECONDS", 0.15)


@pytest.mark.parametrize("probe", ["nothing", "", "virtual:f40", "virtual:", "x:y", "remote:a:b"])
def test_an_unknown_probe_lists_what_is_attached(attached, probe):
    with pytest.raises(RigError, match=r"no debug probe has the ID .*attached: 066DFF \(ST-Link\)"):
        Board(probe, "virtual://f405").identify()


@pytest.mark.parametrize("port", ["no-such-port", "virtual://f406", "nonsense://x"])
def test_an_unknown_port_lists_what_is_attached(attached, rig, port):
    words = r"cannot open the serial port .*attached: /dev/ttyUSB7 \(FT232R\)$"
    with Board(rig.probe, port) as board, pytest.raises(RigError, match=words):
        board.load(misbehaving_firmware())


def test_a_probe_is_never_matched_by_part_of_its_id(monkeypatch):
    driver = PROBE_CLASSES["virtual"]
    monkeypatch.setattr(driver, "get_probe_with_id", lambda *arguments: driver("f405-other"))
    assert find_probe("virtual:f405") is None
    assert find_probe("virtual:f405-other").unique_id == "f405-other"


def test_a_busy_probe_is_named_at_once(attached, monkeypatch):
    monkeypatch.setattr(PROBE_CLASSES["virtual"], "open", mock.Mock(side_effect=ProbeError("busy")))
    with pytest.raises(RigError, match=r"cannot open the debug probe .*busy.*attached: .*\)$"):
        Board("virtual:f405", "virtual://f405").identify()


def test_one_connection_serves_every_run_and_no_other_probe_is_touched(blank, monkeypatch):
    driver, opened = PROBE_CLASSES["virtual"], []
    real_open = driver.open
    monkeypatch.setattr(driver, "open", lambda probe: (opened.append(probe), real_open(probe)))
    listing = mock.Mock(return_value=[])
    for each in PROBE_CLASSES.values():
        monkeypatch.setattr(each, "get_all_connected_probes", listing)
    blank.board.load(misbehaving_firmware())
    for _ in range(5):
        blank.board.reset()
        blank.board.stream("work", samples(8), {})
    blank.board.close()
    assert ([probe.is_open for probe in opened], listing.called) == ([False], False)


def test_stray_pyocd_files_are_not_read(blank, tmp_path, monkeypatch):
    (tmp_path / "pyocd.yaml").write_text("- not a table")
    (tmp_path / "pyocd_user.py").write_text("raise SystemExit")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYOCD_PROJECT_DIR", str(tmp_path.parent))
    assert blank.board.identify().idcode & 0xFFF == 0x413
    assert Path.cwd() == tmp_path


def test_flash_is_written_only_when_the_image_differs(blank, programming):
    for firmware, times in [(misbehaving_firmware(), 1)] * 2 + [(another_build(), 2)]:
        assert blank.board.load(firmware).build_id == firmware.build_id.hex()
        assert programming.call_count == times


def test_images_with_one_build_id_are_still_told_apart(rig, programming, tmp_path):
    path = as_binary(misbehaving_firmware(), tmp_path)
    path.write_bytes(path.read_bytes().replace(b"use_stack\0", b"use_STACK\0"))
    assert "use_STACK" in rig.board.load(load_firmware(path)).filters
    assert programming.call_count == 1


def test_crossed_cables_are_named(rig):
    name = new_name()
    with Board(f"virtual:{name}", rig.port) as board:
        words = f"crossed cables: .*{board.identify().uid}.*{rig.board.info.uid}"
        with pytest.raises(RigError, match=words):
            board.load(misbehaving_firmware())


@pytest.mark.parametrize("cflags", [(), ("-Wl,--build-id=none",)], ids=["with ID", "without"])
def test_another_job_s_image_is_never_tested_in_place_of_ours(rig, cflags):
    clean = rig.run(40)
    with Board(rig.probe, rig.port) as intruder:
        intruder.load(misbehaving_firmware(crystal_mhz=0, cflags=cflags))
    output = rig.run(40)
    assert (is_identical(output, clean), steps_of(output)[0]) == (True, "reflash")


def test_cycles_are_counted_after_a_debugger_has_left(rig):
    clean = rig.run(40)
    with Board(rig.probe, rig.port) as visitor:
        visitor.identify()
    output = rig.run(40)
    assert (is_identical(output, clean), output.recoveries) == (True, ())


def test_firmware_starts_with_the_cycle_counter_off_as_at_power_on(rig):
    rig.run(8)
    rig.board.reset()
    assert not rig.board._debugger.read_word(registers.DEMCR) & registers.DEMCR_TRCENA
    assert rig.run(8).cycles.min() > 0


def test_another_kind_of_chip_is_refused(blank, monkeypatch):
    real = Debugger.read_word

    def read_word(debugger, address):
        return 0x10006419 if address == registers.DBGMCU_IDCODE else real(debugger, address)

    monkeypatch.setattr(Debugger, "read_word", read_word)
    with pytest.raises(RigError, match=r"none of stm32f401.*0x10006419"):
        blank.board.load(misbehaving_firmware())


def protect(rig, bits):
    """Clear bits of the option bytes."""
    debugger = Debugger(rig.probe)
    debugger.reset_and_halt()
    for key in registers.FLASH_OPTION_KEYS:
        debugger.write_word(registers.FLASH_OPTKEYR, key)
    options = debugger.read_word(registers.FLASH_OPTCR) & ~bits
    debugger.write_word(registers.FLASH_OPTCR, options | registers.FLASH_OPTCR_OPTSTRT)
    debugger.close()
    rig.chip.power_cycle()


@pytest.mark.parametrize(
    ("bits", "words"), [(0xFF00, "read-protected"), (1 << 16, "write-protected in sector 0")]
)
def test_a_protected_chip_is_erased_only_when_asked(blank, programming, bits, words):
    protect(blank, bits)
    with pytest.raises(RigError, match=f"{words} and was left untouched.*--allow-erase"):
        blank.board.load(misbehaving_firmware())
    assert not programming.called
    blank.board.close()
    with Board(blank.probe, blank.port, allow_erase=True) as board:
        board.load(misbehaving_firmware())
        assert words in board.stream("work", samples(8), {}).recoveries[0]


def test_firmware_that_shuts_the_probe_out_is_replaced_under_reset(blank):
    with pytest.raises((FirmwareError, RigError)):
        blank.board.load(build_program([HERE / "own_start.c"], cflags=["-DDEED=take_swd_pins"]))
    blank.board.close()
    blank.chip.power_cycle()
    blank.board.load(misbehaving_firmware())
    assert steps_of(blank.board.stream("work", samples(8), {}))[-1] == "connect under reset"


@pytest.mark.needs("termios")
def test_two_jobs_cannot_open_one_port(attached):
    near, far = os.openpty()
    first, second = (Link(os.ttyname(far), 115_200) for _ in range(2))
    try:
        first.open()
        with pytest.raises(RigError, match="another program has it open"):
            second.open()
    finally:
        first.close()
        os.close(near)
        os.close(far)


@pytest.mark.parametrize("hangs_up", [True, False])
def test_a_dead_probe_server_is_a_rig_fault_and_no_hang(attached, monkeypatch, hangs_up):
    def serve():
        with server.accept()[0] as connection, suppress(OSError):
            while connection.recv(1000) and not hangs_up:
                pass

    monkeypatch.setattr("harness.board.remote.ANSWER_SECONDS", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as server:
        thread = threading.Thread(target=serve)
        thread.start()
        with pytest.raises(RigError, match=r"cannot open the debug probe .*probe server"):
            Board(f"remote:127.0.0.1:{server.getsockname()[1]}", "virtual://f405").identify()
        thread.join()
