"""Units as loggers spell them, and their size in the units used inside."""

import math
import re
import unicodedata
from collections.abc import Mapping

from harness.core.units import STANDARD_GRAVITY

SENSORS = ("gyr", "acc", "mag")
SENSOR_NAMES: Mapping[str, str] = {
    "gyr": "gyroscope",
    "acc": "accelerometer",
    "mag": "magnetometer",
    "gravity": "gravity sensor",
    "truth": "ground truth",
}

INSIDE = {"gyr": "rad/s", "acc": "m/s^2", "mag": "uT"}
"""The units of a `Recording`, and of the plain CSV."""

NOMINAL_FIELD = 50.0
"""The earth's field in µT, to which readings in arbitrary units are scaled."""

_DEGREE = math.pi / 180
FACTORS: Mapping[str, Mapping[str, float]] = {
    "time": {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0},
    "gyr": {
        "rad/s": 1.0,
        "deg/s": _DEGREE,
        "mdeg/s": _DEGREE / 1000,
        "mrad/s": 1e-3,
        "rpm": 6 * _DEGREE,
    },
    "acc": {
        "m/s^2": 1.0,
        "g": STANDARD_GRAVITY,
        "mg": STANDARD_GRAVITY / 1000,
        "cm/s^2": 0.01,
        "mm/s^2": 0.001,
        "ft/s^2": 0.3048,
    },
    "mag": {
        "uT": 1.0,
        "nT": 1e-3,
        "mT": 1e3,
        "T": 1e6,
        "gauss": 100.0,
        "mgauss": 0.1,
        "a.u.": NOMINAL_FIELD,
    },
    "angle": {"rad": 1.0, "deg": _DEGREE},
}

_SECOND = "(s|secs?|seconds?)"
_DEGREES = "(d|o|°|degs?|degrees?|grad)"
_PER_SECOND = f"((/|p|per)?{_SECOND}|s-?1)"
_PER_SECOND_SQUARED = f"((/|p|per)?{_SECOND}(2|/?s|sq|squared)|s-2)"
_MICRO = "(u|μ|micro)"
_SPELLINGS: Mapping[str, Mapping[str, str]] = {
    "time": {
        "s": _SECOND,
        "ms": f"(m|milli){_SECOND}|millis",
        "us": f"{_MICRO}{_SECOND}",
        "ns": f"(n|nano){_SECOND}",
        "min": "mins?|minutes?",
    },
    "gyr": {
        "rad/s": f"(rad|radians?){_PER_SECOND}",
        "deg/s": f"{_DEGREES}{_PER_SECOND}",
        "mdeg/s": f"(m|milli){_DEGREES}{_PER_SECOND}|mdeg",
        "mrad/s": f"(m|milli)(rad|radians?){_PER_SECOND}",
        "rpm": "rpm",
    },
    "acc": {
        "m/s^2": f"m{_PER_SECOND_SQUARED}",
        "g": "g|gs|g's|gforce",
        "mg": "mg|millig",
        "cm/s^2": f"cm{_PER_SECOND_SQUARED}",
        "mm/s^2": f"mm{_PER_SECOND_SQUARED}",
        "ft/s^2": f"ft{_PER_SECOND_SQUARED}",
    },
    "mag": {
        "uT": f"{_MICRO}(t|teslas?)",
        "nT": "(n|nano)(t|teslas?)",
        "mT": "(m|milli)(t|teslas?)",
        "T": "t|teslas?",
        "gauss": "g|ga|gs|gauss",
        "mgauss": "(m|milli)(g|ga|gs|gauss)",
        "a.u.": "au|arb(itrary)?(units?)?|norm(ali[sz]ed)?",
    },
    "angle": {"rad": "rad|radians?", "deg": _DEGREES},
}


def find_unit(quantity: str, spelling: str) -> str | None:
    """The key of `FACTORS[quantity]` that `spelling` means, such as "deg/s" for "°/sec"."""
    text = unicodedata.normalize("NFKC", spelling.replace("Â", "")).casefold().replace("−", "-")
    text = re.sub(r"[\s^*._·{}()\[\]]|(?<=[a-z])-(?=[a-z])", "", text)
    for unit, pattern in _SPELLINGS[quantity].items():
        if re.fullmatch(pattern, text):
            return unit
    return None
