"""Motions that keep up one pace. Each takes `fade` seconds to reach it, and again to stop."""

from typing import Annotated, Literal

import numpy as np

from harness.core import quaternion
from harness.core.arrays import Floats
from harness.core.units import GRAVITY
from harness.scenario.geometry import X, Y, Z, about, along, chain, ease
from harness.scenario.motions import Timed
from harness.scenario.quantities import (
    Acceleration,
    Angle,
    AngularRate,
    Direction,
    Duration,
    Frequency,
    quantity,
)


class _Sustained(Timed):
    fade: Duration = 0.5

    def share(self, time: Floats) -> Floats:
        """Of the full pace, from 0 to 1 and back."""
        fade = min(self.fade, self.duration / 2)
        return np.clip(np.minimum(time, self.duration - time) / fade, 0, 1)

    def at_pace(self, time: Floats) -> Floats:
        """The integral of `share`: the seconds that the way so far takes at the full pace."""
        fade = min(self.fade, self.duration / 2)
        rising, falling = np.minimum(time, fade), np.maximum(time - self.duration + fade, 0)
        seconds: Floats = time - rising + (rising**2 - falling**2) / (2 * fade)
        return seconds


class Spin(_Sustained):
    """A turn on the spot at a steady rate, about an axis of the sensor."""

    kind: Literal["spin"] = "spin"
    rate: AngularRate
    axis: Direction = Z

    def move(self, time: Floats, start: Floats) -> tuple[Floats, Floats]:
        turn = about(self.axis, self.rate * self.at_pace(time))
        return chain(start, turn), np.zeros((len(time), 3))


class Coning(_Sustained):
    """The sensor's z axis goes round a cone, `angle` from where it started."""

    kind: Literal["coning"] = "coning"
    angle: Angle
    frequency: Frequency

    def move(self, time: Floats, start: Floats) -> tuple[Floats, Floats]:
        size, phase = self.angle * ease(self.share(time)), 2 * np.pi * self.frequency * time
        tilt = along(X, size * np.cos(phase)) + along(Y, size * np.sin(phase))
        return chain(start, quaternion.from_rotation_vector(tilt)), np.zeros((len(time), 3))


class Sculling(_Sustained):
    """Rocking about the sensor's x axis, in step with a push along its y axis."""

    kind: Literal["sculling"] = "sculling"
    angle: Angle
    strength: Acceleration
    frequency: Frequency

    def move(self, time: Floats, start: Floats) -> tuple[Floats, Floats]:
        wave = ease(self.share(time)) * np.sin(2 * np.pi * self.frequency * time)
        push = quaternion.rotate(start, along(Y, self.strength * wave))
        return chain(start, about(X, self.angle * wave)), push


class BankedTurn(_Sustained):
    """An aircraft's level turn to the left at `rate`, in which it feels no sideways force."""

    kind: Literal["banked_turn"] = "banked_turn"
    bank: Annotated[float, quantity("angle", "0 deg", "85 deg")]
    rate: AngularRate

    def move(self, time: Floats, start: Floats) -> tuple[Floats, Floats]:
        north, west, _ = quaternion.rotate(start, np.array(X))
        bearing = np.arctan2(west, north)
        course = about(Z, bearing + self.rate * self.at_pace(time))
        inward = np.tan(self.bank) * self.share(time)  # in g
        orientation = chain(course, about(X, -np.arctan(inward)), about(Z, -bearing), start)
        return orientation, quaternion.rotate(course, along(Y, GRAVITY * inward))
