"""What a sensor feels: a recording as a signal in the board's time, and the axes it lies in."""

import math
import re
from functools import lru_cache

import numpy as np

from harness.core.arrays import Floats
from harness.core.errors import InputError
from harness.core.recording import ROOM_TEMPERATURE, Recording
from harness.core.units import GRAVITY

_BEYOND_ANY_RANGE = 1e5
_STEPS_PER_CYCLE = 12  # of the cut-off frequency, in the grid that the low-pass filter runs on
_MOST_STEPS = 32  # of that grid to a sample
_STILL = Recording("rest", np.arange(2.0), np.zeros((2, 3)), np.tile([0.0, 0.0, GRAVITY], (2, 1)))


def axes_matrix(axes: str) -> Floats:
    """For "y,-x,z", the matrix that turns a vector (x, y, z) into (y, -x, z)."""
    words = [word.strip() for word in axes.lower().split(",")]
    letters = sorted(word[-1] for word in words if re.fullmatch("[+-]?[xyz]", word))
    if len(words) != 3 or letters != ["x", "y", "z"]:
        raise InputError(f"axes: cannot be {axes!r:.40}; name each axis once, as in 'y,-x,z'")
    signs = np.array([-1.0 if word[0] == "-" else 1.0 for word in words])
    return np.asarray(np.diag(signs) @ np.eye(3)[["xyz".index(word[-1]) for word in words]])


class Motion:
    """A recording whose first sample is at `start`. Its first and last values last for ever."""

    def __init__(self, recording: Recording = _STILL, start: float = 0.0) -> None:
        self.start = start
        self._time = recording.time - recording.time[0] + start
        field = np.zeros_like(recording.acc) if recording.mag is None else recording.mag
        self._values = {
            "gyr": _usable(recording.gyr),
            "acc": _usable(recording.acc),
            "mag": _usable(np.where(field.any(axis=1, keepdims=True), field, np.nan)),
        }
        self._angle = np.cumsum(self._values["gyr"] * np.diff(self._time, prepend=start), axis=1)
        self._temperature = recording.temperature

    def __deepcopy__(self, memo: object) -> "Motion":
        return self

    def temperature(self, now: float) -> float:
        """In °C."""
        if self._temperature is None:
            return ROOM_TEMPERATURE
        return float(np.interp(now, self._time, self._temperature))

    def sense(
        self, quantity: str, first: float, period: float, count: int, bandwidth: float | None
    ) -> Floats:
        """`count` samples from the time `first`, behind a low-pass filter: shape (count, 3)."""
        if bandwidth is None:
            times = first + period * np.arange(-1, count)
            if quantity == "gyr":
                return self._mean_rates(times, period).T
            return self._at(self._values[quantity], times[1:]).T
        steps = min(math.ceil(_STEPS_PER_CYCLE * bandwidth * period), _MOST_STEPS)
        step = period / steps
        weights = _low_pass(bandwidth * step)
        edges = first + step * np.arange(-len(weights), (count - 1) * steps + 1)
        if quantity == "gyr":
            signal = self._mean_rates(edges, step)
        else:
            signal = self._at(self._values[quantity], edges[1:] - step / 2)
        return np.column_stack([np.convolve(axis, weights, "valid")[::steps] for axis in signal])

    def _mean_rates(self, edges: Floats, step: float) -> Floats:
        """From the angle, so that no turn is lost between a recording's rate and a sensor's."""
        rates = self._values["gyr"]
        angle = self._at(self._angle, edges)
        angle += rates[:, :1] * np.minimum(edges - self._time[0], 0)
        angle += rates[:, -1:] * np.maximum(edges - self._time[-1], 0)
        return np.diff(angle) / step

    def _at(self, axes: Floats, times: Floats) -> Floats:
        return np.array([np.interp(times, self._time, axis) for axis in axes])


def _usable(readings: Floats) -> Floats:
    """Shape (3, n). No register holds NaN or infinity: the one keeps a value, the other clips."""
    axes = np.clip(readings.T, -_BEYOND_ANY_RANGE, _BEYOND_ANY_RANGE)
    known = ~np.isnan(axes)
    latest = np.maximum.accumulate(np.arange(axes.shape[1]) * known, axis=1)
    latest = np.maximum(latest, known.argmax(axis=1)[:, None])
    return np.ascontiguousarray(np.nan_to_num(np.take_along_axis(axes, latest, axis=1)))


@lru_cache(maxsize=64)
def _low_pass(cut_off: float) -> Floats:
    """The weights of a second-order Butterworth filter; `cut_off` is in cycles a step."""
    decay = math.sqrt(2) * math.pi * cut_off
    phase = decay * np.arange(math.ceil(9 / decay) + 1)
    weights = -np.diff(np.exp(-phase) * (np.cos(phase) + np.sin(phase)))
    return np.asarray(weights / weights.sum())
