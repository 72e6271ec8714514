"""The unit quaternions in RAM that a turn of the board has turned."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from harness.bench.image.draft.candidate import Candidate
from harness.bench.image.draft.memory import Memory
from harness.bench.image.draft.naming import Names, by_address
from harness.build.image.expressions import Number
from harness.core import quaternion
from harness.core.arrays import Flags, Floats

_NAMELESS = "A guess: no variable is known there, so another build may move it."
_PARTLY = "A guess: some of its numbers stay as they are when the board turns."


def find_quaternions(names: Names, before: Memory, after: Memory, deg: float) -> list[Candidate]:
    """After a turn of `deg` about an oblique axis. Those without a doubt come first."""
    found = {}
    for numbers, texts in (*names.series, *_rows(names, before, after, deg)):
        old, new = before.values(numbers), after.values(numbers)
        if not _has_turned(old[None], new[None], deg)[0]:
            continue
        if texts:
            doubt = None if (old != new).all() else _PARTLY
            found[frozenset(numbers)] = Candidate("quaternion", numbers, texts, doubt)
        elif (old != new).all() and not names.of_number(numbers[0]):
            nameless = Candidate("quaternion", numbers, [by_address(numbers[0])], _NAMELESS)
            found.setdefault(frozenset(numbers), nameless)
    return sorted(found.values(), key=lambda each: (None, _NAMELESS, _PARTLY).index(each.doubt))


def _rows(
    names: Names, before: Memory, after: Memory, deg: float
) -> Iterator[tuple[tuple[Number, ...], list[str]]]:
    for code in ("<f4", "<f8"):
        old, new = (sliding_window_view(each.numbers(code), 4) for each in (before, after))
        for row in sliding_window_view(before.addresses(code), 4)[_has_turned(old, new, deg)]:
            numbers = tuple(Number(address, code) for address in row.tolist())
            yield numbers, names.of_quaternion(numbers)


def _has_turned(old: Floats, new: Floats, deg: float) -> Flags:
    """Whether by the right angle is for `check` to say."""
    with np.errstate(all="ignore"):
        is_unit = [np.abs(np.linalg.norm(each, axis=1) - 1) < 0.02 for each in (old, new)]
        share = quaternion.angle_between(old, new) / math.radians(deg)
        return is_unit[0] & is_unit[1] & (share > 0.1)  # type: ignore[no-any-return]
