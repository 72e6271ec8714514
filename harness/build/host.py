"""Small shared libraries for the machine that we run on."""

import platform
import sys
import sysconfig
from collections.abc import Sequence
from pathlib import Path

from harness.build.cache import cached, digest, key_of
from harness.build.tools import run_tool, zig, zig_version

_FLAGS = ("-std=c11", "-O2", "-g0", "-fPIC", "-ffp-contract=off", "-fno-sanitize=all")
_WARNINGS = ("-Wall", "-Wextra", "-Werror")


def host_target() -> tuple[str, str]:
    """zig's name for this Python's platform, and the ending of a shared library on it."""
    if sys.platform == "win32":
        processor = "aarch64" if "arm64" in sysconfig.get_platform() else "x86_64"
        return f"{processor}-windows-gnu", ".dll"
    processor = {"arm64": "aarch64", "armv7l": "arm"}.get(platform.machine(), platform.machine())
    if sys.platform == "darwin":
        return f"{processor}-macos", ".dylib"
    return f"{processor}-linux-{'gnueabihf' if processor == 'arm' else 'gnu'}", ".so"


def build_host_library(
    sources: Sequence[Path], *, include_dirs: Sequence[Path] = (), cflags: Sequence[str] = ()
) -> Path:
    """A cached shared library of these C files, for ctypes. zig brings the system's headers."""
    target, suffix = host_target()
    folders = dict.fromkeys([*include_dirs, *(source.parent for source in sources)])
    headers = [header for folder in folders for header in sorted(folder.rglob("*.h"))]
    flags = ["-target", target, *_FLAGS, *_WARNINGS, *cflags]
    contents = [(path.name, digest(path)) for path in (*sources, *headers)]

    def link(library: Path) -> None:
        includes = [f"-I{folder}" for folder in folders]
        objects = [library.with_name(f"{number}.o") for number in range(len(sources))]
        for source, made in zip(sources, objects, strict=True):
            run_tool([*zig("cc", "-c"), *flags, *includes, source, "-o", made])
        # A Linux process already holds the C library; building stubs of it would take seconds.
        bare = ["-nostdlib"] if "linux" in target else []
        run_tool([*zig("cc", "-shared"), *flags, *bare, *objects, "-o", library])

    return cached(key_of(zig_version(), flags, contents) + suffix, link)
