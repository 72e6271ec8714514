"""The filter as it is meant to be, in float64. Write it from the equations, not from the C.

Whatever the adapter declares, a golden model works in s, rad/s, m/s² and µT, and returns
w, x, y, z from the sensor to north, west, up.
"""

import numpy as np

IDENTITY = np.array([1.0, 0.0, 0.0, 0.0])


def multiply(a, b):
    w, x, y, z = a
    return np.array([[w, -x, -y, -z], [x, w, -z, y], [y, z, w, -x], [z, -y, x, w]]) @ b


def rotate(q, vector):
    return multiply(multiply(q, [0, *vector]), q * [1, -1, -1, -1])[1:]


def unit(q):
    return q / np.linalg.norm(q)


class Complementary:
    """Follows the gyroscope, and is drawn towards gravity and north. Gains are in 1/s."""

    def __init__(self, tilt_gain, heading_gain):
        self.gains = {"tilt": tilt_gain, "heading": heading_gain}
        self.started = set()
        self.orientation = IDENTITY

    def update(self, dt, gyr, acc, mag):
        if np.isfinite(gyr).all():
            self.orientation = unit(multiply(self.orientation, [1, *(gyr * dt / 2)]))
        x, y, z = rotate(self.orientation, acc)
        self.correct("tilt", [np.linalg.norm([x, y, z]) + z, y, -x, 0], dt)
        if mag is not None:
            x, y, _ = rotate(self.orientation, mag)
            self.correct("heading", [np.hypot(x, y) + x, 0, 0, -y], dt)
        return self.orientation

    def correct(self, part, error, dt):
        if 0 < np.linalg.norm(error) < np.inf:
            share = min(self.gains[part] * dt, 1) if part in self.started else 1
            step = (1 - share) * IDENTITY + share * unit(np.array(error))
            self.orientation = unit(multiply(step, self.orientation))
            self.started.add(part)
