"""Samples that a scenario file spells out, as `imu-hil hunt` writes them."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from harness.core.recording import Recording
from harness.core.schema import Schema

_Reading = Annotated[float, Field(strict=True, allow_inf_nan=True)]
_Vector = tuple[_Reading, _Reading, _Reading]


class Sample(Schema):
    """One sample, or several equal ones, in seconds, rad/s, m/s² and µT."""

    dt: Annotated[float, Field(strict=True, ge=0, le=3600)]
    gyr: _Vector
    acc: _Vector
    mag: _Vector | None = None
    repeat: Annotated[int, Field(strict=True, ge=1)] = 1


def recording_of(name: str, samples: Sequence[Sample]) -> Recording:
    """The samples as they are: no unit is guessed, and nothing is repaired."""
    rows = np.repeat(
        [(each.dt, *each.gyr, *each.acc, *(each.mag or (0, 0, 0))) for each in samples],
        [each.repeat for each in samples],
        axis=0,
    )
    mag = rows[:, 7:] if any(each.mag for each in samples) else None
    time = np.cumsum(rows[:, 0])
    return Recording(name, time, rows[:, 1:4], rows[:, 4:7], mag, repeats_times=True)
