"""Agreement over a whole run, for a filter whose state is not known.

Rounding builds up here, so the tolerance is far wider than in windows. It too grows by the scatter
of the golden model when that is rerun with rounding-sized nudges. The model's state may be out of
reach, so the rounding of the orientation goes in as the turn that it amounts to.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from harness.core.arrays import Flags, Floats, Singles
from harness.core.readings import has_direction
from harness.verdict.agreement.rounding import (
    EPSILON,
    WIDEST,
    angles,
    nudge_samples,
    tilts,
)
from harness.verdict.agreement.windows import Mismatch

FLOOR = math.radians(0.02)
SCATTER_FACTOR = 3
JITTER, CREEP = EPSILON / 2, EPSILON / 20
"""Radians an update: what rounding adds at random, and what it adds the same way each time."""
_RERUNS = 8
_AHEAD = 100
"""Scatter counts from this many samples before it shows, since its onset varies too."""


@dataclass(frozen=True, eq=False)
class FreeComparison:
    """The outcome over a whole run."""

    mismatch: Mismatch | None
    undecided: Flags
    """The samples that are too far apart to agree, but no further than rounding can take them."""


@dataclass(frozen=True, eq=False)
class FreeRun:
    """A golden model's run, and the means to repeat it with nudges."""

    model: Callable[[Floats], Floats]
    samples: Singles | Floats
    golden: Floats
    counted: Flags
    """The samples to compare."""

    def compare(
        self,
        quaternions: Singles | Floats,
        own_tolerance: float | None = None,
        is_hopeless: Callable[[], bool] = lambda: False,
    ) -> FreeComparison:
        """Hold the board's output against it: whole, and for its inclination alone.

        The model is rerun only as far as the first sample that is over the tolerance, and only
        once if `is_hopeless`: that says that the filter is known to disagree elsewhere.
        """
        apart = self._apart(quaternions, self.counted)
        floor, widest = (own_tolerance, own_tolerance) if own_tolerance else (FLOOR, WIDEST)
        random = np.random.default_rng(0)
        scatter, reached = np.zeros_like(apart), list[int]()
        while True:
            tolerance = np.maximum(floor, min(floor, FLOOR) + SCATTER_FACTOR * _spread(scatter))
            over = (apart > tolerance).any(axis=1)
            if not over.any():
                return FreeComparison(None, apart[:, 0] > widest)
            first = int(over.argmax())
            needed = min(first + _AHEAD, len(apart))
            made = sum(length >= needed for length in reached)
            if made >= _RERUNS or (made and not _is_lively(scatter) and is_hopeless()):
                column = int(apart[first, 0] <= tolerance[first, 0])
                found, allowed = apart[first, column], tolerance[first, column]
                return FreeComparison(
                    Mismatch(first, None, found, allowed), np.zeros(len(apart), bool)
                )
            reached.append(len(apart) if reached and needed > reached[0] else needed)
            rerun = self.model(_nudged(self.samples[: reached[-1]], random))
            moved = self._apart(rerun, self.counted[: len(rerun)] & has_direction(rerun))
            scatter[: len(rerun)] = np.maximum(scatter[: len(rerun)], moved)

    def _apart(self, quaternions: Singles | Floats, counted: Flags) -> Floats:
        golden = self.golden[: len(quaternions)]
        both = np.column_stack((angles(quaternions, golden), tilts(quaternions, golden)))
        return np.where(counted[:, None], both, 0.0)


def _spread(scatter: Floats) -> Floats:
    ahead = np.minimum(np.arange(len(scatter)) + _AHEAD, len(scatter) - 1)
    return np.maximum.accumulate(scatter)[ahead]


def _is_lively(scatter: Floats) -> bool:
    return bool(SCATTER_FACTOR * scatter.max() > FLOOR)


def _nudged(samples: Singles | Floats, random: np.random.Generator) -> Floats:
    rows = nudge_samples(samples, random)
    turns = JITTER * random.standard_normal((len(rows), 3)) + CREEP * random.standard_normal(3)
    rows[:, 1:4] += turns / np.where(rows[:, :1] > 0, np.maximum(rows[:, :1], EPSILON), np.inf)
    return rows
