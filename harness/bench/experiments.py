"""Further runs of a filter, made to find out why one has failed."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from harness.bench.fitting import NotApplicableError, fit
from harness.bench.subject import Subject
from harness.core.arrays import Floats
from harness.core.errors import FirmwareError, InputError
from harness.core.recording import Recording
from harness.scenario import Scenario
from harness.scenario.trials import load_trial
from harness.verdict import conventions
from harness.verdict.accuracy import RECOVERED_DEG, error_angles
from harness.verdict.agreement.causes import Trial
from harness.verdict.agreement.comparison import judge_agreement
from harness.verdict.agreement.references import Reference
from harness.verdict.capture import Capture, Criteria
from harness.verdict.limits import meets_limits

_LEAD_IN_S = 20.0
_SETTLE_S = (10.0, 60.0)
_START_S = 0.2


class Experiments:
    """What trials show of one filter with one set of parameters. Each is made once, if needed."""

    def __init__(self, subject: Subject, raw: bool) -> None:
        self._subject, self._raw = subject, raw
        self.settings = subject.settings
        self._attempts: dict[str, Floats] = {}

    def passes_with(self, scenario: Scenario, **declared: float) -> bool:
        """Whether a declaration would bring an input within its limits, or rule it out."""
        settings = self.settings.model_copy(update=declared)
        try:
            scenario = fit(scenario, settings)
            made = self._subject.capture(scenario, settings.settle_s).without_lead_in
        except NotApplicableError:
            return True
        except FirmwareError:
            return False
        return meets_limits(made, self._subject.criteria(scenario))

    @cached_property
    def trial(self) -> Trial | None:
        """The filter against its golden model, on the trial that tells the suspects apart."""
        scenario = self._at_its_rate(load_trial("suspects", self._raw))
        own_deg = self.settings.agreement_deg

        def reference(made: Capture) -> Reference:
            found = self._subject.reference(made)
            assert found is not None
            return found

        def agrees_once_started() -> bool:
            try:
                made = self._subject.capture(scenario, self.settings.settle_s or _LEAD_IN_S)
                found = judge_agreement(made, reference(made), made.lead_in, own_deg, lambda: True)
            except (FirmwareError, InputError):
                return False
            return found.mismatch is None

        try:
            made = self._subject.capture(scenario, 0.0)
        except FirmwareError:
            return None
        return Trial(made, reference(made), own_deg, agrees_once_started)

    @cached_property
    def wrong_convention(self) -> str | None:
        """A unit, sign or frame with which the filter would follow the truth."""
        heading = self._subject.knows_north
        return conventions.wrong_convention(self._turns.recording(), self._attempt, heading)

    @cached_property
    def built_in_rate(self) -> float | None:
        """The rate that a filter assumes on the trial, if it ignores dt."""
        trial = self._turns.recording()
        if self.settings.rate_hz or not conventions.ignores_dt(trial, self._attempt):
            return None
        rate = conventions.steady_rate(trial, self._attempt)
        return rate if math.isfinite(rate) else None

    @cached_property
    def ignores_field(self) -> bool:
        """Whether it is a six-axis filter, whose adapter does not say so."""
        return conventions.ignores_field(self._turns.recording(), self._attempt)

    @cached_property
    def _turns(self) -> Scenario:
        scenario = self._at_its_rate(load_trial("conventions", self._raw))
        if self._subject.info.uses_mag:
            return scenario
        return scenario.with_samples(replace(scenario.recording(), mag=None))

    def _at_its_rate(self, scenario: Scenario) -> Scenario:
        rate = self.settings.rate_hz
        return scenario.at_rate(rate, steady=True) if rate else scenario

    def _attempt(self, recording: Recording) -> Floats:
        if (key := recording.digest()) not in self._attempts:
            try:
                made = self._subject.capture(
                    self._turns.with_samples(recording), self.settings.settle_s
                )
                self._attempts[key] = made.without_lead_in.quaternions.astype(np.float64)
            except FirmwareError:
                self._attempts[key] = np.full((len(recording), 4), np.nan)
        return self._attempts[key]


class Inquiry:
    """Looks into the failures of one run."""

    def __init__(self, experiments: Experiments, scenario: Scenario) -> None:
        self._experiments, self._scenario = experiments, scenario

    def trial(self) -> Trial | None:
        """The filter on the short trial that tells the usual suspects apart."""
        return self._experiments.trial

    def cause_of_error(self, capture: Capture, criteria: Criteria, check: str) -> str | None:
        """The convention or declaration that brings the filter to the truth, if there is one."""
        experiments, scenario = self._experiments, self._scenario
        if rate := experiments.built_in_rate:
            is_other = scenario.is_uneven or abs(rate * capture.period - 1) > 0.01
            if check == "sample rate" or (
                is_other and experiments.passes_with(scenario, rate_hz=rate)
            ):
                return f"it ignores dt; if it runs at a steady rate, declare `rate_hz = {rate:g}`"
        if check != "accuracy":
            return None
        return (
            experiments.wrong_convention
            or (None if "recovery_s" in criteria.limits else self._own_start(capture))
            or self._own_heading(capture, criteria)
        )

    def _own_start(self, capture: Capture) -> str | None:
        settings = self._experiments.settings
        with np.errstate(all="ignore"):
            errors = error_angles(capture.quaternions.astype(float), capture.recording)
        total, early = np.nan_to_num(errors["total"]), round(_START_S / capture.period) + 1
        if total[:early].max() < min(RECOVERED_DEG, total.max()):
            return None
        for seconds in (each for each in _SETTLE_S if each > settings.settle_s):
            if self._experiments.passes_with(self._scenario, settle_s=seconds):
                return f"it needs time to start; if that is meant, declare `settle_s = {seconds:g}`"
        return None

    def _own_heading(self, capture: Capture, criteria: Criteria) -> str | None:
        relative = criteria.model_copy(update={"true_heading": False})
        if not (criteria.true_heading and meets_limits(capture, relative)):
            return None
        if self._experiments.ignores_field:
            return "it ignores the magnetometer; say so with `.mag_unit = HIL_MAG_UNUSED`"
        truth, first = capture.recording.truth, capture.quaternions[0]
        if truth is not None and _faces_north(first) and not _faces_north(truth[0]):
            return 'its heading starts at zero; if that is meant, declare `heading = "relative"`'
        return None


def _faces_north(orientation: Floats) -> bool:
    w, _, _, z = orientation
    return bool(abs(z) < 0.03 * abs(w))
