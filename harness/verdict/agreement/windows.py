"""Agreement in short windows, each restarted from the state that the board reported.

Over a few samples rounding has no time to build up, so the tolerance can sit just above it. Where
a filter amplifies rounding even that quickly, as a normalised gradient does near zero, the golden
model shows it: rerun with its input and state nudged, it scatters, and the tolerance of that one
window grows by a multiple of the scatter.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from harness.core.arrays import Flags, Floats, Integers, Singles
from harness.golden.model import GoldenModel
from harness.verdict.agreement.references import Reference
from harness.verdict.agreement.rounding import EPSILON, WIDEST, angles, nudge_samples, nudge_state

ANGLE_FLOOR = 32 * EPSILON
"""Radians (0.0002°). docs/reference/verdicts.md has the measurements behind these figures."""
STATE_FLOOR = 32 * EPSILON
"""Relative to the entry."""
REACH_FLOOR = 2 * EPSILON
"""Relative to the most that the entry has been. One that has decayed to almost nothing still
collects the rounding of the larger terms that cancel in it, and nudged reruns do not show that."""
START_FLOOR = EPSILON / 4
"""Absolute, in a window where the filter starts. It aligns itself with the reading, nudged or not,
so reruns show no scatter, while float32 leaves a residual that reaches entries still at zero."""
SCATTER_FACTOR = 8

_RERUNS = (2, 6, 24, 96)
"""A window still over its tolerance gets more reruns, since some scatter shows only rarely."""
_UNDERFLOW = float(np.finfo(np.float32).tiny) / EPSILON
_BATCH = 1024
_ORIENTATION = ("qw", "qx", "qy", "qz")


@dataclass(frozen=True)
class Windows:
    """Stretches of samples, with the board's state before and after each."""

    first: Integers
    last: Integers
    before: Floats
    after: Floats

    def __len__(self) -> int:
        return len(self.first)

    def __getitem__(self, which: slice | Integers) -> "Windows":
        return Windows(self.first[which], self.last[which], self.before[which], self.after[which])

    @property
    def offsets(self) -> Integers:
        """Where each window begins, and the last one ends, once they are laid end to end."""
        return np.concatenate(([0], np.cumsum(self.last - self.first + 1)))

    @property
    def indices(self) -> Integers:
        """The samples of all the windows, end to end."""
        offsets = self.offsets
        return np.arange(offsets[-1]) + np.repeat(self.first - offsets[:-1], np.diff(offsets))


@dataclass(frozen=True)
class Mismatch:
    """A difference that rounding does not explain."""

    sample: int
    entry: str | None
    """The state entry that differs, or None for the orientation, which is in radians."""
    difference: float
    tolerance: float


@dataclass(frozen=True)
class WindowComparison:
    """The outcome over a whole run."""

    max_angle: float
    mismatch: Mismatch | None
    """The first one. `max_angle` then reaches only to a little past it."""
    undecided: Flags
    """As in a free run: the samples too far apart to agree, but within what rounding can do."""


def orientation_entries(model: GoldenModel) -> list[int]:
    """Where the state holds the quaternion; empty if it does not."""
    names = model.state_names
    return [names.index(name) for name in _ORIENTATION] if set(_ORIENTATION) <= set(names) else []


def cut_windows(state_index: Integers, states: Singles | Floats) -> Windows:
    """The windows between reported states, the first from a reset."""
    bounds = np.zeros((len(states) + 1, states.shape[1]))
    bounds[1:] = states
    first = np.concatenate(([0], state_index[:-1] + 1))
    return Windows(first, state_index, bounds[:-1], bounds[1:])


def replay_windows(
    reference: Reference, rows: Floats, offsets: Integers, before: Floats
) -> tuple[Floats, Floats]:
    """The golden model's quaternions and final states for windows laid end to end in `rows`."""
    assert isinstance(reference.golden, GoldenModel)
    advance, values = reference.golden.advance, reference.values
    quaternions, states = np.empty((len(rows), 4)), before.copy()
    bounds = offsets.tolist()
    for state, start, stop in zip(states, bounds, bounds[1:], strict=False):
        advance(state, values, rows[start:stop], quaternions[start:stop])
    return quaternions, states


def compare_windows(
    reference: Reference, samples: Singles | Floats, quaternions: Singles | Floats, windows: Windows
) -> WindowComparison:
    """Hold the board's quaternions and states against the golden model, window by window."""
    random = np.random.default_rng(0)
    max_angle, undecided = 0.0, np.zeros(len(samples), dtype=bool)
    reach = np.zeros(windows.before.shape[1])
    for batch in _batches(windows):
        reaches = np.maximum(np.maximum.accumulate(_sizes(batch.before)), reach)
        reach = reaches[-1]
        comparison = _Batch(reference, samples, quaternions, batch, reaches)
        comparison.allow_for_scatter(random)
        max_angle = max(max_angle, float(comparison.angle.max()))
        if comparison.shares().max() > 1:
            return WindowComparison(max_angle, comparison.first_mismatch(), undecided)
        undecided[batch.indices] = comparison.angle > WIDEST
    return WindowComparison(max_angle, None, undecided)


