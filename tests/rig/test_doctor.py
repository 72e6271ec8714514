import os
from dataclasses import replace

import pytest

from harness.board import Board
from harness.board.debugger import Debugger
from harness.build import build_program
from harness.chips import DEFAULT_CHIP
from harness.core.errors import HilError
from harness.rig import BoardEntry, load_rig, locks
from harness.virtual import virtual_board
from tests.board.bench import HERE, posing
from tests.rig.served import SHORT, write_rig

VIRTUAL = ("--probe", "virtual:f405-doctor")


def outcomes(done):
    rows = [line.split() for line in done.out.splitlines()]
    return [" ".join(row[:2]) for row in rows if row and row[0] in ("ok", "FAULT")]


def alter_runs(monkeypatch, change):
    """Changes what the board under examination gives back, and not what the model does."""
    stream = Board.stream

    def altered(board, *arguments, **options):
        output = stream(board, *arguments, **options)
        is_model = board._debugger.probe_id.endswith("model")
        return output if is_model else replace(output, **change(output))

    monkeypatch.setattr(Board, "stream", altered)


def test_finding_no_probe_is_a_failure(imu_hil):
    done = imu_hil("doctor")
    assert (done.status, outcomes(done)) == (3, ["FAULT probe"])


def test_a_board_that_was_only_found_is_not_flashed(imu_hil, st_link, monkeypatch):
    monkeypatch.delattr(Debugger, "reset_and_halt")
    done = imu_hil("doctor")
    assert (done.status, outcomes(done)) == (0, ["ok probe", "ok port", "ok access", "ok chip"])
    assert "give --flash" in done.out


def test_the_rig_file_that_it_writes_runs_the_board(imu_hil, st_link, usb, tmp_path):
    usb.ports[0].serial_number = "FT1"
    done = imu_hil("doctor", "--board-profile=feather", "--write-rig=rig.toml")
    assert (done.status, outcomes(done)[-3:]) == (0, ["ok link", "ok clock", "ok counter"])
    expected = BoardEntry(probe=st_link, usb_serial="FT1", profile="feather")
    assert load_rig(tmp_path / "rig.toml").board == {"feather-1": expected}
    assert imu_hil("check", SHORT, "--filter=gd", "--rig=rig.toml").status == 0


def test_a_wrong_crystal_is_told_from_a_wrong_wire(imu_hil, pty_board, tmp_path, monkeypatch):
    monkeypatch.setattr("harness.board.watch.RETRIES", 1)
    crystal = imu_hil("doctor", *pty_board.options, "--write-rig=rig.toml")
    assert (crystal.status, outcomes(crystal)[-1]) == (3, "FAULT link")
    assert "its crystal is not 8 MHz" in crystal.out
    assert not (tmp_path / "rig.toml").exists()
    monkeypatch.setattr("harness.board.watch.RETRIES", 0)
    wire = imu_hil("doctor", *VIRTUAL, "--port", "virtual://f405-doctor?usart=6")
    assert "The adapter's RX belongs on PA2, its TX on PA3" in wire.out


def test_probes_and_ports_are_not_paired_by_guessing(imu_hil, usb, terminal, tmp_path):
    usb.probes.update(A="f405-a", B="f405-b")
    usb.plug_port(terminal(), "FT1")
    done = imu_hil("doctor", "--write-rig=rig.toml")
    assert (done.status, outcomes(done)[3:5]) == (0, ["ok pairing"] * 2)
    assert [each.port for each in load_rig(tmp_path / "rig.toml").board.values()] == ["swd://"] * 2


def test_it_looks_for_no_probes_while_a_job_has_one(imu_hil, usb):
    with locks.hold("probe A"):
        done = imu_hil("doctor")
    assert (done.status, usb.listings) == (3, [])
    assert f"process {os.getpid()}" in done.out


def test_a_busy_or_absent_board_hides_no_other(imu_hil, tmp_path):
    boards = {"busy": {"probe": "A"}, "gone": {"probe": "B"}, "well": {"probe": VIRTUAL[1]}}
    with locks.hold("probe A"):
        done = imu_hil("doctor", "--rig", write_rig(tmp_path / "rig.toml", **boards))
    assert done.status == 3
    assert outcomes(done)[:3] == ["FAULT access", "FAULT access", "ok access"]
    assert outcomes(done)[-1] == "ok counter"


