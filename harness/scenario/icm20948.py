"""Samples as the ICM-20948 and its AK09916 magnetometer deliver them.

One sample is the 23 bytes of a burst read from ACCEL_XOUT_H, at ±16 g and ±2000 deg/s, with the
auxiliary I2C master copying the AK09916's ST1 to ST2 into EXT_SLV_SENS_DATA.
"""

from dataclasses import replace

import numpy as np

from harness.core.arrays import Floats, Octets
from harness.core.errors import InputError
from harness.core.recording import ROOM_TEMPERATURE, Recording
from harness.sensors.channel import to_counts
from harness.sensors.motion import axes_matrix
from harness.sensors.parts import akm, invensense
from harness.sensors.parts.icm20948 import Icm20948

FORMAT = "icm20948"
"""What firmware that decodes these bytes calls its raw format."""

_BURST = np.dtype(
    [
        ("acc", ">i2", 3),
        ("gyr", ">i2", 3),
        ("temperature", ">i2"),
        ("st1", "u1"),
        ("mag", "<i2", 3),
        ("tmps", "u1"),
        ("st2", "u1"),
    ]
)
_ACC_STEP, _GYR_STEP, _MAG_STEP = invensense.ACC_STEPS[-1], invensense.GYR_STEPS[-1], akm.STEP
_COMPASS = akm.Ak09916InIcm20948
_MAG_AXES = np.diag(axes_matrix(_COMPASS.axes))
_ST1_DATA_READY = 0x01
_ST2_OVERFLOW = 0x08


def encode(recording: Recording) -> tuple[Octets, Recording]:
    """The register bytes of each sample, and the recording that correct firmware makes of them.

    Without a new magnetometer reading, the data-ready bit is clear and the old bytes stay. Such
    a sample, and one whose overflow bit is set, decodes to no reading.
    """
    field = np.zeros_like(recording.acc) if recording.mag is None else recording.mag
    _refuse_nan(recording, np.hstack((recording.gyr, recording.acc, field)))
    ready = field.any(axis=1)
    latest = np.maximum.accumulate(np.arange(len(recording)) * ready)
    overflow = np.abs(field[latest]).sum(axis=1) >= akm.OVERFLOW

    burst = np.zeros(len(recording), dtype=_BURST)
    burst["acc"] = to_counts(recording.acc, _ACC_STEP)
    burst["gyr"] = to_counts(recording.gyr, _GYR_STEP)
    celsius = np.asarray(
        ROOM_TEMPERATURE if recording.temperature is None else recording.temperature
    )
    burst["temperature"] = to_counts(
        celsius - Icm20948.degrees_at_zero, 1 / Icm20948.counts_per_degree
    )
    burst["st1"] = ready * _ST1_DATA_READY
    burst["mag"] = to_counts(field[latest] * _MAG_AXES, _MAG_STEP)
    burst["st2"] = overflow * _ST2_OVERFLOW

    valid = (ready & ~overflow)[:, None]
    mag = np.where(valid, _scaled(burst["mag"] * _MAG_AXES + 0.0, _MAG_STEP), 0.0)
    decoded = replace(
        recording,
        gyr=_scaled(burst["gyr"], _GYR_STEP),
        acc=_scaled(burst["acc"], _ACC_STEP),
        mag=None if recording.mag is None else mag,
    )
    return burst.view(np.uint8).reshape(len(recording), _BURST.itemsize), decoded


def _refuse_nan(recording: Recording, readings: Floats) -> None:
    rows = np.flatnonzero(np.isnan(readings).any(axis=1))
    if rows.size:
        raise InputError(
            f"{recording.name}: the sample at {recording.time[rows[0]]:g} s is NaN, which no "
            "register can hold; do not send this input raw"
        )


def _scaled(counts: Floats, step: float) -> Floats:
    """Counts times a step, rounded as single-precision firmware rounds it."""
    return (counts.astype(np.float32) * np.float32(step)).astype(np.float64)
