"""Reading an ELF, HEX or BIN file, and refusing whatever its chip could not start."""

import io
import re
from dataclasses import replace
from pathlib import Path

from intelhex import IntelHex, IntelHexError

from harness.build.elf import read_elf
from harness.build.firmware import Firmware, Segment
from harness.build.fit import check_fit, check_placement, check_vectors
from harness.build.vectors import CORE_VECTORS, chip_told_by, vectors_of
from harness.chips import DEFAULT_CHIP, AnyChip, OtherChip, chip_named
from harness.core.errors import InputError
from harness.core.files import detect_encoding, read_bytes

_SIZE_LIMIT = 200_000_000
_BUILD_ID_NOTE = re.compile(rb"\x04\0\0\0([\x08\x10\x14\x20])\0\0\0\x03\0\0\0GNU\0")
_HEX_END = ":00000001FF"


def load_firmware(
    path: str | Path, *, boot_loader: str | Path | None = None, target: str | None = None
) -> Firmware:
    """The firmware in an ELF, Intel HEX or raw binary file, told apart by content.

    With `boot_loader` it is an application that this second file starts. `target` is pyOCD's name
    for a chip that imu-hil does not describe.
    """
    chip: AnyChip = DEFAULT_CHIP  # the largest; the board's own is checked before flashing
    if target:
        from harness.chips.target import other_chip

        chip = other_chip(target)
    firmware = _read(Path(path), chip)
    if boot_loader is None:
        check_fit(firmware, chip if target or not firmware.chip else chip_named(firmware.chip))
        return firmware
    check_placement(firmware, chip)
    check_vectors(firmware, chip)
    return _behind(load_firmware(boot_loader, target=target), firmware)


def _read(path: Path, chip: AnyChip) -> Firmware:
    content = read_bytes(path, _SIZE_LIMIT)
    if not content:
        raise InputError(f"{path}: the file is empty, not Cortex-M firmware; build it again")
    if content.startswith(b"\x7fELF"):
        firmware = read_elf(path, content, any_cortex_m=isinstance(chip, OtherChip))
    else:
        text = _as_hex_text(content)
        segments = _read_hex(path, text) if text else _read_binary(path, content, chip)
        firmware = Firmware(path, segments, _find_build_id(segments), "unknown")
    segments = _flash_segments(firmware, chip)
    told = chip_told_by(segments[0])
    return replace(firmware, segments=segments, chip=told.name if told else None)


def _behind(boot_loader: Firmware, application: Firmware) -> Firmware:
    """One image of both. Its path, build ID and stack are the application's."""
    address, data = boot_loader.segments[-1]
    if application.segments[0].address < address + len(data):
        raise InputError(
            f"{application.path}: begins at {application.segments[0].address:#010x}, and its boot "
            f"loader {boot_loader.path} reaches to {address + len(data):#010x}; link it behind that"
        )
    return replace(
        application,
        segments=boot_loader.segments + application.segments,
        chip=application.chip or boot_loader.chip,
        _boot_loader=boot_loader,
    )


def _as_hex_text(content: bytes) -> str | None:
    encoding = detect_encoding(content[:256])
    if not re.match(r"\s*:[0-9A-Fa-f]{2}", content[:256].decode(encoding, errors="replace")):
        return None
    lines = content.decode(encoding, errors="replace").replace("\x1a", "").strip().splitlines()
    return "\n".join(line.strip() for line in lines)


def _read_hex(path: Path, text: str) -> tuple[Segment, ...]:
    if text.upper().count(_HEX_END) != 1 or not text.upper().endswith(_HEX_END):
        raise InputError(
            f"{path}: this Intel HEX file is cut short or goes on after its end record; "
            "build it again"
        )
    try:
        image = IntelHex(io.StringIO(text))
    except (IntelHexError, ValueError) as error:
        raise InputError(f"{path}: damaged Intel HEX file ({error}); build it again") from error
    return tuple(Segment(low, image.gets(low, high - low)) for low, high in image.segments())


def _read_binary(path: Path, content: bytes, chip: AnyChip) -> tuple[Segment, ...]:
    """A raw image says nothing of itself, so its vector table is all there is to go by."""
    flash = chip.flash_regions[0]
    image = Segment(flash.start, content)
    vectors = vectors_of(image, CORE_VECTORS)
    if len(vectors) < 2 or not (vectors[0] >> 28 in (1, 2) and vectors[1] in flash):
        raise InputError(
            f"{path}: not Cortex-M firmware for the {chip.label} (no ELF file, no Intel HEX file, "
            "and no binary that begins with its vector table); check the path"
        )
    if any(vector in flash and vector - flash.start >= len(content) for vector in vectors):
        raise InputError(
            f"{path}: its vector table points past its end, so it is cut short or not linked for "
            f"{flash.start:#010x}; give the ELF or HEX file instead"
        )
    return (image,)


def _find_build_id(segments: tuple[Segment, ...]) -> bytes | None:
    for _, data in segments:
        if note := _BUILD_ID_NOTE.search(data):
            return data[note.end() : note.end() + note[1][0]]
    return None


def _flash_segments(firmware: Firmware, chip: AnyChip) -> tuple[Segment, ...]:
    """The segments to program. Zeros in RAM are a buffer whose section lacks NOLOAD: harmless."""
    segments = tuple(
        segment
        for segment in firmware.segments
        if any(segment.data) or not any(segment.address in ram for ram in chip.ram)
    )
    if not segments:
        raise InputError(f"{firmware.path}: holds no code; check the linker script and entry point")
    return segments
