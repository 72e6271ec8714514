"""Whether the sensors agree with gravity and with each other.

Linear acceleration and magnetic disturbance both look like turning, and a pendulum or a drone
can turn without its accelerometer noticing. So a poor fit alone proves nothing: a finding needs
another unit or other axes that fit well, and no second sensor that vouches for the reading.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from harness.core.arrays import Floats
from harness.core.units import GRAVITY
from harness.readers import axes
from harness.readers.turning import Fit, Turning, excerpt, measure_turning, usual_length
from harness.readers.units import FACTORS

_GYROSCOPE_UNITS = ("rad/s", "deg/s", "mdeg/s")
_GRAVITY_UNITS = ("m/s^2", "g", "mg", "ft/s^2")
NO_GRAVITY = (
    "it has no gravity in it, so export the acceleration that includes gravity, "
    "not one with gravity removed"
)
_STEADY = 0.1
_STEADY_TUMBLING, _ANY_TUMBLING = 0.7, 5.0
"""rad/s: more than a gyroscope's bias, and more than a drone keeps up in any direction."""
_WEAK_FIT, _FAIR_FIT, _GOOD_FIT = 0.3, 0.5, 0.8


@dataclass(frozen=True)
class Finding:
    """Something that physics speaks against, with the option that would settle it."""

    text: str
    settled_by: tuple[str, ...] = ()
    """If any are listed, reading stops unless the user has given one of these options."""


@dataclass(frozen=True)
class Reading:
    """A sensor's values in SI units, and how they were made from the file's."""

    values: Floats
    unit: str
    axes: str
    is_linear: bool = False
    """As `Channel.is_linear`."""


def unit_of_gravity(length: float) -> str | None:
    """The unit in which a vector of this length is about 1 g."""
    fitting = (u for u in _GRAVITY_UNITS if 0.8 < length * FACTORS["acc"][u] / GRAVITY < 1.35)
    return next(fitting, None)


def lacks_gravity(time: Floats, acc: Floats) -> bool:
    """Whether the acceleration averages out within nearly every second, as gravity would not."""
    rows = excerpt(len(time))
    seconds = int(np.median(np.diff(time[rows])) * len(rows))
    if not 3 <= seconds <= len(rows) / 3:
        return False
    means = [part.mean(axis=0) for part in np.array_split(np.nan_to_num(acc[rows]), seconds)]
    return bool(np.percentile(np.linalg.norm(means, axis=1), 75) < 0.6 * usual_length(acc))


def keeps_its_length(acc: Floats) -> bool:
    """Whether the norm mostly stays put, as that of gravity does however fast it turns."""
    length, lengths = usual_length(acc), np.linalg.norm(acc[excerpt(len(acc))], axis=1)
    return bool(np.mean(np.abs(lengths - length) < 0.05 * length) > 0.5)


def check_gravity(time: Floats, acc: Reading) -> Iterator[Finding]:
    """Motion moves the accelerometer's norm about; only a wrong scale holds it away from 1 g."""
    length = usual_length(acc.values)
    is_steady = keeps_its_length(acc.values)
    low, high = (0.75, 1.35) if is_steady else (0.6, 3.0)
    if low < length / GRAVITY < high:
        return
    unit = unit_of_gravity(length / FACTORS["acc"][acc.unit])
    is_named_so = acc.is_linear and not (unit and is_steady)
    if length < GRAVITY and (is_named_so or (not is_steady and lacks_gravity(time, acc.values))):
        remedy = NO_GRAVITY
    elif unit:
        remedy = f"if it is in {unit}, give --acc-unit {unit}"
    else:
        remedy = "give its scale with --acc-scale"
    yield Finding(
        f"the accelerometer, read as {acc.unit}, measures {length:.3g} m/s^2 where gravity is "
        f"{GRAVITY}; {remedy} (or confirm it with --acc-unit {acc.unit})",
        ("acc_unit", "acc_scale"),
    )


class Witnesses:
    """The accelerometer and the magnetometer, as evidence about the gyroscope."""

    def __init__(self, time: Floats, gyr: Floats, acc: Floats, mag: Floats | None) -> None:
        self.acc = measure_turning(time, gyr, acc)
        self.mag = None if mag is None else measure_turning(time, gyr, mag, has_offset=True)
        self.acc_fit = self.acc.fit()
        self.mag_fit = self.mag.fit() if self.mag else Fit(0.0, 0.0)
        self.is_near_1g = abs(usual_length(acc) / GRAVITY - 1) < 0.12

    def supports(self, scale: float) -> bool:
        """Whether the gyroscope, times this, turns about as far as either of them does."""
        fits = (self.mag_fit, self.acc_fit, self.acc.steadier_than(_STEADY).fit())
        shares = (_WEAK_FIT, _FAIR_FIT, _FAIR_FIT)
        return any(
            fit.agrees(share, 1.5 if fit.explained > _GOOD_FIT else 2.5, scale)
            for fit, share in zip(fits, shares, strict=True)
        )

    def rules_out(self, scale: float) -> bool:
        """Whether the gyroscope, times this, tells of fast tumbling that gravity does not show.

        A turntable or a steep turn looks alike, but adds to the norm, or turns about the vertical.
        """
        if not len(self.acc.change) or not self.is_near_1g:
            return False
        tilting, turning, seen = (
            float(np.median(np.linalg.norm(each, axis=1))) / self.acc.seconds
            for each in (self.acc.predicted() * scale, self.acc.angles * scale, self.acc.change)
        )
        one_way = np.linalg.norm(np.median(self.acc.predicted(), axis=0)) * scale / self.acc.seconds
        is_fast = one_way > _STEADY_TUMBLING or tilting > _ANY_TUMBLING
        return bool(is_fast and tilting > max(15 * seen, turning / 2))

    def fitting_unit(self, read_as: str) -> str | None:
        """The unit of the gyroscope that they support, even if its axes are mixed up."""
        scales = {u: FACTORS["gyr"][u] / FACTORS["gyr"][read_as] for u in _GYROSCOPE_UNITS}
        if supported := [unit for unit, scale in scales.items() if self.supports(scale)]:
            return supported[0] if len(supported) == 1 else None
        _, fit = self.acc.best_axes(mirrors=True)
        return next((u for u, scale in scales.items() if fit.agrees(_GOOD_FIT, scale=scale)), None)

    def largest_possible_unit(self, read_as: str) -> str:
        """The largest unit of the gyroscope that they do not rule out."""
        scales = {u: FACTORS["gyr"][u] / FACTORS["gyr"][read_as] for u in _GYROSCOPE_UNITS}
        return next((u for u in scales if not self.rules_out(scales[u])), _GYROSCOPE_UNITS[-1])


