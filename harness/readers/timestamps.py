"""Making timestamps increase: strays, disorder, repeats, jitter and gaps."""

import numpy as np

from harness.core import limits
from harness.core.arrays import Floats, Integers
from harness.core.errors import InputError
from harness.readers.log import Clock, Log, counted
from harness.readers.turning import excerpt

_GAP = 5.0
"""A step longer than this many usual ones is a gap."""

_DISORDER = 25
"""Steps that a late sample may be behind. Further back, the clock has restarted."""
_STRAY = 100
_UNEVEN_SHARE = 0.02
_SMOOTHING = 25
"""Samples to either side over which uneven stamps are averaged."""


def repair(clock: Clock, rows: Integers, values: Floats, log: Log) -> tuple[Integers, Floats]:
    """Of these rows, the ones to keep in their right order, and their strictly increasing times."""
    time = clock.ticks if len(rows) == len(clock.ticks) else clock.ticks[rows]
    if not log.verbatim and (unset := _count_unset(time)):
        log.notes.append(f"Left out {counted(unset, 'row')} from before {clock.label} was set.")
        rows, time = rows[unset:], time[unset:]
    if not log.verbatim and len(time) > 2 and _count_unset(-time[::-1]) == 1:
        log.notes.append(f"Left out the last row, far beyond the rest in {clock.label}: a total?")
        rows, time = rows[:-1], time[:-1]
    is_increasing = (time[1:] > time[:-1]).all() and np.isfinite(time[[0, -1]]).all()
    if not is_increasing:
        rows = _without_strays(clock, rows, log)
        rows = _in_order(clock, rows, log)
        rows = _without_copies(clock, rows, values, log)
        time = clock.ticks[rows]
    if len(time) < 2 or time[-1] == time[0]:
        raise InputError(
            f"{log.path}: {clock.label} has fewer than two different times; "
            f"record for longer{_or_rate(log)}"
        )
    if not (log.verbatim and is_increasing):
        time = _even_out(clock, time, log)
    steps = np.diff(time)
    period = float(np.median(steps[excerpt(len(steps))]))
    if period * limits.MAX_RATE < 0.999:
        raise InputError(
            f"{log.path}: {1 / period:,.0f} samples a second, over the limit of "
            f"{limits.MAX_RATE:,.0f}; check the unit of {clock.label} and give --time-unit"
        )
    if (gaps := np.flatnonzero(steps > 1.75 * period)).size:
        longest = gaps[steps[gaps].argmax()]
        log.notes.append(
            f"Kept {counted(len(gaps), 'gap')} in {clock.label}; the longest is "
            f"{steps[longest]:.3g} s, {time[longest] - time[0]:.2f} s after the start."
        )
    return rows, time


def _or_rate(log: Log) -> str:
    """A rate can stand in for one clock only."""
    has_one_clock = len({channel.clock for channel in log.channels.values()}) == 1
    return ", or give --rate to ignore the timestamps" if has_one_clock else ""


def _count_unset(time: Floats) -> int:
    """Rows at the start with one stamp that lies further back than the rest of them last."""
    count = int(np.argmax(time != time[0]))
    leap, span = time[count] - time[0], time[-1] - time[count]
    is_far = leap > max(span, _STRAY * span / (len(time) - count))
    return count if span > 0 and count < len(time) / 2 and is_far else 0


def _without_strays(clock: Clock, rows: Integers, log: Log) -> Integers:
    """Drop rows without a stamp, and single stamps far from both neighbours."""
    kept = rows[np.isfinite(clock.ticks[rows])]
    steps = np.diff(clock.ticks[kept])
    if len(steps) > 3 and (steps < 0).any():
        far = _STRAY * _period(steps)
        leaps = np.abs(steps) > far
        stray = leaps[:-1] & leaps[1:] & (np.abs(steps[:-1] + steps[1:]) <= far)
        kept = kept[~np.concatenate(([steps[0] < -far], stray, [steps[-1] < -far]))]
    if len(kept) < len(rows):
        log.notes.append(
            f"Left out {counted(len(rows) - len(kept), 'row')} without a usable time "
            f"in {clock.label}."
        )
    return kept


