"""Runs an input, within a budget, and tells how bad it is and where it led the firmware."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from harness.bench.hunt.aims import Aim, Gravity, Score
from harness.bench.hunt.envelope import Envelope
from harness.bench.hunt.guides import CycleGuide, Marks
from harness.bench.subject import Subject
from harness.core.arrays import Singles
from harness.core.errors import FirmwareError, InputError
from harness.scenario import Scenario

_NUDGE = 1 + np.arange(10, dtype=np.float32) * np.float32(1e-4)
"""For each column: far more than rounding, and far less than a sensor's noise."""


@dataclass(frozen=True, eq=False)
class Trial:
    """An input and what came of it."""

    rows: Singles
    score: Score
    words: str
    sample: int | None = None
    """The one that the score is about, if that is known."""
    marks: Marks = field(default_factory=dict)


@dataclass
class Budget:
    """So many seconds, or else so many runs. Only the latter makes a hunt repeat exactly."""

    seconds: float | None
    most_runs: int | None
    runs: int = 0
    samples: int = 0
    start: float = field(default_factory=time.monotonic)

    @property
    def spent(self) -> float:
        """As a share."""
        seconds = time.monotonic() - self.start
        return max(seconds / (self.seconds or math.inf), self.runs / (self.most_runs or math.inf))


@dataclass(frozen=True, eq=False)
class Trials:
    """A filter on a board."""

    subject: Subject
    envelope: Envelope
    aim: Aim
    budget: Budget
    guide: CycleGuide
    progress: Callable[[float], None]

    def run(self, rows: Singles) -> Trial:
        """From the filter's reset, as `check` would. A delicate failure must outlast a nudge."""
        trial = self._run_once(rows)
        is_unconfirmed = (
            self.aim.is_delicate
            and trial.score.gravity is Gravity.FAILS
            and self._run_once(trial.rows * _NUDGE).score.gravity is Gravity.PASSES
        )
        return replace(trial, score=Score(Gravity.PASSES, 0)) if is_unconfirmed else trial

    def _run_once(self, rows: Singles) -> Trial:
        subject, settings = self.subject, self.subject.settings
        rows = self.envelope.confine(np.repeat(rows, 1 if len(rows) > 1 else 2, axis=0))
        scenario = Scenario.from_recording(self.envelope.recording(rows))
        self.budget.runs += 1
        self.budget.samples += len(rows)
        try:
            capture = subject.streamer.capture(
                subject.name, scenario, subject.overrides, settings.settle_s, settings.restart, None
            )
        except FirmwareError as error:
            return Trial(rows, Score(Gravity.ENDS_HUNT, 0), str(error))
        finally:
            self.progress(self.budget.spent)
        marks = self.guide.marks(capture)
        try:
            return Trial(rows, *self.aim.judge(subject, capture), marks)
        except InputError as error:  # a golden model need not cope with all but the first input
            if self.budget.runs == 1:
                raise
            return Trial(rows, Score(Gravity.PASSES, 0), str(error), None, marks)
