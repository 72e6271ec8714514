"""Parsers that are installed on request, and what goes wrong inside them."""

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from harness.core.errors import HilError, InputError

_SMALL = 10**7
"""A file of fewer bytes runs out of memory only through a damaged length."""
_SPEAK_PLAINLY = ("rosbags", "zipfile")
"""Their own exceptions name a cause. Any other is a parser that stumbled."""


def import_extra(module: str, extra: str, path: Path) -> Any:
    """A module, or an error that names its install command."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{path}: reading this needs {module.partition('.')[0]}; "
            f'install it with: pip install "imu-hil[{extra}]"'
        ) from error


@contextmanager
def parsing(path: Path, kind: str, remedy: str = "copy or export it again") -> Iterator[None]:
    """Blame the file for whatever a parser raises: on damaged input that can be anything."""
    try:
        yield
    except HilError:
        raise
    except Exception as error:
        if isinstance(error, MemoryError) and (path.is_dir() or path.stat().st_size > _SMALL):
            raise
        is_for_users = type(error).__module__.startswith(_SPEAK_PLAINLY)
        reason = " ".join(str(error).split())[:150] if is_for_users else "damaged or cut short"
        raise InputError(f"{path}: cannot be read as {kind} ({reason}); {remedy}") from error