def check_turning(time: Floats, readings: Mapping[str, Reading]) -> Iterator[Finding]:
    """Check the gyroscope's unit, scale and axes, and then the magnetometer's axes."""
    gyr, acc, mag = readings["gyr"], readings["acc"], readings.get("mag")
    witnesses = Witnesses(time, gyr.values, acc.values, mag.values if mag else None)
    finding = _gyroscope_scale(witnesses, gyr) or _gyroscope_axes(witnesses, gyr, acc)
    if finding is None and mag and witnesses.mag:
        finding = _magnetometer_axes(witnesses.mag, mag, acc)
    if finding:
        yield finding


def _gyroscope_scale(witnesses: Witnesses, gyr: Reading) -> Finding | None:
    if witnesses.supports(1.0):
        return None
    opening = f"the gyroscope, read as {gyr.unit}, disagrees with the accelerometer"
    unit = witnesses.fitting_unit(gyr.unit)
    if unit is None and witnesses.rules_out(1.0):
        unit = witnesses.largest_possible_unit(gyr.unit)
    if unit and unit != gyr.unit:
        faster = "faster" if FACTORS["gyr"][unit] < FACTORS["gyr"][gyr.unit] else "slower"
        return Finding(
            f"{opening}: it turns far {faster} than gravity does; if it is in {unit}, give "
            f"--gyr-unit {unit} (or confirm it with --gyr-unit {gyr.unit})",
            ("gyr_unit", "gyr_scale"),
        )
    if (fit := witnesses.acc_fit).explained > _GOOD_FIT and fit.scale > 0:
        return Finding(
            f"{opening}: it turns {1 / fit.scale:.3g} times as far as gravity does; "
            "check --gyr-scale, and --rate or --time-unit"
        )
    return None


def _better_axes(turning: Turning, *, mirrors: bool) -> Floats | None:
    fit = turning.fit()
    explained = fit.explained if fit.scale > 0 else 0.0
    if explained > _GOOD_FIT:
        return None
    matrix, best = turning.best_axes(mirrors=mirrors)
    return matrix if best.agrees(_GOOD_FIT) and 1 - explained > 3 * (1 - best.explained) else None


def _gyroscope_axes(witnesses: Witnesses, gyr: Reading, acc: Reading) -> Finding | None:
    matrix = _better_axes(witnesses.acc, mirrors=True)
    if matrix is None:
        return None
    opening = "the gyroscope disagrees with the accelerometer about the axes of turning"
    if witnesses.mag_fit.agrees(_GOOD_FIT):
        turned = axes.to_text(np.linalg.det(matrix) * matrix.T @ axes.to_matrix(acc.axes))
        return Finding(
            f"{opening}, but agrees with the magnetometer; they would all agree with "
            f"--acc-axes={turned}, or the same with every sign reversed"
        )
    is_sure = witnesses.acc.steadier_than(_STEADY).fit(matrix).agrees(_GOOD_FIT)
    return Finding(
        f"{opening}; they agree with --gyr-axes={axes.to_text(matrix @ axes.to_matrix(gyr.axes))} "
        f"(or confirm the file's with --gyr-axes={gyr.axes})",
        ("gyr_axes", "acc_axes") if is_sure else (),
    )


def _magnetometer_axes(turning: Turning, mag: Reading, acc: Reading) -> Finding | None:
    """Turning fixes the axes but for one overall sign, which the field's dip then gives."""
    matrix = _better_axes(turning, mirrors=False)
    if matrix is None:
        return None
    rows = excerpt(len(mag.values))
    points_up = np.nansum(mag.values[rows] @ matrix * acc.values[rows]) > 0
    correction = -matrix.T if points_up else matrix.T
    fault = "mirrored (left-handed)" if points_up else "turned"
    return Finding(
        f"the magnetometer's axes are {fault} against the gyroscope's, so headings will be wrong; "
        f"give --mag-axes={axes.to_text(correction @ axes.to_matrix(mag.axes))} (with every sign "
        "reversed south of the magnetic equator), or --no-mag"
    )
