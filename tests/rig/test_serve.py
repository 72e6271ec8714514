import json
import signal
import socket
import sys
from pathlib import Path

import pytest

from harness.bench.bench import Bench
from tests.rig.served import SHORT, entry, finished, served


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
        board.process.send_signal(number)
        assert board.process.wait(200) == 0
        with pytest.raises(ConnectionRefusedError):
            socket.create_connection(("127.0.0.1", number_of(board.probe)))
        assert bench.setup.probe == board.probe


@pytest.mark.parametrize("option", ["--probe-port", "--serial-port"])
def test_a_bad_or_taken_port_is_named(imu_hil, tcp_board, option):
    taken = imu_hil("serve", option, number_of(tcp_board.port))
    assert (taken.status, taken.out) == (3, "")
    assert "in use" in taken.err
    assert imu_hil("serve", option, "65536").status == 2
