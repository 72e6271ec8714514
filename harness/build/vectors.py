"""The vector table: where an image starts, and which chip it was linked for."""

import struct

from harness.build.firmware import Segment
from harness.chips import CHIPS, Microcontroller

CORE_VECTORS = 16


def vectors_of(segment: Segment, most: int) -> tuple[int, ...]:
    return struct.unpack_from(f"<{min(len(segment.data) // 4, most)}I", segment.data)


def chip_told_by(first: Segment) -> Microcontroller | None:
    """ST's start-up files, and ours, leave a zero for each interrupt that the chip lacks."""
    return next((chip for chip in CHIPS.values() if _has_table_of(chip, first)), None)


def _has_table_of(chip: Microcontroller, first: Segment) -> bool:
    words = vectors_of(first, CORE_VECTORS + chip.interrupts + 1)[CORE_VECTORS:]
    return len(words) > chip.interrupts and all(
        word == 0
        if number in chip.unused_interrupts
        else (word % 2 == 1 and word in chip.flash) == (number < chip.interrupts)
        for number, word in enumerate(words)
    )
