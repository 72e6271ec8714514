"""Each chip as a pyOCD target, with no pack to download. Importing this registers them."""

from pyocd.core.memory_map import MemoryMap, RamRegion
from pyocd.flash.flash import Flash
from pyocd.target import TARGET
from pyocd.target.builtin.target_STM32F412xx import STM32F412xG

from harness.chips import DEFAULT_CHIP, Microcontroller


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


TARGET.setdefault(DEFAULT_CHIP.target, _target_class(DEFAULT_CHIP))
