"""Where an unknown image keeps its orientation: the numbers that turn as the board does."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from harness.bench.image.inputs import rest_in, turn
from harness.bench.image.player import Watch
from harness.bench.image.subject import LEVEL, Image
from harness.build.image.expressions import Number, Place
from harness.build.image.symbols import Symbol, Symbols
from harness.core import quaternion
from harness.core.arrays import Flags, Floats
from harness.virtual.image.observer import CALL

_TURN_DEG = 40
_WAITS_S = (1, 1, 2, 3, 4, 5, 7, 10)
_MOST_CANDIDATES, _MOST_LEAVES = 8, 4000
_ONLY_COPIES = re.compile(r"mem|__aeabi|operator|^main$")


class Output(NamedTuple):
    """What a `[filter.NAME]` table has to say."""

    key: str
    expressions: list[str]
    function: str | None
    ready_s: float
    """By when, after power-on, it followed a turn."""


def find_output(image: Image) -> Output | None:
    """Wait, turn and compare the RAM, until something has turned."""
    player, circuit = image.player, image.player.circuit
    motion = turn(_TURN_DEG, (2, 3, 4), 0.4, {})
    for wait in _WAITS_S:
        player.play(rest_in(LEVEL, wait), 0.0)
        ready_s, snapshot = circuit.seconds, circuit.snapshot()
        before = {ram.start: circuit.read(ram.start, len(ram)) for ram in image.chip.ram}
        player.play(motion, 0.0)
        after = {ram.start: circuit.read(ram.start, len(ram)) for ram in image.chip.ram}
        found = []
        for numbers, names in list(_quaternions(image.symbols, before, after))[:_MOST_CANDIDATES]:
            circuit.restore(snapshot)
            player.watch(watch := Watch(numbers))
            log = player.play(motion, 0.0).log
            values = watch.decode(log)
            moved_at = log["start"][(np.abs(values - values[0]).max(axis=1) > 0.1).argmax()]
            writer = _writer(image.symbols, log["pc"].tolist())
            if writer:
                circuit.restore(snapshot)
                player.watch(Watch(function=writer.address))
                writer = (
                    writer if (player.play(motion, 0.0).log["kind"] == CALL).sum() > 3 else None
                )
            function = image.symbols.shortest_name(writer) if writer else None
            # The filter's own moves first, and its copies follow.
            found.append((not function, moved_at, Output("quaternion", names, function, ready_s)))
        if found:
            return min(found, key=lambda each: each[:2])[2]
        if angles := _euler_angles(image.symbols, before, after):
            return Output("euler", angles, None, ready_s)
        circuit.restore(snapshot)
    return None


def _quaternions(
    symbols: Symbols, before: dict[int, bytes], after: dict[int, bytes]
) -> Iterator[tuple[tuple[Number, ...], list[str]]]:
    for start in before:
        for code in ("<f4", "<f8"):
            old, new = (np.frombuffer(each[start], code) for each in (before, after))
            windows = (np.lib.stride_tricks.sliding_window_view(each, 4) for each in (old, new))
            for index in np.flatnonzero(_has_turned(*windows)).tolist():
                addresses = [start + old.itemsize * (index + part) for part in range(4)]
                if names := _names(symbols, addresses, code):
                    yield tuple(Number(each, code) for each in addresses), names
    for group in _groups(symbols, ("0123", "1234", "wxyz")):
        numbers = tuple(Number(each.address, each.code) for each in group)
        if _has_turned(*(_values(numbers, each)[None] for each in (before, after)))[0]:
            yield numbers, [each.text for each in group]


def _euler_angles(symbols: Symbols, before: dict[int, bytes], after: dict[int, bytes]) -> list[str]:
    """Numbers that are called so, and have moved by about the turn in degrees or radians."""
    for group in _groups(symbols, (("roll", "pitch", "yaw"),)):
        numbers = tuple(Number(each.address, each.code) for each in group)
        moved = np.abs(_values(numbers, after) - _values(numbers, before))
        for size in (np.minimum(moved, 360 - moved), np.degrees(moved)):
            if abs(np.linalg.norm(size) / _TURN_DEG - 1) < 0.3:
                return [each.text for each in group]
    return []


def _has_turned(old: Floats, new: Floats) -> Flags:
    """Whether by the right angle is for `check` to say."""
    with np.errstate(all="ignore"):
        old, new = old.astype(np.float64), new.astype(np.float64)
        is_unit = [np.abs(np.linalg.norm(each, axis=1) - 1) < 0.02 for each in (old, new)]
        share = quaternion.angle_between(old, new) / math.radians(_TURN_DEG)
        return is_unit[0] & is_unit[1] & (share > 0.3) & (old != new).all(axis=1)  # type: ignore[no-any-return]


def _values(numbers: tuple[Number, ...], memory: dict[int, bytes]) -> Floats:
    """NaN for a number that is not in RAM."""
    values = np.full(len(numbers), np.nan)
    for index, (address, code, _) in enumerate(numbers):
        for start, content in memory.items():
            if 0 <= address - start <= len(content) - 8:
                values[index] = np.frombuffer(content, code, 1, address - start)[0]
    return values


def _leaves(symbol: Symbol, name: str, into_arrays: bool = True) -> list[Place]:
    place = Place.of(symbol, name)
    if any(each.address is None for each in symbol.pieces):
        return []
    return list(islice(place.leaves(into_arrays), _MOST_LEAVES)) if symbol.type else [place]


def _groups(
    symbols: Symbols, spellings: tuple[str | tuple[str, ...], ...]
) -> Iterator[list[Place]]:
    """Numbers whose names differ only in one of these series."""
    found = {}
    for symbol in symbols.variables:
        for leaf in _leaves(symbol, symbol.path[-1], into_arrays=False):
            found[symbol.path[:-1], leaf.text.lower()] = symbol, leaf
    for scope, text in found:
        for series in spellings:
            head, first, tail = text.rpartition(series[0])
            group = [found.get((scope, head + each + tail)) for each in series]
            if first and all(group):
                yield [_renamed(symbols, *each) for each in group if each]


def _renamed(symbols: Symbols, symbol: Symbol, leaf: Place) -> Place:
    text = symbols.shortest_name(symbol) + leaf.text.removeprefix(symbol.path[-1])
    return Place(text, leaf.pieces, leaf.type, leaf.offset, leaf.code)


def _names(symbols: Symbols, addresses: list[int], code: str) -> list[str]:
    """One expression if it will do, or four. None for a copy on a stack."""
    first = addresses[0]
    if not symbols.exist:
        return [f"0x{first:08X}" if code == "<f4" else f"*(double *)0x{first:08X}"]
    for symbol in (each for each in symbols.variables if 0 <= first - each.address < each.size):
        name = symbols.shortest_name(symbol)
        if symbol.type is None and symbol.size > first - symbol.address + 4:
            return [name if first == symbol.address else f"0x{first:08X}"]
        leaves = {each.address: each for each in _leaves(symbol, name) if each.code == code}
        if all(each in leaves for each in addresses):
            texts = [leaves[each].text for each in addresses]
            whole = re.sub(r"(\[\d+\]|\.\w+)$", "", texts[0])
            inside = [e for e in leaves.values() if re.match(rf"{re.escape(whole)}[.\[]", e.text)]
            if set(texts) <= {each.text for each in inside}:  # and not a matrix's row, and one more
                return [whole] if len(inside) == 4 else texts
    return []


def _writer(symbols: Symbols, addresses: list[int]) -> Symbol | None:
    """The function that mostly stores to it, unless that only copies."""
    function = symbols.function_around(Counter(addresses).most_common(1)[0][0])
    return function if function and not _ONLY_COPIES.search(function.path[-1]) else None
