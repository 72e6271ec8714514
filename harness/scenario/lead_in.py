"""Seconds at rest before an input, for a filter that needs time to start."""

import math
from typing import Any

import numpy as np

from harness.core import quaternion
from harness.core.arrays import Flags, Floats
from harness.core.errors import InputError
from harness.core.readings import has_direction, is_finite, readings_of, with_columns
from harness.core.recording import Recording
from harness.scenario.geometry import integrate
from harness.scenario.spec import MOST_SAMPLES

_BATCH = 8
"""A lead-in is whole batches long, so that the board reports its state where the input begins."""
_LOOK_S, _LEAST_STILL_S = 2.0, 0.1
_STILL = {"gyr": 0.03, "acc": 0.3, "mag": 4.0}
"""How far a reading at rest may be from the first one: rad/s, m/s², µT."""
_LARGEST_BIAS = 0.1  # rad/s


def with_lead_in(recording: Recording, seconds: float) -> tuple[Recording, int]:
    """The input behind a rest in its starting attitude, and how many samples that adds.

    The rest repeats the still samples that the input begins with, their noise and bias included.
    """
    period = float(recording.dt[0])
    count = _BATCH * math.ceil(seconds / recording.period / _BATCH - 1e-9)
    if not count:
        return recording, 0
    if count > MOST_SAMPLES:
        raise InputError(
            f"{recording.name}: a lead-in of {seconds:g} s has over {MOST_SAMPLES:,} samples; "
            "lower settle_s"
        )
    with np.errstate(all="ignore"):  # readings may be infinite
        rest = _still_start(recording) or _frozen_start(recording)
    columns: dict[str, Any] = {
        sensor: np.concatenate((np.resize(rows, (count, 3)), getattr(recording, sensor)))
        for sensor, rows in rest.items()
    }
    before = recording.time[0] - period - recording.period * np.arange(count)[::-1]

    def padded(values: Floats | Flags) -> Any:
        return np.concatenate((np.repeat(values[:1], count, axis=0), values))

    others = {
        "time": np.concatenate((before, recording.time)),
        "truth": None if recording.truth is None else padded(recording.truth),
        "scored": None if recording.scored is None else padded(recording.scored),
        "temperature": None if recording.temperature is None else padded(recording.temperature),
        "extra": {name: padded(values) for name, values in recording.extra.items()},
    }
    return with_columns(recording, columns | others), count


def _still_start(recording: Recording) -> dict[str, Floats] | None:
    """The first half of the samples at rest, since a motion may begin gently in the second."""
    start = int(has_direction(recording.acc).argmax())
    stop = int(recording.time.searchsorted(recording.time[start] + _LOOK_S))
    rows = {sensor: values[start:stop] for sensor, values in readings_of(recording).items()}
    still = np.ones(stop - start, dtype=bool)
    for sensor, values in rows.items():
        counted = has_direction(values) if sensor == "mag" else np.ones(len(values), dtype=bool)
        moved = ~(np.linalg.norm(values - values[counted.argmax()], axis=1) < _STILL[sensor])
        still &= ~(moved & counted) & is_finite(values)
    length = len(still) if still.all() else int(still.argmin())
    turning = np.linalg.norm(np.nan_to_num(recording.gyr[: start + 1]), axis=1).max()
    if length * recording.period < _LEAST_STILL_S or turning > _LARGEST_BIAS:
        return None
    return {sensor: values[: math.ceil(length / 2)] for sensor, values in rows.items()}


def _frozen_start(recording: Recording) -> dict[str, Floats]:
    """For an input that begins in motion: each first reading, turned back to the first attitude."""
    rest = {}
    for sensor, values in readings_of(recording).items():
        present = has_direction(values)
        first = int(present.argmax())
        reading = values[first] if sensor != "gyr" and present.any() else np.zeros(3)
        rates = np.nan_to_num(recording.gyr[1 : first + 1], posinf=0, neginf=0)
        if first and sensor != "gyr":
            reading = quaternion.rotate(integrate(rates, recording.dt[1 : first + 1])[-1], reading)
        rest[sensor] = reading[None]
    return rest
