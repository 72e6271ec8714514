"""Whether the board computed what the golden model does, sample by sample."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from harness.core.arrays import Flags, Floats
from harness.core.errors import InputError
from harness.core.readings import has_direction
from harness.golden import GoldenModel, attitude
from harness.verdict.agreement.free_run import FreeRun
from harness.verdict.agreement.references import Program, Reference
from harness.verdict.agreement.rounding import WIDEST, angles
from harness.verdict.agreement.windows import (
    Mismatch,
    Windows,
    compare_windows,
    cut_windows,
    orientation_entries,
)
from harness.verdict.capture import Capture
from harness.verdict.figures import beside
from harness.verdict.outcome import GoldenFigures, Status, Verdict

ONLY_ON_THE_BOARD = (
    "the same sources give no orientation on this computer; look for an uninitialised variable "
    "or other undefined behaviour"
)
_WINDOW = 8


@dataclass(frozen=True, eq=False)
class Agreement:
    """The board against the golden model."""

    verdict: Verdict
    figures: GoldenFigures
    golden: Floats
    """The model's quaternions, running freely."""
    degrees: Floats
    """The board's distance from them; zero where they were not compared."""
    mismatch: Mismatch | None


def judge_agreement(
    capture: Capture,
    reference: Reference,
    first: int = 0,
    own_deg: float | None = None,
    is_hopeless: Callable[[], bool] = lambda: False,
    works_elsewhere: Callable[[], bool] = lambda: False,
) -> Agreement:
    """Compare from sample `first` on: in windows where the board's state is known, else freely.

    `own_deg` is a team's own tolerance for the free run, which then also excuses a window.
    A model that gives no orientation at all is refused, unless it `works_elsewhere`.
    """
    free = run_freely(capture, reference, first)
    if not free.counted.any() and not works_elsewhere():
        raise InputError(
            f"the golden model '{reference.name}' gives no orientation at "
            f"{capture.where(first)} of {capture.recording.name}, nor later; correct it"
        )
    degrees = np.where(free.counted, np.degrees(angles(capture.quaternions, free.golden)), 0.0)
    failed = ~free.counted & (np.arange(len(degrees)) >= first)

    windows = known_windows(capture, reference, first)
    if windows is not None and failed.any():
        windows = windows[: int(windows.last.searchsorted(failed.argmax()))] or None
    mismatch = window_max_deg = judged_deg = None
    if windows is not None:
        in_windows = compare_windows(reference, capture.samples, capture.quaternions, windows)
        mismatch, undecided = in_windows.mismatch, in_windows.undecided
        judged_deg = window_max_deg = math.degrees(in_windows.max_angle)
        how = f"within {window_max_deg:.2g}° of {reference.name} in restarted windows"
    if windows is None or (mismatch and own_deg):
        freely = free.compare(capture.quaternions, own_deg and math.radians(own_deg), is_hopeless)
        mismatch, undecided = freely.mismatch, freely.undecided
        judged_deg = float(degrees[~undecided].max(initial=0))
        how = (
            f"within {judged_deg:.2g}° of {reference.name} in a free run"
            f"{f', against your {own_deg:g}°' if own_deg else ''}; its state was not checked"
        )

    if mismatch:
        verdict = _departure(mismatch, capture, reference.name, degrees, own_deg)
    elif failed.any():
        verdict = _model_failed(capture, reference, failed)
    elif undecided.any():
        verdict = _undecided(capture, undecided, degrees, own_deg or math.degrees(WIDEST))
    else:
        verdict = Verdict(check="agreement", status=Status.PASSED, message=how)
    figures = GoldenFigures(
        model=reference.name,
        max_deg=float(degrees.max()),
        window_max_deg=window_max_deg,
        judged_deg=judged_deg,
    )
    return Agreement(verdict, figures, free.golden, degrees, mismatch)


def known_windows(capture: Capture, reference: Reference, first: int = 0) -> Windows | None:
    """The windows from sample `first` on, or None if the board's state is not known."""
    model = reference.golden
    if not isinstance(model, GoldenModel):
        return None
    if capture.states.size and capture.states.shape[1] == len(model.state_names):
        windows = cut_windows(capture.state_index, capture.states)
    elif (inferred := _windows_from_output(capture, reference, model)) is not None:
        windows = inferred
    else:
        return None
    return windows[int(windows.first.searchsorted(first)) :] or None


