"""How far an estimate is from the true orientation.

Total, heading and inclination errors are those of the BROAD benchmark (Laidig et al., 2021).
Yaw, roll and pitch errors are differences of intrinsic Z-X-Y Euler angles, as in the paper.
"""

import math

import numpy as np

from harness.core import quaternion
from harness.core.arrays import Flags, Floats
from harness.core.recording import Recording

_ANGLES = ("total", "heading", "inclination", "yaw", "roll", "pitch")
METRICS = (*(f"{angle}_{kind}_deg" for angle in _ANGLES for kind in ("rmse", "max")), "recovery_s")

RECOVERED_DEG = 5.0
"""An estimate has recovered once its error stays below this."""

_WORST_DEG = 180.0


def error_angles(
    quaternions: Floats, recording: Recording, *, heading: bool = True
) -> dict[str, Floats]:
    """Each sample's total, heading, inclination, yaw, roll and pitch error, in degrees.

    NaN where the truth has a gap, and 180 where the estimate is no rotation. Empty without truth.
    With `heading=False`, or without a magnetometer, the heading counts from the first scored
    sample instead of from north.
    """
    if recording.truth is None:
        return {}
    truth, estimate = _normalised(recording.truth), _normalised(quaternions)
    known, usable = np.isfinite(truth[:, 0]), np.isfinite(estimate[:, 0])
    if not _knows_north(recording, heading):
        estimate = aligned(estimate, truth, known & usable & _scored(recording))
    w, x, y, z = np.abs(quaternion.multiply(estimate, quaternion.conjugate(truth))).T
    euler = np.abs((_euler(estimate) - _euler(truth) + np.pi) % (2 * np.pi) - np.pi)
    radians = (
        2 * np.arctan2(np.sqrt(x * x + y * y + z * z), w),
        2 * np.arctan2(z, w),
        2 * np.arctan2(np.hypot(x, y), np.hypot(w, z)),
        *euler,
    )
    return {
        name: np.where(known & ~usable, _WORST_DEG, np.degrees(values))
        for name, values in zip(_ANGLES, radians, strict=True)
    }


def measure_accuracy(
    quaternions: Floats, recording: Recording, *, heading: bool = True
) -> dict[str, float]:
    """Every one of `METRICS` over the scored samples; empty if none of them has a truth."""
    errors = error_angles(quaternions, recording, heading=heading)
    if not errors:
        return {}
    counted = _scored(recording) & np.isfinite(errors["total"])
    if not counted.any():
        return {}
    metrics = {}
    for name, values in errors.items():
        metrics[f"{name}_rmse_deg"] = float(np.sqrt(np.mean(values[counted] ** 2)))
        metrics[f"{name}_max_deg"] = float(values[counted].max())
    # Nothing can bring back the heading of a filter that does not know north.
    recoverable = errors["total" if _knows_north(recording, heading) else "inclination"]
    metrics["recovery_s"] = _recovery(recoverable, recording)
    return metrics


def _recovery(error: Floats, recording: Recording) -> float:
    """Seconds from the end of the last disturbance until the error stays small for good.

    A disturbance that never ends counts from its start; with none, the recording's start does.
    """
    time = recording.time
    since = max(
        (span.end if span.end < time[-1] else span.start for span in recording.disturbances),
        default=time[0],
    )
    known = np.flatnonzero(np.isfinite(error))
    astray = np.flatnonzero(error[known] >= RECOVERED_DEG)
    if not astray.size:
        return 0.0
    if astray[-1] == len(known) - 1:
        return math.inf
    return max(0.0, float(time[known[astray[-1] + 1]] - since))


def _knows_north(recording: Recording, heading: bool) -> bool:
    return heading and recording.mag is not None


def _scored(recording: Recording) -> Flags:
    return np.ones(len(recording), dtype=bool) if recording.scored is None else recording.scored


def _normalised(quaternions: Floats) -> Floats:
    """Unit quaternions in float64, with NaN for each that is zero or not finite."""
    values = np.asarray(quaternions, dtype=np.float64)
    with np.errstate(over="ignore"):
        norm = np.linalg.norm(values, axis=1, keepdims=True)
    return values / np.where(np.isfinite(norm) & (norm > 0), norm, np.nan)


def aligned(estimate: Floats, truth: Floats, candidates: Flags) -> Floats:
    """The estimate, turned about the vertical to the true heading at the first candidate."""
    if not candidates.any():
        return estimate
    first = int(np.argmax(candidates))
    w, _, _, z = quaternion.multiply(estimate[first], quaternion.conjugate(truth[first]))
    back = quaternion.from_rotation_vector(np.array([0.0, 0.0, -2 * math.atan2(z, w)]))
    return quaternion.multiply(back, estimate)


def _euler(q: Floats) -> Floats:
    """Yaw, roll and pitch as three rows. Unlike scipy's conversion, it lets NaN through."""
    w, x, y, z = q.T
    return np.stack(
        (
            np.arctan2(2 * (w * z - x * y), 1 - 2 * (x * x + z * z)),
            np.arcsin(np.clip(2 * (w * x + y * z), -1, 1)),
            np.arctan2(2 * (w * y - x * z), 1 - 2 * (x * x + y * y)),
        )
    )
