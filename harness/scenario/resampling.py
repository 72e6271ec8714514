"""A recording as a sensor with another rate, or one that never gives NaN, would deliver it."""

from dataclasses import replace

import numpy as np

from harness.core.arrays import Floats, Integers
from harness.core.errors import InputError
from harness.core.readings import is_finite, readings_of, with_columns
from harness.core.recording import Recording
from harness.scenario.spec import MOST_SAMPLES

_ON_TIME = 1e-3
"""Of a period: steps that are this near to it need no resampling."""


def resampled(recording: Recording, rate: float) -> Recording:
    """The recording at a steady rate, with a note if that changed it."""
    if np.abs(np.diff(recording.time) * rate - 1).max() <= _ON_TIME:
        return recording
    count = int(recording.duration * rate + 1e-6) + 1
    if not 2 <= count <= MOST_SAMPLES:
        raise InputError(
            f"{recording.name}: has {count:,} samples at {rate:g} Hz, and an input needs 2 to "
            f"{MOST_SAMPLES:,}; check rate_hz, or give another recording"
        )
    old, period = recording.time, 1 / rate
    time = old[0] + np.arange(count) * period
    place = np.interp(time, old, np.arange(len(old)))
    nearest = np.rint(place).astype(int)
    # The gyroscope's mean keeps the angle turned. The accelerometer's lessens aliasing.
    gyr = _means(recording.gyr, np.append(old[0] - recording.dt[0], old), time - period, time)
    edges = np.concatenate((old[:1], (old[1:] + old[:-1]) / 2, old[-1:]))
    half = max(period, recording.period) / 2
    acc = _means(recording.acc, edges, time - half, time + half)
    note = f"resampled from {1 / recording.period:.4g} Hz to the filter's steady {rate:g} Hz"
    return replace(
        recording,
        time=time,
        gyr=np.where(np.isfinite(recording.gyr[nearest]), gyr, recording.gyr[nearest]),
        acc=np.where(np.isfinite(recording.acc[nearest]), acc, recording.acc[nearest]),
        mag=None if recording.mag is None else _latest_readings(recording.mag, nearest),
        truth=None if recording.truth is None else orientations_between(recording.truth, place),
        scored=None if recording.scored is None else recording.scored[nearest],
        temperature=None if recording.temperature is None else recording.temperature[nearest],
        extra={name: values[nearest] for name, values in recording.extra.items()},
        notes=(*recording.notes, note),
    )


def made_finite(recording: Recording) -> Recording:
    """The recording with each NaN or infinite reading replaced by the last good one."""
    readings = readings_of(recording)
    if not (count := sum(int((~is_finite(values)).sum()) for values in readings.values())):
        return recording
    note = f"{count:,} NaN or infinite readings were replaced by the one before, for finite_inputs"
    held = with_columns(recording, {name: _held(values) for name, values in readings.items()})
    return replace(held, notes=(*recording.notes, note))


def _held(values: Floats) -> Floats:
    good = is_finite(values)
    source = np.maximum.accumulate(np.where(good, np.arange(len(good)), good.argmax()))
    return values[source] if good.any() else np.zeros_like(values)


def _means(values: Floats, edges: Floats, starts: Floats, ends: Floats) -> Floats:
    """The mean from each start to its end, of values that each hold between two edges."""
    areas = np.cumsum(_held(values) * np.diff(edges)[:, None], axis=0)
    starts, ends = np.maximum(starts, edges[0]), np.minimum(ends, edges[-1])
    columns = [np.append(0.0, area) for area in areas.T]
    parts = [np.interp(ends, edges, area) - np.interp(starts, edges, area) for area in columns]
    means: Floats = np.column_stack(parts) / (ends - starts)[:, None]
    return means


def _latest_readings(mag: Floats, nearest: Integers) -> Floats:
    """A row of zeros is no reading, so a slow magnetometer's must not fall between samples."""
    latest = np.maximum.accumulate(np.arange(len(mag)) * mag.any(axis=1))[nearest]
    is_new = np.diff(latest, prepend=-1) > 0
    return np.where(is_new[:, None], mag[latest], mag[nearest])


def orientations_between(truth: Floats, place: Floats) -> Floats:
    """Orientations at fractional row numbers."""
    before, after = truth[np.floor(place).astype(int)], truth[np.ceil(place).astype(int)]
    after = after * np.where((before * after).sum(axis=1, keepdims=True) < 0, -1, 1)
    mixed: Floats = before + (place % 1)[:, None] * (after - before)
    return mixed / np.linalg.norm(mixed, axis=1, keepdims=True)  # type: ignore[no-any-return]
