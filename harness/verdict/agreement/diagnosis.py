"""Why agreement failed: each usual suspect is put into the golden model and tried on the output.

A suspect is named only if, with it, next to nothing is left of the difference.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Protocol

import numpy as np

from harness.core.arrays import Flags, Floats
from harness.core.errors import InputError
from harness.core.readings import has_direction
from harness.golden import GoldenModel
from harness.verdict.agreement.comparison import known_windows
from harness.verdict.agreement.free_run import FreeRun
from harness.verdict.agreement.references import Reference
from harness.verdict.agreement.rounding import angles
from harness.verdict.agreement.suspects import (
    NO_BUG,
    Change,
    Family,
    ModelChange,
    Suspect,
    fitted_suspects,
    fixed_suspects,
    unused_sensors,
)
from harness.verdict.agreement.windows import Windows, compare_windows, misfit, orientation_entries
from harness.verdict.capture import Capture

_PROBES = 24
"""The windows on which suspects are ranked and fitted."""
_EVIDENT, _MORE_SAMPLES = 3e-4, 12
"""In a free run that is done on the samples until the difference is so many radians, and a few."""
_LEFT_OF_DIFFERENCE = 1 / 50
_CANDIDATES = 4
_FACTORS = np.linspace(-math.log(64), math.log(64), 7)


class Evidence(Protocol):
    """The board's output, ready to try suspects on."""

    reference: Reference
    samples: Floats

    def misfit(self, suspect: Suspect) -> float:
        """A quick measure, which falls as a suspect nears the truth."""

    def explained_by(self, suspect: Suspect) -> bool:
        """Whether agreement holds with the suspect allowed for."""

    def is_convicted(self, suspect: Suspect) -> bool:
        """Whether it does so by far, and not just by the tolerance."""


@dataclass
class _InWindows:
    reference: Reference
    samples: Floats
    quaternions: Floats
    windows: Windows

    def _with(
        self, suspect: Suspect, windows: Windows
    ) -> tuple[Reference, Floats, Floats, Windows]:
        quaternions = suspect.output(self.quaternions)
        assert isinstance(self.reference.golden, GoldenModel)
        entries = orientation_entries(self.reference.golden)
        if entries and quaternions is not self.quaternions:  # the state may share the output's bug
            windows = replace(windows, before=windows.before.copy(), after=windows.after.copy())
            windows.before[:, entries] = quaternions[windows.first - 1]
            windows.after[:, entries] = quaternions[windows.last]
        return suspect.model(self.reference), suspect.samples(self.samples), quaternions, windows

    def misfit(self, suspect: Suspect) -> float:
        probes = self.windows[:: math.ceil(len(self.windows) / _PROBES)]
        return misfit(*self._with(suspect, probes))

    def explained_by(self, suspect: Suspect) -> bool:
        found = compare_windows(*self._with(suspect, self.windows))
        return found.mismatch is None

    def is_convicted(self, suspect: Suspect) -> bool:
        return self.explained_by(suspect)  # this tolerance leaves no room for a near miss


