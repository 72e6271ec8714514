"""A fault in the reference firmware: its image, and the runs that can show it."""

import re
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

from harness.build import BuildSettings, build_firmware
from harness.core.paths import firmware_dir
from harness.golden import MODELS
from tests.variants import change_sources


class Change(NamedTuple):
    """A text that stands once in a file of firmware_ref, and what takes its place."""

    file: str
    old: str
    new: str


@dataclass(frozen=True)
class Mutant:
    name: str
    changes: tuple[Change, ...]
    only: str | None = None
    """The filter that must show the fault, where the changed code serves several."""
    gated: bool = False
    """Whether it is also held against the unchanged firmware's cycles."""

    def build(self):
        with tempfile.TemporaryDirectory() as folder:
            sources = change_sources(Path(folder) / "firmware_ref", *self.changes)
            return build_firmware(BuildSettings(reference_dir=sources))

    @property
    def is_in_decoder(self):
        return all(change.file.startswith("sensors/") for change in self.changes)

    @property
    def filters(self):
        """Those built from a changed file; all of them for a file that serves no single one."""
        if self.only:
            return [self.only]
        changed = {Path(change.file).name for change in self.changes}
        return [name for name in MODELS if changed & sources_of(name)] or list(MODELS)


@cache
def sources_of(filter_name):
    """The names of an adapter, the headers it reaches, and the C file of each header."""
    folders = [firmware_dir() / "adapters", firmware_dir() / "filters"]
    files = {path.name: path for folder in folders for path in folder.iterdir()}
    # This header includes eskf.h for every adapter, but only for a type.
    del files["reference_state.h"]
    found, waiting = set(), [f"{filter_name}_adapter.c"]
    while waiting:
        name = waiting.pop()
        if name in files and name not in found:
            found.add(name)
            for stem in re.findall(r'#include "(\w+)\.h"', files[name].read_text()):
                waiting += [f"{stem}.h", f"{stem}.c"]
    return found
