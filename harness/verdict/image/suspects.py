"""What is wrong with a driver's scales and axes, told from the firmware's output alone.

Short turns about each axis show what it makes of the gyroscope. Where it comes to rest in two
oblique attitudes shows what it makes of the accelerometer and the magnetometer.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from harness.core import quaternion
from harness.core.arrays import Floats
from harness.core.readings import SENSORS
from harness.readers.axes import every_matrix, to_text
from harness.verdict.image.conventions import Convention

GAIN_TOLERANCE = 0.1
"""A filter's corrections move a short turn by a few percent."""
_NEAR = np.cos(np.radians(5.0))
_ALIKE = np.cos(np.radians(2.0))
_MATRICES = sorted(every_matrix(), key=lambda matrix: -np.trace(matrix))
_SAME = np.eye(3)


@dataclass(frozen=True, eq=False)
class Evidence:
    """A firmware's raw outputs on the trials."""

    turns: list[Floats]
    """Through a turn about each of x, y and z."""
    angle: float
    at_rest: Floats
    """One in each attitude."""
    acc: Floats
    mag: Floats | None
    """The true readings there; None if the heading is not held against north."""


@dataclass(frozen=True, eq=False)
class Reading:
    """How a firmware takes its sensors, if its output has a certain convention."""

    keys: list[str]
    """Those that declare the convention, where the project does not."""
    gain: float
    axes: dict[str, Floats | None]
    """From the board's axes to those that it takes; None if no swap explains the output."""
    ignored: str
    """The axes about which a turn does not move the output."""
    heading_offset_deg: float | None
    """From north, if the heading rests equally far from it in each attitude."""

    def mounting(self, sensors: Collection[str]) -> Floats | None:
        """The turn that these have in common, as far as is known, if a chip can lie so."""
        known = [each for name in sensors if (each := self.axes.get(name)) is not None]
        if not known or (known[0] == _SAME).all() or np.linalg.det(known[0]) < 0:
            return None
        return known[0] if all((each == known[0]).all() for each in known) else None

    @property
    def has_wrong_gain(self) -> bool:
        return self.axes["gyr"] is not None and abs(self.gain - 1) > GAIN_TOLERANCE

    @property
    def follows_turns(self) -> bool:
        """By the right angle, though perhaps about other axes."""
        return self.axes["gyr"] is not None and not self.has_wrong_gain

    @property
    def ignores_some_axes(self) -> bool:
        return 0 < len(self.ignored) < 3

    @property
    def oddness(self) -> float:
        """How much has to be wrong for it to be true."""
        wrong = [9 if e is None else int((e != _SAME).any()) for e in self.axes.values()]
        is_turned = self.mounting(self.axes) is not None
        turned = 0.8 + sum(each for each in wrong if each > 1) if is_turned else sum(wrong)
        others = self.has_wrong_gain + (self.heading_offset_deg is not None)
        return 0.9 * len(self.keys) + others + turned

    def axis_faults(self, sensors: Collection[str]) -> list[str]:
        """Each of these whose axes are swapped or mirrored."""
        return [
            f"{'swapped' if (np.abs(matrix) != _SAME).any() else 'mirrored'} axes: it takes the "
            f"{SENSORS[sensor]}'s ({to_text(matrix).replace(',', ', ')}) for (x, y, z)"
            for sensor, matrix in self.axes.items()
            if sensor in sensors and matrix is not None and (matrix != _SAME).any()
        ]


def best_reading(evidence: Evidence, declared: Convention) -> Reading:
    """The simplest account of the evidence."""
    conventions = declared.others(is_euler=evidence.at_rest.shape[1] == 3)
    with np.errstate(all="ignore"):
        readings = [_reading(evidence, convention, keys) for convention, keys in conventions]
    return min(readings, key=lambda each: each.oddness)


def _reading(evidence: Evidence, convention: Convention, keys: list[str]) -> Reading:
    turned = np.column_stack([_turned(convention.quaternions(each)) for each in evidence.turns])
    gains = np.linalg.norm(turned, axis=0) / evidence.angle
    gain = float(gains.mean())
    gyr = next(
        (e for e in _MATRICES if np.abs(turned / gain / evidence.angle - e).max() < 0.3), None
    )
    rest = _unit(convention.quaternions(evidence.at_rest))
    up = quaternion.rotate(quaternion.conjugate(rest), _SAME[2])
    fits = (e for e in _MATRICES if ((_unit(evidence.acc @ e.T) * up).sum(axis=1) > _NEAR).all())
    axes = {"gyr": gyr, "acc": next(fits, None)}
    offset = None
    if evidence.mag is not None and axes["acc"] is not None:
        axes["mag"], offset = _field_axes(rest, evidence.mag)
    ignored = (axis for axis, each in zip("xyz", gains, strict=True) if each < GAIN_TOLERANCE)
    return Reading(keys, gain, axes, "".join(ignored), offset)


def _field_axes(rest: Floats, mag: Floats) -> tuple[Floats | None, float | None]:
    """Or an offset of the heading, if that fits better: one of so many swaps may fit by chance."""
    fields = [_unit(quaternion.rotate(rest, mag @ each.T)[:, :2]) for each in _MATRICES]
    for sign in (1, -1):  # a reversed field is half a turn off in any attitude
        if (sign * fields[0][:, 0]).min() > _NEAR:
            return sign * _SAME, None
    north = [each[:, 0].min() for each in fields]
    mean = _unit(fields[0].mean(axis=0, keepdims=True))[0]
    if (fields[0] @ mean).min() > max(_ALIKE, *north):
        return _SAME, float(abs(np.degrees(np.arctan2(mean[1], mean[0]))))
    return _MATRICES[np.argmax(north)] if max(north) > _NEAR else None, None


def _turned(quaternions: Floats) -> Floats:
    """The sum of the steps, as a rotation vector in the body's axes."""
    steps = _unit(quaternion.multiply(quaternion.conjugate(quaternions[:-1]), quaternions[1:]))
    steps *= np.where(steps[:, :1] < 0, -1, 1)
    half = np.arccos(np.minimum(steps[:, :1], 1))
    total: Floats = (2 * steps[:, 1:] / np.sinc(half / np.pi)).sum(axis=0)
    return total


def _unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)  # type: ignore[no-any-return]
