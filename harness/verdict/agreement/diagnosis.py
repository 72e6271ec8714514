"""Why agreement failed: each usual suspect is put into the golden model and tried on the output.

A suspect is named only if the board then passes the very comparison that it failed.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from harness.core.arrays import Floats
from harness.core.errors import InputError
from harness.golden import GoldenModel
from harness.verdict.agreement.comparison import known_windows
from harness.verdict.agreement.free_run import free_run_tolerance
from harness.verdict.agreement.references import Reference
from harness.verdict.agreement.rounding import EPSILON, angles
from harness.verdict.agreement.suspects import Family, Suspect, fitted_suspects, fixed_suspects
from harness.verdict.agreement.windows import Windows, compare_windows, misfit, orientation_entries
from harness.verdict.capture import Capture

NO_SUSPECT = "none of the usual suspects explains it"
OWN_START = "it differs only in how it starts; if that is meant, declare `settle_s` in imu-hil.toml"

_STRETCH = 400
"""Windows that a suspect must explain, from the first mismatch on."""
_PROBES = 24
"""Those of them on which suspects are ranked and fitted."""
_FREE_SAMPLES = 400
"""Samples after the first mismatch that a suspect must explain in a free run."""
_LONGEST_FREE_RUN = {True: 30_000, False: 1_500}
"""By whether the model is compiled. Some five hundred runs of more would take minutes."""
_CANDIDATES = 4
_FACTORS = np.linspace(-math.log(64), math.log(64), 13)


class _Evidence(Protocol):
    def misfit(self, suspect: Suspect) -> float:
        """A quick measure, which falls as a suspect nears the truth."""

    def explained_by(self, suspect: Suspect) -> bool:
        """Whether agreement holds with the suspect allowed for."""


@dataclass(frozen=True)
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
        return (
            suspect.reference or self.reference,
            suspect.samples(self.samples),
            quaternions,
            windows,
        )

    def misfit(self, suspect: Suspect) -> float:
        probes = self.windows[:: math.ceil(len(self.windows) / _PROBES)]
        return misfit(*self._with(suspect, probes))

    def explained_by(self, suspect: Suspect) -> bool:
        return compare_windows(*self._with(suspect, self.windows)).mismatch is None


@dataclass(frozen=True)
class _InFreeRun:
    reference: Reference
    samples: Floats
    quaternions: Floats
    first: int

    def _golden(self, suspect: Suspect) -> tuple[Floats, Floats]:
        golden = (suspect.reference or self.reference).run(suspect.samples(self.samples))
        return golden, angles(suspect.output(self.quaternions), golden)[self.first : -1]

    def misfit(self, suspect: Suspect) -> float:
        try:
            return float(np.log1p(self._golden(suspect)[1] / EPSILON).mean())
        except InputError:  # a user's model may refuse what a suspect feeds it
            return math.inf

    def explained_by(self, suspect: Suspect) -> bool:
        golden, apart = self._golden(suspect)
        model, worst = suspect.reference or self.reference, float(apart.max())
        return worst <= free_run_tolerance(
            model, suspect.samples(self.samples), None, golden, worst
        )


def diagnose(capture: Capture, reference: Reference, first: int, mismatch: int) -> str:
    """The cause of a disagreement that begins at sample `mismatch`, or that none was found."""
    windows = known_windows(capture, reference, first)
    evidence: _Evidence
    if windows is None:
        stop = mismatch + _FREE_SAMPLES
        if mismatch > _LONGEST_FREE_RUN[isinstance(reference.golden, GoldenModel)]:
            return "it begins too late in the run to try the usual suspects; try a shorter input"
        evidence = _InFreeRun(reference, *_excerpt(capture, 0, stop), first)
    else:
        # A bug in the input or output also changes the start, in ways that no suspect predicts.
        # The last window goes too: a lagging output never shows its final sample.
        later = windows[1:-1]
        found = compare_windows(reference, capture.samples, capture.quaternions, later).mismatch
        if found is None:
            return OWN_START if later and mismatch <= windows.last[0] else NO_SUSPECT
        later = later[int(later.last.searchsorted(found.sample)) :][:_STRETCH]
        start = int(later.first[0]) - 1
        shifted = replace(later, first=later.first - start, last=later.last - start)
        evidence = _InWindows(reference, *_excerpt(capture, start, later.last[-1] + 2), shifted)
    with np.errstate(all="ignore"):
        suspects = _candidates(evidence, reference, capture.recording.period)
        culprit = next(filter(evidence.explained_by, suspects), None)
    return f"it is explained by {culprit.cause}" if culprit else NO_SUSPECT


def _excerpt(capture: Capture, start: int, stop: int) -> tuple[Floats, Floats]:
    return capture.samples[start:stop].astype(float), capture.quaternions[start:stop].astype(float)


def _candidates(evidence: _Evidence, reference: Reference, period: float) -> Iterator[Suspect]:
    """The suspects worth a full comparison. One that fits no better than no bug is none."""
    as_it_is = evidence.misfit(Suspect("no bug"))

    def best(suspects: list[Suspect]) -> list[Suspect]:
        # Rounded, so that of two which fit alike the likelier stays first.
        scored = [(round(evidence.misfit(each) / as_it_is, 2), each) for each in suspects]
        scored.sort(key=lambda pair: pair[0])
        return [each for score, each in scored[:_CANDIDATES] if score < 1]

    if 0 < as_it_is < math.inf:
        yield from best(list(fixed_suspects(reference)))
        yield from best([_fit(evidence, each) for each in fitted_suspects(reference, period)])


def _fit(evidence: _Evidence, family: Family) -> Suspect:
    from scipy.optimize import minimize_scalar

    def cost(logarithm: float) -> float:
        return evidence.misfit(family(math.exp(logarithm)))

    nearest, step = min(_FACTORS, key=cost), _FACTORS[1] - _FACTORS[0]
    found = minimize_scalar(cost, bounds=(nearest - step, nearest + step), options={"xatol": 1e-7})
    return family(math.exp(found.x))
