"""ACDOE's magnetic half. It reads the six-axis half and never writes to it.

The notation is that of acdoe_inclination.py. Every reading m enters f = ⟨R(level) m⟩_0.1, and
counts for the time since the one before, so the time constants hold down to 10 Hz. About 20 times a
second, f is compared with a reference (H, V) of strength B, and with its own mean F = ⟨f⟩_2. Those
updates are the slowest. A field within 1.8° of the vertical gives no correction.

    s² = sigma_field² + (0.015 |ω|)²                 a magnetometer that lags blurs a turn
    L  = K((|f_xy| − H)² + (f_z − V)², s² B²)        likeness to the reference
    U  = ⟨|f − F|² / s²|f|²⟩_0.4,  S = K(U², 1)      unrest and steadiness
    e  = the angle from f_xy, turned by heading, to north
    w  = L K(e², sigma_mag² + 0.7 k²) / (1 + |ω|²/7²)
    heading turns at  k (w e + W E) + A e + d
    dk/dt = (1 + |ω|²/5² + 5u) / tau_mag² − (w + W) k² + A,  k ≤ 0.3

The last line is the Riccati equation of a scalar Kalman filter, written for its gain k. With a good
field and slow motion, k settles at 1/tau_mag. While the field is rejected, k grows as the
gyroscope's error does, and the bandwidth grows with it. E and W are the error and weight of the
mean field, and count in proportion to U/(1 + U): a magnet that turns with the sensor averages out
of F, which then still shows north. d is a slow integral of w e, which stands in for a vertical bias
that no rest has revealed. The reference follows f at the rate L/30 + A.

The trust T runs from 0, at the start, to `patience` seconds. Each comparison votes
2 L K(e², sigma_mag²) − 1. A steady field that agrees earns trust within seconds, and one that
contradicts spends up to a second of it per second. That is up to four times slower if the field is
stronger than both the reference and any on earth, and patience · λ faster while gravity shows a
lost turn. A restless field unlike the reference gives some back, because a passing or attached
magnet is not a new north. Below 2 s of trust the adoption rate is A = 2 − T, and heading and
reference move to the present field whatever the kernels say. That ends every kind of lock-out.
"""

import math
from typing import NamedTuple

from harness.core.arrays import Floats
from harness.golden.acdoe_inclination import loss
from harness.golden.acdoe_state import (
    BIAS_DOUBT,
    DRIFT,
    FIELD,
    FIELD_MEAN,
    HEADING,
    HEADING_GAIN,
    LEAN_POWER,
    MATURITY,
    READING_WAIT,
    REFERENCE,
    TRUST,
    UNREST,
    VERDICT_WAIT,
    Settings,
    follow,
    follow_vector,
    kernel,
)
from harness.golden.attitude import FAR_SIDE, LEAST_HORIZONTAL_FIELD
from harness.golden.geometry import (
    Quaternion,
    Vector,
    dot,
    multiply,
    normalise,
    put_vector,
    subtract,
    to_earth,
    vector_at,
)
from harness.golden.jit import helper
from harness.golden.sample import SMALLEST_READING

VERDICT_PERIOD = 0.0467  # s; no usual sample period divides it, so rounding never decides
FIELD_TIME, MEAN_TIME, UNREST_TIME, REFERENCE_TIME = 0.1, 2.0, 0.4, 30.0  # s
MAG_LAG = 0.015  # s; the magnetometer may be this late, which blurs the field in a turn
LARGEST_UNREST = 9.0
DUE_SOUTH = 2.0**-10  # rad; this near to half a turn, the error is taken as positive

LARGEST_GAIN = 0.3  # 1/s
GYR_ERROR_SPIN = 5.0  # rad/s, at which the gyroscope's error has doubled in variance
MAG_ERROR_SPIN = 7.0  # rad/s, the same for the magnetometer
UNKNOWN_BIAS_ERROR = 5.0  # what an unknown bias adds to the gyroscope's variance
GAIN_WIDENING = 0.7  # s²; the heading's variance is this times the gain squared
MEAN_WIDENING = 1.7  # the variance allowed to the mean field, over that allowed to the field
MEAN_DISTORTION = 30.0  # halves the weight of the mean field
DRIFT_SIGMA, DRIFT_RATE, LEAST_DRIFT_SHARE = 0.1, 0.125, 0.1  # rad, -, -

