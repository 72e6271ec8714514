"""A series of IMU samples, whatever its origin."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from harness.core.arrays import Flags, Floats, Integers, Singles
from harness.core.errors import InputError
from harness.core.text import one_line

SAMPLE_WIDTH = 10
"""Columns of `Recording.samples()`: dt, then x, y and z of gyroscope, accelerometer and field."""

ROOM_TEMPERATURE = 25.0
"""°C, that of a recording which states none."""

COLUMNS = ("time", "gyr", "acc", "mag", "truth", "scored", "temperature")
"""The fields that have a row for each sample, `extra` apart."""


@dataclass(frozen=True)
class Span:
    """A stretch of a recording, in its own seconds, during which a disturbance acts."""

    kind: str
    start: float
    end: float


@dataclass(frozen=True, eq=False)
class Recording:
    """Samples on one clock, in the sensor's axes. Readings may be NaN or infinite; times not."""

    name: str
    time: Floats
    """Seconds, shape (n,). Strictly increasing, unless `repeats_times`."""
    gyr: Floats
    """rad/s, shape (n, 3): the mean rate over the interval that ends at the sample."""
    acc: Floats
    """Specific force in m/s², shape (n, 3)."""
    mag: Floats | None = None
    """µT, shape (n, 3). None for six axes; a row of zeros is a sample without a reading."""
    truth: Floats | None = None
    """True orientation, sensor to earth (x north, z up), as w, x, y, z. NaN in gaps."""
    scored: Flags | None = None
    """The samples that count towards accuracy. None means all."""
    disturbances: tuple[Span, ...] = ()
    extra: Mapping[str, Floats] = field(default_factory=dict)
    """Further columns by name, in SI units, such as `true_roll`."""
    notes: tuple[str, ...] = ()
    """What was repaired or assumed on the way in, one sentence each."""
    temperature: Floats | None = None
    """The sensor's, in °C, shape (n,). None means `ROOM_TEMPERATURE` throughout."""
    repeats_times: bool = False
    """Whether samples may share a timestamp, and so have a dt of zero."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", one_line(self.name))
        object.__setattr__(self, "notes", tuple(map(one_line, self.notes)))
        count = len(self.time)
        if count < 2:
            raise InputError(f"{self.name}: a recording needs at least 2 samples, not {count}")
        for label, width in (("gyr", 3), ("acc", 3), ("mag", 3), ("truth", 4)):
            values = getattr(self, label)
            if values is not None and np.shape(values) != (count, width):
                raise InputError(
                    f"{self.name}: {label} has shape {np.shape(values)}; give ({count}, {width})"
                )
        if self.temperature is not None and np.shape(self.temperature) != (count,):
            raise InputError(
                f"{self.name}: temperature has shape {np.shape(self.temperature)}; give ({count},)"
            )
        steps = np.diff(self.time)
        may_repeat = self.repeats_times and steps.any()
        wrong = np.flatnonzero(~(np.isfinite(steps) & (steps >= 0 if may_repeat else steps > 0)))
        if wrong.size:
            raise InputError(
                f"{self.name}: time does not increase at sample {wrong[0] + 1}; "
                "sort the samples and drop repeated ones"
            )

    def __len__(self) -> int:
        return len(self.time)

    @property
    def duration(self) -> float:
        """Seconds from the first sample to the last."""
        return float(self.time[-1] - self.time[0])

    @property
    def dt(self) -> Floats:
        """Seconds since the sample before. The first sample takes the second one's value."""
        steps = np.diff(self.time)
        return np.concatenate((steps[:1], steps))

    @property
    def period(self) -> float:
        """The usual time between samples: the median, which gaps and repeats do not move."""
        steps = np.diff(self.time)
        return float(np.median(steps[steps > 0]))

    def take(self, rows: slice | Flags | Integers) -> Self:
        """The recording with these samples only."""
        columns: dict[str, Any] = {
            name: values[rows] for name in COLUMNS if (values := getattr(self, name)) is not None
        }
        extra = {name: values[rows] for name, values in self.extra.items()}
        return replace(self, extra=extra, **columns)

    def samples(self) -> Singles:
        """What a filter is fed, on the board and in the golden model alike: (n, 10) float32."""
        rows = np.zeros((len(self), SAMPLE_WIDTH), dtype=np.float32)
        rows[:, 0] = self.dt
        with np.errstate(over="ignore"):
            rows[:, 1:4] = self.gyr
            rows[:, 4:7] = self.acc
            if self.mag is not None:
                rows[:, 7:10] = self.mag
        return rows

    def digest(self) -> str:
        """A short hash of exactly what the filter is fed."""
        return hashlib.sha256(self.samples().data).hexdigest()[:16]
