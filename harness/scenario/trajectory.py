"""From motions to what a perfect gyroscope, accelerometer and magnetometer would read."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

import numpy as np

from harness.core.arrays import Floats
from harness.core.recording import Recording
from harness.core.units import GRAVITY
from harness.scenario.geometry import X, Y, Z, about, along, chain, into_sensor, mean_rates
from harness.scenario.motions import Motion
from harness.scenario.part import Part
from harness.scenario.quantities import Angle, FieldStrength, quantity


class Attitude(Part):
    """An orientation: yaw about z, then roll about the new x, then pitch about the new y."""

    yaw: Angle = 0.0
    roll: Angle = 0.0
    pitch: Angle = 0.0

    def quaternion(self) -> Floats:
        """Sensor to earth."""
        return chain(about(Z, self.yaw), about(X, self.roll), about(Y, self.pitch))


class EarthField(Part):
    """The undisturbed magnetic field. It points north, and down by `dip`."""

    strength: FieldStrength = 50.0
    dip: Annotated[float, quantity("angle", "-90 deg", "90 deg")] = "60 deg"  # type: ignore[assignment]

    def vector(self) -> Floats:
        """In the earth frame, in µT."""
        return along((np.cos(self.dip), 0.0, -np.sin(self.dip)), self.strength)


def follow(
    name: str,
    motions: Sequence[Motion],
    time: Floats,
    start: Attitude,
    field: EarthField,
    substeps: int = 1,
) -> Recording:
    """The exact readings along the motions, one after another, with their truth.

    The gyroscope reads the mean of `substeps` rates. With one, its integral is the truth. With
    many it is what a real gyroscope reads, whose integral has the coning error.
    """
    if substeps > 1:
        places = np.arange((len(time) - 1) * substeps + 1) / substeps
        fine = follow(name, motions, np.interp(places, np.arange(len(time)), time), start, field)
        means = fine.gyr[1:].reshape(-1, substeps, 3).mean(axis=1)
        return replace(fine.take(slice(None, None, substeps)), gyr=np.vstack((fine.gyr[0], means)))
    truth, acceleration = np.empty((len(time), 4)), np.empty((len(time), 3))
    begins = np.cumsum([0.0, *(motion.seconds for motion in motions[:-1])])
    edges = [*np.searchsorted(time, begins), len(time)]
    orientation = start.quaternion()
    for motion, begin, first, last in zip(motions, begins, edges[:-1], edges[1:], strict=True):
        since = np.minimum(time[first:last] - begin, motion.seconds)
        turned, pushed = motion.move(np.append(since, motion.seconds), orientation)
        truth[first:last], acceleration[first:last] = turned[:-1], pushed[:-1]
        orientation = turned[-1]
    return Recording(
        name=name,
        time=time,
        gyr=mean_rates(truth, time),
        acc=into_sensor(truth, acceleration + along(Z, GRAVITY)),
        mag=into_sensor(truth, field.vector()),
        truth=truth,
    )
