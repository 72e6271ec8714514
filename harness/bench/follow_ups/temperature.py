"""What firmware makes of the temperature register.

It may correct the readings, by figures that belong to one part and that no golden model knows. A
correction is therefore held only to what a part could need, in either direction.
"""

from dataclasses import replace

import numpy as np

from harness.bench.subject import Subject
from harness.scenario import Scenario
from harness.verdict.capture import Capture
from harness.verdict.figures import beside
from harness.verdict.limits import accuracy_of
from harness.verdict.outcome import Status, Verdict
from harness.verdict.run import Run

DRIFT_FACTOR, MARGIN_DEG = 2.5, 0.5
"""Correcting for a part that drifts the other way leaves twice the drift."""
_METRICS = ("inclination_rmse_deg", "total_rmse_deg")


def judge_temperature(subject: Subject, scenario: Scenario, run: Run) -> Verdict | None:
    """Whether its correction is of a sensible size; None if it makes none."""

    def unaware(of: Scenario) -> Capture:
        steady = of.with_samples(replace(of.recording(), temperature=None))
        return subject.capture(steady, subject.settings.settle_s).without_lead_in

    if np.array_equal(unaware(scenario).quaternions, run.quaternions, equal_nan=True):
        return None
    reason = "the firmware corrects for temperature, which its golden model is not told"
    run.criteria = run.criteria.model_copy(update={"beyond_golden": reason})
    if not (scenario.synthetic and run.accuracy):
        return None
    most = accuracy_of(unaware(scenario.with_drift(DRIFT_FACTOR)), run.criteria)
    metric = max(_METRICS, key=lambda each: run.accuracy[each] / (most[each] + MARGIN_DEG))
    error, limit = run.accuracy[metric], most[metric] + MARGIN_DEG
    found, allowed = beside(error, limit)
    message = (
        f"with its correction {metric} is {found} (limit {allowed}, from {DRIFT_FACTOR:g} times "
        "the part's drift left uncorrected)"
    )
    if error <= limit:
        return Verdict(check="temperature", status=Status.PASSED, message=message)
    return Verdict(check="temperature", status=Status.FAILED, message=message).explained(
        "it corrects for temperature by far more than the part drifts; check the scale, offset "
        "and sign with which TEMP_OUT is read"
    )
