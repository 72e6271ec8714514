"""A baseline outlives upgrades: a session that it gates runs under the conditions of its day."""

import shutil
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from harness.bench.boards import HeldBoard
from harness.bench.inputs import chosen_inputs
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
            lines = load_baseline(Path(path)).entries
            entries = _split(lines, values)[0] or lines
        elif (path := values.get("save_baseline")) and Path(path).exists():
            entries = _split(load_baseline(Path(path)).entries, values)[1]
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


def _split(entries: list[Entry], values: Values) -> tuple[list[Entry], list[Entry]]:
    """The lines that the options select, and the others."""
    is_chosen = values.get("input") or values.get("exclude")
    inputs = {Path(source).stem for source in chosen_inputs(values)} if is_chosen else None
    filters = values.get("filter")
    selected: dict[bool, list[Entry]] = {True: [], False: []}
    for each in entries:
        is_run = inputs is None or each.scenario in inputs
        selected[is_run and (not filters or each.filter in filters)].append(each)
    return selected[True], selected[False]


def _build_on_first_agent(settings: BuildSettings) -> Firmware:
    with tempfile.TemporaryDirectory() as name:
        for folder in ("adapters", "filters"):
            shutil.copytree(firmware_dir() / folder, Path(name, folder))
        shutil.copytree(firmware_dir() / _RELEASED, name, dirs_exist_ok=True)
        return build_firmware(settings.model_copy(update={"reference_dir": Path(name)}))
