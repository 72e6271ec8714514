"""Three ways to choose a kernel's bandwidth."""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from harness.core.arrays import Floats
from harness.golden import correntropy
from harness.tuning.residuals import Residuals

NARROWEST = 1e-6
"""The smallest bandwidth that the filters accept."""

_MOST_FITTED = 10_000
_BOUND = 20.0  # nominal standard deviations, as in the paper, unless a residual lies further out
_FIT_FACTORS = np.geomspace(0.5, 32, 61)  # of the robust standard deviation
_SEARCH_FACTORS = 2.0 ** np.arange(-3, 6)  # of the default
_REFINEMENTS = (2**0.5, 2**0.25)
_TIE_SHARE, _TIE_DEG = 0.01, 0.005


def spread(values: Floats) -> float:
    """The standard deviation about zero, where the kernel is centred."""
    return float(np.sqrt(np.mean(values**2)))


def robust_spread(values: Floats) -> float:
    """The same from the median, which outliers do not move."""
    return max(1.4826 * float(np.median(np.abs(values))), NARROWEST)


def by_rule(residuals: Residuals) -> float:
    """The paper's rule: twice the residuals' standard deviation."""
    return rounded(2 * spread(residuals.weighed))


@dataclass(frozen=True)
class Fit:
    """How much more likely than a Gaussian the correntropy's density makes the residuals."""

    sigmas: Floats
    gains: Floats
    """Log-likelihood per residual, less that of the best Gaussian, for each of `sigmas`."""

    @property
    def sigma(self) -> float:
        """The most likely bandwidth."""
        return rounded(float(self.sigmas[np.argmax(self.gains)]))


def by_likelihood(residuals: Residuals) -> Fit:
    """Each bandwidth's likelihood, with the noise's nominal scale fitted anew for each."""
    values = np.sort(residuals.independent.ravel())
    if len(values) > _MOST_FITTED:  # evenly spaced quantiles keep the shape, tails included
        values = values[((np.arange(_MOST_FITTED) + 0.5) * len(values) / _MOST_FITTED).astype(int)]
    unit = robust_spread(values)
    values = values / unit
    largest = float(np.abs(values).max())

    def best(sigma: float) -> float:
        def misfit(log_scale: float) -> float:
            scale = np.exp(log_scale)
            bound = max(_BOUND, largest / scale)
            return log_scale - correntropy.log_likelihood(values / scale, sigma / scale, bound)

        return -float(minimize_scalar(misfit, bounds=(-4, 3), options={"xatol": 1e-3}).fun)

    scale = max(spread(values), NARROWEST)
    gaussian = correntropy.least_squares_log_likelihood(values / scale) - np.log(scale)
    return Fit(_FIT_FACTORS * unit, np.array([best(each) for each in _FIT_FACTORS]) - gaussian)


@dataclass(frozen=True)
class Sweep:
    """The error against ground truth over a grid of bandwidths, and the best found near it."""

    axes: dict[str, Floats]
    errors: Floats
    """One dimension for each of `axes`."""
    best: dict[str, float]


def by_search(defaults: Mapping[str, float], error: Callable[[dict[str, float]], float]) -> Sweep:
    """A grid from an eighth of the defaults to 32 times them, then finer steps round its best.

    Among results that are as good as equal, the one nearest the defaults wins. Otherwise noise
    would pick any point of a plateau, such as a kernel too wide to reject anything.
    """
    tried: dict[tuple[float, ...], float] = {}

    def measure(*sigmas: float) -> float:
        key = tuple(map(rounded, sigmas))
        if key not in tried:
            tried[key] = error(dict(zip(defaults, key, strict=True)))
        return tried[key]

    def leader() -> tuple[float, ...]:
        good_enough = min(tried.values()) * (1 + _TIE_SHARE) + _TIE_DEG
        return min(
            (key for key, value in tried.items() if value <= good_enough),
            key=lambda key: float(np.linalg.norm(np.log(np.divide(key, [*defaults.values()])))),
        )

    axes = {name: default * _SEARCH_FACTORS for name, default in defaults.items()}
    errors = np.array([measure(*point) for point in itertools.product(*axes.values())])
    for step in _REFINEMENTS:
        for point in itertools.product(*((each / step, each, each * step) for each in leader())):
            measure(*point)
    best = dict(zip(defaults, leader(), strict=True))
    return Sweep(axes, errors.reshape([len(_SEARCH_FACTORS)] * len(axes)), best)


def rounded(sigma: float) -> float:
    """As it is printed, so that what is pasted is what was measured."""
    return max(float(f"{sigma:.3g}"), NARROWEST)
