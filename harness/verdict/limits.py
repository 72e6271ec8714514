"""Accuracy against ground truth, held to limits."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from harness.core.errors import InputError, suggest
from harness.core.recording import Recording
from harness.verdict.accuracy import METRICS, error_angles, measure_accuracy
from harness.verdict.capture import Capture, Criteria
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
        reason = "no limits are set" if measured else "there is no ground truth to judge on"
        return Verdict(check="accuracy", status=Status.NOT_CHECKED, message=reason)

    missed = [metric for metric, limit in limits.items() if not measured[metric] <= limit]
    message = ", ".join(
        f"{metric} is {_figure(measured[metric])} (limit {limits[metric]:g})"
        for metric in missed or limits
    )
    if not missed:
        return Verdict(check="accuracy", status=Status.PASSED, message=message)
    if criteria.known_limit:
        message = f"{message}: {criteria.known_limit}"
        return Verdict(check="accuracy", status=Status.KNOWN_LIMIT, message=message)
    message = f"{message}; {_largest_error(capture, criteria)}"
    return Verdict(check="accuracy", status=Status.FAILED, message=message)


def _figure(value: float) -> str:
    return "never" if math.isinf(value) else f"{value:.3g}"


def _largest_error(capture: Capture, criteria: Criteria) -> str:
    recording = judged_part(capture.recording, criteria)
    with np.errstate(all="ignore"):
        quaternions = capture.quaternions.astype(np.float64)
        total = error_angles(quaternions, recording, heading=criteria.true_heading)["total"]
    total = np.nan_to_num(total) * (1 if recording.scored is None else recording.scored)
    worst = int(total.argmax())
    return f"the error is largest, {total[worst]:.3g}°, at {capture.where(worst)}"
