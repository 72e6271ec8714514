"""From the options to a board that is there."""

import json
import sys

import pytest

from harness.bench.bench import Bench
from harness.bench.boards import take_board
from harness.board.flashing import flash_if_different
from harness.build import BuildSettings
from harness.core.errors import RigError
from harness.rig.power import cycle_power
from tests.rig.served import SHORT, closed_port, entry, write_rig

FEATHER = {"board_profile": "feather"}


@pytest.mark.parametrize(
    "words",
    [
        "--probe 066",
        "--probe nodriver:066DFF",
        "--probe virtual:f406",
        "--probe remote:127.0.0.1:{closed}",
        "--probe remote:127.0.0.1:http",
        "--probe 066DFF --port swd://066DFF",
        "--probe 066 --port swd://",
        "--port /dev/ttyNONE",
        "--port virtual://f406",
        "--port {spare}",
        "--probe 066 --port /dev/ttyNONE",
        "--probe 066 --port {spare}",
        "--probe 066DFF --port /dev/ttyNONE",
        "--probe 066DFF --port /",
        "--probe 066DFF --port usb://FT2",
        "--probe 066DFF --port nonsense://1",
        "--probe 066DFF --port socket://127.0.0.1:{closed}",
        "--probe virtual:f405 --port /dev/ttyNONE",
        "--probe virtual:f405 --port virtual://f406",
    ],
)
def test_missing_hardware_is_a_rig_fault_before_anything_is_built(
    imu_hil, usb, terminal, tmp_path, monkeypatch, words
):
    monkeypatch.setenv("IMU_HIL_CACHE", str(tmp_path / "cold"))
    usb.probes["066DFF"] = "f405-bystander"
    usb.plug_port(spare := terminal(), "FT1")
    given = words.format(spare=spare, closed=closed_port()).split()
    done = imu_hil("check", SHORT, "--json", "r.json", *given)
    assert (done.status, done.out, done.err.count("\n")) == (3, "", 1)
    assert "attached probes: 066DFF (STM32 STLink)" in done.err
    assert f"attached ports: {spare} (USB UART, usb_serial FT1)" in done.err
    assert json.loads((tmp_path / "r.json").read_text())["runs"] == []
    assert not (tmp_path / "cold").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--probe", ""], "--probe is empty"),
        (["--port", " "], "--port is empty"),
        (["--rig", ""], "--rig is empty"),
        (["--labgrid", ""], "--labgrid is empty"),
        (["--labgrid", "f405"], "write tags as in"),
        (["--rig", "none.toml"], "no such file"),
        (["--rig", "rig.toml", "--probe", "A"], "drop one"),
        (["--rig", "rig.toml", "--board", "lift"], "did you mean 'left'"),
        (["--board", "left"], "give --rig too"),
        (["--board-profile", "disco"], "did you mean 'discovery'"),
        (["--wait", "nan"], "give seconds"),
    ],
)
def test_bad_options_never_lead_to_the_virtual_board(imu_hil, tmp_path, words, message):
    write_rig(tmp_path / "rig.toml", left={"probe": "A"})
    done = imu_hil("check", SHORT, *words)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


@pytest.mark.parametrize("given", ["probe", "port"])
def test_a_probe_and_its_own_port_find_each_other(st_link, pty_board, usb, terminal, given):
    usb.probes["OTHER"] = "f405-bystander"
    usb.plug_port(terminal(), "OTHER")
    values = {"probe": st_link} if given == "probe" else {"port": pty_board.port}
    with Bench.from_options(values | FEATHER) as bench:
        assert bench.setup.probe == st_link
    assert usb.listings == []


def test_ports_that_share_a_serial_number_are_not_guessed_between(st_link, usb, terminal):
    usb.plug_port(terminal(), st_link)
    with (
        pytest.raises(RigError, match="share that serial"),
        take_board({"probe": st_link}, BuildSettings()),
    ):
        pass


