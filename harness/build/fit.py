"""Refusing an image that a chip could not hold or start."""

from harness.build.firmware import Firmware
from harness.build.vectors import vectors_of
from harness.chips import AnyChip, Microcontroller, chip_named
from harness.core.errors import InputError


def check_fit(firmware: Firmware, chip: AnyChip) -> None:
    """Raise InputError with the cause, unless the chip can run the image from its reset."""
    if firmware.chip and isinstance(chip, Microcontroller):
        told = chip_named(firmware.chip)
        if told.die != chip.die:
            raise InputError(
                f"{firmware.path}: its vector table is that of an {told.label}, and the chip is an "
                f"{chip.label}; build it for that, or run it on a board with an {told.label}"
            )
    check_placement(firmware, chip)
    start = firmware.segments[0].address
    if start != chip.flash_regions[0].start:
        raise InputError(
            f"{firmware.path}: begins at {start:#010x}, but the {chip.label} starts from "
            f"{chip.flash_regions[0].start:#010x}; give its boot loader with --boot-loader"
        )
    check_vectors(firmware, chip)


def check_placement(firmware: Firmware, chip: AnyChip) -> None:
    regions = chip.flash_regions
    for address, data in firmware.segments:
        if not any(address in flash and address + len(data) <= flash.stop for flash in regions):
            raise InputError(
                f"{firmware.path}: {len(data):,} bytes at {address:#010x} do not fit the "
                f"{chip.label}'s flash; link it for {len(regions[0]) // 1024:,} KiB at "
                f"{regions[0].start:#010x}"
            )


def check_vectors(firmware: Firmware, chip: AnyChip) -> None:
    stack, reset, *_ = (*vectors_of(firmware.segments[0], 2), 0, 0)
    # The core ignores the low two bits. pyOCD's maps of other chips leave out some of their RAM.
    is_in_ram = any((stack & ~3) - 4 in ram for ram in chip.ram)
    if not is_in_ram and isinstance(chip, Microcontroller):
        raise InputError(
            f"{firmware.path}: its first word, the stack pointer {stack:#010x}, is no top of a "
            f"stack in the {chip.label}'s RAM; link it for this chip, with the vector table first"
        )
    in_image = any(0 <= reset - address < len(data) for address, data in firmware.segments)
    if not (reset & 1 and in_image):
        raise InputError(
            f"{firmware.path}: its reset vector {reset:#010x} is no Thumb code in this image; "
            "link it with the vector table first"
        )
