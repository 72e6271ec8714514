import csv
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from harness.results.history import load_trends
from tests.variants import change_sources, slower_gd

pytestmark = pytest.mark.needs("git")
QUICK = ("check", "two_axis_turns", "--filter", "gd")

WRITER = """
import sys
from pathlib import Path
from harness.results.history import add_to_history
from harness.results.results_file import load_results

results = load_results(Path("hil-results/results.json"))
for number in range(10_000):
    commit = results.commit.model_copy(update={"id": f"{sys.argv[1]}{number}"})
    add_to_history(Path("shared"), results.model_copy(update={"commit": commit}))
    print(commit.id, flush=True)
"""


def git(*words):
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    same_second = dict.fromkeys(("GIT_AUTHOR_DATE", "GIT_COMMITTER_DATE"), "2026-01-01T00:00:00Z")
    return subprocess.check_output(
        ["git", *identity, *words], text=True, env=os.environ | same_second
    ).strip()


def commit(subject):
    git("add", "--all")
    git("commit", "--quiet", "--allow-empty", "--no-gpg-sign", "--message", subject)
    return git("rev-parse", "HEAD")


def test_history_points_at_the_commit_that_slowed_down(imu_hil, tmp_path):
    git("init", "--quiet")
    Path("imu-hil.toml").write_text('[firmware]\nreference_dir = "firmware"\n')
    change_sources(tmp_path / "firmware")
    commits = [commit("Begin"), commit("Reword")]
    change_sources(tmp_path / "firmware", slower_gd(8))
    commits += [commit("=Tidy [red]up"), commit("Go on")]
    for index in (3, 0, 2, 1):  # the order of measuring must not matter
        git("checkout", "--quiet", commits[index])
        assert imu_hil(*QUICK).status == 0
    assert git("status", "--porcelain") == ""
    assert "Mean modelled cycles by commit" in Path("hil-results/report.html").read_text()

    done = imu_hil("history", "--csv", "h.csv")
    assert (done.status, done.out.count("slower at"), done.out.count("faster at")) == (0, 1, 0)
    assert f"slower at {commits[2][:8]}: =Tidy [red]up" in done.out
    assert "grown: planted" in done.out
    rows = list(csv.DictReader(Path("h.csv").read_text().splitlines()))
    assert [row["commit"] for row in rows] == commits
    assert rows[2]["subject"] == "'=Tidy [red]up"

    # Uncommitted changes are never blamed on the commit under them.
    change_sources(tmp_path / "firmware", slower_gd(80))
    assert imu_hil(*QUICK).status == 0
    assert f"slower at {commits[1][:8]}:" not in imu_hil("history").out


def test_parallel_writers_killed_at_work_lose_nothing(imu_hil):
    git("init", "--quiet")
    commit("Begin")
    assert imu_hil(*QUICK).status == 0
    command = [sys.executable, "-c", WRITER]
    writers = [
        subprocess.Popen([*command, name], stdout=subprocess.PIPE, text=True) for name in "ab"
    ]
    finished = {writer.stdout.readline().strip() for writer in writers for _ in range(20)}
    for writer in writers:
        writer.send_signal(signal.SIGKILL)
        writer.communicate()
    (trend,) = load_trends(Path("shared"), Path.cwd())
    assert len(finished) == 40
    assert finished <= {point.commit.id for point in trend.points}


def test_no_history_says_how_to_get_one(imu_hil):
    done = imu_hil("history")
    assert (done.status, "run 'imu-hil check' in a git repository" in done.err) == (2, True)
