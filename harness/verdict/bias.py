"""A filter's estimate of the gyroscope's bias, against the bias that the input was given."""

import numpy as np

from harness.verdict.capture import Capture, Criteria
from harness.verdict.figures import beside
from harness.verdict.outcome import Status, Verdict

USUAL_SHARE = 0.95
"""With no limit of its own, an estimate must be nearer to the bias than zero is. That lets the
slowest sound estimator through, and no wrong sign or unit."""


def judge_bias(capture: Capture, criteria: Criteria) -> Verdict | None:
    """Whether the estimate at the end of the run is near enough; None if nothing asks for it."""
    if criteria.gyr_bias is None:
        return None
    if capture.gyr_bias is None:
        if criteria.gyr_bias_error_deg_s is None:
            return None
        reason = "the adapter has no get_gyr_bias"
        return Verdict(check="gyroscope bias", status=Status.NOT_CHECKED, message=reason)
    estimate, truth = np.degrees(capture.gyr_bias), np.degrees(criteria.gyr_bias)
    error = float(np.linalg.norm(estimate - truth))
    limit = criteria.gyr_bias_error_deg_s or USUAL_SHARE * float(np.linalg.norm(truth))
    found, allowed = beside(error, limit)
    vectors = [", ".join(f"{value:.3g}" for value in each) for each in (estimate, truth)]
    message = (
        f"after {capture.recording.duration:.0f} s it estimates ({vectors[0]}) °/s for a bias of "
        f"({vectors[1]}): {found} °/s off (limit {allowed})"
    )
    status = Status.PASSED if error <= limit else Status.FAILED
    return Verdict(check="gyroscope bias", status=status, message=message)
