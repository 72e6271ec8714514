"""ACDOE's six-axis half: the gyroscope's bias and the inclination.

docs/internals/acdoe.md gives the idea. Here R(q) turns sensor vectors into the earth frame, ω and a
are the readings, and ⟨x⟩_T is x through a first-order low-pass of T seconds. Rates are per second.
The kernel is K(e², σ²) = (1 + e²/8σ²)⁻⁴: Gaussian near zero, with tails that never vanish, and with
no exponential. The orientation is heading ⊗ level, and this module computes level.

A kernel on each accelerometer sample fails in lively motion, where nearly every sample is an
outlier. But acceleration in a fixed frame averages to zero, so the average is what gets weighted:

    level ← level ⊗ exp((ω − b) dt)
    l  = ⟨horizontal part of R(level) a / g⟩_(tau_acc/2)    the lean
    σ² = sigma_acc² (1 + u) + 3 ⟨|l|²⟩_20                   u: doubt about the bias, from 1 to 0
    c  = K(|l|², σ²) (l_y, −l_x, 0) / tau_acc               level turns at the rate c

With K = 1 this is a second-order Butterworth low-pass at √2/tau_acc rad/s, so a quick displacement
by x tilts it by about 2x/(g tau_acc²), or 1.3° a metre. The loop is held as small increments, so
float32 is enough at 1 kHz, where a biquad's coefficients would not be. In free fall the lean decays
to zero. Across a gap the gyroscope is integrated, and the corrections count at most 0.1 s.

For its first 6 s the loop is faster and its kernel wide, and it returns to that when the gyroscope
has lost a turn. A push and a tilt both make the specific force lean, but only a tilt lowers its
vertical part v = ⟨(R(level) a)_z / g⟩_1. So the evidence of a lost turn is
λ = 20 (|l|² − 0.04)₊ (0.85 − v)₊. Upside down there is no lean, so a negative v is added to l_x.

At rest, the bias b moves towards ⟨ω⟩_0.5, weighted by a kernel on the gyroscope's scatter against
sigma_rest and one on the distance from b. The second bandwidth starts at 2°/s and narrows with u,
so that a later slow turn is not taken for bias; a quiet gyroscope that keeps disagreeing widens it
again, up to 0.8°/s. In motion, b integrates c. That correction responds to the bias of about
tau_acc ago, so ⟨R(level)⟩_tau_acc turns it into the sensor's axes. With the present R(level), a
steady turn would feed it back with the wrong sign.
"""

from harness.core.arrays import Floats
from harness.golden.acdoe_state import (
    BIAS,
    BIAS_DOUBT,
    GYR_MEAN,
    GYR_SCATTER,
    LEAN,
    LEAN_POWER,
    LIFT,
    MATURITY,
    SLOW_X_AXIS,
    SLOW_Y_AXIS,
    Settings,
    follow,
    follow_vector,
    kernel,
)
from harness.golden.attitude import orientation, set_orientation
from harness.golden.geometry import (
    NORTH,
    Vector,
    add,
    dot,
    multiply,
    put_vector,
    scale,
    subtract,
    to_earth,
    to_sensor,
    vector_at,
)
from harness.golden.jit import helper

GRAVITY = 9.81  # m/s²
SETTLING_TIME = 6.0  # s

REST_TIME = 0.5  # s, over which the gyroscope's mean and scatter are taken
FIRST_SCATTER, LARGEST_SCATTER = 4.0, 25.0
FIRST_BIAS_SIGMA, LEAST_BIAS_SIGMA = 0.035, 0.004  # rad/s
REST_RATE, FIRST_REST_RATE = 0.2, 2.0  # 1/s, at which a rest teaches the bias
REOPENED_DOUBT, REOPENING_TIME = 0.15, 15.0  # -, s

LEAN_POWER_TIME = 20.0  # s
LOST_LEAN_SQUARED, LOST_LIFT = 0.04, 0.85  # g², g
LOST_RATE = 20.0  # 1/s per g³
MOTION_RATE = 0.09  # 1/s, at which the corrections teach an unknown bias
LEAST_MOTION_SHARE = 0.05  # of that rate, once the bias is known
MOTION_DOUBT_RATE = 0.01  # 1/s
MOTION_LEAN_SIGMA = 0.2  # g; a larger lean is not blamed on the bias


@helper
def start_inclination(state: Floats, gyr: Vector) -> None:
    state[BIAS_DOUBT] = state[LIFT] = 1.0
    state[GYR_SCATTER] = FIRST_SCATTER
    put_vector(state, GYR_MEAN, gyr)


