"""A clock's ticks as seconds: its unit, its wrapping, or a sample rate in its place."""

from dataclasses import replace

import numpy as np

from harness.core.arrays import Floats
from harness.core.errors import InputError
from harness.readers.log import Channel, Clock, Log, counted
from harness.readers.options import ReadOptions
from harness.readers.units import FACTORS

_BINARY_WRAPS = tuple(2.0**bits for bits in (8, 16, 24, 31, 32))
_MICROS_WRAP = 2**32 * 1e-6
_STEPS_ACROSS_A_WRAP = 100
_FEWEST_UNBROKEN = 0.1
"""The share of steps of one that shows a counter to count samples, however many were lost."""
_USUAL_RATES = (4.0, 4000.0)
"""A factor of 1,000 wide, so that just one of s, ms, us and ns fits."""


def channel_times(log: Log, options: ReadOptions) -> dict[str, Clock]:
    """For each channel a clock in seconds, unwrapped, and all counted from one moment."""
    sources = {channel.clock: channel for channel in log.channels.values()}
    rate = options.rate
    if len(sources) > 1 and rate:
        log.notes.append("Ignored --rate, because the sensors have timestamps of their own.")
        rate = None
    first = log.channels["gyr"].clock
    clocks = {}
    for clock, channel in sources.items():
        if clock is None or clock.is_counter or rate:
            clocks[clock] = _by_rate(channel, rate or log.rate, log)
        else:
            clocks[clock] = _by_stamps(clock, first.origin if first else 0, options, log)
    return {name: clocks[channel.clock] for name, channel in log.channels.items()}


def _by_rate(channel: Channel, rate: float | None, log: Log) -> Clock:
    if rate is None:
        raise InputError(
            f"{log.path}: has no timestamps and does not state its sample rate; give --rate HZ"
        )
    counts = np.arange(len(channel.values), dtype=float)
    if len(counts) != len(log.channels["gyr"].values):
        raise InputError(
            f"{log.path}: the sensors have different numbers of samples and no timestamps to "
            "align them by; export them with their times"
        )
    clock = channel.clock
    if clock and clock.is_counter and np.mean(np.diff(clock.ticks) == 1) >= _FEWEST_UNBROKEN:
        return Clock(clock.label, _unwrap(clock, log.notes) / rate)
    return Clock(channel.label, counts / rate)


def _by_stamps(clock: Clock, origin: int, options: ReadOptions, log: Log) -> Clock:
    tick = FACTORS["time"][options.time_unit] if options.time_unit else clock.tick
    wraps = (*clock.wraps, _MICROS_WRAP / tick) if tick else clock.wraps
    ticks = _unwrap(replace(clock, wraps=wraps), log.notes)
    tick = tick or _infer_tick(clock, ticks, log)
    if tick != 1 or clock.origin != origin:
        ticks = (ticks + (clock.origin - origin)) * tick
    return Clock(clock.label, ticks, resolution=clock.resolution)


def _usual_step(steps: Floats) -> float:
    forward = steps[steps > 0]
    return float(np.median(forward)) if forward.size else 0.0


def _unwrap(clock: Clock, notes: list[str]) -> Floats:
    """Undo each fall that, with a known modulus added, is an ordinary step."""
    if (clock.ticks[1:] >= clock.ticks[:-1]).all():
        return clock.ticks
    known = np.flatnonzero(np.isfinite(clock.ticks))
    steps = np.diff(clock.ticks[known])
    longest = _STEPS_ACROSS_A_WRAP * _usual_step(steps)
    whole = not (steps % 1).any()
    for modulus in (*clock.wraps, *(_BINARY_WRAPS if whole else ())):
        remainder = modulus - np.abs(steps)
        wrapped = (remainder >= 0) & (remainder <= min(longest, modulus / 4))
        if (wrapped & (steps < 0)).any() and np.ptp(clock.ticks[known]) <= modulus:
            turns = np.cumsum(wrapped * -np.sign(steps))
            notes.append(
                f"Unwrapped {clock.label}, which wraps {counted(int(turns.max()), 'time')}."
            )
            ticks = clock.ticks.copy()
            ticks[known[1:]] += modulus * turns
            return ticks
    return clock.ticks


def _infer_tick(clock: Clock, ticks: Floats, log: Log) -> float:
    known = ticks[np.isfinite(ticks)]
    steps = np.abs(np.diff(known))
    step = _usual_step(steps) * float(np.mean(steps > 0)) if steps.size else 0.0
    if step:  # in bursts the median step tells of the logger, and only the mean of the rate
        mean = float(steps[steps <= 5 * np.percentile(steps, 98)].mean())
        step = mean if mean > 3 * step else step
    since_1970 = abs(float(np.median(known)) + clock.origin) if steps.size else 0.0
    units = {unit: tick for unit, tick in FACTORS["time"].items() if unit != "min" and step}
    dated = [u for u, tick in units.items() if 1e9 < since_1970 * tick < 4e9 and step * tick < 0.25]
    dated = [unit for unit in dated if step * units[unit] > 1e-5]
    low, high = _USUAL_RATES
    usual = [unit for unit, tick in units.items() if low < 1 / (step * tick) <= high and step != 1]
    if not (fitting := dated or usual):
        clocks = {channel.clock for channel in log.channels.values()}
        raise InputError(
            f"{log.path}: {clock.label} has no unit, and its steps of {step:g} do not tell it; "
            f"give --time-unit{', or --rate if it only counts samples' * (len(clocks) == 1)}"
        )
    tick = units[fitting[0]]
    log.notes.append(
        f"Took {clock.label} to be in {fitting[0]}, which gives {1 / (step * tick):.4g} Hz; "
        "if not, give --time-unit."
    )
    return tick
