"""Figures by git commit. A session adds one file to a folder, so writers never meet."""

import secrets
import shutil
import subprocess
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from pathlib import Path

from pydantic import Field

from harness.core.files import write_atomically
from harness.core.schema import load_json
from harness.results.baseline import Entry
from harness.results.regression import Change, Thresholds, cycle_changes, grown_functions
from harness.results.results_file import Commit, Results
from harness.verdict.outcome import Record

FORMAT = 1


class Session(Record):
    """One file of the history."""

    format: int = FORMAT
    commit: Commit
    created: str
    entries: list[Entry] = Field(fail_fast=True)


@dataclass(frozen=True)
class Point:
    """A run's figures at a commit."""

    commit: Commit
    entry: Entry

    @property
    def label(self) -> str:
        """The commit's short ID, with a plus for uncommitted changes."""
        return self.commit.id[:8] + "+" * self.commit.dirty


@dataclass(frozen=True)
class Step:
    """A change of the mean between two neighbouring points that is beyond the threshold."""

    before: Point
    after: Point
    change: Change
    grown: str


@dataclass(frozen=True)
class Trend:
    """One filter on one input under the same conditions, oldest commit first."""

    points: list[Point]

    @property
    def latest(self) -> Entry:
        """The newest figures."""
        return self.points[-1].entry

    def steps(self, thresholds: Thresholds) -> Iterator[Step]:
        """Where the mean stepped up or down."""
        for before, after in pairwise(self.points):
            mean = cycle_changes(before.entry, after.entry, thresholds)[0]
            if mean.worse or mean.better:
                grown = grown_functions(before.entry, after.entry) if mean.worse else ""
                yield Step(before, after, mean, grown)


def _git(folder: Path, *words: str) -> str | None:
    if shutil.which("git") is None:
        return None
    done = subprocess.run(
        ["git", *words], cwd=folder, capture_output=True, encoding="utf-8", errors="replace"
    )
    return done.stdout if done.returncode == 0 else None


def current_commit(folder: Path) -> Commit | None:
    """What is checked out in `folder`; None outside a git repository."""
    head = _git(folder, "log", "-1", "--no-show-signature", "--format=%H%n%ct%n%s")
    if not head:
        return None
    name, time, subject = head.split("\n")[:3]
    changes = _git(folder, "--no-optional-locks", "status", "--porcelain", "--untracked-files=no")
    return Commit(id=name, time=int(time), subject=subject, dirty=bool(changes))


def add_to_history(folder: Path, results: Results) -> None:
    """Record the runs of a session under its commit."""
    entries = [Entry.of(run) for run in results.runs if run.cycles]
    if results.commit and entries:
        session = Session(commit=results.commit, created=results.created, entries=entries)
        stamp = f"{datetime.fromisoformat(results.created):%Y%m%dT%H%M%S.%fZ}"
        name = f"{stamp}-{results.commit.id[:12]}-{secrets.token_hex(4)}.json"
        write_atomically(folder / name, session.model_dump_json() + "\n")


def load_trends(folder: Path, repository: Path, newest: int | None = None) -> list[Trend]:
    """The trends of a history, or of its `newest` sessions, in the order of the commits.

    The last session of a commit stands for it. Uncommitted changes never stand for a commit: they
    show only as the newest point, and only until something later is measured.
    """
    paths = sorted(folder.glob("*Z-*.json"))[-newest if newest else 0 :]
    sessions = [load_json(path, Session, FORMAT, "history file") for path in paths]
    series: dict[tuple[str, ...], dict[str, Point]] = defaultdict(dict)
    for session in sessions:
        for entry in session.entries:
            points = series[entry.series]
            points.pop("uncommitted", None)
            key = "uncommitted" if session.commit.dirty else session.commit.id
            points[key] = Point(session.commit, entry)

    # Commit times can be equal or run backwards, so git's own order decides where it knows one.
    listing = _git(
        repository, "rev-list", "--all", "HEAD", "--date-order", "--reverse", "--timestamp"
    )
    place: dict[str, tuple[int, int]] = {}
    time = 0
    for position, line in enumerate((listing or "").splitlines()):
        stamp, name = line.split()
        time = max(time, int(stamp))
        place[name] = (time, position)

    def order(point: Point) -> tuple[bool, int, int]:
        return point.commit.dirty, *place.get(point.commit.id, (point.commit.time, 0))

    return [Trend(sorted(series[key].values(), key=order)) for key in sorted(series)]
