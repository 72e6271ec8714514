"""Accuracy against ground truth, held to limits."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from harness.core.errors import InputError, suggest
from harness.core.recording import Recording
from harness.verdict.accuracy import METRICS, error_angles, measure_accuracy
from harness.verdict.capture import Capture, Criteria
from harness.verdict.figures import beside
from harness.verdict.outcome import Status, Verdict


def judged_part(recording: Recording, criteria: Criteria) -> Recording:
    """The recording with a declared start-up left out of the score."""
    if not criteria.settle_s:
        return recording
    scored = np.arange(len(recording)) >= criteria.first_judged(recording)
    return replace(
        recording, scored=scored if recording.scored is None else scored & recording.scored
    )


def accuracy_of(capture: Capture, criteria: Criteria) -> dict[str, float]:
    """Every metric of a run; none if there is no truth to measure against."""
    recording = judged_part(capture.recording, criteria)
    if recording.truth is None or (recording.scored is not None and not recording.scored.any()):
        return {}
    with np.errstate(all="ignore"):
        quaternions = capture.quaternions.astype(np.float64)
        return measure_accuracy(quaternions, recording, heading=criteria.true_heading)


def judge_accuracy(capture: Capture, criteria: Criteria, measured: Mapping[str, float]) -> Verdict:
    """Whether each metric is within its limit."""
    for metric in criteria.limits:
        if metric not in METRICS:
            raise InputError(f"unknown accuracy metric '{metric}'; {suggest(metric, METRICS)}")
    limits = {metric: limit for metric, limit in criteria.limits.items() if metric in measured}
    if not limits:
        return _unjudged(capture, criteria, measured)

    missed = [metric for metric, limit in limits.items() if not measured[metric] <= limit]
    message = ", ".join(_against(name, measured[name], limits[name]) for name in missed or limits)
    if not missed:
        return Verdict(check="accuracy", status=Status.PASSED, message=message)
    if criteria.known_limit:
        message = f"{message}: {criteria.known_limit}"
        return Verdict(check="accuracy", status=Status.KNOWN_LIMIT, message=message)
    message = f"{message}; {_largest_error(capture, criteria)}"
    return Verdict(check="accuracy", status=Status.FAILED, message=message)


def meets_limits(capture: Capture, criteria: Criteria) -> bool:
    """Whether there are limits, and the output is within them."""
    return judge_accuracy(capture, criteria, accuracy_of(capture, criteria)).status is Status.PASSED


def _unjudged(capture: Capture, criteria: Criteria, measured: Mapping[str, float]) -> Verdict:
    recording = capture.recording
    if measured:
        reason = criteria.unlimited or "no limits are set"
    elif recording.truth is None:
        reason = "there is no ground truth to judge on"
    elif criteria.first_judged(recording) >= len(recording):
        reason = "the input ends within the declared start-up"
    else:
        reason = "the ground truth has a gap wherever samples are scored"
    declared = bool((measured or recording.truth is None) and criteria.unlimited)
    return Verdict(check="accuracy", status=Status.NOT_CHECKED, message=reason, declared=declared)


def _against(metric: str, value: float, limit: float) -> str:
    found, allowed = beside(value, limit)
    return f"{metric} is {'never' if math.isinf(value) else found} (limit {allowed})"


def _largest_error(capture: Capture, criteria: Criteria) -> str:
    recording = judged_part(capture.recording, criteria)
    judged = {metric.partition("_")[0] for metric in criteria.limits}
    angle = "inclination" if judged - {"recovery"} == {"inclination"} else "total"
    with np.errstate(all="ignore"):
        quaternions = capture.quaternions.astype(np.float64)
        errors = error_angles(quaternions, recording, heading=criteria.true_heading)[angle]
    errors = np.nan_to_num(errors) * (1 if recording.scored is None else recording.scored)
    worst = int(errors.argmax())
    return f"the error is largest, {errors[worst]:.3g}°, at {capture.where(worst)}"