@helper
def learn_bias_at_rest(state: Floats, settings: Settings, gyr: Vector, step: float) -> float:
    """Move the bias towards a quiet gyroscope's mean. Gives the share of the error taken."""
    swing = subtract(gyr, vector_at(state, GYR_MEAN))
    scatter = min(dot(swing, swing) / settings.sigma_rest**2, LARGEST_SCATTER)
    follow(state, GYR_SCATTER, scatter, step / REST_TIME)
    follow_vector(state, GYR_MEAN, gyr, step / REST_TIME)

    mean, doubt = vector_at(state, GYR_MEAN), state[BIAS_DOUBT]
    offset = subtract(mean, vector_at(state, BIAS))
    variance = FIRST_BIAS_SIGMA**2 * doubt + LEAST_BIAS_SIGMA**2
    quiet = kernel(state[GYR_SCATTER] ** 2, 0.25)
    plausible = kernel(dot(offset, offset) ** 2, variance**2)

    rest = step * quiet * plausible
    follow_vector(state, BIAS, mean, rest * (REST_RATE + FIRST_REST_RATE * doubt))
    learned: float = rest * FIRST_REST_RATE * doubt
    reopened = (step * quiet - rest) * max(REOPENED_DOUBT - doubt, 0.0)
    state[BIAS_DOUBT] += reopened / REOPENING_TIME - (learned + rest * REST_RATE) * doubt
    return learned


@helper
def loss(state: Floats) -> float:
    """Evidence per second that the gyroscope has lost a turn.

    A push makes the specific force lean too, but only a tilt takes from its vertical part.
    """
    sag = max(LOST_LIFT - state[LIFT], 0.0)
    return float(LOST_RATE * max(_lean_squared(state) - LOST_LEAN_SQUARED, 0.0) * sag)


@helper
def correct_inclination(state: Floats, settings: Settings, acc: Vector, step: float) -> None:
    """Tilt the level frame against the low-passed horizontal specific force."""
    level, maturity, youth = orientation(state), state[MATURITY], 1.0 - state[MATURITY]
    # Young, the loop is as fast as a running mean. It slows to 1 / tau_acc.
    share = step * (1.0 / settings.tau_acc + 0.8 * youth / (SETTLING_TIME * maturity + 0.2))
    x, y, z = scale(to_earth(level, acc), 1.0 / GRAVITY)
    follow(state, LIFT, z, step)
    # Upside down nothing is horizontal either, so a negative lift is made to push.
    follow(state, LEAN, x + max(-state[LIFT], 0.0), 2.0 * share)
    follow(state, LEAN + 1, y, 2.0 * share)

    lean_squared = _lean_squared(state)
    bandwidth = settings.sigma_acc**2 * (1.0 + state[BIAS_DOUBT]) + 3.0 * state[LEAN_POWER] + youth
    pull = share * kernel(lean_squared, bandwidth)
    follow(state, LEAN_POWER, min(lean_squared, 1.0), step / LEAN_POWER_TIME)
    about_x, about_y = pull * state[LEAN + 1], -pull * state[LEAN]
    set_orientation(state, multiply((1.0, about_x / 2, about_y / 2, 0.0), level))

    # A correction answers the bias as it lay a little while ago, so the axes are delayed alike.
    follow_vector(state, SLOW_X_AXIS, to_sensor(level, NORTH), share)
    follow_vector(state, SLOW_Y_AXIS, to_sensor(level, (0.0, 1.0, 0.0)), share)
    _learn_bias_in_motion(state, about_x, about_y, step)
    maturity += step * (1.0 / SETTLING_TIME - loss(state) * maturity)
    state[MATURITY] = min(max(maturity, 0.0), 1.0)


@helper
def _learn_bias_in_motion(state: Floats, about_x: float, about_y: float, step: float) -> None:
    blame = add(
        scale(vector_at(state, SLOW_X_AXIS), about_x), scale(vector_at(state, SLOW_Y_AXIS), about_y)
    )
    rate = MOTION_RATE * (state[BIAS_DOUBT] + LEAST_MOTION_SHARE) * state[MATURITY] ** 2
    rate *= kernel(_lean_squared(state), MOTION_LEAN_SIGMA**2)
    put_vector(state, BIAS, subtract(vector_at(state, BIAS), scale(blame, rate)))
    state[BIAS_DOUBT] -= step * MOTION_DOUBT_RATE * state[BIAS_DOUBT] ** 2


@helper
def _lean_squared(state: Floats) -> float:
    return float(state[LEAN] ** 2 + state[LEAN + 1] ** 2)