@dataclass
class _InFreeRun:
    reference: Reference
    samples: Floats
    quaternions: Floats
    first: int
    own_tolerance: float | None

    def __post_init__(self) -> None:
        self._run_with = lru_cache(maxsize=4)(self._run_with)  # type: ignore[method-assign]

    def _run_with(self, change: Change, model: ModelChange, count: int) -> FreeRun:
        """Kept, since the suspects that concern the output all share one run."""
        run, samples = model(self.reference).run, change(self.samples)[:count]
        golden, index = run(samples), np.arange(count)
        # A lagging output never shows its last sample.
        counted = has_direction(golden) & (index >= self.first) & (index < len(self.samples) - 1)
        return FreeRun(run, samples, golden, counted)

    def _apart(self, suspect: Suspect, count: int) -> Floats:
        try:
            golden = self._run_with(suspect.samples, suspect.model, count).golden
            unjudged = self._unjudged[:count]
        except InputError:  # a user's model may refuse what a suspect feeds it
            return np.full(count, np.pi)
        apart = angles(suspect.output(self.quaternions)[:count], golden)
        apart[unjudged] = 0
        return apart[self.first : len(self.samples) - 1]

    @cached_property
    def _unjudged(self) -> Flags:
        """Where the model, as it is, gives no orientation."""
        whole = self._run_with(NO_BUG.samples, NO_BUG.model, len(self.samples))
        return ~has_direction(whole.golden)

    @cached_property
    def _as_it_is(self) -> Floats:
        return self._apart(NO_BUG, len(self.samples))

    def misfit(self, suspect: Suspect) -> float:
        evident = self._as_it_is >= min(_EVIDENT, self._as_it_is.max())
        count = int(evident.argmax()) + _MORE_SAMPLES
        if count > 2 * _MORE_SAMPLES:  # most suspects are far worse than none at once
            early = self._apart(suspect, min(self.first + _MORE_SAMPLES, len(self.samples)))
            if early.max() > _EVIDENT / 10 + 4 * self._as_it_is[:_MORE_SAMPLES].max():
                return float(np.pi**2 + np.mean(early**2))  # above all that were run in full
        return float(np.mean(self._apart(suspect, min(self.first + count, len(self.samples))) ** 2))

    def explained_by(self, suspect: Suspect) -> bool:
        try:
            free = self._run_with(suspect.samples, suspect.model, len(self.samples))
            output = suspect.output(self.quaternions)
            return free.compare(output, self.own_tolerance, lambda: True).mismatch is None
        except InputError:
            return False

    def is_convicted(self, suspect: Suspect) -> bool:
        left = self._apart(suspect, len(self.samples))
        is_small = np.linalg.norm(left) <= _LEFT_OF_DIFFERENCE * np.linalg.norm(self._as_it_is)
        return bool(is_small) and self.explained_by(suspect)


def evidence_of(
    capture: Capture, reference: Reference, first: int, own_deg: float | None = None
) -> Evidence:
    """A run as evidence: in windows, unless a tolerance of the team's own is wider than theirs."""
    samples, quaternions = capture.samples.astype(float), capture.quaternions.astype(float)
    windows = None if own_deg else known_windows(capture, reference, first)
    # A bug in the input or output also changes the start, in ways that no suspect predicts.
    # The last window goes too: a lagging output never shows its final sample.
    if windows and (later := windows[1:-1]):
        return _InWindows(reference, samples, quaternions, later)
    return _InFreeRun(reference, samples, quaternions, first, own_deg and math.radians(own_deg))


def find_culprits(evidence: Evidence) -> list[Suspect]:
    """Each suspect that explains the output. More than one means that they act alike."""
    with np.errstate(all="ignore"):
        as_it_is = evidence.misfit(NO_BUG)
        if not 0 < as_it_is < math.inf:
            return []

        def convicted(suspects: Iterator[Suspect]) -> list[Suspect]:
            # Rounded, so that of two which fit alike the likelier stays first.
            scored = [(round(evidence.misfit(each) / as_it_is, 2), each) for each in suspects]
            scored.sort(key=lambda pair: pair[0])
            best = (each for score, each in scored[:_CANDIDATES] if score < 1)
            return list(filter(evidence.is_convicted, best))

        families = fitted_suspects(evidence.reference, evidence.samples[:, 0])
        return (
            convicted(unused_sensors())
            or convicted(fixed_suspects(evidence.reference))
            or convicted(_fit(evidence, each) for each in families)
        )


def _fit(evidence: Evidence, family: Family) -> Suspect:
    from scipy.optimize import minimize_scalar

    def cost(logarithm: float) -> float:
        return evidence.misfit(family(math.exp(logarithm)))

    costs = list(map(cost, _FACTORS))
    nearest, step = _FACTORS[np.argmin(costs)], _FACTORS[1] - _FACTORS[0]
    if min(costs) == max(costs):  # it has no effect
        return family(1.0)
    found = minimize_scalar(cost, bounds=(nearest - step, nearest + step), options={"xatol": 1e-7})
    return family(math.exp(found.x))
