"""The results file: what a session found, in a form that reports are drawn from."""

import json
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Self

from pydantic import Field

from harness.core.files import write_atomically
from harness.core.schema import load_json
from harness.results.coverage import Coverage
from harness.verdict.outcome import Record, RunResult

FORMAT = 1


class Problem(Record):
    """What went wrong outside the verdicts of a run: bad input, a rig fault, a failed test."""

    exit_status: int
    message: str


class Commit(Record):
    """The git commit that was checked out."""

    id: str
    subject: str
    time: int
    dirty: bool


class Results(Record):
    """A session."""

    format: int = FORMAT
    version: str
    created: str
    commit: Commit | None = None
    exit_status: int
    problems: list[Problem] = []
    excluded: list[str] = []
    """The inputs that `--exclude` left out."""
    coverage: Coverage | None = None
    runs: list[RunResult] = Field(fail_fast=True)

    @classmethod
    def of(
        cls,
        runs: list[RunResult],
        exit_status: int,
        problems: Sequence[Problem] = (),
        commit: Commit | None = None,
        excluded: Sequence[str] = (),
    ) -> Self:
        """The results of a session that ends now."""
        return cls(
            version=version("imu-hil"),
            created=datetime.now(UTC).isoformat(timespec="microseconds"),
            commit=commit,
            exit_status=exit_status,
            problems=list(problems),
            excluded=list(excluded),
            runs=runs,
        )

    def save(self, path: Path) -> None:
        """Write the file, indented, with each curve on one line."""
        text = json.dumps(self.model_dump(mode="json"), indent=2, allow_nan=False)
        curve = re.compile(r"\[\n(?: +(?:[-+.e\d]+|null),?\n)+ +\]")
        write_atomically(path, curve.sub(lambda found: "".join(found[0].split()), text) + "\n")


def load_results(path: Path) -> Results:
    """Read a results file."""
    return load_json(path, Results, FORMAT, "results file")
