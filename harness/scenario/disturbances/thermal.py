"""The sensor's temperature, and the errors that follow it."""

from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np

from harness.core.recording import ROOM_TEMPERATURE, Recording
from harness.scenario.disturbances.base import Disturbance, Scene
from harness.scenario.part import quantise
from harness.scenario.quantities import Duration, quantity

_Share = Annotated[float, quantity("fraction", "-10 %", "10 %")]
_COEFFICIENTS = ("gyr_bias", "gyr_scale", "acc_bias", "acc_scale")


class TemperatureSweep(Disturbance):
    """The temperature goes evenly `to` another, and stays. Each error is per kelvin and axis."""

    kind: Literal["temperature_sweep"] = "temperature_sweep"
    duration: Duration
    to: Annotated[float, quantity("temperature", "-273 degC", "1000 degC")]
    gyr_bias: Annotated[float, quantity("angular rate", "-100 deg/s", "100 deg/s")] = 0.0
    gyr_scale: _Share = 0.0
    acc_bias: Annotated[float, quantity("acceleration", "-1 g", "1 g")] = 0.0
    acc_scale: _Share = 0.0

    lasting = True

    def magnified(self, factor: float) -> Self:
        """The same on a part that drifts so many times as much."""
        return self.model_copy(update={key: factor * getattr(self, key) for key in _COEFFICIENTS})

    def act(self, scene: Scene) -> Recording:
        before = scene.recording.temperature
        temperature = np.full(len(scene.recording), ROOM_TEMPERATURE) if before is None else +before
        rise = (self.to - temperature[scene.rows][0]) * np.clip(scene.time / self.duration, 0, 1)
        temperature[scene.rows] += quantise(rise)
        errors = {
            "gyr": self.gyr_bias + self.gyr_scale * scene.undisturbed.gyr[scene.rows],
            "acc": self.acc_bias + self.acc_scale * scene.undisturbed.acc[scene.rows],
        }
        drifted = scene.with_readings(
            gyr=scene.readings("gyr") + quantise(rise[:, None] * errors["gyr"]),
            acc=scene.readings("acc") + quantise(rise[:, None] * errors["acc"]),
        )
        return replace(drifted, temperature=temperature)
