"""What a sensor can tell of the firmware: what it read and when, and what it did wrong."""

from dataclasses import dataclass, replace

import numpy as np

from harness.core.arrays import Floats, Integers

# For each rule: whether it is fatal, and its wording.
_OF_SET_UP = {
    "spi-mode": (True, "is driven in SPI mode {} and needs mode {}; change CPOL and CPHA"),
    "bus-too-fast": (True, "is clocked at {:g} kHz, and {:g} kHz is the most; slow the bus"),
    "bus-over-limit": (False, "is clocked at {:g} kHz, where its data sheet allows {:g} kHz{}"),
    "write-in-reset": (
        False,
        "lost the write to {}, as it was still in reset; wait after resetting it",
    ),
    "write-ignored": (False, "ignored the write to {}: {}"),
    "reserved-setting": (False, "has {} set to {}, which its data sheet does not define"),
    "unmodelled-feature": (False, "has {} switched on, which is not modelled"),
    "auxiliary-silent": (False, "got no acknowledge from address 0x{:02X} on its auxiliary bus"),
}
_OF_READING = {
    "settings-lost": (False, "lost its settings in the scenario's reset, and was not set up again"),
    "read-asleep": (False, "had its {} read while that was off; wake it first"),
    "read-in-start-up": (
        False,
        "had its {} read before it had settled; it takes {:g} ms to start",
    ),
    "torn-reading": (
        True,
        "gave a torn {} reading: the two bytes of one axis are of different samples; read all six "
        "bytes in one burst",
    ),
    "mixed-axes": (
        False,
        "gave a torn {} reading: its axes are of different samples; read all three in one burst",
    ),
    "data-locked": (False, "kept an old {} reading, since {}"),
    "fifo-overflow": (True, "lost samples: its FIFO of {} bytes overflowed; read it more often"),
    "fifo-recovered": (False, "lost samples: its FIFO of {} bytes overflowed, but is back in step"),
    "fifo-partial-frame": (
        True,
        "had a partial FIFO frame read, {} of its {} bytes; read whole frames",
    ),
    "fifo-empty": (False, "had {} bytes more read than its FIFO held; read its count first"),
}
RULES = _OF_SET_UP | _OF_READING


@dataclass(frozen=True)
class SensorFinding:
    """A rule of a sensor that the firmware broke, or an unmodelled feature that it used."""

    rule: str
    message: str
    time: float
    """When it first happened."""
    count: int
    fatal: bool
    """Whether the firmware gets wrong data by it. Any other finding may explain a failure."""

    def __str__(self) -> str:
        times = f"{self.count:,} times from" if self.count > 1 else "at"
        return f"{self.message} [{self.rule}, {times} {self.time:.3f} s]"


class Findings:
    """Those of one die: the first of each kind, and how often it came again."""

    def __init__(self, chip: str) -> None:
        self._chip = chip
        self._first: dict[tuple[str, str], SensorFinding] = {}
        self._counts: dict[tuple[str, str], int] = {}

    def add(self, rule: str, now: float, *facts: object) -> None:
        """Note a finding. Those that differ in the first fact, if that is a name, stay apart."""
        key = (rule, facts[0] if facts and isinstance(facts[0], str) else "")
        self._counts[key] = self._counts.get(key, 0) + 1
        if key not in self._first:
            fatal, wording = RULES[rule]
            message = f"the {self._chip} {wording.format(*facts)}"
            self._first[key] = SensorFinding(rule, message, now, 1, fatal)

    def withdraw(self, rule: str) -> None:
        self._first.pop((rule, ""), None)

    def forget_readings(self) -> None:
        """Keep only what the firmware did wrong in setting the sensor up."""
        self._first = {key: each for key, each in self._first.items() if key[0] in _OF_SET_UP}
        self._counts = {key: self._counts[key] for key in self._first}

    def all(self) -> list[SensorFinding]:
        return [replace(each, count=self._counts[key]) for key, each in self._first.items()]


@dataclass(frozen=True, eq=False)
class Delivery:
    """The samples that a gyroscope, accelerometer or magnetometer made, and the readings taken."""

    made: Floats
    """The time of each sample."""
    read_at: Floats
    """The time of each reading: when the transfer with its last byte ended."""
    sample: Integers
    """For each reading, its index in `made`."""
    values: Floats
    """What a correct driver makes of each reading, in SI units and the board's axes: (n, 3)."""
    counts: Integers
    """Each reading as the registers held it, in their order: (n, 3)."""
    rate: float
    """Samples a second as last configured; 0 if it is off or measures on request."""
    step: float
    """The value of one count as last configured."""
    range: float
    """The value of the largest count."""
    steps: tuple[float, ...]
    """The value of one count in each of the chip's ranges."""
    bandwidth: float | None
    """The low-pass filter's cut-off in Hz."""
    fifo: bool
    """Whether any reading came through a FIFO."""

    @property
    def missed(self) -> int:
        """How many samples between the first and the last reading were never read."""
        read = np.unique(self.sample)
        return int(read[-1] - read[0] + 1 - len(read)) if len(read) else 0

    @property
    def repeated(self) -> int:
        """How many readings were of a sample that had been read before."""
        return len(self.sample) - len(np.unique(self.sample))

    @property
    def delay(self) -> Floats:
        """Seconds from each reading's sample to the reading."""
        return self.read_at - self.made[self.sample]
