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
    test: int
    """The address of the instruction that set the flags, or else its own."""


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


def is_if_then(first: int) -> bool:
    """Whether an instruction makes the next ones conditional."""
    return first >> 8 == 0xBF and first & 0xF != 0


def decisions(address: int, code: bytes) -> Iterator[Decision]:
    """Those in a stretch of code, but for any that only repeats what its test has decided."""
    test, conditionals, decided = None, 0, set()
    for place, first, second in instructions(address, code):
        is_it = is_if_then(first)
        if first & 0xF500 == 0xB100:  # CBZ and CBNZ
            yield Decision(place, _EQUAL | first >> 11 & 1, False, place)
        elif (condition := first >> 4 & 0xF if is_it else _condition(first, second)) < _ALWAYS:
            if (question := (test or place, condition // 2)) not in decided:
                decided.add(question)
                yield Decision(place, condition, is_it, test or place)
        elif _sets_flags(first, second, conditionals > 0):
            test = place
        elif _leaves(first, second) and not conditionals:
            test = None
        conditionals = 5 - (first & -first).bit_length() if is_it else max(conditionals - 1, 0)


def _condition(first: int, second: int) -> int:
    """That of a conditional branch."""
    if first >> 11 == 0x1E and second & 0xD000 == 0x8000:
        return first >> 6 & 0xF
    return first >> 8 & 0xF if first >> 12 == 0xD else _ALWAYS


def _sets_flags(first: int, second: int, is_conditional: bool) -> bool:
    compares = first >> 11 == 0x05 or first >> 8 == 0x45 or first >> 6 in (0x108, 0x10A, 0x10B)
    return (
        compares
        or (first < 0x4400 and not is_conditional)  # the other narrow arithmetic and logic
        or (first & 0xFA10 == 0xF010 and second < 0x8000)  # with a constant
        or first & 0xFE10 == 0xEA10  # with a shifted register
        or (first & 0xFF90 == 0xFA10 and second & 0xF0F0 == 0xF000)  # a shift by a register
        or (first, second) == (0xEEF1, 0xFA10)  # VMRS, behind a VCMP
    )


def _leaves(first: int, second: int) -> bool:
    """Whether it is a usual jump, call or return."""
    is_wide_jump = first >> 11 == 0x1E and second & 0x9000 == 0x9000
    return is_wide_jump or first >> 11 == 0x1C or first >> 8 in (0x47, 0xBD)
