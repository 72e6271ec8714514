"""What the reference firmware's start-up and linker script are told of the chip and the board."""

from harness.build.settings import BuildSettings
from harness.chips import Microcontroller, chip_named
from harness.chips.stm32f4 import DIES
from harness.core.errors import InputError


def compiler_flags(settings: BuildSettings) -> list[str]:
    chip = chip_named(settings.chip)
    usart = settings.uart.partition("_")[0].upper()
    if not any(each.name == usart and each.kind == "usart" for each in chip.peripherals):
        raise InputError(f"the {chip.label} has no {usart}; give another --uart")
    apb1, apb2 = (_divider(chip.core_mhz, limit) for limit in chip.apb_mhz)
    interrupts = ("0" if n in chip.unused_interrupts else "STRAY" for n in range(chip.interrupts))
    facts = {
        "PLL_N": chip.pll.n,
        "PLL_P": chip.pll.p,
        "PLL_Q": chip.pll.q,
        "APB1_DIVIDER": apb1,
        "APB2_DIVIDER": apb2,
        "WAIT_STATES": sum(limit < chip.core_mhz for limit in chip.wait_state_mhz),
        "VOLTAGE_SCALE": chip.scale_mhz.index(max(chip.scale_mhz)),
        "OVER_DRIVE": int(bool(chip.over_drive_mhz)),
        "INTERRUPT_COUNT": chip.interrupts,
        "INTERRUPTS": ",".join(interrupts),
    }
    return [
        f"-DHIL_CRYSTAL_HZ={settings.crystal_mhz * 1_000_000}",
        f"-DHIL_BAUD={settings.baud}",
        f"-DHIL_UART_{settings.uart.upper()}",
        *(f"-DCHIP_{name}={value}" for name, value in facts.items()),
    ]


def linker_flags(chip: Microcontroller) -> list[str]:
    """The image fits the smallest chip of this name."""
    dies = [chip, *(each for each in DIES if each.name == chip.name)]
    flash, sram = min((len(each.flash), len(each.sram)) for each in dies)
    return [f"-Wl,--defsym=_flash_size={flash}", f"-Wl,--defsym=_sram_size={sram}"]


def _divider(core_mhz: int, limit_mhz: int) -> int:
    return next(divider for divider in (1, 2, 4, 8, 16) if core_mhz <= divider * limit_mhz)
