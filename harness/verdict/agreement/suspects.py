"""The usual bugs of an orientation filter, each as a change that would make the two sides agree."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import permutations, product

import numpy as np

from harness.core import quaternion
from harness.core.arrays import Floats
from harness.core.period import usual_period
from harness.core.units import STANDARD_GRAVITY
from harness.golden import GoldenModel
from harness.verdict.agreement.madgwick_copies import HALVED_FIELD, is_madgwicks, with_halved_field
from harness.verdict.agreement.references import Reference
from harness.verdict.figures import distinct

Change = Callable[[Floats], Floats]
ModelChange = Callable[[Reference], Reference]

_DT = slice(0, 1)
_SENSORS = {"gyroscope": slice(1, 4), "accelerometer": slice(4, 7), "magnetometer": slice(7, 10)}
_READINGS = {**_SENSORS, "whole sensor": slice(1, 10)}
_HALF = math.sqrt(0.5)
_TO_OUR_FRAME = {
    "east-north-up": (_HALF, 0, 0, -_HALF),
    "north-west-up where east-north-up is declared": (_HALF, 0, 0, _HALF),
    "north-east-down for north-west-up, or the reverse": (0, 1, 0, 0),
    "east-north-up where north-east-down is declared": (0, _HALF, -_HALF, 0),
    "north-east-down where east-north-up is declared": (0, _HALF, _HALF, 0),
    "south-east-up: its heading is half a turn off": (0, 0, 0, 1),
}


@dataclass(frozen=True)
class Suspect:
    """A possible bug."""

    cause: str
    samples: Change = np.asarray
    """Turns the input into what the firmware would in effect have seen."""
    output: Change = np.asarray
    """Undoes the bug in the board's quaternions."""
    model: ModelChange = lambda reference: reference
    """Puts the bug into the golden model."""


NO_BUG = Suspect("no bug")

Family = Callable[[float], Suspect]
"""Suspects that differ by a positive factor, which has to be fitted. 1 is no bug."""


def unused_sensors() -> Iterator[Suspect]:
    """A sensor that has no effect. Any bug that makes a robust model reject it fits as well."""
    for name in ("magnetometer", "accelerometer"):
        cause = f"an unused sensor: it corrects nothing by the {name}"
        yield Suspect(cause, samples=partial(_scaled, _SENSORS[name], 0.0))


def fixed_suspects(reference: Reference) -> Iterator[Suspect]:
    """Those with nothing to fit, the likelier first."""
    gyr, acc = _SENSORS["gyroscope"], _SENSORS["accelerometer"]
    for cause, columns, factor in (
        ("degrees for radians: it takes the gyroscope's deg/s as rad/s", gyr, math.degrees(1)),
        ("degrees for radians: it takes the gyroscope's rad/s as deg/s", gyr, math.radians(1)),
        ("a wrong dt: milliseconds are taken as seconds", _DT, 1e3),
        ("a wrong dt: seconds are taken as milliseconds", _DT, 1e-3),
        ("a wrong unit: it takes the accelerometer's g as m/s²", acc, 1 / STANDARD_GRAVITY),
    ):
        yield Suspect(cause, samples=partial(_scaled, columns, factor))
    yield from output_suspects()
    yield Suspect("one sample of lag: the output is that of the sample before", output=_advanced)
    if isinstance(reference.golden, GoldenModel) and is_madgwicks(reference.golden):
        halved = with_halved_field(reference.golden)
        yield Suspect(HALVED_FIELD, model=partial(replace, golden=halved))
    yield Suspect(
        "a wrong dt: it takes every step to be the usual period; if that is meant, declare "
        "`rate_hz`",
        samples=_steadied,
    )
    if not isinstance(reference.golden, GoldenModel):  # whose parameters have a range
        for name in filter(reference.parameters.get, reference.parameters):
            yield _wrong_gain(reference, name, -1)
    for name, columns in reversed(_READINGS.items()):
        cause = f"one sample of lag: it uses the {name}'s previous reading"
        yield Suspect(cause, samples=partial(_delayed, columns))
    yield from _axis_suspects()


