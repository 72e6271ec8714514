"""The golden models that a filter can be held against: ours, and those that users register."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import entry_points
from typing import Any

import numpy as np

from harness.core.arrays import Floats, Singles
from harness.core.errors import HilError, InputError
from harness.core.recording import Recording
from harness.golden import MODELS
from harness.golden.model import GoldenModel

ENTRY_POINT_GROUP = "imu_hil.golden"
BLOCK = 32_768
"""Samples converted to float64 at a time, which bounds the memory of a long run."""

Golden = GoldenModel | Callable[..., Any]
_registered: dict[str, Golden] = {}


def register_golden(name: str, model: Golden) -> None:
    """Make `model` the golden model of the filter `name`.

    It is a class whose `update(dt, gyr, acc, mag)` returns w, x, y, z, a function from a
    `Recording` to an (n, 4) array, or a `GoldenModel`. A class or function is given the filter's
    parameters as keywords. `mag` is None where there is no reading.
    """
    if not (isinstance(model, GoldenModel) or callable(model)):
        raise InputError(
            f"the golden model of '{name}' is a {type(model).__name__}; "
            "register a class, a function or a GoldenModel"
        )
    _registered[name] = model


def golden_names() -> list[str]:
    """Every name that `find_golden` knows."""
    installed = sorted(entry_points(group=ENTRY_POINT_GROUP).names)
    return list(dict.fromkeys([*MODELS, *_registered, *installed]))


def find_golden(name: str) -> Golden | None:
    """The golden model of this name: a registered one, else ours, else an installed one."""
    if name in _registered:
        return _registered[name]
    if name in MODELS:
        return MODELS[name]
    for entry in entry_points(group=ENTRY_POINT_GROUP, name=name):
        try:
            register_golden(name, entry.load())
        except (ImportError, AttributeError) as error:
            raise InputError(
                f"the golden model '{name}' ({entry.value}) does not load: {error}; "
                "reinstall or remove its package"
            ) from error
    return _registered.get(name)


def parameter_names(golden: Golden) -> list[str] | None:
    """The parameters of a golden model, or None if it takes any."""
    if isinstance(golden, GoldenModel):
        return [each.name for each in golden.parameters]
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

    @cached_property
    def values(self) -> Floats:
        """The parameters as `GoldenModel.advance` takes them."""
        assert isinstance(self.golden, GoldenModel)
        resolved = list(self.golden.resolve(self.parameters).values())
        return np.array(resolved, dtype=np.float32).astype(np.float64)

    def run(self, samples: Singles | Floats, state: Floats | None = None) -> Floats:
        """The orientation after each sample. A `GoldenModel` goes on from `state`, in place."""
        if not isinstance(self.golden, GoldenModel):
            return self._run_foreign(self.golden, samples.astype(np.float64))
        state = np.zeros(len(self.golden.state_names)) if state is None else state
        values = self.values
        quaternions = np.empty((len(samples), 4))
        for start in range(0, len(samples), BLOCK):
            block = slice(start, start + BLOCK)
            rows = np.ascontiguousarray(samples[block], dtype=np.float64)
            self.golden.advance(state, values, rows, quaternions[block])
        return quaternions

    def _run_foreign(self, golden: Callable[..., Any], samples: Floats) -> Floats:
        try:
            with np.errstate(all="ignore"):
                if inspect.isclass(golden):
                    answer = _step_through(golden(**self.parameters), samples)
                else:
                    answer = golden(_as_recording(self.name, samples), **self.parameters)
            quaternions = np.asarray(answer, dtype=np.float64)
        except HilError:
            raise
        except Exception as error:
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
    return [
        np.array(model.update(row[0], row[1:4], row[4:7], row[7:] if row[7:].any() else None))
        for row in samples
    ]


def _as_recording(name: str, samples: Floats) -> Recording:
    time = np.cumsum(samples[:, 0]) - samples[0, 0]
    mag = samples[:, 7:] if samples[:, 7:].any() else None
    return Recording(name, time, samples[:, 1:4], samples[:, 4:7], mag)