def _period(steps: Floats) -> float:
    moving = np.abs(steps[steps != 0])
    return float(np.median(moving)) if moving.size else 0.0


def _in_order(clock: Clock, rows: Integers, log: Log) -> Integers:
    time = clock.ticks[rows]
    steps = np.diff(time)
    if not (steps < 0).any():
        return rows
    if not (steps > 0).any():
        log.notes.append(f"Reversed the rows, since {clock.label} runs backwards.")
        return rows[::-1]
    behind = np.maximum.accumulate(time) - time
    if (restarts := np.flatnonzero(behind > _DISORDER * _period(steps))).size:
        raise InputError(
            f"{log.path}: {clock.label} goes back by {behind[restarts[0]]:.4g} s at data row "
            f"{rows[restarts[0]] + 1:,}; split the file there{_or_rate(log)}"
        )
    late = counted(int(np.count_nonzero(behind)), "row")
    log.notes.append(f"Sorted {late} that came out of order in {clock.label}.")
    return rows[np.argsort(time, kind="stable")]


def _without_copies(clock: Clock, rows: Integers, values: Floats, log: Log) -> Integers:
    repeats = np.flatnonzero(np.diff(clock.ticks[rows]) == 0) + 1
    copies = repeats[(values[rows[repeats]] == values[rows[repeats - 1]]).all(axis=1)]
    if not copies.size:
        return rows
    log.notes.append(f"Left out {counted(len(copies), 'row')} logged twice in {clock.label}.")
    return np.delete(rows, copies)


def _even_out(clock: Clock, time: Floats, log: Log) -> Floats:
    """Sensors sample evenly: stamps that bunch or repeat tell of the logger, not of the sensor."""
    steps = np.diff(time)
    repeats = int(np.count_nonzero(steps == 0))
    # The mean of all but the gaps. Bursts make the median useless.
    some = steps[excerpt(len(steps))]
    is_gap = steps > _GAP * max(np.percentile(some, 98), _period(some) or _period(steps))
    ended = slice(int(np.flatnonzero(steps)[-1]) + 1)  # the last run of repeats has no known length
    period = float(steps[ended][~is_gap[ended]].mean()) or float(steps.mean())
    if repeats:
        time = _spread_repeats(time, period)
        log.notes.append(f"Spread out {counted(repeats, 'repeated timestamp')} in {clock.label}.")
    spread = float(np.std(steps[~is_gap])) / period
    is_rounded = clock.resolution > period / 4 and spread > 0.01
    if not log.verbatim and (is_rounded or np.mean(steps < period / 3) > _UNEVEN_SHARE):
        log.notes.append(f"Evened out the jitter of {clock.label}, {spread:.0%} of a step.")
        stretches = np.split(time, np.flatnonzero(is_gap) + 1)
        return np.concatenate([_smooth(stretch) for stretch in stretches])
    if np.percentile(np.abs(some / np.median(some) - 1), 75) > 0.05:
        log.notes.append(f"Kept the jitter of {clock.label}: each sample has its own time step.")
    return time


def _spread_repeats(time: Floats, period: float) -> Floats:
    """Space each run of equal stamps out towards the next stamp, but not across a gap."""
    starts = np.flatnonzero(np.diff(time, prepend=-np.inf))
    lengths = np.diff(starts, append=len(time))
    room = np.diff(time[starts], append=np.inf) / lengths
    spacing = np.where(room > 2 * period, period, room)
    spread: Floats = time + np.repeat(spacing, lengths) * (
        np.arange(len(time)) - np.repeat(starts, lengths)
    )
    return spread


def _smooth(time: Floats) -> Floats:
    """A moving average that keeps the first and the last stamp."""
    reach = min(_SMOOTHING, len(time) - 1)
    padded = np.pad(time - time[0], reach, mode="reflect", reflect_type="odd")
    window = np.full(2 * reach + 1, 1 / (2 * reach + 1))
    smooth: Floats = time[0] + np.convolve(padded, window, mode="valid")
    return smooth
