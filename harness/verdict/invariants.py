"""What holds for any orientation filter, with or without a golden model."""

import numpy as np

from harness.verdict.agreement.rounding import angles
from harness.verdict.capture import Capture
from harness.verdict.outcome import Status, Verdict

RATE_TOLERANCE_DEG = 5.0
"""On the suite's tumble sound filters differ by up to 2.6°, one with a fixed rate by tens."""


def judge_output(capture: Capture, norm_tolerance: float) -> Verdict:
    """Whether every quaternion is finite and of unit length."""
    quaternions = capture.quaternions
    broken = np.flatnonzero(~np.isfinite(quaternions).all(axis=1))
    if broken.size:
        first = int(broken[0])
        message = (
            f"{broken.size:,} quaternions are NaN or infinite, the first at "
            f"{capture.where(first)}, where the input was {_describe(capture, first)}"
        )
        return Verdict(check="output", status=Status.FAILED, message=message)

    norms = np.sqrt(np.einsum("ij,ij->i", quaternions, quaternions, dtype=np.float64))
    worst = int(np.abs(norms - 1).argmax())
    if abs(norms[worst] - 1) > norm_tolerance:
        message = (
            f"the quaternion's norm is {norms[worst]:.6g} at {capture.where(worst)}, and must be "
            f"within {norm_tolerance:g} of 1; look for a missing or approximate normalisation, "
            "or declare `norm_tolerance` in imu-hil.toml if it is meant"
        )
        return Verdict(check="output", status=Status.FAILED, message=message)
    message = f"finite, with a norm within {abs(norms[worst] - 1):.1g} of 1"
    return Verdict(check="output", status=Status.PASSED, message=message)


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
        f"to {apart.max():.3g}°; look for state that the filter's "
        "reset leaves behind, or for an uninitialised variable"
    )
    return Verdict(check="repeatability", status=Status.FAILED, message=message)


def judge_rate_independence(slow: Capture, fast: Capture, settle_s: float) -> Verdict:
    """Whether one motion, sampled at two rates, gave the same orientations."""
    time = slow.recording.time
    judged = np.flatnonzero(time >= time[0] + settle_s)
    if not judged.size:
        message = "the input ends within the declared start-up"
        return Verdict(check="sample rate", status=Status.NOT_CHECKED, message=message)
    twins = fast.recording.time.searchsorted(time[judged] - fast.recording.period / 2)
    apart = np.degrees(angles(slow.quaternions[judged], fast.quaternions[twins]))
    rates = f"{1 / slow.recording.period:.0f} and {1 / fast.recording.period:.0f} Hz"
    message = f"the same motion at {rates} differs by up to {apart.max():.3g}°"
    if apart.max() <= RATE_TOLERANCE_DEG:
        return Verdict(check="sample rate", status=Status.PASSED, message=message)
    message += (
        f" (limit {RATE_TOLERANCE_DEG:g}°), at {slow.where(int(judged[apart.argmax()]))}; "
        "look for a sample rate written into the filter, in place of dt"
    )
    return Verdict(check="sample rate", status=Status.FAILED, message=message)


def _describe(capture: Capture, index: int) -> str:
    sample = capture.samples[index]
    vectors = zip(("gyr", "acc", "mag"), sample[1:].reshape(3, 3), strict=True)
    return ", ".join(f"{name} ({x:.4g}, {y:.4g}, {z:.4g})" for name, (x, y, z) in vectors)
