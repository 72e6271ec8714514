"""Rounding-sized perturbations, to measure how far a filter amplifies rounding on given data."""

import math

import numpy as np

from harness.core.arrays import Floats, Singles
from harness.core.quaternion import angle_between, conjugate, multiply
from harness.verdict.agreement.references import BLOCK

EPSILON = float(np.finfo(np.float32).eps)
NUDGE = 2 * EPSILON
"""The standard deviation of a perturbation: what a few dozen float32 operations leave."""
WIDEST = math.radians(1)
"""Two orientations further apart than this never count as agreeing, whatever rounding explains."""


def nudge_samples(samples: Singles | Floats, random: np.random.Generator) -> Floats:
    """The samples, each reading moved in proportion to its vector's size. Zero stays zero."""
    nudged = samples.astype(np.float64)
    sizes = np.abs(nudged)
    sizes[:, 1:] = np.repeat(sizes[:, 1:].reshape(-1, 3, 3).max(axis=2), 3, axis=1)
    sizes[~np.isfinite(sizes)] = 0
    nudged += NUDGE * sizes * random.standard_normal(nudged.shape)
    return nudged


def nudge_state(state: Floats, random: np.random.Generator) -> Floats:
    """The state, each entry moved in proportion to itself. Flags and counts are exact, and stay."""
    moved = state * (1 + NUDGE * random.standard_normal(state.shape))
    return np.where(state == np.round(state), state, moved)


def angles(first: Singles | Floats, second: Singles | Floats) -> Floats:
    """The angle between two series of orientations, in radians: π where one is not finite."""
    result = np.empty(len(first))
    with np.errstate(all="ignore"):
        for start in range(0, len(first), BLOCK):
            block = slice(start, start + BLOCK)
            result[block] = angle_between(first[block].astype(float), second[block].astype(float))
    result[~np.isfinite(result)] = np.pi
    return result


def tilts(first: Singles | Floats, second: Singles | Floats) -> Floats:
    """The part of that angle which is no turn about the vertical."""
    result = np.empty(len(first))
    with np.errstate(all="ignore"):
        for start in range(0, len(first), BLOCK):
            block = slice(start, start + BLOCK)
            w, x, y, z = multiply(
                first[block].astype(float), conjugate(second[block].astype(float))
            ).T
            result[block] = 2 * np.arctan2(np.hypot(x, y), np.hypot(w, z))
    result[~np.isfinite(result)] = np.pi
    return result
