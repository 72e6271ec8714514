"""The MAT-files that come with the paper: an Xsens struct, and an exoskeleton's encoders."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from harness.core.arrays import Floats
from harness.readers.log import Channel, Log
from harness.readers.text.headings import parse_heading
from harness.readers.turning import usual_length
from harness.readers.variables import Variables, load_matlab, matrix, rate

ENCODER_PREFIX = "enc_"

_FIELD_SCALE = 100.0
"""The authors' factor from the sensor's arbitrary units to nominal microtesla."""
_ARBITRARY = (0.1, 5.0)
"""The norms to which that applies. Their recordings from other sensors are in microtesla."""
_ENCODER_RATE = 1000.0
_ENCODER_COLUMNS = 17
_ENCODER_STARTS = {"gait_0.5_magd.mat": 31.311}
"""Seconds into the IMU's record. The files do not say: the authors' script does."""


def _struct(variables: Variables) -> Variables | None:
    candidates = (variables, *(each for each in variables.values() if isinstance(each, Mapping)))
    return next((each for each in candidates if {"Gyroscope", "Acceleration"} <= each.keys()), None)


def matches(variables: Variables) -> bool:
    """Whether these variables, or a struct among them, have the authors' fields and no rivals."""
    fields = _struct(variables) or {}
    others = [parse_heading(name) for name in fields if name != "Magnetic"]
    has_own_clock = "fs" not in fields and any(each.is_time for each in others)
    has_own_field = "Magnetic" not in fields and any(each.sensor == "mag" for each in others)
    return bool(fields) and not (has_own_clock or has_own_field)


def read(variables: Variables, path: Path) -> Log:
    """Read the IMU, and the shank's angle as `true_roll` if the encoder file lies beside it."""
    fields = _struct(variables) or {}
    gyr = matrix(fields, "Gyroscope", 3, path)
    acc = matrix(fields, "Acceleration", 3, path, len(gyr))
    log = Log(path, "the paper's MAT-file", {}, rate(fields, "fs", path))
    log.channels["gyr"] = Channel("Gyroscope", gyr, unit="rad/s")
    log.channels["acc"] = Channel("Acceleration", acc, unit="m/s^2")
    if "Magnetic" in fields:
        mag = Channel("Magnetic", matrix(fields, "Magnetic", 3, path, len(gyr)))
        if _ARBITRARY[0] < usual_length(mag.values) < _ARBITRARY[1]:
            label = f"Magnetic × {_FIELD_SCALE:g}"
            mag = Channel(label, mag.values, unit="uT", scale=_FIELD_SCALE)
        log.channels["mag"] = mag
    encoders = path.with_name(ENCODER_PREFIX + path.name)
    if log.rate and path.name in _ENCODER_STARTS and encoders.is_file():
        time = np.arange(len(gyr)) / log.rate
        log.extra["true_roll"] = _shank_angle(encoders, _ENCODER_STARTS[path.name], time)
        log.notes.append(f"Took true_roll from {encoders.name}.")
    return log


def _shank_angle(path: Path, start: float, time: Floats) -> Floats:
    """Hip plus knee, from the first reading; the leg is at rest until the encoders start."""
    from scipy.interpolate import CubicSpline

    joints = matrix(load_matlab(path), "gait", _ENCODER_COLUMNS, path)
    angle = np.nan_to_num(-(joints[:, 0] + joints[:, 1]))
    angle = np.concatenate((np.zeros(round(start * _ENCODER_RATE)), angle - angle[0]))
    spline = CubicSpline(np.arange(len(angle)) / _ENCODER_RATE, angle, extrapolate=False)
    return np.asarray(spline(time))
