"""A baseline outlives upgrades: a session that it gates runs under the conditions of its day."""

import shutil
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from harness.bench.boards import HeldBoard
from harness.bench.options.table import Values
from harness.build import BuildSettings, Firmware, build_firmware
from harness.core.errors import InputError
from harness.core.paths import firmware_dir
from harness.results.baseline import Entry, load_baseline
from harness.rig.addresses import is_swd

_RELEASED = "release_1"


@dataclass(frozen=True)
class Vintage:
    """The cycle model and the agent that a baseline was saved with. None means the newest."""

    cycle_model: int | None = None
    agent: int | None = None

    @classmethod
    def of(cls, values: Values) -> Self:
        """Those of the baseline that gates a session, or that it renews only a part of."""
        if path := values.get("baseline"):
            entries = load_baseline(Path(path)).entries
        elif (path := values.get("save_baseline")) and Path(path).exists():
            entries = [each for each in load_baseline(Path(path)).entries if _stays(each, values)]
        else:
            entries = []
        found = Counter((each.conditions.cycle_model, each.agent) for each in entries)
        return cls(*found.most_common(1)[0][0]) if found else cls()

    def build(self, held: HeldBoard) -> Firmware:
        """The firmware, on the agent of the baseline unless sources or port need a later one."""
        settings = held.settings
        if self.agent != 1 or settings.reference_dir or is_swd(held.port):
            return build_firmware(settings)
        try:
            return _build_on_first_agent(settings)
        except InputError:
            return build_firmware(settings)


def _stays(entry: Entry, values: Values) -> bool:
    inputs = [Path(source).stem for source in values.get("input") or ()]
    filters = values.get("filter") or [entry.filter]
    return entry.filter not in filters or entry.scenario not in (inputs or [entry.scenario])


def _build_on_first_agent(settings: BuildSettings) -> Firmware:
    with tempfile.TemporaryDirectory() as name:
        for folder in ("adapters", "filters"):
            shutil.copytree(firmware_dir() / folder, Path(name, folder))
        shutil.copytree(firmware_dir() / _RELEASED, name, dirs_exist_ok=True)
        return build_firmware(settings.model_copy(update={"reference_dir": Path(name)}))
