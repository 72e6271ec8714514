"""What a run is judged on, and by. Together the two need no board."""

from dataclasses import dataclass, field
from functools import cached_property

from harness.core.arrays import Integers, Singles
from harness.core.recording import Recording
from harness.verdict.outcome import Cycles, Record, Setup

NORM_TOLERANCE = 1e-4
"""A float32 normalisation leaves about 2e-7, the well-known fast inverse square root 2e-3."""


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

    @cached_property
    def samples(self) -> Singles:
        """What the filter was fed."""
        return self.recording.samples()

    def where(self, index: int) -> str:
        """A sample's place, for a message: its time and the disturbances acting then."""
        time = float(self.recording.time[index])
        kinds = [span.kind for span in self.recording.disturbances if span.start <= time < span.end]
        during = f", during {' and '.join(dict.fromkeys(kinds))}" if kinds else ""
        return f"t = {time:.3f} s (sample {index}{during})"


class Budget(Record):
    """A limit on the mean time of an update."""

    owner: str
    """Whose it is, as a message says it: "the paper's"."""
    cycles: float


class Criteria(Record):
    """What a run has to meet."""

    golden: str | None = None
    golden_parameters: dict[str, float] = {}
    budgets: list[Budget] = []
    limits: dict[str, float] = {}
    known_limit: str | None = None
    settle_s: float = 0.0
    """The filter starts in a way of its own, and is judged from this long after the start."""
    true_heading: bool = True
    norm_tolerance: float = NORM_TOLERANCE

    def first_judged(self, recording: Recording) -> int:
        """The first sample after the declared start-up."""
        return int(recording.time.searchsorted(recording.time[0] + self.settle_s))
