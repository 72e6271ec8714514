"""What a format's reader hands over: the file's own numbers, and what it knows about them."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from harness.core.arrays import Flags, Floats


@dataclass(frozen=True, eq=False)
class Clock:
    """A column of timestamps or a sample counter. Channels that share it share the object."""

    label: str
    ticks: Floats
    """Counted from `origin`; NaN where a stamp is missing."""
    tick: float | None = None
    """Seconds per tick, if the file says."""
    origin: int = 0
    """Kept apart, because a float cannot hold nanoseconds since 1970."""
    is_counter: bool = False
    wraps: tuple[float, ...] = ()
    """Ticks after which it may start again, besides powers of two."""
    resolution: float = 0.0
    """Seconds, where the stamps are known to be rounded."""


@dataclass(frozen=True, eq=False)
class Channel:
    """The readings of one sensor, a row per sample."""

    label: str
    """Where they are in the file."""
    values: Floats
    clock: Clock | None = None
    unit: str | None = None
    """A key of `units.FACTORS`, or None if neither the file nor its format says."""
    blank: Flags | None = None
    """Rows with an empty cell."""
    axes: str | None = None
    """How the format is known to differ from the device's axes, as in `ReadOptions`."""
    per_sample: bool = False
    """The values are increments: each is the reading times the sample period."""
    scale: float | None = None
    """What one count is in `unit`, if the file says."""
    is_linear: bool = False
    """Its name says that gravity was removed. In ROS that name means nothing."""
    rank: tuple[int, int] = (0, 0)
    """Among candidates for one sensor, lower is nearer to a calibrated sensor's own reading."""
    option: str = ""
    """What the user gives to have this candidate."""
    source: Path | None = None
    """The file, where a recording may have several."""


@dataclass(eq=False)
class Log:
    """A recording as its file has it."""

    path: Path
    format: str
    channels: dict[str, Channel]
    """`gyr` and `acc`, and any of `mag`, `truth` and `gravity` (which `acc` then lacks).

    Until one is chosen, further candidates for a sensor have keys such as `acc 2`.
    """
    rate: float | None = None
    """Samples a second, if the file says."""
    scored: Flags | None = None
    """Like `extra`, a value per row of `gyr`."""
    extra: dict[str, Floats] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    truth_is_anchored: bool = False
    """The truth is known to be in our earth frame."""
    verbatim: bool = False
    """Our own format: NaN, jitter and odd physics are test data, and are kept."""

    def candidates(self, sensor: str) -> list[Channel]:
        """Every channel that may be this sensor."""
        return [each for name, each in self.channels.items() if name.split()[0] == sensor]

    def amend(self, sensor: str, **known: Any) -> None:
        """Add what the format knows to each candidate for a sensor."""
        for name, channel in self.channels.items():
            if name.split()[0] == sensor:
                self.channels[name] = replace(channel, **known)


def counted(count: int, noun: str) -> str:
    """Such as "1 row" or "1,200 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
