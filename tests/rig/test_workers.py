"""Whole jobs on served boards: under xdist, and cut short."""

import signal

import pytest

from harness.rig import locks
from tests.rig.served import (
    IMU_HIL,
    PYTEST,
    SHORT,
    XDIST,
    closed_port,
    entry,
    finished,
    running,
    runs_in,
    wait_until,
    write_rig,
)

CRASHING = """
import os

def test_crash():
    os._exit(1)

def test_after_it(hil_board):
    assert hil_board.info.filters
"""
ENDLESS = f"""
import pathlib

def test_first(hil_board):
    hil_board.run("gd", "{SHORT}").assert_passes()

def test_second(hil_board):
    pathlib.Path("under-way").touch()
    while True:
        hil_board.run_unrecorded("gd", "{SHORT}")
"""
JOB = (*PYTEST, "--hil-json=r.json", "--hil-rig=rig.toml")


@pytest.mark.needs("xdist")
def test_each_free_board_gets_a_worker_and_no_worker_is_without_one(tcp_board, pty_board, tmp_path):
    boards = {
        "a": entry(tcp_board),
        "busy": {"probe": "A"},
        "b": entry(pty_board, profile="feather"),
    }
    write_rig(tmp_path / "rig.toml", **boards)
    words = ("check", SHORT, "--rig=rig.toml", "--jobs=4", "--json=r.json")
    with locks.hold("probe A"):
        done = finished(*IMU_HIL, *words, "--filter=gd", "--filter=doe", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "starting 2 of 4 workers" in done.stderr
    used = [(run["setup"]["probe"], run["setup"]["port"]) for run in runs_in(tmp_path / "r.json")]
    assert sorted(used) == sorted((each.probe, each.port) for each in (tcp_board, pty_board))


@pytest.mark.needs("xdist")
def test_workers_without_any_board_report_a_rig_fault(tmp_path):
    probe = f"remote:127.0.0.1:{closed_port()}"
    done = finished(*IMU_HIL, "check", SHORT, "--jobs=2", "--probe", probe, cwd=tmp_path)
    assert done.returncode == 3
    assert done.stderr.count("no probe server answers") == 1


@pytest.mark.needs("xdist")
def test_a_crashed_worker_s_board_goes_to_its_replacement(tcp_board, tmp_path):
    write_rig(tmp_path / "rig.toml", only=entry(tcp_board))
    (tmp_path / "test_job.py").write_text(CRASHING)
    done = finished(*JOB, *XDIST, "-n2", "--hil-wait=0", cwd=tmp_path)
    assert "1 failed, 1 passed" in done.stdout


@pytest.mark.parametrize(
    ("number", "words"),
    [
        (signal.SIGINT, ()),
        pytest.param(signal.SIGTERM, (*XDIST, "-n1"), marks=pytest.mark.needs("xdist")),
    ],
)
def test_an_interrupt_frees_the_board_and_keeps_the_results(tcp_board, tmp_path, number, words):
    write_rig(tmp_path / "rig.toml", only=entry(tcp_board))
    (tmp_path / "test_job.py").write_text(ENDLESS)
    with running(*JOB, *words, cwd=tmp_path, preexec_fn=_heed_interrupts) as job:
        wait_until(lambda: (tmp_path / "under-way").exists() or job.poll() is not None)
        assert f"process {job.pid}" in locks.holders()[f"probe {tcp_board.probe}"]
        job.send_signal(number)
        assert job.wait(200) == 130
    assert [run["passed"] for run in runs_in(tmp_path / "r.json")] == [True]
    assert not list((tmp_path / "locks").glob("*.holder"))


def _heed_interrupts():
    """A test run that was started in the background would pass on its deafness to Ctrl-C."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
