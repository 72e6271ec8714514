"""What judging a run gives: verdicts and figures, in the form in which they are stored."""

from enum import StrEnum
from typing import Literal

from pydantic import BaseModel, ConfigDict, computed_field

CycleSource = Literal["model", "silicon"]
Series = list[float | None]
"""A plotted curve. None stands for a value that is missing or not finite."""


class Record(BaseModel):
    """The base of what imu-hil stores. Keys that a later version adds are ignored."""

    model_config = ConfigDict(frozen=True, extra="ignore", allow_inf_nan=False)


class Status(StrEnum):
    """How one check ended."""

    PASSED = "passed"
    FAILED = "failed"
    KNOWN_LIMIT = "known limit"
    """The algorithm, not the firmware, misses the limit, and the scenario says so."""
    NOT_CHECKED = "not checked"
    """There was nothing to check against, such as a golden model or ground truth."""
    NOT_COMPARABLE = "not comparable"
    """A baseline was given but does not apply. This does not pass."""
    IMPROVED = "improved"

    @property
    def passes(self) -> bool:
        """Whether a run may pass with this verdict."""
        return self not in (Status.FAILED, Status.NOT_COMPARABLE)


class Verdict(Record):
    """The outcome of one check on one run."""

    check: str
    status: Status
    message: str


class Setup(Record):
    """Which firmware ran on which board."""

    cycle_source: CycleSource
    cycle_model: int | None
    clock_hz: int
    flash_acr: int
    idcode: int
    uid: str
    probe: str
    port: str
    build_id: str
    toolchain: str
    flash_bytes: int
    chip: str = "stm32f405"
    agent: int = 1
    """The revision of the agent in the firmware."""
    agent_bytes: int | None = None
    """How much of the flash is imu-hil's own code, if the image's debug information tells."""
    measured_clock_hz: int | None = None

    @property
    def cycle_label(self) -> str:
        """How every output describes the cycle counts."""
        return "modelled" if self.cycle_source == "model" else "measured on silicon"


class Cycles(Record):
    """Cycles per update over a run."""

    mean: float
    median: float
    p99: float
    max: float


class GoldenFigures(Record):
    """How close the board came to the golden model."""

    model: str | None = None
    max_deg: float | None = None
    """The largest difference from the model running freely."""
    window_max_deg: float | None = None
    """The largest difference from the model restarted from the board's state."""


class Trace(Record):
    """A run in a few hundred points. Each point keeps the extreme of the samples it stands for."""

    time: Series
    gyr_norm: Series
    acc_norm: Series
    mag_norm: Series | None
    heading_error_deg: Series | None
    inclination_error_deg: Series | None
    golden_deg: Series | None
    cycles: Series
    histogram_edges: list[float]
    histogram_counts: list[int]
    disturbances: list[tuple[str, float, float]]


class RunResult(Record):
    """One filter on one input."""

    filter: str
    scenario: str
    samples: int
    verdicts: list[Verdict]
    cycles: Cycles | None = None
    """None if the firmware crashed or hung."""
    golden: GoldenFigures = GoldenFigures()
    accuracy: dict[str, float | None] = {}
    """By metric. A `recovery_s` of None means never."""
    limits: dict[str, float] = {}
    """What the accuracy was held to."""
    budget_cycles: float | None = None
    """The tightest budget for the mean."""
    cycle_spread: Cycles | None = None
    """The range of each figure over repeated runs."""
    functions: dict[str, float] = {}
    """Modelled cycles per update by function."""
    stack_bytes: int | None = None
    missed_deadlines: int | None = None
    recoveries: list[str] = []
    log: str = ""
    """What the firmware printed."""
    notes: list[str] = []
    parameters: dict[str, float] = {}
    input_hash: str
    setup: Setup
    command: str = ""
    """The command that repeats the run."""
    replay: str | None = None
    """The file that `imu-hil replay` takes, kept for a failed run."""
    trace: Trace | None = None

    @computed_field  # type: ignore[prop-decorator]
    @property
    def passed(self) -> bool:
        """Whether no check objected."""
        return all(verdict.status.passes for verdict in self.verdicts)

    @computed_field  # type: ignore[prop-decorator]
    @property
    def cycle_source(self) -> CycleSource:
        """Whether the cycles are modelled or measured."""
        return self.setup.cycle_source

    def verdict(self, check: str) -> Verdict | None:
        """The verdict of one check, if it was made."""
        return next((each for each in self.verdicts if each.check == check), None)
