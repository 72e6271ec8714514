"""The inputs that a filter may be given, and their form as a scenario."""

import json
import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from harness.bench.fitting import USUAL_MAX_RATE_HZ
from harness.bench.subject import Subject
from harness.core.arrays import Integers, Singles
from harness.core.recording import Recording
from harness.core.units import STANDARD_GRAVITY

RANGES = np.repeat((math.radians(2000), 16 * STANDARD_GRAVITY, 4912.0), 3)
"""Of each axis of gyroscope, accelerometer and magnetometer: those of an ICM-20948."""
HEADING = "# Written by `imu-hil hunt`"
LONGEST_DT = 1.0
_USUAL_DT = 0.01
_AT_REST = (0, 0, 0, 0, 0, 9.81, 20, 0, -40)
_SMALLEST_READING = 1e-9
_SENSOR_STEPS = RANGES / 2**15
"""The least that such a sensor reads, other than zero."""


@dataclass(frozen=True)
class Envelope:
    """What the project declares of a filter's inputs."""

    shortest_dt: float
    is_steady: bool
    is_finite: bool
    has_mag: bool
    is_coarse: bool = False
    """Whether a reading below a sensor's step is zero."""

    @classmethod
    def of(cls, subject: Subject) -> Self:
        """That of a filter."""
        settings = subject.settings
        rate = settings.rate_hz or settings.max_rate_hz or USUAL_MAX_RATE_HZ
        return cls(1 / rate, bool(settings.rate_hz), settings.finite_inputs, subject.info.uses_mag)

    @property
    def at_rest(self) -> Singles:
        """The plainest sample: level and still."""
        return self.confine(np.array([(_USUAL_DT, *_AT_REST)], np.float32))[0]  # type: ignore[no-any-return]

    def confine(self, rows: Singles) -> Singles:
        """The nearest input within it. A timestamp may repeat, from the third sample on."""
        rows = rows.astype(np.float32)
        dt, readings = rows[:, 0], rows[:, 1:]
        repeats = (dt == 0) & (np.arange(len(rows)) > 1)
        dt[:] = np.where(repeats, 0, np.clip(dt, self.shortest_dt, LONGEST_DT))
        dt[0] = dt[min(1, len(dt) - 1)]  # as a recording has it
        if self.is_steady:
            dt[:] = self.shortest_dt
        unusual = ~np.isfinite(readings)
        kept = 0 if self.is_finite else readings
        readings[:] = np.where(unusual, kept, np.clip(readings, -RANGES, RANGES))
        readings[np.abs(readings) < (_SENSOR_STEPS if self.is_coarse else _SMALLEST_READING)] = 0
        if not self.has_mag:
            readings[:, 6:] = 0
        return rows

    def recording(self, rows: Singles) -> Recording:
        """What `scenario_text` will load as."""
        time, (gyr, acc, mag) = np.cumsum(rows[:, 0], dtype=float), np.split(rows[:, 1:], 3, axis=1)
        field = mag.astype(float) if self.has_mag else None
        return Recording(
            "hunt", time, gyr.astype(float), acc.astype(float), field, repeats_times=True
        )

    def scenario_text(self, rows: Singles, description: str) -> str:
        """A scenario file of these samples."""
        lines = [
            f"{HEADING}, in seconds, rad/s, m/s^2 and uT.",
            f"description = {json.dumps(description, ensure_ascii=False)}",
            "sample = [",
        ]
        starts = run_starts(rows)
        for start, count in zip(starts, np.diff(starts, append=len(rows)), strict=True):
            dt, *readings = map(str, rows[start])
            names = ("gyr", "acc", "mag") if self.has_mag else ("gyr", "acc")
            keys = [
                f"{name} = [{', '.join(readings[3 * n :][:3])}]" for n, name in enumerate(names)
            ]
            repeat = [f"repeat = {count}"] if count > 1 else []
            lines.append(f"    {{ {', '.join([f'dt = {dt}', *keys, *repeat])} }},")
        return "\n".join([*lines, "]", ""])


def run_starts(rows: Singles) -> Integers:
    """Where each run of equal samples begins."""
    bits = rows.view(np.uint32)
    return np.flatnonzero(np.append(True, (bits[1:] != bits[:-1]).any(axis=1)))