STRONGEST_EARTH_FIELD = 65.0  # µT
LEAST_CREDIBILITY = 0.25
CALM_LEAN_POWER = 0.0004  # g²
TRUST_RATE, CALM_TRUST_RATE, UNREST_TRUST_RATE = 3.0, 20.0, 3.0  # s/s
OPEN_TRUST = 2.0  # s; with less trust than this the filter begins to adopt the field
ADOPTION_RATE = 2.0  # 1/s


class Verdict(NamedTuple):
    """What the smoothed field looks like just now."""

    distortion: float  # squared distance from the reference, in bandwidths
    likeness: float  # to the reference, from 0 to 1
    steadiness: float  # in the level frame, from 0 to 1
    error: float  # of the heading, rad


@helper
def heading(state: Floats) -> Quaternion:
    return state[HEADING], 0.0, 0.0, state[HEADING + 1]


@helper
def read_field(state: Floats, settings: Settings, field: Vector, spin_squared: float) -> None:
    """Take in one reading of the field, given in the level frame."""
    if state[REFERENCE] == 0.0:
        if _shows_north(field):
            _start(state, field)
    else:
        follow_vector(state, FIELD, field, state[READING_WAIT] / FIELD_TIME)
    state[READING_WAIT] = 0.0
    step = state[VERDICT_WAIT]
    if step >= VERDICT_PERIOD:
        state[VERDICT_WAIT] = 0.0
        follow_vector(state, FIELD_MEAN, vector_at(state, FIELD), step / MEAN_TIME)
        if _shows_north(vector_at(state, FIELD)):
            _correct(state, settings, spin_squared, step)


@helper
def _correct(state: Floats, settings: Settings, spin_squared: float, step: float) -> None:
    verdict = _judge_field(state, settings, spin_squared, step)
    _update_trust(state, settings, verdict, step)
    adoption = ADOPTION_RATE * max(1.0 - state[TRUST] / OPEN_TRUST, 0.0)

    gain, error = state[HEADING_GAIN], verdict.error
    widening = GAIN_WIDENING * gain**2
    weight = verdict.likeness * kernel(error**2, settings.sigma_mag**2 + widening)
    weight /= 1.0 + spin_squared / MAG_ERROR_SPIN**2
    mean_weight, mean_error = _weigh_mean_field(state, settings, verdict.distortion, widening)
    rate = gain * (weight * error + mean_weight * mean_error) + adoption * error + state[DRIFT]
    _turn_heading(state, 1.0, rate * step / 2)

    doubt = state[BIAS_DOUBT]
    learning = DRIFT_RATE * (doubt + LEAST_DRIFT_SHARE) * state[MATURITY] ** 2
    state[DRIFT] += step * learning * gain**2 * weight * error * kernel(error**2, DRIFT_SIGMA**2)
    growth = 1.0 + spin_squared / GYR_ERROR_SPIN**2 + UNKNOWN_BIAS_ERROR * doubt
    gain += step * (growth / settings.tau_mag**2 - (weight + mean_weight) * gain**2 + adoption)
    state[HEADING_GAIN] = min(gain, LARGEST_GAIN)

    x, y, z = vector_at(state, FIELD)
    share = step * (verdict.likeness / REFERENCE_TIME + adoption)
    follow(state, REFERENCE, math.hypot(x, y), share)
    follow(state, REFERENCE + 1, z, share)


@helper
def _shows_north(field: Vector) -> bool:
    least = LEAST_HORIZONTAL_FIELD**2 * dot(field, field) + SMALLEST_READING**2
    return field[0] ** 2 + field[1] ** 2 >= least


