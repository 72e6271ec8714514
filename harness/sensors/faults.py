"""Faults of a sensor's wires and supply, as a recording carries them."""

from dataclasses import dataclass

from harness.core.recording import Span


@dataclass(frozen=True)
class BusFault(Span):
    """A span of the kind "no_acknowledge", "stuck_line" or "sensor_reset"."""

    sensor: str = "all"
    """It strikes the die that measures this: "gyr", "acc" or "mag"."""
    line: str = ""
    """Which one is stuck: "data", "clock" or "interrupt"."""
    level: bool = False
    """What a stuck line reads."""
