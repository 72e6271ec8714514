"""Faults of a sensor's wires and supply. They act on an image's sensors, not on the samples."""

from dataclasses import replace
from typing import Literal

import numpy as np

from harness.core.recording import Recording, Span
from harness.scenario.disturbances.base import Disturbance, Scene
from harness.scenario.quantities import Duration
from harness.sensors.faults import BusFault


class _OnTheBus(Disturbance):
    after_sensor = True
    lasting = True  # so that it may fall between two samples
    sensor: Literal["gyr", "acc", "mag", "all"] = "all"

    def act(self, scene: Scene) -> Recording:
        return scene.recording

    def fault(self, span: Span) -> BusFault:
        return BusFault(span.kind, span.start, span.end, self.sensor)

    def apply(
        self, recording: Recording, undisturbed: Recording, random: np.random.RandomState
    ) -> Recording:
        *earlier, span = super().apply(recording, undisturbed, random).disturbances
        return replace(recording, disturbances=(*earlier, self.fault(span)))


class NoAcknowledge(_OnTheBus):
    """The chip does not answer: I2C gets no acknowledge, and SPI reads all ones."""

    kind: Literal["no_acknowledge"] = "no_acknowledge"


class StuckLine(_OnTheBus):
    """One of the chip's lines stays at one level."""

    kind: Literal["stuck_line"] = "stuck_line"
    line: Literal["data", "clock", "interrupt"] = "data"
    level: Literal["low", "high"] = "low"

    def fault(self, span: Span) -> BusFault:
        return replace(super().fault(span), line=self.line, level=self.level == "high")


class SensorReset(_OnTheBus):
    """The chip loses its supply for `duration`, and comes back with none of its settings."""

    kind: Literal["sensor_reset"] = "sensor_reset"
    duration: Duration = 0.001