@helper
def _start(state: Floats, field: Vector) -> None:
    x, y, z = field
    horizontal = math.hypot(x, y)
    if x < FAR_SIDE * horizontal:
        _turn_heading(state, 0.0, 1.0)
        x, y = -x, -y
    _turn_heading(state, horizontal + x, -y)
    put_vector(state, FIELD, field)
    put_vector(state, FIELD_MEAN, field)
    state[REFERENCE], state[REFERENCE + 1] = horizontal, z
    state[HEADING_GAIN] = LARGEST_GAIN
    state[VERDICT_WAIT] = 0.0


@helper
def _turn_heading(state: Floats, w: float, z: float) -> None:
    turned = normalise(multiply((w, 0.0, 0.0, z), heading(state)))
    state[HEADING], state[HEADING + 1] = turned[0], turned[3]


@helper
def _reference_squared(state: Floats) -> float:
    return float(state[REFERENCE] ** 2 + state[REFERENCE + 1] ** 2)


@helper
def _judge_field(state: Floats, settings: Settings, spin_squared: float, step: float) -> Verdict:
    field = vector_at(state, FIELD)
    variance = settings.sigma_field**2 + MAG_LAG**2 * spin_squared
    off_horizontal = math.hypot(field[0], field[1]) - state[REFERENCE]
    off_vertical = field[2] - state[REFERENCE + 1]
    distortion = (off_horizontal**2 + off_vertical**2) / (variance * _reference_squared(state))

    swing = subtract(field, vector_at(state, FIELD_MEAN))
    unrest = dot(swing, swing) / (variance * dot(field, field))
    follow(state, UNREST, min(unrest, LARGEST_UNREST), step / UNREST_TIME)

    north, west, _ = to_earth(heading(state), field)
    return Verdict(
        distortion,
        kernel(distortion, 1.0),
        kernel(state[UNREST] ** 2, 1.0),
        math.pi if abs(west) < -DUE_SOUTH * north else math.atan2(-west, north),
    )


@helper
def _update_trust(state: Floats, settings: Settings, verdict: Verdict, step: float) -> None:
    """Agreement earns trust and contradiction spends it. A restless magnet gives some back."""
    likeness, steadiness = verdict.likeness, verdict.steadiness
    vote = 2.0 * likeness * kernel(verdict.error**2, settings.sigma_mag**2) - 1.0
    settled = state[MATURITY] ** 4
    if vote > 0.0:
        calm = kernel(state[LEAN_POWER], CALM_LEAN_POWER)
        rate = vote * steadiness * (TRUST_RATE * settled + CALM_TRUST_RATE * calm)
    else:
        # A field that outdoes both the reference and the earth's strongest is likely a magnet.
        field = vector_at(state, FIELD)
        expected = max(_reference_squared(state), STRONGEST_EARTH_FIELD**2)
        rate = vote * max(min(expected / dot(field, field), 1.0) ** 4, LEAST_CREDIBILITY)
        rate += vote * settings.patience * loss(state)
    spent = 1.0 - state[TRUST] / settings.patience
    rate += UNREST_TRUST_RATE * (1.0 - steadiness) * (1.0 - likeness) * spent * settled
    state[TRUST] = min(max(state[TRUST] + rate * step, 0.0), settings.patience)


@helper
def _weigh_mean_field(
    state: Floats, settings: Settings, distortion: float, widening: float
) -> tuple[float, float]:
    """Weight and heading error of the mean field, in which a magnet that turns averages out."""
    north, west, up = to_earth(heading(state), vector_at(state, FIELD_MEAN))
    horizontal, vertical = state[REFERENCE], state[REFERENCE + 1]
    error = -west / horizontal
    offset = (north - horizontal) ** 2 + (up - vertical) ** 2
    distance = offset / (MEAN_WIDENING * settings.sigma_field**2 * _reference_squared(state))
    distance += error**2 / (settings.sigma_mag**2 + widening)
    need = state[UNREST] / (1.0 + state[UNREST]) / (1.0 + distortion / MEAN_DISTORTION)
    return need * kernel(distance, 1.0), error
