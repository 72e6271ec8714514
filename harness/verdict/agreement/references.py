"""A golden model of any kind behind one call."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from harness.core.arrays import Floats, Singles
from harness.core.errors import HilError, InputError
from harness.core.period import usual_period
from harness.core.recording import Recording
from harness.golden.model import GoldenModel

BLOCK = 32_768
"""Samples converted to float64 at a time, which bounds the memory of a long run."""
PERIOD_KEYWORD = "sample_period"


class Program(ABC):
    """Another build of the filter, serving as its golden model."""

    name: str
    has_same_sources: bool
    """If so, no orientation from it is a difference like any other, not a fault of the model."""

    @abstractmethod
    def run(self, samples: Singles, parameters: Mapping[str, float], period: float) -> Singles:
        """The orientation after each sample, from a fresh start. InputError if it crashes."""


Golden = GoldenModel | Program | Callable[..., Any]


def parameter_names(golden: Golden) -> list[str] | None:
    """The parameters of a golden model, or None if it takes any."""
    if isinstance(golden, GoldenModel):
        return [each.name for each in golden.parameters]
    if isinstance(golden, Program):
        return None
    signature = list(inspect.signature(golden).parameters.values())
    if any(each.kind is each.VAR_KEYWORD for each in signature):
        return None
    return [each.name for each in signature[0 if inspect.isclass(golden) else 1 :]]


@dataclass(frozen=True)
class Reference:
    """A golden model with its parameters, as the board holds them: rounded to float32."""

    name: str
    golden: Golden
    parameters: Mapping[str, float]
    period: float | None = None
    """The sample period that the board was told of; by default that of the samples."""

    @cached_property
    def values(self) -> Floats:
        """The parameters as `GoldenModel.advance` takes them."""
        assert isinstance(self.golden, GoldenModel)
        resolved = list(self.golden.resolve(self.parameters).values())
        return np.array(resolved, dtype=np.float32).astype(np.float64)

    def run(self, samples: Singles | Floats, state: Floats | None = None) -> Floats:
        """The orientation after each sample. A `GoldenModel` goes on from `state`, in place."""
        if not isinstance(self.golden, GoldenModel):
            period = self.period or usual_period(samples[:, 0])
            if not isinstance(self.golden, Program):
                return self._run_python(self.golden, samples.astype(np.float64), period)
            with np.errstate(over="ignore"):
                singles = samples.astype(np.float32)
            return self.golden.run(singles, self.parameters, period).astype(np.float64)
        state = np.zeros(len(self.golden.state_names)) if state is None else state
        values = self.values
        quaternions = np.empty((len(samples), 4))
        for start in range(0, len(samples), BLOCK):
            block = slice(start, start + BLOCK)
            rows = np.ascontiguousarray(samples[block], dtype=np.float64)
            self.golden.advance(state, values, rows, quaternions[block])
        return quaternions

    def _run_python(self, golden: Callable[..., Any], samples: Floats, period: float) -> Floats:
        keywords = dict(self.parameters)
        if PERIOD_KEYWORD in inspect.signature(golden).parameters:
            keywords.setdefault(PERIOD_KEYWORD, period)
        try:
            with np.errstate(all="ignore"):
                if inspect.isclass(golden):
                    answer = _step_through(golden(**keywords), samples)
                else:
                    answer = golden(_as_recording(self.name, samples), **keywords)
            quaternions = np.asarray(answer, dtype=np.float64)
        except HilError:
            raise
        except (Exception, SystemExit) as error:
            frame = inspect.trace()[-1]
            raise InputError(
                f"{frame.filename}:{frame.lineno}: the golden model '{self.name}' raised "
                f"{type(error).__name__}: {error}; correct the model"
            ) from error
        if quaternions.shape != (len(samples), 4):
            raise InputError(
                f"the golden model '{self.name}' returned shape {quaternions.shape}; "
                f"return w, x, y, z for each of the {len(samples)} samples"
            )
        return quaternions


def _step_through(model: Any, samples: Floats) -> list[Floats]:
    # Each answer is copied, since a model may return the array that it goes on to change.
    has_mag = np.count_nonzero(samples[:, 7:], axis=1).tolist()
    return [
        np.array(model.update(row[0], row[1:4], row[4:7], row[7:] if mag else None))
        for row, mag in zip(samples, has_mag, strict=True)
    ]


def _as_recording(name: str, samples: Floats) -> Recording:
    time = np.cumsum(samples[:, 0]) - samples[0, 0]
    mag = samples[:, 7:] if samples[:, 7:].any() else None
    return Recording(name, time, samples[:, 1:4], samples[:, 4:7], mag, repeats_times=True)