def fitted_suspects(reference: Reference, dt: Floats) -> Iterator[Family]:
    """A wrong dt, gain or scale."""
    yield partial(_fixed_dt, usual_period(dt))
    if np.ptp(dt) > 1e-4 * dt.max():  # or else it is the same
        yield lambda factor: Suspect(
            f"a wrong dt: {distinct(factor, 1)[0]} times the sample's",
            samples=partial(_scaled, _DT, factor),
        )
    for name, value in reference.parameters.items():
        if value:
            yield partial(_wrong_gain, reference, name)
    for name in _SENSORS:
        yield partial(_wrong_scale, name)


def output_suspects() -> Iterator[Suspect]:
    """The conventions of the output that an adapter may have declared wrongly."""
    yield Suspect(
        "a conjugated quaternion: it rotates earth into sensor; declare the adapter's `rotation`",
        output=quaternion.conjugate,
    )
    for name, turn in _TO_OUR_FRAME.items():
        cause = f"another earth frame, {name}; see the adapter's `earth_frame`"
        yield Suspect(cause, output=partial(quaternion.multiply, np.array(turn, dtype=float)))
    for order in list(permutations(range(4)))[1:]:
        given = ", ".join("wxyz"[each] for each in order)
        cause = (
            f"a reordered quaternion: it arrives as {given}; see the adapter's `quaternion_order`"
        )
        yield Suspect(cause, output=partial(np.take, indices=np.argsort(order), axis=1))


def _axis_suspects() -> Iterator[Suspect]:
    maps = list(product(permutations(range(3)), product((1, -1), repeat=3)))[1:]
    maps.sort(key=lambda each: np.count_nonzero(np.array(each[0]) != range(3)) + each[1].count(-1))
    for (order, signs), (name, columns) in product(maps, _READINGS.items()):
        axes = ", ".join(
            "-" * (sign < 0) + "xyz"[axis] for axis, sign in zip(order, signs, strict=True)
        )
        kind = "negated" if order == (0, 1, 2) else "swapped"
        cause = f"{kind} axes: it takes the {name}'s ({axes}) for (x, y, z)"
        yield Suspect(cause, samples=partial(_remapped, columns, order, signs))


def _fixed_dt(period: float, factor: float) -> Suspect:
    def fixed(samples: Floats) -> Floats:
        return np.column_stack((np.full(len(samples), period * factor), samples[:, 1:]))

    rate = f"{1 / (period * factor):.4g}"
    cause = f"a wrong dt: it behaves as at a steady {rate} Hz; if that is meant, declare "
    return Suspect(f"{cause}`rate_hz = {rate}`", samples=fixed)


def _steadied(samples: Floats) -> Floats:
    return np.column_stack((np.full(len(samples), usual_period(samples[:, 0])), samples[:, 1:]))


def _wrong_gain(reference: Reference, name: str, factor: float) -> Suspect:
    right = reference.parameters[name]
    wrong = right * factor
    if isinstance(reference.golden, GoldenModel):
        limits = next(each for each in reference.golden.parameters if each.name == name)
        wrong = min(max(wrong, limits.minimum), limits.maximum)
    changed = partial(replace, parameters={**reference.parameters, name: wrong})
    found, meant = distinct(wrong, right)
    return Suspect(f"a wrong gain: {name} acts as {found}, not {meant}", model=changed)


def _wrong_scale(name: str, factor: float) -> Suspect:
    cause = f"a wrong scale: the {name} counts {distinct(factor, 1)[0]} times"
    return Suspect(cause, samples=partial(_scaled, _SENSORS[name], factor))


def _scaled(columns: slice, factor: float, samples: Floats) -> Floats:
    changed = samples.copy()
    changed[:, columns] *= factor
    return changed


def _delayed(columns: slice, samples: Floats) -> Floats:
    changed = samples.copy()
    changed[1:, columns] = samples[:-1, columns]
    return changed


def _remapped(
    columns: slice, order: tuple[int, ...], signs: tuple[int, ...], samples: Floats
) -> Floats:
    changed = samples.copy()
    vectors = samples[:, columns].reshape(len(samples), -1, 3)
    changed[:, columns] = (vectors[:, :, order] * signs).reshape(len(samples), -1)
    return changed


def _advanced(quaternions: Floats) -> Floats:
    return np.roll(quaternions, -1, axis=0)
