"""The estimate of the time left, and the lines that a CI log gets."""

import multiprocessing
from types import SimpleNamespace

import pytest

from harness.cli import progress
from harness.cli.progress import Estimate, ProgressBar


def test_the_estimate_forgets_a_slow_start():
    estimate = Estimate()
    assert estimate.seconds_left(0, 0) is None
    assert estimate.seconds_left(20, 0.01) is None
    assert estimate.seconds_left(30, 0.02) == pytest.approx(980)
    for second in range(31, 61):
        left = estimate.seconds_left(second, 0.02 + (second - 30) / 100)
    assert left == pytest.approx(68)


def test_a_log_gets_an_estimate_from_samples_that_a_forked_worker_streams(capsys, monkeypatch):
    monkeypatch.setattr(progress, "LOG_EVERY_SECONDS", 30)
    now = [0.0]
    bar = ProgressBar(lambda: now[0])
    items = [SimpleNamespace(nodeid=f"test[cgd-{name}]") for name in ("hour", "day")]
    bar.pytest_collection_finish(SimpleNamespace(items=items))
    bar.pytest_runtest_logstart(items[0].nodeid)
    bar.pytest_hil_progress(1, 5)
    now[0] = 10
    bar.tick()
    assert capsys.readouterr().err == ""

    def work():
        bar.pytest_runtest_setup(items[1])
        bar.pytest_hil_progress(2, 5)

    worker = multiprocessing.get_context("fork").Process(target=work)
    worker.start()
    worker.join()
    for now[0] in (30, 31):
        bar.tick()
    assert capsys.readouterr().err == "imu-hil: 30% done after 0:30, about 1:10 left; cgd-hour\n"


def test_check_reports_its_progress_where_there_is_no_terminal(imu_hil, monkeypatch):
    monkeypatch.setattr(progress, "LOG_EVERY_SECONDS", 0)
    monkeypatch.setattr(progress, "_TICK_SECONDS", 0.005)
    done = imu_hil("check", "rough_ride", "walk_straight", "--filter=mkmc", "--jobs=1")
    shares = [int(line.split()[1].rstrip("%")) for line in done.err.splitlines()]
    assert (done.status, shares) == (0, sorted(shares))
    assert len(set(shares)) > 3
