"""The instructions of an ELF file, and those among them that decide something."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from elftools.elf.constants import SH_FLAGS

_EQUAL, _ALWAYS = 0, 14


class Decision(NamedTuple):
    """A conditional branch, or an IT instruction."""

    address: int
    condition: int
    """As Arm numbers them, so the lowest bit inverts it."""
    is_if_then: bool


def stretches(elf: Any) -> Iterator[tuple[int, bytes, bool]]:
    """What the executable sections hold: address, bytes, and whether they are instructions."""
    marks: dict[int, dict[int, bool]] = {}
    for table in elf.iter_sections("SHT_SYMTAB"):
        for symbol in table.iter_symbols():
            if (kind := symbol.name.partition(".")[0]) in ("$t", "$d"):
                marks.setdefault(symbol["st_shndx"], {})[symbol["st_value"] & ~1] = kind == "$t"
    for number, section in enumerate(elf.iter_sections()):
        if section["sh_flags"] & SH_FLAGS.SHF_EXECINSTR or any(marks.get(number, {}).values()):
            first, data = section["sh_addr"], section.data()
            places = sorted(marks.get(number, {first: True}).items())
            ends = [*(address for address, _ in places[1:]), first + len(data)]
            for (address, is_code), end in zip(places, ends, strict=True):
                yield address, data[address - first : end - first], is_code


def instructions(address: int, code: bytes) -> Iterator[tuple[int, int, int]]:
    """Each one's address, first halfword, and second halfword or 0."""
    halfwords = enumerate(memoryview(code[: len(code) & ~1]).cast("H"))
    for index, first in halfwords:
        yield address + 2 * index, first, next(halfwords, (0, 0))[1] if first >= 0xE800 else 0


def decision_of(address: int, first: int, second: int) -> Decision | None:
    """What an instruction decides, if anything."""
    is_if_then = first >> 8 == 0xBF and first & 0xF != 0
    if is_if_then:
        condition = first >> 4 & 0xF
    elif first >> 12 == 0xD:
        condition = first >> 8 & 0xF
    elif first & 0xF500 == 0xB100:  # CBZ and CBNZ
        condition = _EQUAL | first >> 11 & 1
    elif first >> 11 == 0x1E and second & 0xD000 == 0x8000:
        condition = first >> 6 & 0xF
    else:
        return None
    return Decision(address, condition, is_if_then) if condition < _ALWAYS else None


def compares(first: int, second: int) -> bool:
    """Whether an instruction only sets the flags: CMP, CMN, TST, TEQ, or VMRS behind a VCMP."""
    if first < 0xE800:
        return first >> 11 == 0x05 or first >> 8 == 0x45 or first >> 6 in (0x108, 0x10A, 0x10B)
    is_data_processing = first & 0xFA10 == 0xF010 or first & 0xFE10 == 0xEA10
    return (is_data_processing and second & 0x8F00 == 0x0F00) or (first, second) == (0xEEF1, 0xFA10)
