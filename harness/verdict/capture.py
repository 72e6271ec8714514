"""What a run is judged on, and by. Together the two need no board."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from harness.core.arrays import Integers, Singles
from harness.core.period import usual_period
from harness.core.recording import Recording
from harness.verdict.outcome import Cycles, Record, Setup
from harness.verdict.wraps import wraps_between

NORM_TOLERANCE = 1e-4
"""A float32 normalisation leaves about 2e-7, the well-known fast inverse square root 2e-3."""
WIDEST_NORM_TOLERANCE = 0.5
_NEAR, _SLACK_S = 16, 0.06
"""A failure is at a wrap within these samples, and the seconds by which a clock may be ahead."""


@dataclass(frozen=True, eq=False)
class Capture:
    """What went into a board and what came out."""

    filter: str
    recording: Recording
    parameters: dict[str, float]
    setup: Setup
    quaternions: Singles
    cycles: Integers
    state_index: Integers
    states: Singles
    """Row j is the filter's state after sample `state_index[j]`. No columns if it reports none."""
    stack_bytes: int | None = None
    missed_deadlines: int | None = None
    recoveries: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    log: str = ""
    cycle_spread: Cycles | None = None
    functions: dict[str, float] = field(default_factory=dict)
    readout_cycles: float | None = None
    longest_cycles: int | None = None
    """The most that an update and its readout took together."""
    gyr_bias: tuple[float, float, float] | None = None
    lead_in: int = 0
    """How many of the samples precede the input, to let the filter start."""

    @cached_property
    def without_lead_in(self) -> "Capture":
        """The part that is the input."""
        if not (count := self.lead_in):
            return self
        kept = self.state_index >= count
        return replace(
            self,
            recording=self.recording.take(slice(count, None)),
            quaternions=self.quaternions[count:],
            cycles=self.cycles[count:],
            state_index=self.state_index[kept] - count,
            states=self.states[kept],
            lead_in=0,
        )

    @cached_property
    def period(self) -> float:
        """The sample period that the filter was told of."""
        return usual_period(self.samples[:, 0])

    @cached_property
    def samples(self) -> Singles:
        """What the filter was fed."""
        return self.recording.samples()

    def where(self, index: int) -> str:
        """A sample's place, for a message: its time and the disturbances acting then."""
        if index < self.lead_in:
            return f"sample {index} of the lead-in"
        time = float(self.recording.time[index])
        spans = self.recording.disturbances
        kinds = dict.fromkeys(span.kind for span in spans if span.start <= time < span.end)
        during = f", during {' and '.join(kinds)}" if kinds else ""
        uptime, first = self.recording.time - self.recording.time[0], max(index - _NEAR, 0)
        if wraps := wraps_between((first, uptime[first]), (index + 1, uptime[index] + _SLACK_S)):
            during += f", just after {wraps}"
        return f"t = {time:.3f} s (sample {index - self.lead_in}{during})"


class Budget(Record):
    """A limit on the mean time of an update."""

    owner: str
    """Whose it is, as a message says it: "the paper's"."""
    cycles: float


class Criteria(Record):
    """What a run has to meet."""

    golden: str | None = None
    golden_is_program: bool = False
    """Whether it is no registered model but a build, which only a bench can run."""
    golden_parameters: dict[str, float] = {}
    agreement_deg: float | None = None
    beyond_golden: str | None = None
    """Why the golden model cannot know what the firmware is to compute on this input."""
    stack_budget_bytes: int | None = None
    exposes: str = ""
    """The kind of bug that the input is made to show."""
    budgets: list[Budget] = []
    times_readout: bool = False
    """Whether the getter should have been timed. Runs that 0.1.0 saved know nothing of that."""
    limits: dict[str, float] = {}
    known_limit: str | None = None
    unlimited: str | None = None
    """Why the input has no limits, if that is meant."""
    gyr_bias: tuple[float, float, float] | None = None
    """The true bias at the end, in rad/s, on an input that is made to have one."""
    gyr_bias_error_deg_s: float | None = None
    settle_s: float = 0.0
    """Seconds of the input itself that are left to the filter's start, in place of a lead-in."""
    true_heading: bool = True
    norm_tolerance: float = NORM_TOLERANCE
    waiver: str | None = None
    """Why this input's failures are accepted."""
    waived_by_pattern: bool = False
    unchecked: dict[str, str] = {}
    """The checks that may go unmade, each with the project's reason."""
    strict: bool = False

    def first_judged(self, recording: Recording) -> int:
        """The first sample after the declared start-up."""
        return int(recording.time.searchsorted(recording.time[0] + self.settle_s))
