"""The sample period that a filter is told of before its first sample."""

import numpy as np

from harness.core.arrays import Floats, Singles


def usual_period(dt: Singles | Floats) -> float:
    """The mean of the steps, gaps left out. Under jitter it is far nearer than their median."""
    steps = dt[np.isfinite(dt) & (dt > 0)].astype(np.float64)
    if not steps.size:
        return 1.0
    return float(np.float32(steps[steps < 2 * np.median(steps)].mean()))
