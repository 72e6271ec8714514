"""What can be hunted for, and how bad a run is by each measure."""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from harness.bench.subject import Subject
from harness.core.errors import InputError
from harness.verdict.agreement.comparison import judge_agreement
from harness.verdict.agreement.references import Reference
from harness.verdict.agreement.registry import find_golden
from harness.verdict.agreement.windows import Mismatch
from harness.verdict.capture import Capture
from harness.verdict.invariants import judge_output, non_finite_cause
from harness.verdict.outcome import Status
from harness.verdict.run import NO_GOLDEN
from harness.verdict.timing import COPY_CYCLES

_CLEAR_EXCESS, _CLEAR_STATE_EXCESS = 10, 1000
"""Tolerances come from samples of scatter, so a search finds inputs that are just over them."""


class Gravity(IntEnum):
    """Counts before any figure."""

    PASSES = 0
    FAILS = 1
    ENDS_HUNT = 2
    """Nothing could be worse: a crash, a hang, or the NaN that is hunted for."""


class Score(NamedTuple):
    """How bad a run is. The worse compares as greater."""

    gravity: Gravity
    figure: float


Finding = tuple[Score, str, int | None]
"""With words for it, and the sample that it is about."""


class Aim(NamedTuple):
    """A measure."""

    judge: Callable[[Subject, Capture], Finding]
    kept_share: float
    """Of the figure, while an input is shrunk."""
    is_delicate: bool = False
    """Whether rounding alone can fail a sound filter by it, once enough inputs are tried."""


def _cycles(subject: Subject, streamed: Capture) -> Finding:
    cycles = streamed.without_lead_in.cycles
    sample: int | None = int(cycles.argmax())
    most, what = int(cycles.max()), "an update"
    if (both := streamed.longest_cycles or 0) > streamed.cycles.max() + COPY_CYCLES:
        most, what, sample = both, "an update with its getter", None
    setup = streamed.setup
    time = f"{most / setup.clock_hz * 1e6:,.1f} µs at {setup.clock_hz / 1e6:g} MHz"
    words = f"{what} of {most:,} cycles ({time}, {setup.cycle_label})"
    return Score(Gravity.PASSES, most), words, sample


def _mismatch(subject: Subject, streamed: Capture) -> Finding:
    name = subject.golden.name
    if name is None or (model := subject.golden.program or find_golden(name)) is None:
        raise InputError(f"--for mismatch: {NO_GOLDEN}")
    reference = Reference(name, model, subject.golden.parameters, streamed.period)
    own_deg = subject.settings.agreement_deg
    found = judge_agreement(
        streamed, reference, streamed.lead_in, own_deg, works_elsewhere=lambda: True
    )
    verdict, figures = found.verdict, found.figures
    degrees = (figures.max_deg if figures.window_max_deg is None else figures.window_max_deg) or 0
    if (first := found.mismatch) and _is_clear(first):
        # The first departure counts, since any that adds up would only call for longer inputs.
        size = degrees if first.entry else math.degrees(first.difference)
        return Score(Gravity.FAILS, size), verdict.message, first.sample - streamed.lead_in
    if verdict.status is Status.FAILED and not first:
        return Score(Gravity.FAILS, 0), verdict.message, None
    if verdict.status is Status.PASSED:
        return Score(Gravity.PASSES, degrees), f"{verdict.message}, which passes", None
    return Score(Gravity.PASSES, 0), verdict.message, None  # in doubt, so of no use


def _is_clear(mismatch: Mismatch) -> bool:
    excess = _CLEAR_STATE_EXCESS if mismatch.entry else _CLEAR_EXCESS
    return mismatch.difference > excess * mismatch.tolerance


def _failure(subject: Subject, streamed: Capture) -> Finding:
    capture = streamed.without_lead_in
    verdict = judge_output(capture, subject.settings.norm_tolerance)
    if non_finite_cause(capture):
        first = int(np.isfinite(capture.quaternions).all(axis=1).argmin())
        return Score(Gravity.ENDS_HUNT, 0), verdict.message, first
    off = np.abs(np.linalg.norm(capture.quaternions.astype(float), axis=1) - 1)
    gravity = Gravity.PASSES if verdict.status.passes else Gravity.FAILS
    return Score(gravity, float(off.max())), verdict.message, int(off.argmax())


AIMS = {
    "cycles": Aim(_cycles, 1),
    "mismatch": Aim(_mismatch, 0.5, is_delicate=True),
    "failure": Aim(_failure, 0.5),
}
