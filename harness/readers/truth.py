"""Ground truth from another system's frame into ours: x north, z up."""

from collections.abc import Iterator

import numpy as np

from harness.core import quaternion
from harness.core.arrays import Floats
from harness.readers.turning import excerpt

_SAME_TILT = np.radians(3.0)
_SAME_HEADING = np.radians(10.0)
"""Within these a frame is kept: sensor biases make our estimate of it the worse one."""
_WORST_SCATTER = np.radians(15.0)
_WINDOW_SECONDS = 0.25
_MOST_WINDOW_SAMPLES = 200
_SLACK, _SLACK_SHARE = np.radians(10.0), 0.25
"""Of a window's turn: far beyond what noise, a scale error or a few samples' delay make."""
_WORST_SHARE = 0.01
_UP = np.array([0.0, 0.0, 1.0])
_NO_TURN = np.array([1.0, 0.0, 0.0, 0.0])


def normalised(truth: Floats) -> Floats:
    """Unit quaternions, and NaN where a tracker wrote zeros or nonsense for a lost marker."""
    norms = np.linalg.norm(truth, axis=1, keepdims=True)
    return np.where(np.abs(norms - 1) < 0.2, truth / norms, np.nan)


def anchor(truth: Floats, acc: Floats, mag: Floats | None, notes: list[str]) -> Floats | None:
    """The truth turned so that gravity is vertical and the field points north, if it can be."""
    rows = excerpt(len(truth))
    rows = rows[np.isfinite(truth[rows]).all(axis=1)]
    forces = quaternion.rotate(truth[rows], acc[rows])
    fields = None if mag is None else quaternion.rotate(truth[rows], mag[rows])
    # A hard swing scatters the force and a magnet the field, but a wrong truth scatters both.
    witnesses = [each for each in (forces, fields) if each is not None and each.any()]
    if all(_scatter(each) > _WORST_SCATTER for each in witnesses):
        notes.append(
            "Left out the ground truth, which does not turn as the accelerometer does: "
            "it must rotate the sensor's axes into a fixed frame."
        )
        return None
    turn = _levelling(forces.mean(axis=0))
    tilt = float(quaternion.angle_between(turn, _NO_TURN))
    heading = 0.0
    if fields is not None:
        field = quaternion.rotate(turn, fields.mean(axis=0))
        heading = float(np.arctan2(field[1], field[0]))
    if tilt < _SAME_TILT and abs(heading) < _SAME_HEADING:
        return truth
    notes.append(
        f"Turned the ground truth's frame by {np.degrees(tilt):.1f}° of tilt and "
        f"{np.degrees(heading):.1f}° of heading, to meet the mean gravity and magnetic north."
    )
    turn = quaternion.multiply(quaternion.from_rotation_vector(-heading * _UP), turn)
    return quaternion.multiply(turn, truth)


def contradictions(time: Floats, truth: Floats, gyr: Floats) -> Iterator[str]:
    """A warning if, over short windows, the truth often turns otherwise than the gyroscope."""
    rows = excerpt(len(time))
    steps = np.diff(time[rows])
    period = float(np.median(steps))
    size = int(np.clip(round(_WINDOW_SECONDS / period), 1, _MOST_WINDOW_SAMPLES))
    count = len(steps) // size
    steps = steps[: count * size].reshape(count, size)
    rates = gyr[rows[1 : count * size + 1]].reshape(count, size, 3)
    turned = np.tile(_NO_TURN, (count, 1))
    for turn in quaternion.from_rotation_vector(rates * steps[..., None]).swapaxes(0, 1):
        turned = quaternion.multiply(turned, turn)
    ends = rows[: count * size + 1 : size]
    told = quaternion.multiply(quaternion.conjugate(truth[ends[:-1]]), truth[ends[1:]])
    errors = quaternion.angle_between(told, turned)
    is_judged = np.isfinite(errors) & (steps < 3 * period).all(axis=1)
    allowed = _SLACK + _SLACK_SHARE * quaternion.angle_between(turned, _NO_TURN)
    wrong = np.flatnonzero(is_judged & (errors > allowed))
    if len(wrong) <= max(2, _WORST_SHARE * is_judged.sum()):
        return
    highest = float(np.abs(rates[is_judged]).max())
    is_flat = (np.abs(rates[wrong]) > 0.97 * highest).any(axis=2).mean(axis=1) > 0.25
    cause = (
        f"the gyroscope saturates at {np.degrees(highest):.0f} deg/s"
        if is_flat.mean() > 0.25
        else "check the truth's timing, axes and lost markers"
    )
    yield (
        f"Warning: the ground truth contradicts the gyroscope for "
        f"{len(wrong) / is_judged.sum():.0%} of the time, from {time[ends[wrong[0]]]:.1f} s on, by "
        f"up to {np.degrees(errors[wrong].max()):.0f}° in {size * period:.2g} s, so accuracy "
        f"against it says little of a filter; {cause}."
    )


def _scatter(vectors: Floats) -> float:
    """The median angle to their mean of the means of twenty stretches, in which motion cancels."""
    means = np.array([part.mean(axis=0) for part in np.array_split(vectors, min(20, len(vectors)))])
    centre = means.mean(axis=0)
    sines = np.linalg.norm(np.cross(means, centre), axis=1)
    return float(np.median(np.arctan2(sines, means @ centre)))


def _levelling(up: Floats) -> Floats:
    """The smallest turn that brings this vector to the z axis."""
    axis = np.cross(up, _UP)
    sine = float(np.linalg.norm(axis))
    direction = axis / sine if sine else np.array([1.0, 0.0, 0.0])
    return quaternion.from_rotation_vector(direction * np.arctan2(sine, up[2]))