def _windows_from_output(
    capture: Capture, reference: Reference, model: GoldenModel
) -> Windows | None:
    """A model that remembers only its orientation, and how far it has started, needs no report."""
    orientation = orientation_entries(model)
    if not orientation or set(model.state_names) != set(attitude.STATE_NAMES):
        return None
    count = len(capture.samples)
    index = np.minimum(np.arange(_WINDOW, count + _WINDOW, _WINDOW), count) - 1
    state = np.zeros(len(model.state_names))
    states = np.empty((len(index), len(state)))
    for window, start in enumerate(range(0, count, _WINDOW)):
        reference.run(capture.samples[start : start + _WINDOW], state)
        states[window] = state
    with np.errstate(all="ignore"):
        seen = capture.quaternions[index].astype(np.float64)
        states[:, orientation] = seen / np.linalg.norm(seen, axis=1, keepdims=True)
    return cut_windows(index, states)


def run_freely(capture: Capture, reference: Reference, first: int) -> FreeRun:
    """After the filter's start-up, a model that allows it takes over the board's orientation."""
    model, run = reference.golden, reference.run
    if first and isinstance(model, GoldenModel):
        state = np.zeros(len(model.state_names))
        before = reference.run(capture.samples[:first], state)
        if orientation := orientation_entries(model):
            state[orientation] = np.nan_to_num(capture.quaternions[first - 1])

        def run(samples: Floats) -> Floats:  # type: ignore[misc]
            return np.concatenate((before, reference.run(samples[first:], state.copy())))

    golden = run(capture.samples)
    counted = has_direction(golden) & (np.arange(len(golden)) >= first)
    return FreeRun(run, capture.samples, golden, counted)


def _departure(
    mismatch: Mismatch, capture: Capture, name: str, degrees: Floats, own_deg: float | None
) -> Verdict:
    if mismatch.entry is None:
        what, unit, scale = "the orientation", "°", math.degrees(1)
    else:
        what, unit, scale = f"the state entry {mismatch.entry}", "", 1.0
    found, allowed = beside(mismatch.difference * scale, mismatch.tolerance * scale)
    worst = int(degrees.argmax())
    message = (
        f"{what} first departs from the golden model ({name}) at {capture.where(mismatch.sample)}, "
        f"by {found}{unit} where {'the tolerance is' if own_deg else 'rounding explains'} "
        f"{allowed}{unit}"
    )
    if worst > mismatch.sample and (mismatch.entry or degrees[worst] > 1.01 * float(found)):
        message += (
            f"; running freely, the orientations are up to {degrees[worst]:.3g}° apart, "
            f"at {capture.where(worst)}"
        )
    return Verdict(check="agreement", status=Status.FAILED, message=message, size=degrees[worst])


def _model_failed(capture: Capture, reference: Reference, failed: Flags) -> Verdict:
    message = (
        f"the golden model '{reference.name}' failed: it gives no orientation for "
        f"{failed.sum():,} samples, the first at {capture.where(int(failed.argmax()))}"
    )
    cause = "the golden model failed on part of the input: it gives NaN, infinity or zero"
    if not has_direction(capture.quaternions[failed]).any():
        message = cause = "neither the board nor the golden model gives an orientation throughout"
    elif isinstance(reference.golden, Program) and reference.golden.has_same_sources:
        verdict = Verdict(check="agreement", status=Status.FAILED, message=message)
        return verdict.explained(ONLY_ON_THE_BOARD)
    return Verdict(check="agreement", status=Status.NOT_CHECKED, message=message, cause=cause)


def _undecided(capture: Capture, undecided: Flags, degrees: Floats, widest_deg: float) -> Verdict:
    cause = (
        f"on part of the input, rounding alone can move the golden model by over {widest_deg:g}°"
    )
    message = (
        f"{cause}, and the board is up to {degrees[undecided].max():.3g}° from it there: "
        f"{undecided.sum():,} samples, the first at {capture.where(int(undecided.argmax()))}"
    )
    return Verdict(check="agreement", status=Status.NOT_CHECKED, message=message, cause=cause)
