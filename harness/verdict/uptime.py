"""Whether a filter stays as it was, while one lap of motion is repeated for hours.

No golden model could keep up, and none is needed: a sound filter forgets, so it does in a late lap
what it did in an early one. The first lap is left to its start, and the next two set the standard.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np

from harness.core.arrays import Flags, Floats, Singles
from harness.verdict.accuracy import aligned
from harness.verdict.capture import Capture, Criteria
from harness.verdict.figures import beside
from harness.verdict.outcome import Status, Verdict
from harness.verdict.wraps import Moment, later_wraps_between, spoken, wraps_between

EARLY_LAPS = 3
ERROR_FACTOR, ERROR_DEG = 3.0, 3.0
"""A lap's error may be so many times the early laps' largest, plus so many degrees. Fusion's bias
estimate takes minutes to settle, and its error then is 2.6 times the early one."""
CHANGE_FACTOR, CHANGE_DEG = 3.0, 0.1
"""The same for its difference from the lap before, against that of recent laps. This is far
stricter, and counts only just after a wrap."""
_RECENT_LAPS, _NEAR = 8, 4
_TICK = 1e-6  # s
_COARSE_TIME = 1 / 64
"""Of dt: a float that holds the uptime is a suspect once its steps are this large."""


@dataclass(frozen=True)
class Ageing:
    """Where a filter stopped being as it was, and how."""

    sample: int
    what: str


class Laps:
    """Judges a long run lap by lap, and keeps only the last."""

    def __init__(self, first: Capture, criteria: Criteria) -> None:
        """`first` is a run of one lap, behind any lead-in."""
        lap = first.without_lead_in.recording
        assert lap.truth is not None
        self._truth, self._head, self._dt = lap.truth, first.lead_in, lap.period
        self._clock = np.cumsum(first.samples[:, 0], dtype=np.float64)
        self.length = len(lap)
        self.seconds = float(first.samples[self._head :, 0].sum(dtype=np.float64))
        self._knows_north = criteria.true_heading and lap.mag is not None
        self._norm_tolerance = criteria.norm_tolerance
        self._before = self._truth
        self._changes: deque[float] = deque(maxlen=_RECENT_LAPS)
        self.done = 0
        self.early_deg = self.later_deg = 0.0

    def moment(self, sample: int) -> Moment:
        """The samples and seconds that a filter has seen with this one."""
        laps = max(sample - self._head, 0) // self.length
        return sample + 1, laps * self.seconds + float(self._clock[sample - laps * self.length])

    def add(self, quaternions: Singles) -> Ageing | None:
        """Judge the next lap."""
        start, self.done = self._head + self.done * self.length, self.done + 1

        def first(where: Flags, what: str) -> Ageing:
            return Ageing(start + int(where.argmax()), what)

        with np.errstate(all="ignore"):
            lap = quaternions.astype(np.float64)
            norms = np.sqrt(np.einsum("ij,ij->i", lap, lap))
        if (wrong := ~(np.abs(norms - 1) <= self._norm_tolerance)).any():
            return first(wrong, f"the quaternion's norm is {norms[wrong.argmax()]:.6g}")
        lap /= norms[:, None]
        if not self._knows_north:
            lap = aligned(lap, self._truth, np.ones(1, dtype=bool))
        error, change = _degrees(lap, self._truth), _degrees(lap, self._before)
        usual, self._before = max(self._changes, default=180.0), lap
        self._changes.append(float(change.max()))
        if self.done <= EARLY_LAPS:
            self.early_deg = max(self.early_deg, float(error.max())) if self.done > 1 else 0.0
            return None
        self.later_deg = max(self.later_deg, float(error.max()))
        if (changed := change > CHANGE_FACTOR * usual + CHANGE_DEG).any():
            found = first(changed, f"it is up to {change.max():.3g}° from the lap before")
            if self._wraps_before(found.sample):
                return found
        if (astray := error > (limit := ERROR_FACTOR * self.early_deg + ERROR_DEG)).any():
            peak, allowed = beside(float(error.max()), limit)
            return first(
                astray, f"the error grows to {peak}° (limit {allowed}°, from the first laps)"
            )
        return None

    def verdict(self, ageing: Ageing, place: str) -> Verdict:
        """A failure, with the boundary that it starts at."""
        samples, seconds = self.moment(ageing.sample)
        message = f"after {spoken(seconds)} and {samples:,} samples {place}, {ageing.what}"
        step = float(np.spacing(np.float32(seconds)))
        near = self.moment(max(ageing.sample - _NEAR, 0)), self.moment(ageing.sample + 1)
        if wraps := self._wraps_before(ageing.sample) or later_wraps_between(*near):
            cause = f"it starts at {wraps}"
        elif step >= _COARSE_TIME * self._dt:
            message += f"; a float then holds the time in steps of {step * 1e3:.3g} ms"
            cause = "it starts at no wrap; look for time kept in a float, or a sum that grows"
        else:
            cause = "it starts at no wrap; look for a sum or a count that grows"
        return Verdict(check="uptime", status=Status.FAILED, message=message).explained(cause)

    def _wraps_before(self, sample: int) -> str:
        """Within a lap, since an error takes time to grow, and by a clock that rounds each dt."""
        (first, since), (last, until) = map(self.moment, (max(sample - self.length, 0), sample + 1))
        return wraps_between((first, since - last * _TICK), (last, until + last * _TICK))


def _degrees(first: Floats, second: Floats) -> Floats:
    """Between unit quaternions. It is exact enough here, and far faster than `angle_between`."""
    cosines = np.minimum(np.abs(np.einsum("ij,ij->i", first, second)), 1)
    degrees: Floats = np.degrees(2 * np.arccos(cosines))
    return degrees
