"""Each microcontroller as data. The build, the probe and the virtual board all read these."""

from harness.chips import stm32f4
from harness.chips.description import AnyChip, Microcontroller, OtherChip
from harness.core.errors import InputError, suggest

__all__ = ["CHIPS", "DEFAULT_CHIP", "AnyChip", "Microcontroller", "OtherChip", "chip_named"]

DEFAULT_CHIP = stm32f4.STM32F405
CHIPS = {
    chip.name: chip
    for chip in (
        stm32f4.STM32F401,
        stm32f4.STM32F405,
        stm32f4.STM32F407,
        stm32f4.STM32F411,
        stm32f4.STM32F446,
    )
}


def chip_named(name: str | None) -> Microcontroller:
    """The chip of a name such as `stm32f411` or `STM32F411CEU6`. None is the default chip."""
    if name is None:
        return DEFAULT_CHIP
    plain = name.strip().lower()
    for chip in CHIPS.values():
        if plain.startswith((chip.name, chip.short_name)):
            return chip
    raise InputError(
        f"unknown chip '{name}'; {suggest(name, CHIPS)}; any other needs --target and --firmware"
    )
