"""Each chip as a pyOCD target, with no pack to download. Importing this registers them."""

import difflib
import os
from pathlib import Path

from pyocd.core.exceptions import TargetSupportError
from pyocd.core.memory_map import MemoryMap, RamRegion
from pyocd.core.session import Session
from pyocd.flash.flash import Flash
from pyocd.probe.debug_probe import DebugProbe
from pyocd.target import TARGET, normalise_target_type_name
from pyocd.target.builtin.target_STM32F412xx import STM32F412xG

from harness.chips import CHIPS, Microcontroller, OtherChip
from harness.core.errors import InputError


class _FlashFromReset(Flash):  # type: ignore[misc]
    """The algorithm zeroes the wait states, and masks neither interrupts nor DMA nor a watchdog."""

    def prepare_target(self) -> None:
        self.target.reset_and_halt()


def _target_class(chip: Microcontroller) -> type:
    """The STM32F412xG has the same flash sectors, flash algorithm and DBGMCU, but other sizes."""
    flash = [
        region.clone_with_changes(
            flash_class=_FlashFromReset, length=min(region.length, chip.flash.stop - region.start)
        )
        for region in STM32F412xG.MEMORY_MAP
        if region.is_flash
    ]
    ram = [
        RamRegion(name=name, start=span.start, length=len(span), is_default=name == "sram")
        for name, span in (("sram", chip.sram), ("ccm", chip.ccm))
        if span
    ]
    return type(chip.target.upper(), (STM32F412xG,), {"MEMORY_MAP": MemoryMap(*flash, *ram)})


for _chip in CHIPS.values():
    TARGET.setdefault(_chip.target, _target_class(_chip))


class _NoProbe(DebugProbe):  # type: ignore[misc]
    """pyOCD makes a target only in a session, and a session only with a probe."""

    unique_id = ""
    capabilities: frozenset[object] = frozenset()


def other_chip(target: str) -> OtherChip:
    """A target that pyOCD has built in, or has an installed pack for."""
    name = normalise_target_type_name(target.strip())
    try:
        options = {"no_config": True, "user_script": os.devnull, "project_dir": str(Path.cwd())}
        regions = Session(_NoProbe(), target_override=name, **options).target.memory_map
    except TargetSupportError:
        nearest = "".join(f"it has {each}; " for each in difflib.get_close_matches(name, TARGET, 1))
        raise InputError(
            f"pyOCD has no target '{target}'; {nearest}see 'pyocd list --targets', and add yours"
            " with 'pyocd pack install NAME'"
        ) from None
    flash = sorted((each for each in regions if each.is_flash), key=lambda each: each.start)
    spans: list[range] = []
    for region in flash:
        start = spans.pop().start if spans and spans[-1].stop == region.start else region.start
        spans.append(range(start, region.end + 1))
    if not spans:
        raise InputError(f"pyOCD knows no flash of the target '{target}'; name the very chip")
    boot = (regions.get_boot_memory() or flash[0]).start
    ram = tuple(range(each.start, each.end + 1) for each in regions if each.is_ram)
    return OtherChip(name, tuple(sorted(spans, key=lambda span: boot not in span)), ram)
