"""Reading an ELF file."""

import io
import re
from pathlib import Path
from typing import Any

from elftools.elf.constants import SH_FLAGS
from elftools.elf.elffile import ELFFile

from harness.build.debug_info import DebugInfo, Span
from harness.build.firmware import Firmware, Segment
from harness.core.errors import InputError

_PROFILE = "TAG_CPU_ARCH_PROFILE"
# Values of the build attributes that rule out a Cortex-M4.
_FOREIGN = {
    _PROFILE: (tuple(b"ARS"), "a Cortex-A or Cortex-R"),
    "TAG_CPU_ARCH": ((16, 17, 21), "an Armv8-M core"),
    "TAG_FP_ARCH": ((7, 8), "the floating-point unit of a Cortex-M7"),
}
# gcc comes last, because its libraries also show in what other compilers built.
_COMPILERS = {
    "": r"imu-hil toolchain: (\w+ [\w.]+)",
    "clang ": r"clang version ([\d.]+)",
    "gcc ": r"GCC: \([^\0]*\) ([\d.]+)",
}


def read_elf(path: Path, content: bytes, *, any_cortex_m: bool = False) -> Firmware:
    """The image in an ELF file for 32-bit Arm."""
    try:
        elf = ELFFile(io.BytesIO(content))
        _check_header(path, elf)
        _check_processor(path, elf, [_PROFILE] if any_cortex_m else list(_FOREIGN))
        symbols, functions = _symbols(elf)
        debug = DebugInfo(content, functions, _extents(elf))
        return Firmware(path, _segments(elf), _build_id(elf), _toolchain(elf), symbols, debug)
    except InputError:
        raise
    except Exception as error:  # pyelftools has no one error for a damaged file
        raise InputError(
            f"{path}: this ELF file is damaged or cut short; build it again"
        ) from error


def _check_header(path: Path, elf: Any) -> None:
    if elf["e_machine"] != "EM_ARM" or not elf.little_endian:
        raise InputError(
            f"{path}: an ELF file for {elf.get_machine_arch()}, not Cortex-M firmware; "
            "give one built for the chip"
        )
    if elf["e_type"] != "ET_EXEC":
        raise InputError(
            f"{path}: an object file, library or Linux program, not Cortex-M firmware; "
            "give the linked image"
        )
    if elf["e_shoff"] + elf["e_shnum"] * elf["e_shentsize"] > elf.stream_len:
        raise EOFError


def _check_processor(path: Path, elf: Any, tags: list[str]) -> None:
    """Other STM32 families have the same addresses, but instructions that a Cortex-M4 lacks."""
    attributes = (
        attribute
        for section in elf.iter_sections("SHT_ARM_ATTRIBUTES")
        for vendor in section.iter_subsections("aeabi")
        for scope in vendor.iter_subsubsections("TAG_FILE")
        for attribute in scope.iter_attributes()
    )
    for attribute in attributes:
        if attribute.tag in tags and attribute.value in _FOREIGN[attribute.tag][0]:
            raise InputError(
                f"{path}: built for {_FOREIGN[attribute.tag][1]}, not for an STM32F4's Cortex-M4; "
                "build it with -mcpu=cortex-m4 -mfpu=fpv4-sp-d16, or name its chip with --target"
            )


def _segments(elf: Any) -> tuple[Segment, ...]:
    """What is stored, without the ELF header and padding that a segment may begin with."""
    offsets = [
        section["sh_offset"]
        for section in elf.iter_sections()
        if section["sh_flags"] & SH_FLAGS.SHF_ALLOC and section["sh_type"] != "SHT_NOBITS"
    ]
    found = []
    for segment in elf.iter_segments("PT_LOAD"):
        start, size = segment["p_offset"], segment["p_filesz"]
        if size and start + size > elf.stream_len:
            raise EOFError
        inside = [offset - start for offset in offsets if start <= offset < start + size]
        if (skip := min(inside, default=size) if offsets else 0) < size:
            found.append(Segment(segment["p_paddr"] + skip, segment.data()[skip:]))
    return _joined(sorted(found))


def _extents(elf: Any) -> list[range]:
    """Where its sections lie while it runs."""
    return [
        range(section["sh_addr"], section["sh_addr"] + section["sh_size"])
        for section in elf.iter_sections()
        if section["sh_flags"] & SH_FLAGS.SHF_ALLOC
    ]


def _joined(segments: list[Segment]) -> tuple[Segment, ...]:
    joined: list[Segment] = []
    for segment in segments:
        if joined and joined[-1].address + len(joined[-1].data) == segment.address:
            joined[-1] = Segment(joined[-1].address, joined[-1].data + segment.data)
        else:
            joined.append(segment)
    return tuple(joined)


def _build_id(elf: Any) -> bytes | None:
    for section in elf.iter_sections("SHT_NOTE"):
        for note in section.iter_notes():
            if note["n_type"] == "NT_GNU_BUILD_ID":
                return bytes.fromhex(note["n_desc"])
    return None


def _symbols(elf: Any) -> tuple[dict[str, int], list[Span]]:
    """Addresses by name (a global name wins over a static one), and the functions' extents."""
    addresses, functions = {}, []
    for table in elf.iter_sections("SHT_SYMTAB"):
        for symbol in table.iter_symbols():
            kind, address = symbol["st_info"]["type"], symbol["st_value"]
            if kind == "STT_FILE" or symbol["st_shndx"] == "SHN_UNDEF":
                continue
            if kind == "STT_FUNC":
                address &= ~1
                functions.append((address, address + symbol["st_size"], symbol.name))
            addresses[symbol.name] = address
    return addresses, functions


def _toolchain(elf: Any) -> str:
    section = elf.get_section_by_name(".comment")
    comment = section.data().decode(errors="replace") if section else ""
    for prefix, pattern in _COMPILERS.items():
        if found := re.search(pattern, comment):
            return prefix + found[1]
    return "unknown"
