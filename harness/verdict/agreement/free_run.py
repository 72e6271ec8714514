"""Agreement over a whole run, for a filter whose state is not known.

Rounding builds up here, so the tolerance is far wider than in windows. It too grows by the scatter
of the golden model when that is rerun with rounding-sized nudges. The model's state may be out of
reach, so the rounding of the orientation goes in as the turn that it amounts to.
"""

import math

import numpy as np

from harness.core.arrays import Floats, Singles
from harness.verdict.agreement.references import Reference
from harness.verdict.agreement.rounding import EPSILON, angles, nudge_samples

FLOOR = math.radians(0.02)
SCATTER_FACTOR = 3
JITTER, CREEP = EPSILON / 2, EPSILON / 20
"""Radians an update: what rounding adds at random, and what it adds the same way each time."""
_RERUNS = 8


def free_run_tolerance(
    reference: Reference,
    samples: Singles | Floats,
    state: Floats | None,
    golden: Floats,
    worst: float,
) -> float:
    """The tolerance in radians. Reruns stop as soon as it covers `worst` with room to spare."""
    random = np.random.default_rng(0)
    scatter = 0.0
    for _ in range(_RERUNS):
        if 2 * worst <= FLOOR + SCATTER_FACTOR * scatter:
            break
        rows = nudge_samples(samples, random)
        turns = JITTER * random.standard_normal((len(rows), 3)) + CREEP * random.standard_normal(3)
        rows[:, 1:4] += turns / np.maximum(rows[:, :1], EPSILON)
        rerun = reference.run(rows, None if state is None else state.copy())
        if np.isfinite(rerun).all():
            scatter = max(scatter, float(angles(rerun, golden).max()))
    return FLOOR + SCATTER_FACTOR * scatter
