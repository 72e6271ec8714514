"""What a real sensor makes of exact readings."""

from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import model_validator

from harness.core.arrays import Floats
from harness.core.errors import suggest
from harness.core.recording import Recording
from harness.scenario.part import FINEST_STEP, Part, quantise, random_stream
from harness.scenario.quantities import (
    Acceleration,
    AngularRate,
    FieldStrength,
    Fraction,
    Rate,
    quantity,
)

_DRIFT_TIME = 100.0  # s, the correlation time of a bias's drift

# docs/reference/scenarios.md says where each figure comes from. Both parts are taken as calibrated.
_MODELS: dict[str, dict[str, Any]] = {
    "ideal": {},
    "mti670": {
        "gyr": {
            "noise_density": "0.007 deg/s/sqrt(Hz)",
            "bias": "0.05 deg/s",
            "drift": "8 deg/h",
            "scale": "0.05 %",
            "misalignment": "0.05 deg",
            "resolution": "0.001 deg/s",
            "range": "2000 deg/s",
        },
        "acc": {
            "noise_density": "60 ug/sqrt(Hz)",
            "bias": "0.5 mg",
            "drift": "15 ug",
            "scale": "0.05 %",
            "misalignment": "0.05 deg",
            "resolution": "0.01 mg",
            "range": "10 g",
        },
        "mag": {
            "noise": "1 mG",
            "bias": "1 mG",
            "scale": "0.2 %",
            "misalignment": "0.05 deg",
            "resolution": "0.25 mG",
            "range": "8 G",
            "rate": "100 Hz",
        },
    },
    "icm20948": {
        "jitter": "1 %",
        "gyr": {
            "noise_density": "0.015 deg/s/sqrt(Hz)",
            "bias": "0.05 deg/s",
            "drift": "30 deg/h",
            "scale": "0.2 %",
            "misalignment": "0.1 deg",
            "resolution": f"{1 / 16.4} deg/s",
            "range": f"{32767 / 16.4} deg/s",
        },
        "acc": {
            "noise_density": "230 ug/sqrt(Hz)",
            "bias": "2 mg",
            "drift": "0.2 mg",
            "scale": "0.2 %",
            "misalignment": "0.1 deg",
            "resolution": f"{1 / 2048} g",
            "range": f"{32767 / 2048} g",
        },
        "mag": {
            "noise": "0.6 uT",
            "bias": "0.2 uT",
            "drift": "0.05 uT",
            "scale": "0.5 %",
            "misalignment": "0.2 deg",
            "resolution": "0.15 uT",
            "range": "4912 uT",
            "rate": "100 Hz",
        },
    },
}


class _Triad(Part):
    """Three axes of one sensor. Each error is a standard deviation, drawn per axis by the seed."""

    scale: Fraction = 0.0
    misalignment: Annotated[float, quantity("angle", "0 deg", "30 deg")] = 0.0
    bias: float
    drift: float
    resolution: float
    range: float | None

    def read(self, exact: Floats, time: Floats, noise: float, seed: int, name: str) -> Floats:
        """The readings of these exact values, with white noise of this standard deviation."""
        draws = random_stream(seed, f"{name}/calibration").standard_normal((4, 3))
        gains = np.eye(3) + draws[:3] * np.where(np.eye(3), self.scale, self.misalignment)
        values = exact @ gains.T + self.bias * draws[3]
        values += self.drift * _wander(time, random_stream(seed, f"{name}/drift"))
        values += noise * random_stream(seed, f"{name}/noise").standard_normal(exact.shape)
        if self.range is not None:
            values = np.clip(values, -self.range, self.range)
        return quantise(values, max(self.resolution, FINEST_STEP))


class _Gyroscope(_Triad):
    noise_density: Annotated[
        float, quantity("angular rate noise density", "0 deg/s/sqrt(Hz)", "100 deg/s/sqrt(Hz)")
    ] = 0.0
    bias: AngularRate = 0.0
    drift: AngularRate = 0.0
    resolution: AngularRate = 0.0
    range: AngularRate | None = None


