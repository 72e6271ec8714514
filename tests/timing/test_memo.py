"""Remembered steps give exactly what the rules do, on code and a path that nobody chose."""

import ctypes
import mmap
import random

import pytest

from harness.build import build_host_library
from tests.timing.sources import SOURCES

FLASH, FLASH_BYTES, SRAM, SRAM_BYTES = 0x0800_0000, 0x10_0000, 0x2000_0000, 0x2_0000
BASES = (0, FLASH, 0x1000_0000, SRAM, 0x2001_C000, 0x4000_4400, 0x4001_1000, 0xE000_1000)
CONFIGURATIONS = (0, 0x005, 0x105, 0x205, 0x705, 0x705, 0x705, 0x1805)
ReadRegister = ctypes.CFUNCTYPE(
    ctypes.c_int, ctypes.c_void_p, ctypes.c_int, ctypes.POINTER(ctypes.c_uint32)
)


@pytest.fixture(scope="module")
def library():
    loaded = ctypes.CDLL(str(build_host_library(SOURCES)))
    loaded.timing_size.restype = ctypes.c_size_t
    return loaded


def trace(library, seed, length, code_bytes, acr_share, *, remembers):
    """The cycle count and the notices at each step of a random walk through random code."""
    generator = random.Random(seed)
    flash = ctypes.create_string_buffer(generator.randbytes(code_bytes), FLASH_BYTES + 2)
    sram = ctypes.create_string_buffer(generator.randbytes(code_bytes), SRAM_BYTES + 2)
    register = BASES[0]

    @ReadRegister
    def read_register(_engine, number, value):
        value[0] = register + 4 * number
        return 0

    memory = mmap.mmap(-1, library.timing_size())
    cycles = ctypes.c_uint64.from_buffer(memory)
    timing = ctypes.byref(cycles)
    parts = (ctypes.cast(part, ctypes.c_void_p) for part in (None, read_register, flash, sram))
    library.timing_create(timing, (ctypes.c_void_p * 7)(*parts))
    library.timing_write_flash_acr(timing, 0x705)

    start, offset, seen = FLASH, 0, []
    for _ in range(length):
        if not remembers:
            library.timing_profile(timing, None)  # which forgets every step
        register = generator.choice(BASES[1:4] if generator.random() < 0.9 else BASES)
        register += generator.choice((0, 0, 0, 0, 1, 2, 16, 512))
        seen.append((library.timing_execute(timing, start + offset), cycles.value))
        code = flash if start == FLASH else sram
        offset += 4 if code[offset + 1][0] >= 0xE8 else 2
        chance = generator.random()
        if chance < 0.05 or offset >= code_bytes:
            start = SRAM if chance < 0.005 else FLASH
            offset = generator.randrange(0, code_bytes, code_bytes // 8)
        elif chance > 1 - acr_share:
            library.timing_write_flash_acr(timing, generator.choice(CONFIGURATIONS))
        elif chance < 0.051:
            library.timing_enter_exception(timing, False)
        elif chance < 0.053:
            code[offset] = generator.randrange(256)
    return seen


@pytest.mark.parametrize(
    ("length", "code_bytes", "acr_share"),
    [(30_000, 128, 0.002), (30_000, 2048, 0.002), (80_000, 65536, 0.002), (30_000, 128, 0.2)],
    ids=["mostly remembered", "larger than the cache", "larger than the memo", "FLASH_ACR changes"],
)
def test_remembering_changes_nothing(library, length, code_bytes, acr_share):
    remembered = trace(library, code_bytes, length, code_bytes, acr_share, remembers=True)
    worked_out = trace(library, code_bytes, length, code_bytes, acr_share, remembers=False)
    differences = (n for n in range(length) if remembered[n] != worked_out[n])
    assert next(differences, None) is None
    counts = [cycles for _, cycles in remembered]
    assert counts == sorted(counts)
    assert counts[-1] > length
