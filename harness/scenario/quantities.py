"""The values of a scenario: numbers with units, and directions.

A bare number is in SI units, with fields in µT. An angle must say whether it is in degrees or in
radians, because either guess would be wrong for half of its writers.
"""

import math
import numbers
import re
import unicodedata
from collections.abc import Mapping
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator

from harness.core.errors import suggest
from harness.core.units import STANDARD_GRAVITY

_DEGREE = math.pi / 180
_UNITS: dict[str, dict[str, float]] = {
    "time": {"s": 1, "ms": 1e-3, "us": 1e-6, "min": 60, "h": 3600},
    "frequency": {"Hz": 1, "kHz": 1e3},
    "length": {"m": 1, "cm": 1e-2, "mm": 1e-3},
    "angle": {"deg": _DEGREE, "rad": 1},
    "angular rate": {"deg/s": _DEGREE, "rad/s": 1, "deg/h": _DEGREE / 3600, "dps": _DEGREE},
    "acceleration": {
        "m/s^2": 1,
        "g": STANDARD_GRAVITY,
        "mg": STANDARD_GRAVITY * 1e-3,
        "ug": STANDARD_GRAVITY * 1e-6,
    },
    "magnetic field": {"uT": 1, "nT": 1e-3, "mT": 1e3, "G": 100, "mG": 0.1},
    "temperature": {"degC": 1},
    "fraction": {"%": 1e-2, "ppm": 1e-6},
}
_UNITS |= {
    f"{kind} noise density": {f"{unit}/sqrt(Hz)": size for unit, size in _UNITS[kind].items()}
    for kind in ("angular rate", "acceleration")
}
_SPELLINGS = {"\u03bc": "u", "°": "deg", "s2": "s^2", "√Hz": "sqrt(Hz)", "−": "-"}
_NUMBER_AND_UNIT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d\s.,].*|)")
_AXES = {"x": (1, 0, 0), "y": (0, 1, 0), "z": (0, 0, 1)}
_COMPASS = {"north": "x", "south": "-x", "west": "y", "east": "-y", "up": "z", "down": "-z"}


def parse_quantity(value: object, kind: str) -> float:
    """`value` in SI units, or a ValueError that says how to write it."""
    units = _UNITS[kind]
    number, unit = _split(value, units)
    if not unit:
        if kind.startswith("ang") and number != 0:
            degrees, radians, *_ = units
            raise ValueError(f'needs a unit; write "{number:g} {degrees}" or "... {radians}"')
        return number
    if unit not in units:
        raise ValueError(f"'{unit}' is not a unit of {kind}; {suggest(unit, units)}")
    return number * units[unit]


def _split(value: object, units: Mapping[str, float]) -> tuple[float, str]:
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        value = str(value)  # an integer too large for a float then reads as infinite
    if isinstance(value, str):
        text = unicodedata.normalize("NFKC", value).strip()
        for written, plain in _SPELLINGS.items():
            text = text.replace(written, plain)
        if found := _NUMBER_AND_UNIT.fullmatch(text):
            return float(found[1]), found[2]
    raise ValueError(f'{value!r:.40} is not a quantity; write it like "1.5 {next(iter(units))}"')


def quantity(kind: str, lowest: str, highest: str) -> BeforeValidator:
    """A validator for one kind of quantity between two bounds, which are written with units."""
    low, high = parse_quantity(lowest, kind), parse_quantity(highest, kind)

    def check(value: object) -> float:
        parsed = parse_quantity(value, kind)
        if not low <= parsed <= high:
            nearest = lowest if parsed < low else highest
            raise ValueError(
                f"{value!r:.40} is not between {lowest} and {highest}; "
                f'the nearest valid value is "{nearest}"'
            )
        return parsed

    return BeforeValidator(check)


def _direction(value: object) -> tuple[float, ...]:
    if isinstance(value, str):
        name = _COMPASS.get(value, value)
        if name.removeprefix("-") not in _AXES:
            choices = [*_AXES, *(f"-{axis}" for axis in _AXES), *_COMPASS]
            raise ValueError(f"unknown direction '{value}'; {suggest(value, choices)}")
        return tuple(each * (-1.0 if name[0] == "-" else 1.0) for each in _AXES[name[-1]])
    parts = list(value) if isinstance(value, list | tuple | np.ndarray) else []
    numeric = all(isinstance(part, numbers.Real) and -1e100 < float(part) < 1e100 for part in parts)
    length = math.hypot(*parts) if numeric else 0.0
    if len(parts) != 3 or length == 0:
        raise ValueError(f'{value!r:.40} is no direction; give "x", "-z", "north" or [1, 2, 0]')
    return tuple(part / length for part in parts)


Instant = Annotated[float, quantity("time", "0 s", "1000 h")]
Duration = Annotated[float, quantity("time", "1 us", "1000 h")]
Rate = Annotated[float, quantity("frequency", "1 Hz", "32 kHz")]
Frequency = Annotated[float, quantity("frequency", "0.001 Hz", "16 kHz")]
Length = Annotated[float, quantity("length", "0 m", "100 m")]
Angle = Annotated[float, quantity("angle", "-1e6 deg", "1e6 deg")]
AngularRate = Annotated[float, quantity("angular rate", "0 deg/s", "1e5 deg/s")]
Acceleration = Annotated[float, quantity("acceleration", "0 g", "1e4 g")]
FieldStrength = Annotated[float, quantity("magnetic field", "0 uT", "1000 mT")]
Fraction = Annotated[float, quantity("fraction", "0 %", "100 %")]
Direction = Annotated[tuple[float, float, float], BeforeValidator(_direction)]
"""A unit vector, given as the name of an axis or as three numbers of any length."""
