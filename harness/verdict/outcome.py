"""What judging a run gives: verdicts and figures, in the form in which they are stored."""

from enum import StrEnum
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveInt,
    SerializerFunctionWrapHandler,
    ValidationInfo,
    computed_field,
    field_validator,
    model_serializer,
    model_validator,
)

from harness.core.text import one_line, printable

_SEVERAL_LINES = ("message", "log")

CycleSource = Literal["model", "silicon"]
Series = list[float | None]
"""A plotted curve. None stands for a value that is missing or not finite."""


class Record(BaseModel):
    """The base of what imu-hil stores. Keys that a later version adds are ignored."""

    model_config = ConfigDict(frozen=True, extra="ignore", allow_inf_nan=False)

    @field_validator("*")
    @classmethod
    def _keep_text_harmless(cls, value: Any, info: ValidationInfo) -> Any:
        """Cleaned here, no name can forge a line in any report or export."""
        clean = printable if info.field_name in _SEVERAL_LINES else one_line

        def cleaned(item: Any) -> Any:
            return clean(item) if type(item) is str else item

        if isinstance(value, dict):
            return {cleaned(key): cleaned(item) for key, item in value.items()}
        if isinstance(value, list) and value and isinstance(value[0], str):
            return [cleaned(item) for item in value]
        return cleaned(value)


class Status(StrEnum):
    """How one check ended."""

    PASSED = "passed"
    FAILED = "failed"
    KNOWN_LIMIT = "known limit"
    """The algorithm, not the firmware, misses the limit, and the scenario says so."""
    NOT_CHECKED = "not checked"
    """Some or all of the run had nothing to be held against, such as a golden model."""
    NOT_COMPARABLE = "not comparable"
    """The baseline or golden model that was named cannot be used. This does not pass."""
    IMPROVED = "improved"
    WAIVED = "waived"
    """It failed on an input that the project waives for this filter."""
    NOT_APPLICABLE = "not applicable"
    """What the project declares of the filter rules this input or check out."""

    @property
    def passes(self) -> bool:
        """Whether a run may pass with this verdict."""
        return self not in (Status.FAILED, Status.NOT_COMPARABLE)

    @property
    def is_gap(self) -> bool:
        """Whether this lets a run through without vouching for it."""
        return self in (Status.NOT_CHECKED, Status.WAIVED, Status.NOT_APPLICABLE)


GRAVITY = (
    Status.FAILED,
    Status.NOT_COMPARABLE,
    Status.WAIVED,
    Status.KNOWN_LIMIT,
    Status.IMPROVED,
    Status.PASSED,
    Status.NOT_APPLICABLE,
    Status.NOT_CHECKED,
)
"""A run as a whole has the first of these that one of its checks has."""


class Verdict(Record):
    """The outcome of one check on one run."""

    check: str
    status: Status
    message: str
    cause: str | None = None
    """Why it failed or was not checked, in the same words for every run with that cause."""
    size: float = 0.0
    """How bad a failure is, to choose the worst among those of one check and cause."""
    declared: bool = False
    """Whether the project or the scenario has said beforehand that it is not checked."""
    baseline_mean: float | None = None
    """On a regression verdict, the mean cycles in the baseline."""

    @model_serializer(mode="wrap")
    def _without_blanks(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """Most verdicts have no cause, size or declaration."""
        return {key: value for key, value in dump(self).items() if value or key == "message"}

    def explained(self, cause: str) -> Self:
        """This verdict with its cause."""
        return self.model_copy(update={"cause": cause, "message": f"{self.message}; {cause}"})


class Setup(Record):
    """Which firmware ran on which board."""

    cycle_source: CycleSource
    cycle_model: int | None
    clock_hz: PositiveInt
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
    stated_clock_hz: PositiveInt | None = None
    """What the firmware claims, if its clock was measured to be another."""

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
    judged_deg: float | None = None
    """The difference that the verdict rests on: the windows', or else the free run's."""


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

    @model_validator(mode="after")
    def _lengths_agree(self) -> Self:
        curves = (value for name, value in self if not name.startswith(("histogram", "disturb")))
        if any(curve is not None and len(curve) != len(self.time) for curve in curves):
            raise ValueError("its curves differ in length; make the results again")
        if len(self.histogram_edges) != len(self.histogram_counts) + 1:
            raise ValueError("its histogram lacks an edge or a count; make the results again")
        return self


class RunResult(Record):
    """One filter on one input."""

    filter: str
    scenario: str
    samples: NonNegativeInt
    verdicts: Annotated[list[Verdict], Field(fail_fast=True)]
    cycles: Cycles | None = None
    """None if the firmware crashed or hung, or the input was not run."""
    readout_cycles: NonNegativeFloat | None = None
    """The mean cost of getting the orientation after an update."""
    lead_in_s: NonNegativeFloat = 0.0
    golden: GoldenFigures = GoldenFigures()
    accuracy: dict[str, float | None] = {}
    """By metric. A `recovery_s` of None means never."""
    limits: dict[str, float] = {}
    """What the accuracy was held to."""
    budget_cycles: NonNegativeFloat | None = None
    """The tightest budget for the mean."""
    cycle_spread: Cycles | None = None
    """The range of each figure over repeated runs."""
    functions: dict[str, float] = {}
    """Modelled cycles per update by function."""
    figures: dict[str, float] = {}
    """What only a whole firmware shows, such as `loop_rate_hz`."""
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
        """Whether something was judged, and no check objected."""
        return self.status.passes and not all(each.status.is_gap for each in self.verdicts)

    @computed_field  # type: ignore[prop-decorator]
    @property
    def status(self) -> Status:
        """How the run ended as a whole."""
        found = {verdict.status for verdict in self.verdicts}
        return next((status for status in GRAVITY if status in found), Status.NOT_CHECKED)

    @property
    def gaps(self) -> list[Verdict]:
        """What a green run says nothing of."""
        if not self.verdicts:
            message = "the test made none of imu-hil's assertions"
            return [Verdict(check="run", status=Status.NOT_CHECKED, message=message)]
        return [verdict for verdict in self.verdicts if verdict.status.is_gap]

    @computed_field  # type: ignore[prop-decorator]
    @property
    def cycle_source(self) -> CycleSource:
        """Whether the cycles are modelled or measured."""
        return self.setup.cycle_source

    def verdict(self, check: str) -> Verdict | None:
        """The verdict of one check, if it was made."""
        return next((each for each in self.verdicts if each.check == check), None)
