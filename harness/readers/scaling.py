"""From the file's numbers to SI units: as the user says, else the file, else physics."""

from collections.abc import Mapping

import numpy as np

from harness.core.arrays import Floats
from harness.core.errors import InputError
from harness.core.units import GRAVITY
from harness.readers import axes
from harness.readers.alignment import Aligned
from harness.readers.log import Log
from harness.readers.options import ReadOptions
from harness.readers.physics import (
    NO_GRAVITY,
    Reading,
    Witnesses,
    keeps_its_length,
    lacks_gravity,
    unit_of_gravity,
)
from harness.readers.turning import excerpt, usual_length
from harness.readers.units import FACTORS, NOMINAL_FIELD, SENSORS

_EARTH_FIELDS = (20.0, 100.0)
_POSSIBLE_FIELDS = (2.0, 5000.0)
"""µT, allowing for magnets nearby. Beyond it the stated unit is wrong, as ROS drivers' often is."""


def to_si(log: Log, aligned: Aligned, options: ReadOptions) -> dict[str, Reading]:
    """The gyroscope's, the accelerometer's and any magnetometer's readings."""
    raw, turned, stated = {}, {}, {}
    for sensor in (each for each in SENSORS if each in aligned.values):
        values, channel = aligned.values[sensor], log.channels[sensor]
        if sensor == "acc" and "gravity" in aligned.values:
            values = values + _gravity(aligned.values["gravity"], log)
        given = getattr(options, f"{sensor}_scale")
        if scale := given or channel.scale:
            values = values * scale
        stated[sensor] = None if given and channel.scale else channel.unit
        own = getattr(options, f"{sensor}_axes") or channel.axes
        turned[sensor] = own or axes.UNCHANGED
        raw[sensor] = axes.remap(values, turned[sensor])

    def reading(sensor: str, unit: str) -> Reading:
        factor = FACTORS[sensor][unit]
        if unit == "a.u.":
            factor /= usual_length(raw[sensor]) or 1.0
        values = raw[sensor] if factor == 1 else raw[sensor] * factor
        return Reading(values, unit, turned[sensor], log.channels[sensor].is_linear)

    unit = options.acc_unit or stated["acc"] or _acc_unit(aligned.time, raw["acc"], log)
    readings = {"acc": reading("acc", unit)}
    if "mag" in raw:
        readings["mag"] = reading(
            "mag", options.mag_unit or _mag_unit(raw["mag"], stated["mag"], log)
        )
    known = options.gyr_unit or stated["gyr"]
    gyr = reading("gyr", known or _gyr_unit(aligned.time, raw["gyr"], readings, log))
    return {"gyr": gyr, **readings}


def _gravity(values: Floats, log: Log) -> Floats:
    """Gravity in the unit of the acceleration that lacks it."""
    acc, gravity = log.channels["acc"], log.channels["gravity"]
    log.notes.append(f"Added gravity, {gravity.label}, to the acceleration.")
    if not (acc.unit and gravity.unit):
        return values
    return values * (FACTORS["acc"][gravity.unit] / FACTORS["acc"][acc.unit])


def _acc_unit(time: Floats, values: Floats, log: Log) -> str:
    length, channel = usual_length(values), log.channels["acc"]
    unit = unit_of_gravity(length)
    opening = f"{log.path}: the accelerometer, {channel.label}, has a norm of {length:.4g}"
    averages_out = lacks_gravity(time, values) and not keeps_its_length(values)
    if averages_out or (channel.is_linear and not unit and length < GRAVITY):
        raise InputError(f"{opening}; {NO_GRAVITY} (or, if it only spins fast, give --acc-unit)")
    if unit is None or unit == "ft/s^2":
        counts = 2 ** round(np.log2(length)) if length else 0
        example = f" (for {counts} to 1 g: --acc-unit g --acc-scale {1 / (counts or 1)!r})"
        raise InputError(
            f"{opening}, which is not gravity in a usual unit; give --acc-unit, with --acc-scale "
            f"if these are counts{example if counts > 50 else ''}"
        )
    log.notes.append(
        f"Took the accelerometer to be in {unit}, since its norm is {length:.4g}; "
        "if not, give --acc-unit."
    )
    return unit


def _mag_unit(values: Floats, stated: str | None, log: Log) -> str:
    length = usual_length(values)
    if stated == "a.u." and _EARTH_FIELDS[0] < length < _EARTH_FIELDS[1]:
        stated = None  # arbitrary units are near 1; this has been converted already
    low, high = _POSSIBLE_FIELDS
    if stated == "a.u.":
        log.notes.append(f"Scaled the magnetometer's arbitrary units to {NOMINAL_FIELD:g} uT.")
    if stated and (
        log.verbatim or stated == "a.u." or low < length * FACTORS["mag"][stated] < high
    ):
        return stated
    low, high = _EARTH_FIELDS
    units = ("uT", "nT", "T", "gauss")
    unit = next((each for each in units if low < length * FACTORS["mag"][each] < high), "a.u.")
    taken = f"arbitrary units and scaled it to {NOMINAL_FIELD:g} uT" if unit == "a.u." else unit
    log.notes.append(
        f"Took the magnetometer to be in {taken}, since its norm is {length:.4g}"
        f"{f', which cannot be {stated}' if stated else ''}; if not, give --mag-unit."
    )
    return unit


def _gyr_unit(time: Floats, values: Floats, others: Mapping[str, Reading], log: Log) -> str:
    mag = others["mag"].values if "mag" in others else None
    witnesses = Witnesses(time, values, others["acc"].values, mag)
    unit = witnesses.fitting_unit("rad/s")
    may_be_counts = not np.any(values[excerpt(len(values))] % 1)
    if unit is None and not may_be_counts and witnesses.largest_possible_unit("rad/s") == "deg/s":
        unit = "deg/s"
    is_from_ros = "angular_velocity" in log.channels["gyr"].label and log.channels["acc"].is_linear
    if unit is None and is_from_ros and not (may_be_counts or witnesses.rules_out(1.0)):
        log.notes.append(
            "Took the gyroscope to be in rad/s, as ROS has it; if not, give --gyr-unit."
        )
        return "rad/s"
    if unit is None:
        raise InputError(
            f"{log.path}: the gyroscope has no unit, and the turning of gravity does not tell it; "
            "give --gyr-unit rad/s or --gyr-unit deg/s (or mdeg/s), with --gyr-scale if these are "
            "counts"
        )
    log.notes.append(
        f"Took the gyroscope to be in {unit}, to fit the other sensors; if not, give --gyr-unit."
    )
    return unit