def misfit(
    reference: Reference, samples: Singles | Floats, quaternions: Singles | Floats, windows: Windows
) -> float:
    """How badly the windows fit, as one number that a few wild ones do not dominate."""
    batch = _Batch(reference, samples, quaternions, windows, _sizes(windows.before))
    return float(np.log1p(batch.shares()).mean())


def _batches(windows: Windows) -> Iterator[Windows]:
    """Small at first, so that firmware that is wrong throughout costs few reruns."""
    start, size = 0, 16
    while start < len(windows):
        yield windows[start : start + size]
        start, size = start + size, min(2 * size, _BATCH)


def _sizes(states: Floats) -> Floats:
    return np.nan_to_num(np.abs(states), posinf=0)


def _starts(before: Floats, after: Floats) -> Flags:
    """The windows in which a flag or a stage changes, or an entry leaves zero."""
    whole = (before == np.round(before)) & (after == np.round(after))
    changed: Flags = np.any((whole | (before == 0)) & (before != after), axis=1)
    return changed


class _Batch:
    """Some windows: a column per state entry, then one for the orientation."""

    def __init__(
        self,
        reference: Reference,
        samples: Singles | Floats,
        quaternions: Singles | Floats,
        windows: Windows,
        reaches: Floats,
    ) -> None:
        assert isinstance(reference.golden, GoldenModel)
        self.reference, self.samples, self.windows = reference, samples, windows
        self.names = reference.golden.state_names
        self.orientation = orientation_entries(reference.golden)
        rows = samples[windows.indices].astype(np.float64)
        self.golden, self.states = replay_windows(reference, rows, windows.offsets, windows.before)
        self.angle = angles(quaternions[windows.indices], self.golden)
        self.difference = self._columns(self.angle, windows.offsets, windows.after, self.states)

        size = np.maximum(_sizes(windows.before), _sizes(self.states))
        size[:, self.orientation] = 1
        floor = STATE_FLOOR * size + REACH_FLOOR * reaches + _UNDERFLOW
        floor[_starts(windows.before, self.states)] += START_FLOOR
        self.floor = np.column_stack((floor, np.full(len(windows), ANGLE_FLOOR)))
        self.scatter = np.zeros_like(self.floor)

    def _columns(self, angle: Floats, offsets: Integers, states: Floats, golden: Floats) -> Floats:
        states = states.copy()
        with np.errstate(invalid="ignore", over="ignore"):
            q = self.orientation
            alike = (states[:, q] * golden[:, q]).sum(axis=1, keepdims=True) >= 0
            states[:, q] *= np.where(alike, 1, -1)
            apart = np.nan_to_num(np.abs(states - golden), nan=1e30, posinf=1e30)
        return np.column_stack((apart, np.maximum.reduceat(angle, offsets[:-1])))

    def shares(self) -> Floats:
        """Each difference over its tolerance."""
        shares: Floats = self.difference / (self.floor + SCATTER_FACTOR * self.scatter)
        return shares

    def allow_for_scatter(self, random: np.random.Generator) -> None:
        """Measure the scatter of the windows that come near their tolerance."""
        for reruns in _RERUNS:
            near = np.flatnonzero(self.shares().max(axis=1) > 0.5)
            if not near.size:
                return
            repeated = np.repeat(near, reruns)
            windows = self.windows[repeated]
            rows = nudge_samples(self.samples[windows.indices], random)
            before = nudge_state(windows.before, random)
            quaternions, states = replay_windows(self.reference, rows, windows.offsets, before)
            place = np.searchsorted(self.windows.indices, windows.indices)
            angle = angles(quaternions, self.golden[place])
            apart = self._columns(angle, windows.offsets, states, self.states[repeated])
            apart[apart >= 1e30] = 0  # a model that is not finite excuses nothing
            np.maximum.at(self.scatter, repeated, apart)

    def first_mismatch(self) -> Mismatch:
        """The earliest difference over its tolerance; in the orientation, if that is one."""
        shares = self.shares()
        window = int(np.flatnonzero(shares.max(axis=1) > 1)[0])
        column = len(self.names) if shares[window, -1] > 1 else int(shares[window].argmax())
        difference = float(self.difference[window, column])
        tolerance = difference / float(shares[window, column])
        if column < len(self.names):
            sample = int(self.windows.last[window])
            return Mismatch(sample, self.names[column], difference, tolerance)
        start, stop = self.windows.offsets[window : window + 2]
        sample = int(self.windows.first[window] + np.argmax(self.angle[start:stop] > tolerance))
        return Mismatch(sample, None, difference, tolerance)
