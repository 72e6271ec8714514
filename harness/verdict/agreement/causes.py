"""The cause of one run's disagreement, in words that all runs with that cause share.

The suspects are tried once, on a short trial made to tell them apart. An input that hardly moves
would fit many. A run is then given a culprit only if that explains the whole of it too.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from harness.core.errors import InputError
from harness.core.readings import has_direction
from harness.golden import GoldenModel
from harness.verdict.agreement.comparison import Agreement, judge_agreement, known_windows
from harness.verdict.agreement.diagnosis import evidence_of, find_culprits
from harness.verdict.agreement.madgwick_copies import DEAD_BAND, in_dead_band, is_madgwicks
from harness.verdict.agreement.references import Reference
from harness.verdict.agreement.rounding import WIDEST
from harness.verdict.agreement.suspects import NO_BUG, Suspect
from harness.verdict.capture import Capture
from harness.verdict.figures import rounded_up
from harness.verdict.outcome import Verdict

NO_SUSPECT = "none of the usual suspects explains it"
OWN_START = "it differs only in how it starts; if that is meant, declare `settle_s` in imu-hil.toml"
_EVERYWHERE = f"it differs from the golden model even on a plain tumble, and {NO_SUSPECT}"
_ONLY_HERE = f"it agrees on a plain tumble but not on this input, and {NO_SUSPECT}"
_SECOND_CAUSE = "besides {}, something else differs on this input"
_LONGEST_SEARCH = {True: 30_000, False: 1_500}
"""By whether the model is compiled. Some five hundred runs of more would take minutes."""


@dataclass(frozen=True, eq=False)
class Trial:
    """A filter's run on the short trial, and what that shows."""

    capture: Capture
    reference: Reference
    own_deg: float | None
    agrees_once_started: Callable[[], bool]
    """Makes the trial again behind a lead-in."""

    @cached_property
    def disagrees(self) -> bool:
        """Whether the filter fails on it."""
        try:
            return bool(judge_agreement(self.capture, self.reference, 0, self.own_deg).mismatch)
        except InputError:
            return False

    @cached_property
    def has_working_model(self) -> bool:
        """Whether the golden model gives an orientation on it."""
        return bool(has_direction(self.reference.run(self.capture.samples)).any())

    @cached_property
    def has_own_start(self) -> bool:
        """Whether that is all that makes it fail."""
        return self.disagrees and self.agrees_once_started()

    @cached_property
    def culprits(self) -> list[Suspect]:
        """The suspects that explain it."""
        if not self.disagrees:
            return []
        evidence = evidence_of(self.capture, self.reference, 0, self.own_deg)
        return [] if evidence.explained_by(NO_BUG) else find_culprits(evidence)

    def is_hopeless(self) -> bool:
        """Whether the filter is wrong beyond doubt."""
        return bool(self.culprits) or (self.disagrees and not self.has_own_start)


def explain_disagreement(
    found: Agreement,
    capture: Capture,
    reference: Reference,
    first: int,
    own_deg: float | None,
    trial: Trial | None,
) -> Verdict:
    """A failed verdict with its cause. Without a board for a trial, the run itself serves."""
    assert found.mismatch is not None
    sample = found.mismatch.sample
    evidence = evidence_of(capture, reference, first, own_deg)
    in_windows = not own_deg and known_windows(capture, reference, first) is not None
    # A state entry that is wrong from the start, or a start that goes wrong here alone, is a bug.
    starts_otherwise = sample == 0 and not found.mismatch.entry and (not trial or trial.disagrees)
    if in_windows and starts_otherwise and evidence.explained_by(NO_BUG):
        return found.verdict.explained(OWN_START)
    if trial:
        suspects = trial.culprits
    elif sample <= _LONGEST_SEARCH[isinstance(reference.golden, GoldenModel)]:
        suspects = find_culprits(evidence)
    else:
        suspects = []
    with np.errstate(all="ignore"):
        culprits = [each.cause for each in suspects if evidence.explained_by(each)]
    if culprits:
        return found.verdict.explained(
            f"it is explained by {'; or, to the same effect, by '.join(culprits)}"
        )

    if is_madgwicks(reference.golden) and in_windows and _left_dead_band(found, capture):
        cause = f"it departs at {DEAD_BAND}"
    elif trial is None:
        cause = NO_SUSPECT
    elif suspects:
        cause = _SECOND_CAUSE.format(suspects[0].cause.partition(";")[0])
    elif starts_otherwise and trial.has_own_start:
        cause = OWN_START
    else:
        is_everywhere = trial.disagrees and not (first and trial.has_own_start)
        cause = _EVERYWHERE if is_everywhere else _ONLY_HERE
    verdict = found.verdict
    if cause != OWN_START and 0 < (worst := found.degrees.max()) < np.degrees(WIDEST):
        hint = f" (if that is meant, `agreement_deg = {rounded_up(worst)}` allows it)"
        verdict = verdict.model_copy(update={"message": verdict.message + hint})
    return verdict.explained(cause)


def _left_dead_band(found: Agreement, capture: Capture) -> bool:
    """Whether the model took no step where the board first departs from it."""
    assert found.mismatch is not None
    if (sample := found.mismatch.sample) == 0:
        return False
    before = capture.quaternions[sample - 1].astype(float)
    row = capture.samples[sample].astype(float)
    return bool(row[4:7].any() and np.isfinite(row).all()) and in_dead_band(before, row)
