"""The stretches of movement that a trajectory is made of. Each begins and ends at rest."""

from abc import abstractmethod
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from harness.core import quaternion
from harness.core.arrays import Floats
from harness.core.units import GRAVITY
from harness.scenario.geometry import X, Y, Z, about, along, chain, ease, into_sensor
from harness.scenario.part import Part
from harness.scenario.quantities import Angle, Direction, Duration, Frequency, Length

Count = Annotated[int, Field(ge=1, le=1_000_000, strict=True)]


class Motion(Part):
    """One stretch of movement, which starts from the orientation that the last one left."""

    @property
    @abstractmethod
    def seconds(self) -> float:
        """How long it lasts."""

    @abstractmethod
    def move(self, time: Floats, start: Floats) -> tuple[Floats, Floats]:
        """The orientation and the earth-frame acceleration at each time since it began."""


class Timed(Motion):
    """A motion that is given a duration."""

    duration: Duration

    @property
    def seconds(self) -> float:
        return self.duration


class _Periodic(Motion):
    frequency: Frequency
    cycles: Count = 1

    @property
    def seconds(self) -> float:
        return self.cycles / self.frequency

    def there_and_back(self, time: Floats, extent: float) -> tuple[Floats, Floats, Floats]:
        """A cosine from 0 to `extent` and back, with its first two derivatives."""
        pace = 2 * np.pi * self.frequency
        cosine, sine = extent / 2 * np.cos(pace * time), extent / 2 * np.sin(pace * time)
        return extent / 2 - cosine, pace * sine, pace * pace * cosine


class Rest(Timed):
    """No movement."""

    kind: Literal["rest"] = "rest"

    def move(self, time: Floats, start: Floats) -> tuple[Floats, Floats]:
        return np.tile(start, (len(time), 1)), np.zeros((len(time), 3))


class FreeFall(Timed):
    """A fall without turning, in which the accelerometer feels nothing."""

    kind: Literal["free_fall"] = "free_fall"

    def move(self, time: Floats, start: Floats) -> tuple[Floats, Floats]:
        return np.tile(start, (len(time), 1)), along(Z, np.full(len(time), -GRAVITY))


class Turn(Timed):
    """A smooth turn on the spot about an axis of the sensor or of the earth."""

    kind: Literal["turn"] = "turn"
    angle: Angle
    axis: Direction = Z
    frame: Literal["sensor", "earth"] = "sensor"

    def move(self, time: Floats, start: Floats) -> tuple[Floats, Floats]:
        turn = about(self.axis, self.angle * ease(time / self.duration))
        orientation = chain(start, turn) if self.frame == "sensor" else chain(turn, start)
        return orientation, np.zeros((len(time), 3))


class Tumble(Timed):
    """Turning on the spot about all three axes at once, by up to `angle` about each."""

    kind: Literal["tumble"] = "tumble"
    angle: Angle
    frequency: Frequency = 0.2

    def move(self, time: Floats, start: Floats) -> tuple[Floats, Floats]:
        fade = min(1 / (4 * self.frequency), self.duration / 2)
        size = self.angle * ease(time / fade) * ease((self.duration - time) / fade)
        phase = 2 * np.pi * self.frequency * time
        # Frequencies in no simple ratio, so that the path does not repeat.
        paces = ((Z, 0.618), (Y, 1.0), (X, 1.272))
        turns = (about(axis, size * np.sin(pace * phase)) for axis, pace in paces)
        return chain(start, *turns), np.zeros((len(time), 3))


class Slide(_Periodic):
    """To and fro along a straight rail, whose direction is in the earth frame."""

    kind: Literal["slide"] = "slide"
    distance: Length
    direction: Direction = X

    def move(self, time: Floats, start: Floats) -> tuple[Floats, Floats]:
        _, _, acceleration = self.there_and_back(time, self.distance)
        return np.tile(start, (len(time), 1)), along(self.direction, acceleration)


class Swing(_Periodic):
    """Out to `angle` and back about a sensor axis, hanging `radius` below the pivot like a leg."""

    kind: Literal["swing"] = "swing"
    angle: Angle
    axis: Direction = X
    radius: Length = 0.0

    def move(self, time: Floats, start: Floats) -> tuple[Floats, Floats]:
        angle, rate, spin_up = self.there_and_back(time, self.angle)
        orientation = chain(start, about(self.axis, angle))
        tangent = np.cross(self.axis, into_sensor(start, along(Z, -self.radius)))
        inward = np.cross(self.axis, tangent)
        felt = along(tangent, spin_up) + along(inward, rate * rate)
        return orientation, quaternion.rotate(orientation, felt)


_FLAT_SHARE = 0.35  # of a stride, with the foot flat on the ground
_FOOT_LIFT = 0.12  # m
_FOOT_ROLL = np.radians(8)
_TOE_OFF, _TOES_DOWN = np.radians(110), np.radians(22)  # together: 60° toes down, 28° toes up


class Walk(Motion):
    """Strides of a foot, towards where the sensor's x axis points, turning by `turn` in all."""

    kind: Literal["walk"] = "walk"
    strides: Count
    stride_time: Duration = 1.2
    stride_length: Length = 1.2
    turn: Angle = 0.0

    @property
    def seconds(self) -> float:
        return self.strides * self.stride_time

    def move(self, time: Floats, start: Floats) -> tuple[Floats, Floats]:
        stride, within = np.divmod(time / self.stride_time, 1)
        swing = np.minimum(within / (1 - _FLAT_SHARE), 1)
        north, west, _ = quaternion.rotate(start, np.array(X))
        bearing, each = np.arctan2(west, north), self.turn / self.strides
        sine, cosine = np.sin(np.pi * swing), np.cos(np.pi * swing)
        orientation = chain(
            about(Z, bearing + each * (stride + ease(swing))),
            about(Y, sine**2 * (_TOE_OFF * cosine + _TOES_DOWN)),
            about(X, _FOOT_ROLL * sine**2),
            about(Z, -bearing),
            start,
        )
        # The second derivatives of stride_length * ease(swing) and of _FOOT_LIFT * sine**4.
        forward = self.stride_length * 4 * np.pi * sine * cosine
        upward = _FOOT_LIFT * 4 * np.pi**2 * sine**2 * (3 * cosine**2 - sine**2)
        swing_time = self.stride_time * (1 - _FLAT_SHARE)
        acceleration = (along(X, forward) + along(Z, upward)) / swing_time**2
        course = about(Z, bearing + each * (stride + 0.5))
        return orientation, quaternion.rotate(course, acceleration)
