"""Whether the board computed what the golden model does, sample by sample."""

import math
from dataclasses import dataclass

import numpy as np

from harness.core.arrays import Floats
from harness.core.errors import InputError
from harness.golden import GoldenModel, attitude
from harness.verdict.agreement.free_run import free_run_tolerance
from harness.verdict.agreement.references import Reference
from harness.verdict.agreement.rounding import angles
from harness.verdict.agreement.windows import (
    Mismatch,
    Windows,
    compare_windows,
    cut_windows,
    orientation_entries,
)
from harness.verdict.capture import Capture
from harness.verdict.outcome import GoldenFigures, Status, Verdict

_WINDOW = 8


@dataclass(frozen=True, eq=False)
class Agreement:
    """The board against the golden model."""

    verdict: Verdict
    figures: GoldenFigures
    golden: Floats
    """The model's quaternions, running freely."""
    degrees: Floats
    """The board's distance from them; zero during a declared start-up."""
    mismatch: Mismatch | None


def judge_agreement(capture: Capture, reference: Reference, first: int = 0) -> Agreement:
    """Compare from sample `first` on: in windows where the board's state is known, else freely."""
    golden, state = _run_freely(capture, reference, first)
    apart = angles(capture.quaternions, golden)
    apart[:first] = 0
    worst = int(apart.argmax())

    windows = known_windows(capture, reference, first)
    window_max_deg = None
    if windows is not None:
        comparison = compare_windows(reference, capture.samples, capture.quaternions, windows)
        mismatch = comparison.mismatch
        window_max_deg = math.degrees(comparison.max_angle)
        passed = f"within {window_max_deg:.2g}° of {reference.name} in restarted windows"
    else:
        tolerance = free_run_tolerance(
            reference, capture.samples[first:], state, golden[first:], float(apart[worst])
        )
        over = int(np.argmax(apart > tolerance))
        departs = apart[over] > tolerance
        mismatch = Mismatch(over, None, float(apart[over]), tolerance) if departs else None
        passed = (
            f"within {math.degrees(apart[worst]):.2g}° of {reference.name} in a free run, with a "
            f"tolerance of {math.degrees(tolerance):.2g}°; its state was not checked"
        )

    degrees = np.degrees(apart)
    if mismatch is None:
        verdict = Verdict(check="agreement", status=Status.PASSED, message=passed)
    else:
        message = (
            f"{_describe(mismatch, capture, reference.name)}; running freely, the orientations "
            f"are up to {degrees[worst]:.3g}° apart, at {capture.where(worst)}"
        )
        verdict = Verdict(check="agreement", status=Status.FAILED, message=message)
    figures = GoldenFigures(
        model=reference.name, max_deg=float(degrees[worst]), window_max_deg=window_max_deg
    )
    return Agreement(verdict, figures, golden, degrees, mismatch)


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


def _run_freely(capture: Capture, reference: Reference, first: int) -> tuple[Floats, Floats | None]:
    """The model's quaternions, and its state before sample `first` if it shows one.

    After a declared start-up, a model that allows it takes over the board's orientation.
    """
    model, state = reference.golden, None
    if isinstance(model, GoldenModel):
        state = np.zeros(len(model.state_names))
        golden = reference.run(capture.samples[:first], state)
        if first and (orientation := orientation_entries(model)):
            state[orientation] = np.nan_to_num(capture.quaternions[first - 1])
        rest = reference.run(capture.samples[first:], state.copy())
        golden = np.concatenate((golden, rest)) if first else rest
    else:
        golden = reference.run(capture.samples)
    unusable = ~(np.isfinite(golden[first:]).all(axis=1) & golden[first:].any(axis=1))
    if unusable.any():
        raise InputError(
            f"the golden model '{reference.name}' gives no orientation at "
            f"{capture.where(first + int(unusable.argmax()))} of {capture.recording.name}; "
            "make it handle that input"
        )
    return golden, state


def _describe(mismatch: Mismatch, capture: Capture, name: str) -> str:
    if mismatch.entry is None:
        what, unit, scale = "the orientation", "°", math.degrees(1)
    else:
        what, unit, scale = f"the state entry {mismatch.entry}", "", 1.0
    return (
        f"{what} first departs from the golden model ({name}) at {capture.where(mismatch.sample)}, "
        f"by {mismatch.difference * scale:.3g}{unit} where rounding explains "
        f"{mismatch.tolerance * scale:.2g}{unit}"
    )
