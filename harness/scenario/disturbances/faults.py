"""Faults of the sensor and of the path from it to the filter."""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, ValidationInfo, field_validator

from harness.core import quaternion
from harness.core.recording import Recording
from harness.scenario.disturbances.base import Disturbance, MisfitError, Scene, SensorName
from harness.scenario.geometry import Z, about, along
from harness.scenario.part import quantise
from harness.scenario.quantities import (
    Angle,
    AngularRate,
    Direction,
    Duration,
    Fraction,
    parse_quantity,
)

_QUANTITIES = {"gyr": "angular rate", "acc": "acceleration", "mag": "magnetic field"}
_FILLS = {"zero": 0.0, "nan": np.nan, "inf": np.inf, "-inf": -np.inf}
_LARGEST_READING = 1e30


class _Fault(Disturbance):
    after_sensor = True


class _OfOneSensor(_Fault):
    """A fault with values in the unit of whichever sensor it names."""

    sensor: SensorName

    @field_validator("noise", "bound", "range", "value", mode="before", check_fields=False)
    @classmethod
    def _in_the_sensors_unit(cls, value: object, info: ValidationInfo) -> float:
        if "sensor" not in info.data:  # which is an error of its own
            return 0.0
        size = parse_quantity(value, _QUANTITIES[info.data["sensor"]])
        if not 0 <= size <= _LARGEST_READING:
            raise ValueError(f"cannot be {value!r:.40}; give 0 to {_LARGEST_READING:g}")
        return size


class Mixture(_OfOneSensor):
    """The paper's heavy-tailed noise: Gaussian, but with `probability` uniform within ±`bound`."""

    kind: Literal["mixture"] = "mixture"
    probability: Fraction
    bound: float
    noise: float = 0.0

    def act(self, scene: Scene) -> Recording:
        shape = (len(scene.time), 3)
        outlier = scene.random.uniform(size=shape) < self.probability
        uniform = scene.random.uniform(-self.bound, self.bound, shape)
        gaussian = self.noise * scene.random.standard_normal(shape)
        return scene.plus(self.sensor, np.where(outlier, uniform, gaussian))


class Saturation(_OfOneSensor):
    """Each axis of one sensor is clipped to ±`range`."""

    kind: Literal["saturation"] = "saturation"
    range: float

    def act(self, scene: Scene) -> Recording:
        clipped = np.clip(scene.readings(self.sensor), -self.range, self.range)
        return scene.with_readings(**{self.sensor: clipped})


class Reading(_OfOneSensor):
    """One sensor reads `value` along `direction`, whatever happens to it."""

    kind: Literal["reading"] = "reading"
    value: float
    direction: Direction = Z

    def act(self, scene: Scene) -> Recording:
        vectors = along(self.direction, np.full(len(scene.readings(self.sensor)), self.value))
        return scene.with_readings(**{self.sensor: vectors})


class GyroBias(_Fault):
    """A steady false rate about an axis of the sensor."""

    kind: Literal["gyro_bias"] = "gyro_bias"
    strength: AngularRate
    direction: Direction = Z

    def act(self, scene: Scene) -> Recording:
        return scene.plus("gyr", along(self.direction, self.strength))


class Dropout(_Fault):
    """A sensor, or all of them, reads zero, NaN or infinity, or is stuck at its last reading."""

    kind: Literal["dropout"] = "dropout"
    sensor: Literal["gyr", "acc", "mag", "all"] = "all"
    reads: Literal["zero", "nan", "inf", "-inf", "stuck"] = "zero"
    axes: Literal["xyz", "x", "y", "z"] = "xyz"

    def act(self, scene: Scene) -> Recording:
        present: tuple[SensorName, ...] = ("gyr", "acc")
        present += () if scene.recording.mag is None else ("mag",)
        spoilt = np.array([axis in self.axes for axis in "xyz"])
        readings = {}
        for sensor in present if self.sensor == "all" else (self.sensor,):
            before = scene.readings(sensor)
            last = getattr(scene.recording, sensor)[max(scene.rows.start - 1, 0)]
            readings[str(sensor)] = np.where(spoilt, _FILLS.get(self.reads, last), before)
        return scene.with_readings(**readings)


class WrongStart(_Fault):
    """At first every sensor reads as if turned by `angle`, so a filter starts that far off."""

    kind: Literal["wrong_start"] = "wrong_start"
    duration: Duration = 1.0
    angle: Angle
    axis: Direction = Z

    def act(self, scene: Scene) -> Recording:
        back = about(self.axis, -self.angle)
        readings = {
            sensor: quantise(quaternion.rotate(back, values[scene.rows]))
            for sensor in _QUANTITIES
            if (values := getattr(scene.recording, sensor)) is not None
        }
        return scene.with_readings(**readings)


class Gap(_Fault):
    """Samples are lost, so the next one comes with a long dt."""

    kind: Literal["gap"] = "gap"
    duration: Duration

    def act(self, scene: Scene) -> Recording:
        recording = scene.recording
        if scene.rows.start == 0 or scene.rows.stop == len(recording):
            raise MisfitError("a gap needs samples on both sides; start later or end earlier")
        return recording.take(np.delete(np.arange(len(recording)), scene.rows))


class RepeatedTimestamp(_Fault):
    """The `count` samples after `start` keep its timestamp, as those read in one burst may."""

    kind: Literal["repeated_timestamp"] = "repeated_timestamp"
    duration: Duration = 1.0
    count: Annotated[int, Field(ge=1, strict=True)] = 1

    def act(self, scene: Scene) -> Recording:
        time, first = scene.recording.time.copy(), scene.rows.start
        if first + self.count + 1 >= len(time):
            raise MisfitError("a repeat needs later samples; start earlier or lower count")
        time[first : first + self.count + 1] = time[first]
        return replace(scene.recording, time=time, repeats_times=True)
