"""Three axes of one quantity: their clock, their coding, and the log of their readings."""

import math
from array import array
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from harness.core.arrays import Floats
from harness.core.errors import suggest
from harness.core.readings import SENSORS
from harness.sensors.motion import Motion, axes_matrix
from harness.sensors.record import Delivery

Quantity = Literal["gyr", "acc", "mag"]
INT16 = (-32768, 32767)

_BATCH_S = 0.25
_CONVERSION_S = 1e-3  # the period over which a single measurement is taken


def to_counts(values: Floats, step: float, limits: tuple[int, int] = INT16) -> Floats:
    """Values as a converter gives them: rounded to steps and clipped."""
    return np.clip(np.rint(values / step), *limits)


class Coding(NamedTuple):
    """How a channel is set to turn what it feels into bytes."""

    step: float
    bandwidth: float | None
    offset: tuple[float, ...]
    big_endian: bool


Sample = tuple["Channel", int, bytes, Coding]
"""Where it is from, its number there, its six bytes and their coding."""


class Channel:
    """A gyroscope, accelerometer or magnetometer, which gives three 16-bit counts a sample.

    `steps` is the SI value of one count in each range. `axes` gives the registers, in their order,
    in the axes printed on the package. A count beyond `limits` is clipped, or reads `overflow`.
    For `start_up_s` after it is switched on, its values rise from zero.
    """

    def __init__(
        self,
        quantity: Quantity,
        steps: Sequence[float],
        *,
        big_endian: bool = False,
        axes: str = "x,y,z",
        limits: tuple[int, int] = INT16,
        overflow: int | None = None,
        start_up_s: float = 0.0,
    ) -> None:
        if quantity not in SENSORS:
            raise ValueError(f"a channel cannot measure '{quantity}'; {suggest(quantity, SENSORS)}")
        self.quantity, self.steps, self.start_up_s = quantity, tuple(steps), start_up_s
        self.big_endian, self.limits, self._overflow = big_endian, limits, overflow
        self.matrix = axes_matrix(axes)
        self.clock = 1.0
        """How fast its oscillator runs."""
        self.coding = Coding(self.steps[0], None, (0.0, 0.0, 0.0), big_endian)
        self.rate = 0.0
        self.period = self.due = math.inf
        self.awake_at = 0.0
        self.number, self.made_at = -1, -math.inf
        self.sample: Sample = (self, -1, bytes(6), self.coding)
        self._stretches = [(0, 0.0, 0.0)]  # of even sampling: first number, its time, period
        self.feel(Motion())

    def feel(self, motion: Motion) -> None:
        """Take the coming samples from this motion, and start the log afresh."""
        self._motion = motion
        self._batch, self._batch_first = b"", 0
        self._log, self._logged_bytes = array("d"), bytearray()
        self._logged_from, self._through_fifo = self.number + 1, False

    def code(
        self, step: float, bandwidth: float | None = None, offset: Sequence[float] = (0, 0, 0)
    ) -> None:
        """Set the value of a count, the low-pass filter in Hz, and an offset in SI units."""
        coding = Coding(step, bandwidth, tuple(offset), self.big_endian)
        if coding != self.coding:
            self.coding, self._batch = coding, b""

    def run(self, now: float, rate: float) -> None:
        """Sample `rate` times a second, or stop if that is 0."""
        if rate == self.rate:
            return
        if not rate:
            self.stop()
            return
        if not self.rate:
            self.awake_at = now + self.start_up_s
        self.rate, self.period = rate, 1 / (rate * self.clock)
        # On whole periods, so that the channels of one oscillator sample together.
        self._begin((now // self.period + 1) * self.period, self.period)

    def measure_once(self, now: float, duration: float) -> None:
        """Make one sample, `duration` seconds from now, unless one is under way."""
        if self.rate or self.due == math.inf:
            self.stop()
            self._begin(now + duration, 0.0)

    def stop(self) -> None:
        self.rate, self.period, self.due = 0.0, math.inf, math.inf

    @property
    def is_steady(self) -> bool:
        """Whether it has made a sample at its present rate."""
        return self.number >= self._stretches[-1][0]

    def _begin(self, first: float, period: float) -> None:
        self.due, self._batch = first, b""
        self._stretches.append((self.number + 1, first, period))

    def advance(self, now: float) -> None:
        """Make `sample` the latest one at a time which is not before `due`."""
        first, origin, period = self._stretches[-1]
        number = self.number + 1 + (int((now - self.due) / period) if period else 0)
        time = origin + (number - first) * period
        self.number, self.made_at = number, time
        self.due = time + self.period
        at = 6 * (number - self._batch_first)
        if at >= len(self._batch):
            self._batch, self._batch_first, at = self._make(time), number, 0
        self.sample = (self, number, self._batch[at : at + 6], self.coding)

    def _make(self, first: float) -> bytes:
        step, bandwidth, offset, big_endian = self.coding
        period = self.period if self.rate else _CONVERSION_S
        count = int(self.rate * _BATCH_S) + 1
        felt = self._motion.sense(self.quantity, first, period, count, bandwidth)
        if first < self.awake_at and self.start_up_s:
            left = (self.awake_at - first - period * np.arange(count)) / self.start_up_s
            felt = felt * np.clip(1 - left, 0, 1)[:, None]
        values = felt @ self.matrix.T + offset
        counts = to_counts(values, step, self.limits)
        if self._overflow is not None:
            counts[counts != to_counts(values, step)] = self._overflow
        return counts.astype(">i2" if big_endian else "<i2").tobytes()

    def log(self, now: float, number: int, data: bytes, coding: Coding, fifo: bool = False) -> None:
        """Note that the firmware got these bytes."""
        self._log.extend((now, number, coding.step, coding.big_endian))
        self._logged_bytes += data
        self._through_fifo |= fifo

    def delivery(self) -> Delivery:
        times, numbers, steps, big_endian = np.array(self._log).reshape(-1, 4).T
        counts = np.frombuffer(bytes(self._logged_bytes), "<i2").reshape(-1, 3)
        counts = np.where(big_endian[:, None] > 0, counts.byteswap(), counts)
        first_read = int(numbers.min(initial=self.number + 1))
        every = np.arange(min(first_read, self._logged_from), self.number + 1)
        firsts, origins, periods = np.array(self._stretches).T
        stretch = np.searchsorted(firsts, every, side="right") - 1
        made = origins[stretch] + (every - firsts[stretch]) * periods[stretch]
        made = made[(made >= self._motion.start) | (every >= first_read)]
        return Delivery(
            made=made,
            read_at=times,
            sample=numbers.astype(np.int64) - (self.number + 1 - len(made)),
            values=counts * steps[:, None] @ self.matrix,
            counts=counts.astype(np.int64),
            rate=self.rate,
            step=self.coding.step,
            range=self.coding.step * max(map(abs, self.limits)),
            steps=self.steps,
            bandwidth=self.coding.bandwidth,
            fifo=self._through_fifo,
        )