def test_a_port_that_returns_under_another_name_is_found_again(st_link, pty_board, usb, tmp_path):
    (old := tmp_path / "ttyACM0").symlink_to(pty_board.port)
    usb.ports[0].device = str(old)
    with Bench.from_options({"probe": st_link} | FEATHER) as bench:
        before = bench.run("gd", SHORT)
        bench._streamer._held.board.close()
        usb.ports[0].device = str(old.rename(tmp_path / "ttyACM1"))
        assert bench.run("gd", SHORT).quaternions.tobytes() == before.quaternions.tobytes()


def test_a_port_may_appear_only_after_flashing(pty_board, tmp_path, monkeypatch):
    port = tmp_path / "ttyACM0"
    monkeypatch.setattr("harness.board.bring_up.flash_if_different", _then(port, pty_board.port))
    board = entry(pty_board, port=str(port), profile="feather", late_port=True)
    with Bench.from_options({"rig": str(write_rig(tmp_path / "rig.toml", one=board))}) as bench:
        assert bench.setup.port == str(port)


def _then(link, device):
    def flash(*arguments, **options):
        flash_if_different(*arguments, **options)
        link.symlink_to(device)

    return flash


@pytest.mark.needs("ln")
def test_a_board_that_has_vanished_is_brought_back_by_its_power_switch(pty_board, tmp_path):
    port = tmp_path / "tty; touch $HOME"
    command = ["ln", "-s", pty_board.port, str(port)]
    board = entry(pty_board, port=str(port), profile="feather", power_cycle=command)
    with Bench.from_options({"rig": str(write_rig(tmp_path / "rig.toml", one=board))}) as bench:
        (recovery,) = bench.run("gd", SHORT).result.recoveries
    assert recovery == f"power cycle: there is no serial port {port}"


def test_the_last_step_of_the_ladder_runs_the_command(tcp_board, terminal, tmp_path, monkeypatch):
    monkeypatch.setattr("harness.board.watch.RETRIES", 0)
    board = entry(tcp_board, port=terminal(), power_cycle=["sh", "-c", "echo no relay; exit 7"])
    values = {"rig": str(write_rig(tmp_path / "rig.toml", one=board))}
    with pytest.raises(RigError, match=r"status 7 \(no relay\)"), Bench.from_options(values):
        pass


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (["no-such-relay"], "cannot be run"),
        ([sys.executable, "-c", "import time; time.sleep(60)"], "did not end within"),
    ],
)
def test_a_broken_power_switch_is_a_rig_fault(monkeypatch, command, words):
    monkeypatch.setattr("harness.rig.power.COMMAND_SECONDS", 0.2)
    with pytest.raises(RigError, match=words):
        cycle_power(command, {})


def test_a_dead_board_is_passed_over_and_reported(tmp_path):
    path = write_rig(tmp_path / "rig.toml", dead={"probe": "A"}, live={"probe": "virtual:f405-a"})
    with Bench.from_options({"rig": str(path)}) as bench:
        (recovery,) = bench.run("gd", SHORT).result.recoveries
    assert recovery == "passed over: board dead: no debug probe has the ID 'A'"
    only_dead = {"rig": str(path), "board": ["dead"]}
    with pytest.raises(RigError, match="board dead"), take_board(only_dead, BuildSettings()):
        pass


def test_two_boards_with_crossed_cables_are_named(tcp_board, pty_board):
    with Bench.from_options(entry(pty_board) | FEATHER):
        pass
    crossed = entry(tcp_board, port=pty_board.port)
    with pytest.raises(RigError, match="crossed cables"), Bench.from_options(crossed):
        pass


def test_a_probe_without_a_port_carries_the_samples_and_its_chip_is_detected(usb):
    usb.probes["066DFF"] = "f411-lonely"
    with Bench.from_options({"probe": "066DFF"}) as bench:
        bench.run("gd", SHORT).assert_matches_golden()
    assert (bench.setup.port, bench.setup.chip) == ("swd://", "stm32f411")


def test_a_board_that_is_served_shows_its_true_clock(tcp_board):
    with Bench.from_options({"probe": tcp_board.probe, "port": "swd://"}) as bench:
        assert bench._streamer._held.board.measure_clock() == 168e6
