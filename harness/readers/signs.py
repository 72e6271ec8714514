"""Acceleration with the opposite sign, as Apple's Core Motion gives it. Turning cannot show it."""

from collections.abc import Iterator, Mapping

import numpy as np

from harness.core.arrays import Floats
from harness.readers.log import Log
from harness.readers.options import ReadOptions
from harness.readers.physics import Reading
from harness.readers.turning import excerpt

REVERSED = "-x,-y,-z"
MAY_BE_IOS = (
    "Warning: if this is from Apple's Core Motion, which gives acceleration the opposite sign, "
    f"give --acc-axes={REVERSED}."
)
_UPWARD_FIELD = 0.35
"""The sine of 20°."""


def is_upside_down(acc: Floats) -> bool:
    """Whether a phone would mostly be face down or on its head."""
    return bool(np.nansum(acc[excerpt(len(acc)), 1:]) < 0)


def reverse_for_ios(log: Log, options: ReadOptions) -> None:
    """Undo Core Motion's sign, unless the user has given the axes."""
    if not options.acc_axes:
        log.amend("acc", axes=REVERSED)
        log.notes.append(
            "Reversed the acceleration, to which iOS gives the opposite sign. "
            "To keep it, give --acc-axes=x,y,z."
        )


def doubts(readings: Mapping[str, Reading]) -> Iterator[str]:
    """What hints at it: a field that points up, or else Core Motion's units and a phone's pose."""
    acc = readings["acc"].values
    if "mag" not in readings:
        if (readings["gyr"].unit, readings["acc"].unit) == ("rad/s", "g") and is_upside_down(acc):
            yield MAY_BE_IOS
        return
    rows = excerpt(len(acc))
    acc, mag = acc[rows], readings["mag"].values[rows]
    sines = np.sum(acc * mag, axis=1) / np.linalg.norm(acc, axis=1) / np.linalg.norm(mag, axis=1)
    sines = sines[np.isfinite(sines)]
    if sines.size and np.percentile(sines, 20) > _UPWARD_FIELD:
        yield (
            f"The field points {np.degrees(np.arcsin(min(np.median(sines), 1))):.0f}° upwards, as "
            "south of the magnetic equator. If this is from the north, a sensor has an offset or "
            f"the opposite sign; give --acc-axes={REVERSED} if it is the accelerometer."
        )
