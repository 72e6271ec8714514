"""Choosing a correntropy filter's bandwidths from recordings, and trying each choice."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from harness.core.arrays import Floats
from harness.core.errors import InputError
from harness.core.recording import Recording
from harness.golden import MODELS
from harness.tuning.methods import (
    NARROWEST,
    Fit,
    Sweep,
    by_likelihood,
    by_rule,
    by_search,
    robust_spread,
    spread,
)
from harness.tuning.residuals import Residuals, residuals_of

BANDWIDTHS = ("sigma_acc", "sigma_mag")

_FEWEST_SAMPLES = 100
_WIDE_OPEN = dict.fromkeys(BANDWIDTHS, 1e6)  # which makes a filter its least-squares counterpart
_REJECTED_BEYOND = 3.0  # bandwidths
_HEAVY_TAILS = 3.0  # standard deviation over its robust estimate
_LOCKED_OUT = 0.5  # share of the residuals that is rejected
_STILL = np.radians(2)  # rad/s, the spread of a gyroscope that was not moved

Judge = Callable[[Floats, Recording], float | None]
"""The error of these quaternions in degrees, or None without ground truth."""


@dataclass(frozen=True)
class Choice:
    """Bandwidths, and how the filter does with them on the recordings they came from."""

    bandwidths: dict[str, float]
    rejected: dict[str, float]
    """The share of each kernel's residuals that lies beyond three bandwidths."""
    error_deg: float | None


@dataclass(frozen=True)
class Tuning:
    """What was found for one filter."""

    filter: str
    settings: dict[str, float]
    """The other parameters that were given."""
    residuals: dict[str, Residuals]
    """With the kernels wide open."""
    fits: dict[str, Fit]
    sweep: Sweep | None
    choices: dict[str, Choice]
    """By method: "default", "rule", "likelihood" and, with ground truth, "search"."""
    warnings: tuple[str, ...]

    @property
    def recommended(self) -> str:
        """The method to go by."""
        return "search" if self.sweep else "rule"


def tune(
    filter: str, recordings: Sequence[Recording], settings: Mapping[str, float], judge: Judge
) -> Tuning:
    """Bandwidths by every method that the recordings allow. `settings` are the other parameters."""
    if given := [name for name in BANDWIDTHS if name in settings]:
        raise InputError(f"{given[0]} is what is being tuned; leave it out")
    trial = _Trial(filter, recordings, dict(settings), judge)
    residuals = trial.residuals(_WIDE_OPEN)
    if not residuals:
        raise InputError(
            f"{recordings[0].name}: fewer than {_FEWEST_SAMPLES} usable samples; tune on more"
        )
    parameters = MODELS[filter].resolve(settings)
    defaults = {name: parameters[name] for name in residuals}
    fits = {name: by_likelihood(each) for name, each in residuals.items()}
    found = {
        "default": defaults,
        "rule": {name: by_rule(each) for name, each in residuals.items()},
        "likelihood": {name: fit.sigma for name, fit in fits.items()},
    }
    sweep = by_search(defaults, trial.error) if trial.with_truth else None
    if sweep:
        found["search"] = sweep.best
    choices = {method: trial.assess(bandwidths) for method, bandwidths in found.items()}
    warnings = (*_doubts_about_input(recordings, residuals), *_doubts_about_choices(choices))
    return Tuning(filter, dict(settings), residuals, fits, sweep, choices, warnings)


class _Trial:
    """Runs one filter on the recordings with whatever bandwidths are asked for."""

    def __init__(
        self, filter: str, recordings: Sequence[Recording], settings: dict[str, float], judge: Judge
    ) -> None:
        self._model, self._recordings = MODELS[filter], recordings
        self._settings, self._judge = settings, judge
        self.with_truth = [
            each for each in recordings if judge(self._model.run(each, settings), each) is not None
        ]

    def residuals(self, bandwidths: dict[str, float]) -> dict[str, Residuals]:
        parameters = self._settings | bandwidths
        found = [residuals_of(self._model.name, each, parameters) for each in self._recordings]
        pooled = {}
        for name in BANDWIDTHS:
            weighed = np.concatenate([each[name].weighed for each in found])
            independent = np.concatenate([each[name].independent for each in found])
            if len(weighed) >= _FEWEST_SAMPLES:
                pooled[name] = Residuals(weighed, independent)
        return pooled

    def error(self, bandwidths: dict[str, float]) -> float:
        parameters = self._settings | bandwidths
        errors = [self._judge(self._model.run(each, parameters), each) for each in self.with_truth]
        return float(np.mean(np.array(errors, dtype=np.float64)))

    def assess(self, bandwidths: dict[str, float]) -> Choice:
        rejected = {
            name: float(np.mean(np.abs(each.weighed) > _REJECTED_BEYOND * bandwidths[name]))
            for name, each in self.residuals(bandwidths).items()
        }
        return Choice(bandwidths, rejected, self.error(bandwidths) if self.with_truth else None)


def _doubts_about_input(
    recordings: Sequence[Recording], residuals: Mapping[str, Residuals]
) -> Iterator[str]:
    rates = np.concatenate([each.gyr for each in recordings])
    rates = rates[np.isfinite(rates).all(axis=1)]
    if not len(rates) or rates.std(axis=0).max() < _STILL:
        yield (
            "The sensor hardly turns, so the residuals are noise alone and these bandwidths will "
            "be too narrow in motion. Tune on ordinary movement."
        )
    for name, each in residuals.items():
        if spread(each.independent) < NARROWEST:
            yield f"The residuals for {name} are all but zero. Tune on a sensor with noise."
        elif spread(each.independent) > _HEAVY_TAILS * robust_spread(each.independent):
            yield (
                f"The residuals for {name} have heavy tails, as after a disturbance, which widens "
                "the rule's bandwidth. Choose an undisturbed stretch with --start and --end."
            )


def _doubts_about_choices(choices: Mapping[str, Choice]) -> Iterator[str]:
    for method, choice in choices.items():
        for name, share in choice.rejected.items():
            if share > _LOCKED_OUT and method != "default":
                yield (
                    f"With {name} by {method}, {share:.0%} of the residuals are rejected: "
                    "either they are disturbed or the filter has locked out."
                )
