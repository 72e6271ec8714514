"""GD and CGD as the widely copied C code of Madgwick's filter has them."""

from dataclasses import replace

import numpy as np

from harness.core.arrays import Floats
from harness.golden import MODELS, GoldenModel
from harness.golden.attitude import begin, orientation, report, set_orientation
from harness.golden.gd import SMALLEST_GRADIENT, descend, gradient, residuals
from harness.golden.geometry import Vector, magnitude, scale, subtract, to_sensor
from harness.golden.jit import compiled, helper
from harness.golden.kernel import gaussian
from harness.golden.sample import read_sample

HALVED_FIELD = "a halved reference field, as in a widely copied C file of Madgwick's filter"


@helper
def _weigh(error: Vector, sigma: float) -> Vector:
    x, y, z = error
    return x * gaussian(x, sigma), y * gaussian(y, sigma), z * gaussian(z, sigma)


@compiled
def _advance(state: Floats, parameters: Floats, samples: Floats, quaternions: Floats) -> None:
    beta, sigma_acc, sigma_mag = parameters[0], parameters[1], parameters[2]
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


def _with_kernels(state: Floats, parameters: Floats, samples: Floats, quaternions: Floats) -> None:
    _advance(state, np.append(parameters, (np.inf, np.inf)), samples, quaternions)  # GD has none


def is_madgwicks(model: object) -> bool:
    """Whether a golden model is our GD or CGD."""
    return any(model is MODELS[name] for name in ("gd", "cgd"))


def with_halved_field(model: GoldenModel) -> GoldenModel:
    """The faulty twin of our GD or CGD."""
    return replace(model, advance=_with_kernels)


DEAD_BAND = (
    f"the golden model's dead band: it takes no step on a gradient under {SMALLEST_GRADIENT:g}, "
    "where the usual C code takes a full one; if that is meant, declare `agreement_deg`"
)


def in_dead_band(before: Floats, row: Floats) -> bool:
    """Whether GD, at this orientation, leaves out the correction for this sample."""
    w, x, y, z = before / np.linalg.norm(before)
    acc_error, mag_error, field = residuals((w, x, y, z), read_sample(row[None], 0))
    return bool(magnitude(gradient((w, x, y, z), acc_error, mag_error, field)) <= SMALLEST_GRADIENT)
