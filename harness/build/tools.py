"""Finding and running the compilers."""

import importlib.util
import os
import subprocess
import sys
from collections.abc import Sequence
from functools import cache
from importlib.metadata import version
from pathlib import Path

from harness.core.errors import InputError, InputReportError
from harness.core.paths import cache_dir

# Each would let the machine change what is built, behind the cache's back.
_HIDDEN_VARIABLES = (
    "CPATH",
    "C_INCLUDE_PATH",
    "CPLUS_INCLUDE_PATH",
    "LIBRARY_PATH",
    "ZIG_LIB_DIR",
    "PWD",
)


class ToolError(InputReportError):
    """A compiler or linker refused its input. `output` is what it printed."""

    def __init__(self, output: str) -> None:
        super().__init__(output.strip())
        self.output = output


@cache
def zig_dir() -> Path:
    """The folder of the ziglang package."""
    spec = importlib.util.find_spec("ziglang")
    if spec is None or spec.origin is None:
        raise InputError("the C compiler is missing; install it with 'pip install ziglang'")
    return Path(spec.origin).resolve().parent


@cache
def zig_version() -> str:
    """The version of the ziglang package."""
    return version("ziglang")


def zig(*words: str) -> tuple[str, ...]:
    """The command that runs zig with these arguments."""
    return (str(zig_dir() / ("zig.exe" if sys.platform == "win32" else "zig")), *words)


def run_tool(command: Sequence[str | Path]) -> str:
    """Run a compiler or linker and give what it printed."""
    environment = {key: text for key, text in os.environ.items() if key not in _HIDDEN_VARIABLES}
    zig_cache = str(cache_dir("zig"))
    environment |= {"ZIG_GLOBAL_CACHE_DIR": zig_cache, "ZIG_LOCAL_CACHE_DIR": zig_cache}
    environment |= {"LC_ALL": "C", "NO_COLOR": "1", "SOURCE_DATE_EPOCH": "0"}
    try:
        done = subprocess.run(
            command,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            check=False,
        )
    except (OSError, ValueError) as error:
        raise InputError(f"{command[0]}: cannot be run ({error}); install it again") from error
    output = done.stdout.decode(errors="replace")
    if done.returncode:
        raise ToolError(output or f"{Path(command[0]).name} ended with status {done.returncode}")
    return output