def test_missing_permissions_come_with_their_remedy(imu_hil, usb, terminal, tmp_path, monkeypatch):
    for name, product in (("1-1", "STM32 STLink"), ("1-2", "Mouse")):
        (device := tmp_path / "sys" / name).mkdir(parents=True)
        facts = {"product": product, "idVendor": "0483", "idProduct": "374b"}
        for key, value in (facts | {"busnum": "1", "devnum": "7"}).items():
            (device / key).write_text(f"{value}\n")
    usb.plug_port(terminal(), "FT1")
    monkeypatch.setattr("os.access", lambda path, mode: not str(path).startswith("/dev/"))
    monkeypatch.setattr("pathlib.Path.group", lambda path: "uucp")
    done = imu_hil("doctor")
    assert (done.status, outcomes(done)) == (3, ["FAULT probe", "FAULT port"])
    assert '/dev/bus/usb/001/007; put SUBSYSTEMS=="usb", ATTRS{idVendor}=="0483"' in done.out
    assert "usermod -aG uucp" in done.out


@pytest.mark.parametrize(("hertz", "outcome"), [(167e6, "ok"), (112e6, "FAULT"), (172e6, "FAULT")])
def test_on_silicon_the_clock_is_held_against_the_host_s(imu_hil, monkeypatch, hertz, outcome):
    monkeypatch.setattr("harness.board.identity.cycle_model_version", lambda uid: None)
    monkeypatch.setattr(Board, "measure_clock", lambda board, seconds: hertz)
    assert f"{outcome} clock" in outcomes(imu_hil("doctor", *VIRTUAL))


def test_a_lossy_link_and_a_dead_counter_are_faults(imu_hil, monkeypatch):
    alter_runs(monkeypatch, lambda run: {"cycles": run.cycles * 0, "recoveries": ("retry: 3",)})
    done = imu_hil("doctor", *VIRTUAL)
    assert (done.status, outcomes(done)[-3:]) == (3, ["FAULT link", "ok clock", "FAULT counter"])


def test_the_comparison_shows_how_far_off_the_model_is(imu_hil, monkeypatch):
    alter_runs(monkeypatch, lambda run: {"cycles": run.cycles * 2, "quaternions": -run.quaternions})
    done = imu_hil("doctor", *VIRTUAL, "--board-profile=feather", "--compare-model")
    row = next(line.split() for line in done.out.splitlines() if line.startswith("cgd"))
    board, model = (float(each.replace(",", "")) for each in row[1:3])
    assert board == pytest.approx(2 * model, abs=0.2)
    assert row[3:] == ["-50.0%", "-50.0%", "no"]
    assert "says nothing about silicon" in done.out


@pytest.mark.parametrize("adapter", ["fifo=32", "fifo=256&latency=0.016", "fifo=576"])
def test_it_passes_behind_linux_s_tty_and_any_adapter(imu_hil, adapter):
    done = imu_hil("doctor", "--port", f"virtual://f405-doctor?{adapter}")
    assert (done.status, "without a retry" in done.out) == (0, True)


def test_old_firmware_that_holds_the_swd_pins_is_no_fault_of_the_link(imu_hil):
    with Board("virtual:f405-pyboard", "virtual://f405-pyboard") as board, pytest.raises(HilError):
        board.load(build_program([HERE / "own_start.c"], cflags=["-DDEED=take_swd_pins"]))
    virtual_board("f405-pyboard").power_cycle()
    done = imu_hil("doctor", "--probe=virtual:f405-pyboard", "--board-profile=pyboard")
    assert (done.status, "connect under reset" in done.out) == (0, True)


@pytest.mark.parametrize(("idcode", "is_named"), [(0x2000_6411, True), (0x1001_6413, False)])
def test_revision_a_is_known_by_its_erratum(imu_hil, monkeypatch, idcode, is_named):
    done = imu_hil("doctor", "--probe", posing(monkeypatch, replace(DEFAULT_CHIP, idcode=idcode)))
    assert (done.status, "revision A" in done.out) == (0, is_named)
