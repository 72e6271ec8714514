"""`imu-hil check` on several cores gives what it gives on one."""

import json
import math
import os
import signal
import sys
from pathlib import Path

import pytest

from harness.bench.bench import Bench
from harness.core.errors import FirmwareError
from harness.plugin import cores
from tests.rig.served import running, wait_until

INPUTS = ("known_turn", "level_and_still", "rate_50hz", "raw_yaw_sweep")
FILTERS = ("--filter=gd", "--filter=doe")


@pytest.fixture
def processes(monkeypatch, tmp_path):
    """Spreads even the shortest session over two cores. Gives the processes that made runs."""
    monkeypatch.setattr(cores, "WORTH_SPREADING_SECONDS", -math.inf)
    monkeypatch.setattr("harness.cli.check.usable_cores", lambda: 2)
    run = Bench.run

    def noting_run(*arguments, **more):
        (tmp_path / f"{os.getpid()}.pid").touch()
        return run(*arguments, **more)

    monkeypatch.setattr(Bench, "run", noting_run)
    return lambda: {int(path.stem) for path in tmp_path.glob("*.pid")}


def outcome(imu_hil, *words):
    done = imu_hil("check", *INPUTS, *FILTERS, "--json=r.json", "--junit=r.xml", *words)
    results = json.loads(Path("r.json").read_text("utf-8"))
    cases = Path("r.xml").read_text("utf-8").count("<testcase ")
    return done.status, results["runs"], results["problems"], cases


def test_the_results_are_the_same(imu_hil, processes):
    alone = outcome(imu_hil, "--jobs=1", "--param=gd.beta=5")
    assert processes() == {os.getpid()}
    assert outcome(imu_hil, "--param=gd.beta=5") == alone
    assert len(processes()) == 3
    assert {run["passed"] for run in alone[1]} == {True, False}


def test_crashes_in_a_row_end_the_session_at_the_same_place(imu_hil, processes, monkeypatch):
    run = Bench.run

    def crashing_run(bench, name, scenario, *arguments):
        if scenario.name in INPUTS[2:]:
            raise FirmwareError("the firmware crashed")
        return run(bench, name, scenario, *arguments)

    monkeypatch.setattr(Bench, "run", crashing_run)
    spread = outcome(imu_hil)
    assert len(processes()) > 1
    assert spread == outcome(imu_hil, "--jobs=1")
    assert (spread[0], len(spread[1])) == (1, 2 * len(FILTERS) + 3)


def test_the_test_of_a_worker_that_dies_is_run_again(imu_hil, processes, monkeypatch):
    run, parent = Bench.run, os.getpid()

    def dying_run(*arguments, **more):
        return run(*arguments, **more) if os.getpid() == parent else os._exit(9)

    monkeypatch.setattr(Bench, "run", dying_run)
    assert imu_hil("check", *INPUTS[:3], FILTERS[0], "--json=r.json").status == 0
    assert len(json.loads(Path("r.json").read_text("utf-8"))["runs"]) == 3


def test_a_named_board_is_not_copied(imu_hil, processes):
    assert imu_hil("check", *INPUTS[:3], FILTERS[0], "--probe=virtual:f405").status == 0
    assert processes() == {os.getpid()}


def test_a_short_session_stays_in_one_process():
    assert not cores._is_worth_spreading([8.0], 6)
    assert not cores._is_worth_spreading([8.0, 0.1], 40)
    assert not cores._is_worth_spreading([60.0], 1)
    assert cores._is_worth_spreading([8.0, 0.1], 278)
    assert cores._is_worth_spreading([60.0], 2)


def test_an_interrupt_keeps_the_results_and_leaves_no_worker(tmp_path):
    def in_a_group_of_its_own():
        os.setsid()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    def workers():
        children = Path(f"/proc/{job.pid}/task/{job.pid}/children").read_text("ascii").split()
        return children if len(children) == 2 else []

    words = (sys.executable, "-m", "harness", "check", "--jobs=2", "--json=r.json")
    with running(*words, cwd=tmp_path, preexec_fn=in_a_group_of_its_own) as job:
        wait_until(workers)
        os.killpg(job.pid, signal.SIGINT)
        assert job.wait(200) == 130
        assert "Traceback" not in job.stderr.read()
    with pytest.raises(ProcessLookupError):
        os.killpg(job.pid, 0)
    runs = json.loads((tmp_path / "r.json").read_text("utf-8"))["runs"]
    assert runs
    assert all(run["passed"] for run in runs)
