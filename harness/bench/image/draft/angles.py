"""The Euler angles in RAM: numbers that follow a turn about one axis, and no other."""

import math
import re
from collections.abc import Callable, Iterator
from itertools import product, takewhile
from typing import NamedTuple

import numpy as np

from harness.bench.image.draft.candidate import Candidate
from harness.bench.image.draft.memory import Memory
from harness.bench.image.draft.naming import Names, by_address
from harness.build.image.expressions import Number

TURN_DEG = 60
"""So far that its sine, which an accelerometer reads, is not taken for it."""
_ALIKE = 0.1
_DEGREE = {"": 1.0, " * 57.29578": math.radians(1), " / 10": 10.0, " / 100": 100.0}
"""One degree in each usual unit, by what an expression needs to give degrees."""
_CODES = ("<f4", "<f8", "<i2", "<i4")
_ROLES = ("roll", "pitch", "yaw")
_MOST = 12


class _Follower(NamedTuple):
    number: Number
    name: str | None
    sign: str
    unit: str

    @property
    def text(self) -> str:
        return (self.name or by_address(self.number)) + self.unit

    @property
    def role(self) -> str:
        """The last that its name mentions."""
        return ["", *re.findall("|".join(_ROLES), (self.name or "").lower())][-1]


def find_angles(names: Names, level: Memory, turned: Callable[[str], Memory]) -> list[Candidate]:
    """`turned` gives the RAM after a turn of TURN_DEG from level about the axis x, y or z."""
    after = [turned("x")]
    if not any(_followers(names, level, after, 0)):
        return []
    after += map(turned, "yz")
    x, y, z = (list(_followers(names, level, after, axis)) for axis in range(3))
    if any(each.name for each in x):
        x, y, z = ([each for each in axis if each.name] for axis in (x, y, z))
    groups = [*product(x[:_MOST], y[:_MOST], z[:_MOST]), *product(x[:_MOST], y[:_MOST])]
    alike = (group for group in groups if len({(e.number.code, e.unit) for e in group}) == 1)
    found, taken = [], set[Number]()
    for group in sorted(alike, key=_oddness):
        if taken.isdisjoint(numbers := [each.number for each in group]):
            taken.update(numbers)
            found.append(_candidate(group))
    return found


def _followers(names: Names, level: Memory, after: list[Memory], axis: int) -> Iterator[_Follower]:
    for code, (unit, degree) in product(_CODES, _DEGREE.items()):
        moved = level.numbers(code) != after[axis].numbers(code)
        with np.errstate(all="ignore"):
            start, *ends = (each.numbers(code)[moved] / degree for each in (level, *after))
            shares = ((np.array(ends) - start + 180) % 360 - 180) / TURN_DEG
            fits = (np.abs(np.abs(shares) - np.eye(3)[: len(after), [axis]]) < _ALIKE).all(axis=0)
            fits &= (np.abs([start, *ends]) <= 360).all(axis=0)
            fits &= (axis == 2) | (np.abs((start + 90) % 180 - 90) < _ALIKE * TURN_DEG)
        addresses = level.addresses(code)[moved][fits]
        for address, share in zip(addresses, shares[axis, fits], strict=True):
            name = names.of_number(number := Number(int(address), code))
            if name or code.startswith("<f"):
                yield _Follower(number, name, "-" if share < 0 else "", unit)


def _oddness(group: tuple[_Follower, ...]) -> tuple[int, int, int, int]:
    """The likeliest are three, are called so, and are neighbours in name and in memory."""
    addresses = [each.number.address for each in group]
    letters = zip(*(each.name or "" for each in group), strict=False)
    shared = list(takewhile(lambda each: len(set(each)) == 1, letters))
    unnamed = sum(not each.role for each in group)
    return -len(group), unnamed, -len(shared), max(addresses) - min(addresses)


def _candidate(group: tuple[_Follower, ...]) -> Candidate:
    if sorted(each.role for each in group) == sorted(_ROLES):
        # Trials then tell the frame and the mounting from their signs and axes.
        group = tuple(sorted(group, key=lambda each: _ROLES.index(each.role)))
        return Candidate("euler", tuple(e.number for e in group), [e.text for e in group])
    axes = "x, y and z" if len(group) == 3 else "x and y; none follows one about z"
    doubt = f"A guess: these numbers follow turns about {axes}."
    texts = [each.sign + each.text for each in group]
    return Candidate("euler", tuple(each.number for each in group), texts, doubt)
