"""What a board says about itself, and what it gives back from a run."""

from dataclasses import dataclass
from typing import Literal

from harness.core.arrays import Integers, Singles


@dataclass(frozen=True)
class Chip:
    """The chip behind the probe."""

    uid: str
    """The unique ID, in hexadecimal."""
    idcode: int
    """DBGMCU_IDCODE: the revision and the device."""
    name: str = "stm32f405"


@dataclass(frozen=True)
class FilterInfo:
    """A filter of the firmware."""

    parameters: dict[str, float]
    """Each parameter's default."""
    state_count: int
    uses_mag: bool
    agent: int = 1
    """The revision of the agent that runs it. From 2 on it learns the period and times readouts."""
    gives_bias: bool = False


@dataclass(frozen=True)
class BoardInfo:
    """A board and the firmware that runs on it."""

    protocol: int
    build_id: str
    """In hexadecimal. For an image without one, the start of the SHA-256 of its bytes."""
    uid: str
    idcode: int
    clock_hz: int
    flash_acr: int
    cycle_source: Literal["model", "silicon"]
    cycle_model: int | None
    raw_format: str | None
    filters: dict[str, FilterInfo]
    chip: str = "stm32f405"


@dataclass(frozen=True, eq=False)
class BoardOutput:
    """What a filter made of a series of samples."""

    quaternions: Singles
    cycles: Integers
    state_index: Integers
    states: Singles
    """Row j is the state after sample `state_index[j]`: every eighth sample, and the last."""
    stack_bytes: int | None
    """The stack's high-water mark, if the firmware knows where its stack is."""
    missed_deadlines: int | None
    """In real time: how many updates would, by their cycles, end after the next sample is due."""
    recoveries: tuple[str, ...]
    """What had to be done about the rig since the run before."""
    worst_lag_s: float | None = None
    """In real time: the longest from a sample's due time to its answer, link and host included."""
    readout_cycles: float | None = None
    """The mean cost of getting the orientation after an update, if the agent times that."""
    longest_cycles: int | None = None
    """The most that an update and its readout took together."""
    gyr_bias: tuple[float, float, float] | None = None
    """The filter's estimate after the last sample, in rad/s."""
    log: str = ""
    """What the firmware printed between frames since the run before."""