class _Accelerometer(_Triad):
    noise_density: Annotated[
        float, quantity("acceleration noise density", "0 g/sqrt(Hz)", "1 g/sqrt(Hz)")
    ] = 0.0
    bias: Acceleration = 0.0
    drift: Acceleration = 0.0
    resolution: Acceleration = 0.0
    range: Acceleration | None = None


class _Magnetometer(_Triad):
    noise: FieldStrength = 0.0
    bias: FieldStrength = 0.0
    drift: FieldStrength = 0.0
    resolution: FieldStrength = 0.0
    range: FieldStrength | None = None
    rate: Rate | None = None
    between: Literal["hold", "zero"] = "hold"
    """What the samples between two readings of a slower magnetometer carry."""


class Sensor(Part):
    """A sensor model, with any of its figures replaced."""

    model: str = "ideal"
    axes: Literal[6, 9] = 9
    jitter: Annotated[float, quantity("fraction", "0 %", "45 %")] = 0.0
    """How far a sample may be off its time, as a share of the period."""
    gyr: _Gyroscope
    acc: _Accelerometer
    mag: _Magnetometer

    @model_validator(mode="before")
    @classmethod
    def _start_from_model(cls, given: Any) -> Any:
        keys = {"model": given} if isinstance(given, str) else given
        if not isinstance(keys, dict):
            return given
        name = str(keys.get("model", "ideal"))
        if name not in _MODELS:
            raise ValueError(f"unknown model '{name}'; {suggest(name, _MODELS)}")
        merged = _MODELS[name] | keys
        for triad in ("gyr", "acc", "mag"):
            if isinstance(changes := keys.get(triad, {}), dict):
                merged[triad] = _MODELS[name].get(triad, {}) | changes
        return merged

    def clock(self, count: int, rate: float, seed: int) -> Floats:
        """The times of `count` samples, from zero."""
        offsets = self.jitter * random_stream(seed, "jitter").uniform(-1, 1, count)
        offsets[0] = 0
        return quantise((np.arange(count) + offsets) / rate, 2.0**-40)

    def measure(self, exact: Recording, rate: float, seed: int) -> Recording:
        """The recording that this sensor would deliver."""
        root_bandwidth = np.sqrt(rate / 2)
        time = exact.time
        return replace(
            exact,
            gyr=self.gyr.read(
                exact.gyr, time, self.gyr.noise_density * root_bandwidth, seed, "gyr"
            ),
            acc=self.acc.read(
                exact.acc, time, self.acc.noise_density * root_bandwidth, seed, "acc"
            ),
            mag=None if exact.mag is None else self._measure_field(exact.mag, time, rate, seed),
        )

    def _measure_field(self, exact: Floats, time: Floats, rate: float, seed: int) -> Floats:
        readings = self.mag.read(exact, time, self.mag.noise, seed, "mag")
        index = np.arange(len(time))
        fresh = np.diff(index * (self.mag.rate or rate) // rate, prepend=-1) > 0
        if self.mag.between == "zero":
            return np.where(fresh[:, None], readings, 0.0)
        held: Floats = readings[np.maximum.accumulate(index * fresh)]
        return held


def _wander(time: Floats, random: np.random.RandomState) -> Floats:
    """A first-order Gauss-Markov process of unit variance per axis, stepped once a second."""
    knots = random.standard_normal((int(time[-1]) + 2, 3))
    kept = np.exp(-1 / _DRIFT_TIME)
    knots[1:] *= np.sqrt(1 - kept * kept)
    stride = 1
    while stride < len(knots):  # x[k] += kept * x[k - 1], as a parallel prefix sum
        knots[stride:] += kept**stride * knots[:-stride]
        stride *= 2
    return np.column_stack([np.interp(time, np.arange(len(knots)), axis) for axis in knots.T])
