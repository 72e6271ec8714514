"""Whether the voice on the UART is that of the chip and the image that were flashed."""

import hashlib

from harness.board import protocol
from harness.board.description import Description
from harness.board.recovery import RecoverableError, Step
from harness.board.results import BoardInfo, Chip
from harness.board.watch import Watch
from harness.build import Firmware
from harness.chips.unique_id import cycle_model_version
from harness.core.errors import RigError


def check_identity(
    heard: Description, chip: Chip, firmware: Firmware, watch: Watch, *, probe: str, port: str
) -> BoardInfo:
    """Join what the UART and the probe say, if they agree with each other and with the image."""
    if not (chip.uid and any(heard.uid)):  # the generic port knows no ID
        if not watch.has_received():
            raise RigError(
                f"crossed cables: a board answers on the port {port}, but the one behind the probe"
                f" {probe} has received nothing; give the probe and the port of one board"
            )
    elif heard.uid.hex() != chip.uid:
        raise RigError(
            f"crossed cables: the probe {probe} is on the chip {chip.uid}, but the port {port} is"
            f" on the chip {heard.uid.hex()}; give the probe and the port of one board"
        )
    # An agent that reports no ID passes this: then reading the flash back is the only evidence.
    if not any(heard.build_id in data for _, data in firmware.segments):
        raise RecoverableError(
            f"the board runs the build {heard.build_id.hex()}, which is not {firmware.path.name};"
            " check that nobody else uses the board and that its BOOT0 pin is low",
            Step.REFLASH,
        )
    model = cycle_model_version(bytes.fromhex(chip.uid))
    return BoardInfo(
        protocol=protocol.VERSION,
        build_id=(firmware.build_id or heard.build_id or _digest(firmware)).hex(),
        chip=chip.name,
        uid=chip.uid or heard.uid.hex(),
        idcode=chip.idcode,
        clock_hz=heard.clock_hz,
        flash_acr=heard.flash_acr,
        cycle_source="silicon" if model is None else "model",
        cycle_model=model,
        raw_format=heard.raw_format,
        filters=heard.filters,
    )


def check_unchanged(first: Description, now: Description) -> None:
    """Notice an image that took the place of ours, even one without a build ID."""
    if (first.build_id, list(first.filters)) != (now.build_id, list(now.filters)):
        raise RecoverableError(
            "the board's firmware has changed since it was loaded; check that nobody else uses it",
            Step.REFLASH,
        )


def _digest(firmware: Firmware) -> bytes:
    return hashlib.sha256(b"".join(data for _, data in firmware.segments)).digest()[:20]
