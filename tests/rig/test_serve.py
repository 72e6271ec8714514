import json
import signal
import socket
import sys
import time
from pathlib import Path

import pytest
from pyocd.core.exceptions import ProbeError

from harness.bench.bench import Bench
from harness.board import Board
from harness.board.recovery import RecoverableError, Step
from harness.core.errors import RigError
from harness.rig.probe_server import serving_probe
from harness.virtual import virtual_board
from harness.virtual.probe import VirtualProbe
from tests.board.bench import misbehaving_firmware, samples, steps_of
from tests.rig.served import IMU_HIL, SHORT, entry, finished, running, served


def number_of(address):
    return int(address.rpartition(":")[2])


@pytest.mark.parametrize(("line", "profile"), [("tcp_board", None), ("pty_board", "feather")])
def test_a_served_board_gives_what_one_in_this_process_does(request, line, profile):
    runs = []
    for board in (entry(request.getfixturevalue(line)), {"probe": "virtual:f405-unserved"}):
        with Bench.from_options(board | {"board_profile": profile}) as bench:
            runs.append(bench.run("cdoe", "two_axis_turns"))
    there, here = runs
    assert there.quaternions.tobytes() == here.quaternions.tobytes()
    assert there.cycles.tolist() == here.cycles.tolist()
    assert there.result.setup.cycle_source == "model"


def test_stock_pyocd_reaches_it(tcp_board, tmp_path):
    pyocd = (sys.executable, "-m", "pyocd", "cmd", "-u", tcp_board.probe, "-t", "stm32f405rg")
    assert "10076413" in finished(*pyocd, "-c", "read32 0xE0042000", cwd=tmp_path).stdout


def test_a_client_that_dies_with_the_probe_locked_harms_no_other(tcp_board):
    with socket.create_connection(("127.0.0.1", number_of(tcp_board.probe))) as client:
        answers = client.makefile()
        for request in ({"request": "open"}, {"request": "lock"}):
            client.sendall(json.dumps({"id": 0} | request).encode() + b"\n")
            assert json.loads(answers.readline())["status"] == 0
        client.sendall(b'{"id": 0, "request": "assert_reset", "arguments": [true]}\n')
        answers.readline()
        answers.close()
    with Bench.from_options(entry(tcp_board)) as bench:
        assert len(bench.run("gd", SHORT).cycles)


def test_the_serial_line_has_one_user_at_a_time(tcp_board):
    with Bench.from_options(entry(tcp_board)) as bench:
        with socket.create_connection(("127.0.0.1", number_of(tcp_board.port)), 200) as second:
            assert second.recv(1) == b""
        assert len(bench.run("gd", SHORT).cycles)


@pytest.mark.skipif(sys.platform != "linux", reason="reads the kernel's table of sockets")
def test_it_listens_on_loopback_only(tcp_board):
    tables = [path.read_text() for path in Path("/proc/net").glob("tcp*")]
    rows = [line.split() for table in tables for line in table.splitlines()[1:]]
    listening = [row[1] for row in rows if row[3] == "0A"]
    for address in (tcp_board.probe, tcp_board.port):
        port = f":{number_of(address):04X}"
        assert [each for each in listening if each.endswith(port)] == [f"0100007F{port}"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_it_ends_cleanly_with_a_client_connected(number):
    with served() as board, Bench.from_options(entry(board)) as bench:
        assert bench.setup.probe == board.probe
        board.process.send_signal(number)
        assert board.process.wait(200) == 0
        with pytest.raises(ConnectionRefusedError):
            socket.create_connection(("127.0.0.1", number_of(board.probe)))


@pytest.mark.parametrize("option", ["--probe-port", "--serial-port"])
def test_a_bad_or_taken_port_is_named(imu_hil, tcp_board, option):
    taken = imu_hil("serve", option, number_of(tcp_board.port))
    assert (taken.status, taken.out) == (3, "")
    assert "in use" in taken.err
    assert imu_hil("serve", option, "65536").status == 2


class UsbProbe(VirtualProbe):
    """It stands for a USB device, and dies when that is switched off with its board."""

    is_dead = False

    def open(self):
        if self.is_dead:
            raise ProbeError("No such device")
        super().open()


@pytest.mark.parametrize("finds_it_again", [True, False])
def test_a_power_cycle_that_also_cuts_a_shared_probe(monkeypatch, finds_it_again):
    monkeypatch.setattr("harness.board.debugger.REAPPEAR_SECONDS", 30 if finds_it_again else 0.3)
    device, back_at = UsbProbe("f405-switched"), [0.0]

    def find():
        if not finds_it_again:
            return device  # as `pyocd server` does
        return UsbProbe("f405-switched") if time.monotonic() > back_at[0] else None

    def switch():
        device.is_dead, back_at[0] = True, time.monotonic() + 0.5
        virtual_board("f405-switched").power_cycle()

    def wedged():
        if not device.is_dead:
            raise RecoverableError("wedged", Step.POWER_CYCLE)

    with (
        serving_probe(find, "127.0.0.1", 0) as probe,
        Board(probe, "swd://", power_cycle=switch) as board,
    ):
        board.load(misbehaving_firmware())
        if finds_it_again:
            board._recovering(wedged)
            assert steps_of(board.stream("work", samples(8), {})) == ["power cycle"]
        else:
            with pytest.raises(RigError, match=r"never finds a probe again.*imu-hil serve --probe"):
                board._recovering(wedged)


def test_the_command_shares_a_probe():
    with running(*IMU_HIL, "serve", "--probe", "virtual:f446") as process:
        _, probe = process.stdout.readline().split()
        with Bench.from_options({"probe": probe, "port": "swd://"}) as bench:
            assert (bench.setup.chip, bench.setup.cycle_source) == ("stm32f446", "model")


@pytest.mark.parametrize(
    ("words", "status"), [("--probe A", 3), ("--probe A --pty", 2), ("--listen 127.0.0.1", 2)]
)
def test_sharing_needs_an_attached_probe_and_no_board_options(imu_hil, words, status):
    done = imu_hil("serve", *words.split())
    assert (done.status, done.err.count("\n")) == (status, 1)
