"""The golden models that go by a name: ours, and those that users register."""

import inspect
from importlib.metadata import entry_points
from pathlib import Path

from harness.core.errors import InputError
from harness.golden import MODELS, GoldenModel
from harness.verdict.agreement.references import Golden

ENTRY_POINT_GROUP = "imu_hil.golden"

_registered: dict[str, Golden] = {}
_callers: dict[str, Path] = {}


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
    frame = inspect.currentframe()
    if frame and frame.f_back:
        _callers[name] = Path(frame.f_back.f_code.co_filename).absolute()


def registered_under(folder: Path) -> dict[str, Path]:
    """The names that files in a folder have registered, each with its file."""
    return {
        name: path
        for name, path in _callers.items()
        if path.is_relative_to(folder) and path != Path(__file__) and name in _registered
    }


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
