"""What holds for any orientation filter, with or without a golden model."""

import numpy as np

from harness.verdict.agreement.rounding import angles
from harness.verdict.capture import WIDEST_NORM_TOLERANCE, Capture
from harness.verdict.figures import beside, rounded_up
from harness.verdict.outcome import Status, Verdict

RATE_TOLERANCE_DEG = 5.0
"""On the suite's tumble sound filters differ by up to 2.6°, one with a fixed rate by tens."""

FROM_NON_FINITE = (
    "a NaN or infinite reading reaches the output; skip such readings, or declare "
    "`finite_inputs = true` if the sensors cannot give them"
)
_LEFT_OVER = (
    "something outlives the filter's reset, or is never initialised; if the adapter cannot "
    "reach it, declare `restart = true`"
)
_DELAY_SAMPLES = 2
"""A bad reading may take this many updates to reach the output."""


def non_finite_cause(capture: Capture) -> str | None:
    """What kind of input first made the output NaN or infinite; None if it never was."""
    broken = ~np.isfinite(capture.quaternions).all(axis=1)
    if not broken.any():
        return None
    first = int(broken.argmax())
    recent = capture.samples[max(first - _DELAY_SAMPLES, 0) : first + 1]
    if not np.isfinite(recent).all():
        return FROM_NON_FINITE
    if not recent[:, 0].all():
        return "the output turns NaN or infinite on a dt of zero; look for a division by dt"
    vectors = {"an accelerometer": recent[:, 4:7], "a magnetometer": recent[:, 7:]}
    if capture.recording.mag is None:
        del vectors["a magnetometer"]
    zeros = [name for name, readings in vectors.items() if not readings.any(axis=1).all()]
    when = f"{' and '.join(zeros)} reading of zero" if zeros else "finite readings"
    return f"the output turns NaN or infinite on {when}"


def judge_output(capture: Capture, norm_tolerance: float) -> Verdict:
    """Whether every quaternion is finite and of unit length."""
    quaternions = capture.quaternions
    if cause := non_finite_cause(capture):
        broken = np.flatnonzero(~np.isfinite(quaternions).all(axis=1))
        message = (
            f"{broken.size:,} quaternions are NaN or infinite, the first at "
            f"{capture.where(int(broken[0]))}, where the input was {_describe(capture, broken[0])}"
        )
        return Verdict(check="output", status=Status.FAILED, message=message).explained(cause)

    norms = np.sqrt(np.einsum("ij,ij->i", quaternions, quaternions, dtype=np.float64))
    worst = int(np.abs(norms - 1).argmax())
    off = float(abs(norms[worst] - 1))
    if off <= norm_tolerance:
        message = f"finite, with a norm within {off:.1g} of 1"
        return Verdict(check="output", status=Status.PASSED, message=message)
    found, limit = beside(off, norm_tolerance)
    message = (
        f"the quaternion's norm is {norms[worst]:.6g} at {capture.where(worst)}, {found} from 1 "
        f"where {limit} is allowed"
    )
    if float(enough := rounded_up(off)) <= WIDEST_NORM_TOLERANCE:
        message += f" (if that is meant, `norm_tolerance = {enough}` allows it)"
    verdict = Verdict(check="output", status=Status.FAILED, message=message, size=off)
    return verdict.explained("the output is not normalised, or only roughly")


def judge_repeatability(first: Capture, again: Capture) -> Verdict:
    """Whether the same input gave the same bits when it was run again."""
    differing = np.flatnonzero(
        (first.quaternions.view(np.uint32) != again.quaternions.view(np.uint32)).any(axis=1)
    )
    if not differing.size:
        message = "a second run gave the same bits"
        return Verdict(check="repeatability", status=Status.PASSED, message=message)
    apart = np.degrees(angles(first.quaternions, again.quaternions))
    message = (
        f"a second run of the same input differs from {first.where(int(differing[0]))} on, by up "
        f"to {apart.max():.3g}°"
    )
    verdict = Verdict(check="repeatability", status=Status.FAILED, message=message)
    return verdict.explained(_LEFT_OVER)


def judge_rate_independence(slow: Capture, fast: Capture, settle_s: float = 0.0) -> Verdict:
    """Whether one motion, sampled at two rates, gave the same orientations."""

    def verdict(status: Status, message: str) -> Verdict:
        return Verdict(check="sample rate", status=status, message=message)

    time, rates = slow.recording.time, [f"{1 / each.period:.0f}" for each in (slow, fast)]
    if rates[0] == rates[1]:
        return verdict(Status.NOT_APPLICABLE, f"it is run at {rates[0]} Hz only")
    if non_finite_cause(slow) or non_finite_cause(fast):
        return verdict(Status.NOT_CHECKED, "the output is NaN or infinite at one of the rates")
    judged = np.flatnonzero(time >= time[0] + settle_s)
    if not judged.size:
        return verdict(Status.NOT_CHECKED, "the input ends within the declared start-up")
    twins = fast.recording.time.searchsorted(time[judged] - fast.recording.period / 2)
    apart = np.degrees(angles(slow.quaternions[judged], fast.quaternions[twins]))
    found, limit = beside(float(apart.max()), RATE_TOLERANCE_DEG)
    message = f"the same motion at {' and '.join(rates)} Hz differs by up to {found}°"
    if apart.max() <= RATE_TOLERANCE_DEG:
        return verdict(Status.PASSED, message)
    place = slow.where(int(judged[apart.argmax()]))
    return verdict(Status.FAILED, f"{message} (limit {limit}°), at {place}")


def _describe(capture: Capture, index: int) -> str:
    sample = capture.samples[index]
    vectors = zip(("gyr", "acc", "mag"), sample[1:].reshape(3, 3), strict=True)
    return ", ".join(f"{name} ({x:.4g}, {y:.4g}, {z:.4g})" for name, (x, y, z) in vectors)
