"""Getting an image into flash: the right chip, unprotected, written only if it differs."""

import time
from contextlib import suppress

from harness.board import registers
from harness.board.debugger import Debugger
from harness.board.recovery import RecoverableError, Step
from harness.board.results import Chip
from harness.build import Firmware
from harness.build.fit import check_fit
from harness.chips import CHIPS, Microcontroller, OtherChip, chip_named
from harness.chips.stm32f4 import identify
from harness.chips.unique_id import MODEL_WINDOW, UID_ADDRESS, UID_BYTES, cycle_model_version
from harness.core.errors import RigError

_MASS_ERASE_SECONDS = 40.0
_COMPARE_BYTES = 4096

_CORES_WITHOUT_COUNTER = (0xC20, 0xC21, 0xC60, 0xD20)  # Cortex-M0, M1, M0+ and M23


def read_chip(debugger: Debugger, wanted: str | None, *, allow_erase: bool) -> Chip:
    """Identify the chip, which must be the wanted one, with a flash that can be read.

    The old firmware is stopped meanwhile, since reads may give zeros while it sleeps.
    """
    with debugger.halted():
        if isinstance(debugger.chip, OtherChip):
            return _read_other_chip(debugger)
        idcode = debugger.read_word(registers.DBGMCU_IDCODE)
        debugger.chip = chip = _described_chip(debugger, idcode, wanted)
        options = debugger.read_word(registers.FLASH_OPTCR)
        if options & registers.FLASH_OPTCR_RDP != registers.FLASH_OPTCR_RDP_OFF:
            _lift_protection(debugger, "read-protected", allow_erase)
        return Chip(debugger.read_bytes(UID_ADDRESS, UID_BYTES).hex(), idcode, wanted or chip.name)


def _described_chip(debugger: Debugger, idcode: int, wanted: str | None) -> Microcontroller:
    behind = f"the chip behind the probe {debugger.probe_id}"
    if (chip := identify(idcode, debugger.read_word(registers.CPUID))) is None:
        raise RigError(
            f"{behind} is none of {', '.join(CHIPS)} (DBGMCU_IDCODE is {idcode:#010x}); check that"
            " it is the right probe, or give pyOCD's name for it with --target"
        )
    if wanted and chip_named(wanted).die != chip.die:
        raise RigError(
            f"{behind} is an {chip.label}, not an {chip_named(wanted).label}; check that it is the"
            " right probe, or correct --chip or --board-profile"
        )
    return chip


def _read_other_chip(debugger: Debugger) -> Chip:
    """Only what every Cortex-M has is read, so only a virtual board has a unique ID."""
    core = debugger.read_word(registers.CPUID) >> 4 & 0xFFF
    if (
        core in _CORES_WITHOUT_COUNTER
        or debugger.read_word(registers.DWT_CTRL) & registers.DWT_CTRL_NOCYCCNT
    ):
        raise RigError(
            f"the chip behind the probe {debugger.probe_id} has no cycle counter, so nothing can"
            " be timed on it; use a Cortex-M3, M4, M7 or M33"
        )
    uid = b""
    with suppress(RecoverableError):
        uid = debugger.read_bytes(MODEL_WINDOW, UID_BYTES)
    return Chip("" if cycle_model_version(uid) is None else uid.hex(), 0, debugger.chip.name)


def flash_if_different(debugger: Debugger, firmware: Firmware, *, allow_erase: bool) -> None:
    """Leave the flash holding the image, as checked by reading it back."""
    check_fit(firmware, debugger.chip)
    debugger.reset_and_halt()
    if _first_difference(debugger, firmware) is None:
        return
    if isinstance(debugger.chip, Microcontroller):
        writable = debugger.read_word(registers.FLASH_OPTCR) >> registers.FLASH_OPTCR_NWRP_SHIFT
        if locked := [
            each for each in _sectors_of(firmware, debugger.chip) if not writable >> each & 1
        ]:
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


def _sectors_of(firmware: Firmware, chip: Microcontroller) -> list[int]:
    return [
        number
        for number, sector in enumerate(chip.sectors)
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
