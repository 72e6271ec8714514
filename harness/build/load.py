"""Reading an ELF, HEX or BIN file, and refusing whatever an STM32F405 could not start."""

import io
import re
import struct
from dataclasses import replace
from pathlib import Path

from intelhex import IntelHex, IntelHexError

from harness.build.elf import read_elf
from harness.build.firmware import Firmware, Segment
from harness.chips import DEFAULT_CHIP
from harness.chips.description import FLASH_START
from harness.core.errors import InputError
from harness.core.files import detect_encoding, read_bytes

_SIZE_LIMIT = 200_000_000
_BUILD_ID_NOTE = re.compile(rb"\x04\0\0\0([\x08\x10\x14\x20])\0\0\0\x03\0\0\0GNU\0")
_HEX_END = ":00000001FF"
_CORE_VECTORS = 16


def load_firmware(path: str | Path) -> Firmware:
    """The firmware in an ELF, Intel HEX or raw binary file, told apart by content."""
    path = Path(path)
    content = read_bytes(path, _SIZE_LIMIT)
    if not content:
        raise InputError(f"{path}: the file is empty, not Cortex-M firmware; build it again")
    if content.startswith(b"\x7fELF"):
        firmware = read_elf(path, content)
    else:
        text = _as_hex_text(content)
        segments = _read_hex(path, text) if text else _read_binary(path, content)
        firmware = Firmware(path, segments, _find_build_id(segments), "unknown")
    firmware = replace(firmware, segments=_flash_segments(firmware))
    _check_vectors(firmware)
    return firmware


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


def _read_binary(path: Path, content: bytes) -> tuple[Segment, ...]:
    """A raw image says nothing of itself, so its vector table is all there is to go by."""
    count = min(len(content) // 4, _CORE_VECTORS)
    vectors = struct.unpack_from(f"<{count}I", content)
    if count < 2 or not (vectors[0] >> 28 in (1, 2) and vectors[1] in DEFAULT_CHIP.flash):
        raise InputError(
            f"{path}: not Cortex-M firmware for the STM32F405 (no ELF file, no Intel HEX file, "
            "and no binary that begins with its vector table); check the path"
        )
    if any(
        vector in DEFAULT_CHIP.flash and vector - FLASH_START >= len(content) for vector in vectors
    ):
        raise InputError(
            f"{path}: its vector table points past its end, so it is cut short or not linked for "
            f"{FLASH_START:#010x}; give the ELF or HEX file instead"
        )
    return (Segment(FLASH_START, content),)


def _find_build_id(segments: tuple[Segment, ...]) -> bytes | None:
    for _, data in segments:
        if note := _BUILD_ID_NOTE.search(data):
            return data[note.end() : note.end() + note[1][0]]
    return None


def _flash_segments(firmware: Firmware) -> tuple[Segment, ...]:
    """The segments to program. Zeros in RAM are a buffer whose section lacks NOLOAD: harmless."""
    segments = tuple(
        segment
        for segment in firmware.segments
        if any(segment.data) or not any(segment.address in ram for ram in DEFAULT_CHIP.ram)
    )
    if not segments:
        raise InputError(f"{firmware.path}: holds no code; check the linker script and entry point")
    for address, data in segments:
        if address not in DEFAULT_CHIP.flash or address + len(data) > DEFAULT_CHIP.flash.stop:
            raise InputError(
                f"{firmware.path}: {len(data):,} bytes at {address:#010x} do not fit the "
                f"STM32F405's flash; link it for 1 MiB at {FLASH_START:#010x}"
            )
    if segments[0].address != FLASH_START:
        raise InputError(
            f"{firmware.path}: begins at {segments[0].address:#010x}, but the STM32F405 starts "
            f"from {FLASH_START:#010x}; link it there, or merge it with its boot loader"
        )
    return segments


def _check_vectors(firmware: Firmware) -> None:
    stack, reset = struct.unpack("<2I", firmware.segments[0].data[:8].ljust(8, b"\0"))
    if stack % 4 or not any(stack - 4 in ram for ram in DEFAULT_CHIP.ram):
        raise InputError(
            f"{firmware.path}: its first word, the stack pointer {stack:#010x}, is no top of a "
            "stack in the STM32F405's RAM; link it for this chip, with the vector table first"
        )
    in_image = any(0 <= reset - address < len(data) for address, data in firmware.segments)
    if not (reset & 1 and in_image):
        raise InputError(
            f"{firmware.path}: its reset vector {reset:#010x} is no Thumb code in this image; "
            "link it with the vector table first"
        )
