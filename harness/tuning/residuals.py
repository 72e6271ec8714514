"""What the kernels of CGD, CDOE and MKMC get to weigh on a recording."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from harness.core import quaternion
from harness.core.arrays import Floats
from harness.core.recording import Recording
from harness.golden import cdoe, cgd, eskf, mkmc, sample

_UP = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True)
class Residuals:
    """One kernel's residuals, in the unit of its bandwidth."""

    weighed: Floats
    """The numbers that go into the kernel, a row per sample."""
    independent: Floats
    """The same errors along the directions in which they are free to vary, with their signs.

    A distribution is fitted to these. The error of a unit vector, for one, has no part along
    itself, and all those zeros would pass for a sharp peak.
    """


def residuals_of(
    filter: str, recording: Recording, parameters: Mapping[str, float]
) -> dict[str, Residuals]:
    """By the name of their bandwidth, for the scored samples that have a reading."""
    scored = True if recording.scored is None else recording.scored[1:]
    residuals = {}
    for name, each in _FINDERS[filter](recording, parameters).items():
        usable = scored & np.isfinite(each.weighed).all(axis=1)
        residuals[name] = Residuals(each.weighed[usable], each.independent[usable])
    return residuals


def _directions(recording: Recording) -> tuple[Floats, Floats]:
    """Unit acceleration and field from the second sample on; NaN where a filter ignores one."""
    rows = recording.samples()[1:].astype(np.float64)

    def unit(vectors: Floats, largest: float) -> Floats:
        length = np.linalg.norm(vectors, axis=1, keepdims=True)
        usable = (length >= sample.SMALLEST_READING) & (length < largest)
        return vectors / np.where(usable, length, np.nan)

    return unit(rows[:, 4:7], sample.LARGEST_ACC), unit(rows[:, 7:10], sample.LARGEST_MAG)


def _of_cgd(recording: Recording, parameters: Mapping[str, float]) -> dict[str, Residuals]:
    before = cgd.MODEL.run(recording, parameters)[:-1]
    acc, mag = _directions(recording)
    north, west, up = quaternion.rotate(before, mag).T
    reference = np.column_stack((np.hypot(north, west), np.zeros_like(up), up))
    back, level = quaternion.conjugate(before), quaternion.rotate(before, acc)[:, :2]
    return {
        "sigma_acc": Residuals(quaternion.rotate(back, _UP) - acc, level),
        "sigma_mag": Residuals(quaternion.rotate(back, reference) - mag, west[:, None]),
    }


def _of_cdoe(recording: Recording, parameters: Mapping[str, float]) -> dict[str, Residuals]:
    # Taken after the correction, which has removed a share of only dt / 1.4 tau from them.
    after = cdoe.MODEL.run(recording, parameters)[1:]
    acc, mag = (quaternion.rotate(after, each) for each in _directions(recording))
    tilt = np.arctan2(np.hypot(acc[:, 0], acc[:, 1]), acc[:, 2])
    bearing = np.arctan2(acc[:, 1], acc[:, 0])
    lean = np.column_stack((tilt * np.cos(bearing), tilt * np.sin(bearing)))
    heading = np.arctan2(mag[:, 1:2], mag[:, 0:1])
    return {"sigma_acc": Residuals(tilt[:, None], lean), "sigma_mag": Residuals(heading, heading)}


def _of_mkmc(recording: Recording, parameters: Mapping[str, float]) -> dict[str, Residuals]:
    """Each correction of the two disturbance states, over its prior standard deviation."""
    values = np.array(list(mkmc.MODEL.resolve(parameters).values()))
    rows = recording.samples().astype(np.float64)
    state, output = np.zeros(len(eskf.STATE_NAMES)), np.empty((1, 4))
    states = np.empty((len(rows), len(state)))
    for index in range(len(rows)):
        mkmc.MODEL.advance(state, values, rows[index : index + 1], output)
        states[index] = state
    disturbances = states[:, eskf.OFFSET : eskf.OFFSET + 6]
    variances = states[:-1, eskf.VARIANCES + 6 : eskf.VARIANCES + 12]
    corrections = eskf.DECAY * disturbances[:-1] - disturbances[1:]
    whitened = corrections / np.sqrt(np.where(variances > 0, variances, np.nan))
    whitened[np.isnan(np.hstack(_directions(recording)))] = np.nan
    acc, mag = whitened[:, :3], whitened[:, 3:]
    return {"sigma_acc": Residuals(acc, acc), "sigma_mag": Residuals(mag, mag)}


_FINDERS: dict[str, Callable[[Recording, Mapping[str, float]], dict[str, Residuals]]] = {
    "cgd": _of_cgd,
    "cdoe": _of_cdoe,
    "mkmc": _of_mkmc,
}
TUNABLE = tuple(_FINDERS)
