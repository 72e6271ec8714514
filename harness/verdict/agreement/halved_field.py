"""GD and CGD with the halved reference field of a widely copied C file of Madgwick's filter."""

from dataclasses import replace

import numpy as np

from harness.core.arrays import Floats
from harness.golden import MODELS, GoldenModel
from harness.golden.attitude import begin, orientation, report, set_orientation
from harness.golden.gd import descend, gradient, residuals
from harness.golden.geometry import Vector, magnitude, scale, subtract, to_sensor
from harness.golden.kernel import gaussian
from harness.golden.sample import read_sample


def _weigh(error: Vector, sigma: float) -> Vector:
    x, y, z = (each * gaussian(each, sigma) for each in error)
    return x, y, z


def _advance(state: Floats, parameters: Floats, samples: Floats, quaternions: Floats) -> None:
    beta, sigma_acc, sigma_mag = np.append(parameters, (np.inf, np.inf))[:3]  # GD has no kernels
    for row in range(len(samples)):
        sample = read_sample(samples, row)
        if begin(state, sample):
            q = orientation(state)
            acc_error, mag_error, field = residuals(q, sample)
            half = scale(field, 0.5)
            mag_error = subtract(mag_error, to_sensor(q, half))
            plain = gradient(q, acc_error, mag_error, half)
            weighted = gradient(q, _weigh(acc_error, sigma_acc), _weigh(mag_error, sigma_mag), half)
            set_orientation(state, descend(q, sample, beta, weighted, magnitude(plain)))
        report(state, quaternions, row)


def with_halved_field(model: object) -> GoldenModel | None:
    """The faulty twin of our GD or CGD, and None for any other model."""
    twins = (
        replace(MODELS[name], advance=_advance) for name in ("gd", "cgd") if model is MODELS[name]
    )
    return next(twins, None)
