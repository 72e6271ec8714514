"""The floating-point constants that an image's code loads, and where it loads them."""

import io
import re
import struct
from collections.abc import Iterator
from pathlib import Path

import capstone
from elftools.elf.elffile import ELFFile

from harness.build.thumb import stretches
from harness.core.files import read_bytes

_OPERANDS = re.compile(r"(\w+), (?:\w+, )?(?:#(\S+)|\[pc(?:, #(\S+))?\])")
_SMALLEST, _LARGEST = 1e-9, 1e9
"""Any word might be a float or half a double. Most that are neither fall outside these."""


def constants_of(image: Path) -> list[tuple[int, float]]:
    """Each instruction's address, with the size of its constant. None are known without an ELF."""
    if not (content := read_bytes(image)).startswith(b"\x7fELF"):
        return []
    parts = list(stretches(ELFFile(io.BytesIO(content))))
    pools = {
        address + offset: byte
        for address, data, is_code in parts
        if not is_code
        for offset, byte in enumerate(data)
    }
    decoder = capstone.Cs(capstone.CS_ARCH_ARM, capstone.CS_MODE_THUMB | capstone.CS_MODE_MCLASS)
    return [
        (place, abs(value))
        for address, data, is_code in parts
        if is_code
        for place, value in _loaded(decoder.disasm_lite(data, address), pools)
        if _SMALLEST < abs(value) < _LARGEST
    ]


def _loaded(
    code: Iterator[tuple[int, int, str, str]], pools: dict[int, int]
) -> Iterator[tuple[int, float]]:
    low_halves: dict[str, int] = {}
    for address, _, name, operands in code:
        if not (found := _OPERANDS.fullmatch(operands)):
            continue
        register, number, offset = found.groups()
        if number is None:
            first = (address + 4 & ~3) + int(offset or "0", 0)
            data = bytes(pools.get(first + index, 0) for index in range(8))
            values = (*struct.unpack("<d", data), *_meanings(int.from_bytes(data[:4], "little")))
        elif name.startswith("vmov") and name.endswith(".f32"):
            values = (float(number),)
        elif name.startswith("movw"):
            low_halves[register], values = int(number, 0), ()
        elif name.startswith("movt"):
            values = _meanings(int(number, 0) << 16 | low_halves.pop(register, 0))
        else:
            values = _meanings(int(number, 0)) if name.startswith(("mov", "cmp")) else ()
        yield from ((address, value) for value in values)


def _meanings(word: int) -> tuple[float, ...]:
    """As a float, and as the upper half of a double."""
    data = (word % 2**32).to_bytes(4, "little")
    return (*struct.unpack("<f", data), *struct.unpack("<d", bytes(4) + data))
