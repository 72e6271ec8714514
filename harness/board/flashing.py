"""Getting an image into flash: the right chip, unprotected, written only if it differs."""

import time

from harness.board import registers
from harness.board.debugger import Debugger
from harness.board.recovery import RecoverableError, Step
from harness.board.results import Chip
from harness.build import Firmware
from harness.chips import DEFAULT_CHIP
from harness.chips.unique_id import UID_ADDRESS, UID_BYTES
from harness.core.errors import RigError

_MASS_ERASE_SECONDS = 40.0
_COMPARE_BYTES = 4096

_STM32F2 = 0x411  # also given by revision A of the STM32F405, whose core tells them apart
_CORTEX_M4 = 0xC24


def read_chip(debugger: Debugger, *, allow_erase: bool) -> Chip:
    """Identify the chip, which must be an STM32F405 whose flash can be read."""
    idcode = debugger.read_word(registers.DBGMCU_IDCODE)
    device, core = idcode & 0xFFF, debugger.read_word(registers.CPUID) >> 4 & 0xFFF
    if device not in (DEFAULT_CHIP.idcode & 0xFFF, _STM32F2) or core != _CORTEX_M4:
        raise RigError(
            f"the chip behind the probe {debugger.probe_id} is no STM32F405 (DBGMCU_IDCODE is"
            f" {idcode:#010x}); check that it is the right probe"
        )
    options = debugger.read_word(registers.FLASH_OPTCR)
    if options & registers.FLASH_OPTCR_RDP != registers.FLASH_OPTCR_RDP_OFF:
        _lift_protection(debugger, "read-protected", allow_erase)
    return Chip(debugger.read_bytes(UID_ADDRESS, UID_BYTES).hex(), idcode)


def flash_if_different(debugger: Debugger, firmware: Firmware, *, allow_erase: bool) -> None:
    """Leave the flash holding the image, as checked by reading it back."""
    if _first_difference(debugger, firmware) is None:
        return
    writable = debugger.read_word(registers.FLASH_OPTCR) >> registers.FLASH_OPTCR_NWRP_SHIFT
    if locked := [sector for sector in _sectors_of(firmware) if not writable >> sector & 1]:
        _lift_protection(debugger, f"write-protected in sector {locked[0]}", allow_erase)
    debugger.program(firmware)
    if (address := _first_difference(debugger, firmware)) is not None:
        raise RecoverableError(
            f"the flash differs from {firmware.path.name} at {address:#010x} after programming",
            Step.REFLASH,
        )


def _first_difference(debugger: Debugger, firmware: Firmware) -> int | None:
    for start, data in firmware.segments:
        for offset in range(0, len(data), _COMPARE_BYTES):
            wanted = data[offset : offset + _COMPARE_BYTES]
            found = debugger.read_bytes(start + offset, len(wanted))
            if found != wanted:
                return start + offset + next(i for i, byte in enumerate(found) if byte != wanted[i])
    return None


def _sectors_of(firmware: Firmware) -> list[int]:
    return [
        number
        for number, sector in enumerate(DEFAULT_CHIP.sectors)
        if any(
            start < sector.stop and start + len(data) > sector.start
            for start, data in firmware.segments
        )
    ]


def _lift_protection(debugger: Debugger, protection: str, allow_erase: bool) -> None:
    """Rewrite the option bytes. Leaving read protection makes the chip erase all its flash."""
    chip = f"the chip behind the probe {debugger.probe_id}"
    if not allow_erase:
        raise RigError(
            f"{chip} is {protection} and was left untouched; if what it holds may be lost,"
            " give --allow-erase"
        )
    debugger.reset_and_halt()
    for key in registers.FLASH_OPTION_KEYS:
        debugger.write_word(registers.FLASH_OPTKEYR, key)
    options = debugger.read_word(registers.FLASH_OPTCR)
    options &= ~(registers.FLASH_OPTCR_RDP | registers.FLASH_OPTCR_OPTLOCK)
    options |= registers.FLASH_OPTCR_RDP_OFF | 0xFFF << registers.FLASH_OPTCR_NWRP_SHIFT
    debugger.write_word(registers.FLASH_OPTCR, options)
    debugger.write_word(registers.FLASH_OPTCR, options | registers.FLASH_OPTCR_OPTSTRT)
    deadline = time.monotonic() + _MASS_ERASE_SECONDS
    while debugger.read_word(registers.FLASH_SR) & registers.FLASH_SR_BSY:
        if time.monotonic() > deadline:
            raise RigError(f"{chip} did not finish erasing; check its power supply")
        time.sleep(0.05)
    debugger.write_word(registers.FLASH_OPTCR, options | registers.FLASH_OPTCR_OPTLOCK)
    raise RecoverableError(
        f"{chip} was {protection}; that is now lifted, and it may need a power cycle", Step.RESET
    )
