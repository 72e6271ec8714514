"""Rows of readings, and a recording's sensors by name."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from harness.core.arrays import Flags, Floats, Singles
from harness.core.recording import Recording

SENSORS = {"gyr": "gyroscope", "acc": "accelerometer", "mag": "magnetometer"}


def readings_of(recording: Recording) -> dict[str, Floats]:
    """The readings of each sensor that a recording has."""
    found = {sensor: getattr(recording, sensor) for sensor in SENSORS}
    return {sensor: values for sensor, values in found.items() if values is not None}


def with_columns(recording: Recording, columns: Mapping[str, Any]) -> Recording:
    """The recording with some of its fields replaced."""
    return replace(recording, **columns)


def is_finite(rows: Singles | Floats) -> Flags:
    """Which rows hold no NaN or infinity."""
    return np.asarray(np.isfinite(rows).all(axis=1))


def has_direction(rows: Singles | Floats) -> Flags:
    """Which vectors or quaternions are finite and not zero."""
    return np.asarray(is_finite(rows) & rows.any(axis=1))
