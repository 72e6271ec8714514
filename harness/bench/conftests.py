"""The golden models that a project's conftest.py registers, loaded where pytest has not."""

import importlib
import runpy
import sys
import traceback
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from harness.core.errors import InputError

_LARGEST_SCRIPT = 1_000_000


def load_conftests(folder: Path) -> InputError | None:
    """Run those that pytest would at its start. Gives the first one's error, if any fails.

    The error is not raised, since a project with no golden model may have a conftest.py that
    loads only under its own pytest settings.
    """
    modules = sys.modules.copy().values()
    loaded = {getattr(module, "__dict__", {}).get("__file__") for module in modules}
    failure = None
    for path in (folder / "conftest.py", *sorted(folder.glob("test*/conftest.py"))):
        if path.is_file() and str(path) not in loaded:
            failure = _run(path, folder) or failure
    return failure


def scripts_that_register(folder: Path) -> Iterator[Path]:
    """The project's Python files that seem to register a model."""
    for path in sorted((*folder.glob("*.py"), *folder.glob("test*/*.py"))):
        with suppress(OSError):
            if path.stat().st_size < _LARGEST_SCRIPT and any(
                b"register_golden(" in line.partition(b"#")[0]
                for line in path.read_bytes().splitlines()
            ):
                yield path


def _run(conftest: Path, project: Path) -> InputError | None:
    search = sys.path.copy()
    sys.path[:0] = [str(conftest.parent), str(project)]
    try:
        plugins = runpy.run_path(str(conftest), run_name="conftest").get("pytest_plugins", ())
        for name in [plugins] if isinstance(plugins, str) else plugins:
            importlib.import_module(name)
    except InputError as error:
        return error
    except (Exception, SystemExit) as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        return InputError(
            f"{conftest}: {type(error).__name__}: {error} "
            f"({frame.filename}:{frame.lineno}); correct it"
        )
    finally:
        sys.path[:] = search
    return None
