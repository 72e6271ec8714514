"""From what was seen of a firmware to its updates: each with its readings and its output.

An update is a call of the timed function or, without one, the reading of a new gyroscope sample.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from harness.bench.image.player import Stretch, Watch
from harness.core.arrays import Floats, Integers
from harness.virtual.image.observer import CALL, RESULT, Log

_LOCKED = 0.1
"""Of a sample period: readings whose age varies less than this follow the sensor's pace."""
_DRIFT = 5e-5
"""A timer at the sensor's nominal rate slips against its oscillator by more than this."""


class Readings(NamedTuple):
    """Those of one sensor, in the order in which the firmware got them."""

    read_at: Floats
    made_at: Floats
    values: Floats

    @classmethod
    def of(cls, stretches: Sequence[Stretch], quantity: str) -> "Readings | None":
        parts = [each.deliveries[quantity] for each in stretches if quantity in each.deliveries]
        rows = [(each.read_at, each.made[each.sample], each.values) for each in parts]
        return cls(*map(np.concatenate, zip(*rows, strict=True))) if rows else None


@dataclass(frozen=True, eq=False)
class Updates:
    """Times are the board's."""

    starts: Floats
    cycles: Integers
    outputs: Floats
    """The numbers as they were left before the next update."""
    output_at: Floats
    """When they were written; NaN if that cannot be told."""
    gyr: Readings
    chosen: Integers
    """The reading that each update had."""
    values: dict[str, Floats]
    """By sensor; zeros before its first reading."""
    is_buffered: bool

    @property
    def made_at(self) -> Floats:
        """When each update's sample was ready."""
        return self.gyr.made_at[self.chosen]

    def follows_pace(self, rows: slice, period: float) -> bool:
        """Whether these updates are meant to have one sample each."""
        age = self.gyr.read_at[self.chosen[rows]] - self.made_at[rows]
        # An interrupt may fetch each sample for updates that a timer starts.
        is_driven = not _slips(self.starts[rows] - self.made_at[rows], period)
        is_single = round(float(np.median(np.diff(self.made_at[rows]))) / period, 1) == 1
        return bool(is_single and ((is_locked(age, period) and is_driven) or self.is_buffered))


def is_locked(age: Floats, period: float) -> bool:
    """Whether readings of these ages, one to a period, keep step with their samples."""
    return bool(np.ptp(np.percentile(age, (25, 75))) < _LOCKED * period) and not _slips(age, period)


def _slips(age: Floats, period: float) -> bool:
    early, late = (np.median(half) for half in np.array_split(age, 2))
    return bool(abs(late - early) / (len(age) * period / 2) >= _DRIFT)


def find_updates(stretches: Sequence[Stretch], watch: Watch, clock_hz: int) -> Updates | None:
    """Those of stretches that follow one another from power-on. None if there are hardly any."""
    log, gyr = np.concatenate([each.log for each in stretches]), Readings.of(stretches, "gyr")
    if gyr is None:
        return None
    is_buffered = any(e.deliveries["gyr"].fifo for e in stretches if "gyr" in e.deliveries)
    if watch.function:
        calls = log[(log["kind"] == CALL) & (log["end"] > gyr.read_at[0])]
        starts, ends, cycles = calls["start"], calls["end"], calls["cycles"].astype(np.int64)
        inside = starts.searchsorted(gyr.read_at) > ends.searchsorted(gyr.read_at)
        # A function that reads the sensor itself has what it reads, and any other what was there.
        fed_at = ends if inside[len(inside) // 2 :].mean() > 0.9 else starts
    else:
        starts = fed_at = np.unique(gyr.read_at[np.diff(gyr.made_at, prepend=-1) != 0])
        ends, cycles = np.full(len(starts), np.nan), np.zeros(len(starts), np.int64)
    if len(starts) < 3:
        return None
    period = float(np.median(np.diff(starts)))
    changes = _whole_values(log[log["kind"] != CALL], period * clock_hz)
    # The last update only marks the end of the one before it.
    last = np.maximum(changes["start"].searchsorted(starts[1:]) - 1, 0)
    starts, ends, fed_at, written = starts[:-1], ends[:-1], fed_at[:-1], changes["start"][last]
    values, chosen = {}, {}
    for quantity in ("gyr", "acc", "mag"):
        if readings := Readings.of(stretches, quantity):
            index = readings.read_at.searchsorted(fed_at, side="right") - 1
            index = _in_turn(index) if is_buffered and quantity != "mag" else index
            values[quantity] = np.where(index[:, None] < 0, 0.0, readings.values[index])
            chosen[quantity] = np.maximum(index, 0)
    output_at = np.where(written >= starts, written, ends)
    outputs = watch.decode(changes[last])
    return Updates(starts, cycles[:-1], outputs, output_at, gyr, chosen["gyr"], values, is_buffered)


def _whole_values(changes: Log, period_cycles: float) -> Log:
    """Those that the function left, or that their writer left alone for about as long as usual.

    The time for which a writer is interrupted does not count, so no half-written value is kept.
    """
    held = np.append(changes["cycles"][1:].astype(np.float64), np.inf)
    ordered = np.sort(np.minimum(held, period_cycles))
    usual = ordered[np.cumsum(ordered).searchsorted(ordered.sum() / 2)]
    is_whole = (held >= usual / 2) | ((changes["kind"] == RESULT) & (held > 0))
    is_whole[0] = True  # what RAM held at power-on
    whole: Log = changes[is_whole]
    return whole


def _in_turn(latest: Integers) -> Integers:
    """Updates that follow one reading of a FIFO take its samples one after the other."""
    first, stop = latest.searchsorted(latest), latest.searchsorted(latest, side="right")
    to_come = stop - 1 - np.arange(len(latest))
    earliest = np.where(first > 0, latest[first - 1] + 1, 0)
    return np.minimum(np.maximum(latest - to_come, earliest), latest)
