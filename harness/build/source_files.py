"""From the names in an image's debug information to the user's files on this computer."""

import os
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path, PurePosixPath

from harness.build.firmware import Firmware
from harness.build.objects import LANGUAGES
from harness.build.settings import BuildSettings
from harness.build.sources import common_folder, find_sources
from harness.core.errors import InputError
from harness.core.paths import firmware_dir

_TOOLCHAIN = re.compile(
    r"^zig/|^/usr/(include|lib)/|"
    r"(^|/)(arm-none-eabi|newlib[^/]*|picolibc|libgcc|libstdc\+\+-v3|lib/gcc|lib/clang|ziglang)/"
)
_OURS = "firmware_ref"


def is_library(firmware: Firmware, address: int) -> bool:
    """Whether an instruction belongs to the toolchain's code, as software floating point does."""
    function, line = firmware.function_at(address) or "", firmware.source_line(address) or ""
    return (
        function.startswith("__")
        or line.startswith(f"{_OURS}/libc/")
        or bool(_TOOLCHAIN.search(line))
    )


def source_folders(settings: BuildSettings, project: Path, image: Path) -> list[Path]:
    """Where to look for the sources of an image, which may have been built elsewhere."""
    try:
        folders = [file.parent for file in find_sources(settings.sources)]
    except InputError:  # the image was given, so they were never needed
        folders = []
    includes = [each.resolve() for each in settings.include_dirs]
    own = [common_folder([*folders, *includes])] if folders else []
    return [*own, project, Path.cwd(), *image.resolve().parents[:2]]


class SourceFinder:
    """Leaves out the toolchain's libraries and all of imu-hil's firmware but its filters."""

    def __init__(self, folders: Sequence[Path], reference: Path) -> None:
        self._folders, self._reference = folders, reference
        self._agent = {file.name for file in (firmware_dir() / "agent").iterdir()}
        self.reference_filters: set[Path] = set()
        self.missing: set[str] = set()
        """Sources that are nowhere to be found."""
        self.locate = cache(self._locate)

    def _locate(self, name: str) -> Path | None:
        path = PurePosixPath(name)
        if _TOOLCHAIN.search(name) or path.name in self._agent:
            return None
        if path.parts[-3:-1] == (_OURS, "filters"):
            self.reference_filters.add(found := self._reference / "filters" / path.name)
            return found if found.is_file() else None
        if not path.is_absolute() and _OURS in path.parts:
            return None
        endings = (Path(*path.parts[first:]) for first in range(len(path.parts)))
        places = (folder / ending for ending in endings for folder in self._folders)
        if place := next(filter(os.path.isfile, places), None):
            return place.resolve()
        if path.suffix in LANGUAGES:
            self.missing.add(name)
        return None
