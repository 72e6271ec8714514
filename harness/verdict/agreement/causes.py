"""The cause of one run's disagreement, in words that all runs with that cause share.

The suspects are tried once, on a short trial made to tell them apart. An input that hardly moves
would fit many. A run is then given a culprit only if that explains the whole of it too.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from harness.core.errors import InputError
from harness.core.readings import has_direction
from harness.core.units import STANDARD_GRAVITY
from harness.golden import GoldenModel
from harness.verdict.agreement.comparison import Agreement, judge_agreement, known_windows
from harness.verdict.agreement.diagnosis import evidence_of, find_culprits
from harness.verdict.agreement.madgwick_copies import DEAD_BAND, in_dead_band, is_madgwicks
from harness.verdict.agreement.references import Reference
from harness.verdict.agreement.rounding import WIDEST, angles
from harness.verdict.agreement.suspects import NO_BUG, Suspect
from harness.verdict.capture import Capture
from harness.verdict.figures import rounded_up
from harness.verdict.outcome import Status, Verdict

NO_SUSPECT = "none of the usual suspects explains it"
OWN_START = "it differs only in how it starts; if that is meant, declare `settle_s` in imu-hil.toml"
_EVERYWHERE = f"it differs from the golden model even on a plain tumble, and {NO_SUSPECT}"
_ONLY_HERE = f"it agrees on a plain tumble but not on this input, and {NO_SUSPECT}"
_SECOND_CAUSE = "besides {}, something else differs on this input"
_LONGEST_SEARCH = {True: 30_000, False: 1_500}
"""By whether the model is compiled. Some five hundred runs of more would take minutes."""
_LARGE_READINGS = (
    ("gyroscope", 1, math.degrees(1), "°/s", 200),
    ("accelerometer", 4, 1 / STANDARD_GRAVITY, "g", 2),
    ("magnetometer", 7, 1.0, "µT", 100),
)
"""A sensor's first column in a sample, the unit that it is told in, and its usual reach."""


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
    def starts_far_off(self) -> bool:
        """Whether its very first orientation is nowhere near the model's."""
        golden = self.reference.run(self.capture.samples[:2])
        return self.disagrees and bool(angles(self.capture.quaternions[:1], golden[:1])[0] > WIDEST)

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
    only_at_start = in_windows and sample == 0 and evidence.explained_by(NO_BUG)
    # A small difference at the first sample is a bug that shows at once, and no other start.
    is_far = trial.starts_far_off if trial else found.degrees[0] > np.degrees(WIDEST)
    starts_otherwise = sample == 0 and is_far
    if only_at_start and starts_otherwise:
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

    if in_windows and (sample or only_at_start) and _left_dead_band(found, capture, reference):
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
    if cause == _ONLY_HERE and (record := _record_reading(capture, sample)):
        verdict = verdict.model_copy(update={"message": f"{verdict.message}; {record}"})
    if cause != OWN_START and 0 < (worst := found.degrees.max()) < np.degrees(WIDEST):
        hint = f" (if that is meant, `agreement_deg = {rounded_up(worst)}` allows it)"
        verdict = verdict.model_copy(update={"message": verdict.message + hint})
    return verdict.explained(cause)


def with_hint(verdict: Verdict, exposes: str) -> Verdict:
    """A failure for which no cause was found, with the kind of bug that its input is made for."""
    hint = f" (this input is made to show {exposes})"
    is_open = verdict.cause in ("", _ONLY_HERE) and verdict.status is Status.FAILED
    if not (exposes and is_open) or hint in verdict.message:
        return verdict
    ending = f"; {verdict.cause}" if verdict.cause else ""
    return verdict.model_copy(
        update={"message": verdict.message.removesuffix(ending) + hint + ending}
    )


def _record_reading(capture: Capture, sample: int) -> str | None:
    """A large reading at the departure, if no earlier one of its sensor was as large."""
    for name, first, factor, unit, usual in _LARGE_READINGS:
        readings = np.nan_to_num(
            capture.samples[: sample + 1, first : first + 3], posinf=0, neginf=0
        )
        row, axis = np.unravel_index(np.abs(readings).argmax(), readings.shape)
        if sample - row <= 1 and abs(value := factor * float(readings[row, axis])) > usual:
            return f"it departs as the {name} first reads {value:.4g} {unit}, on {'xyz'[axis]}"
    return None


def _left_dead_band(found: Agreement, capture: Capture, reference: Reference) -> bool:
    """Whether the board first departs by about one step, where the model took none."""
    if not is_madgwicks(reference.golden) or found.mismatch is None or found.mismatch.entry:
        return False
    sample = found.mismatch.sample
    row = capture.samples[sample].astype(float)
    step = 2 * reference.values[0] * row[0]
    is_one_step = step / 20 < found.mismatch.difference < 1.05 * step
    if not (is_one_step and row[4:7].any() and np.isfinite(row).all()):
        return False
    # The model starts aligned with its first readings, so it has no gradient then.
    return sample == 0 or in_dead_band(capture.quaternions[sample - 1].astype(float), row)
