"""What the source calls the numbers at some addresses."""

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import islice

from harness.build.image.expressions import Number, Place
from harness.build.image.symbols import Symbol, Symbols

_MOST_LEAVES = 4000
_CASTS = {"<f8": "double", "<i2": "int16_t", "<i4": "int32_t"}
_SERIES = ("0123", "1234", "wxyz")


def by_address(number: Number) -> str:
    cast = f"*({_CASTS[number.code]} *)" if number.code in _CASTS else ""
    return f"{cast}0x{number.address:08X}"


class Names:
    """Those of an image's variables in RAM."""

    def __init__(self, symbols: Symbols, ram: tuple[range, ...]) -> None:
        self._symbols = symbols
        self._variables = [
            each
            for each in symbols.variables
            if any(each.address in region for region in ram)
            and all(piece.address is not None for piece in each.pieces)
        ]
        self._leaves: dict[int, dict[Number, str]] = {}

    def holder(self, address: int) -> Symbol | None:
        """The variable that this address lies in."""
        return next((e for e in self._variables if 0 <= address - e.address < e.size), None)

    def of_number(self, number: Number) -> str | None:
        """None unless the source has a number of this type there."""
        holder = self.holder(number.address)
        return self._leaves_of(holder).get(number) if holder else None

    def of_quaternion(self, numbers: tuple[Number, ...]) -> list[str]:
        """One expression if it will do, or four; none unless they lie in one array or struct."""
        if (holder := self.holder(numbers[0].address)) is None:
            return []
        if holder.type is None:
            is_whole = (holder.address, holder.size) == (numbers[0].address, 4 * numbers[0].size)
            return [self._symbols.shortest_name(holder)] if is_whole else []
        leaves = self._leaves_of(holder)
        if not all(each in leaves for each in numbers):
            return []
        texts = [leaves[each] for each in numbers]
        whole = re.sub(r"(\[\d+\]|\.\w+)$", "", texts[0])
        inside = [each for each in leaves.values() if re.match(rf"{re.escape(whole)}[.\[]", each)]
        if not set(texts) <= set(inside):  # such as a matrix's row, and one more
            return []
        return [whole] if len(inside) == 4 else texts

    @cached_property
    def series(self) -> list[tuple[tuple[Number, ...], list[str]]]:
        """Fours of numbers that are named like a quaternion's, wherever they lie."""
        found = {
            (symbol.path[:-1], leaf.text.lower()): (symbol, leaf)
            for symbol in self._variables
            for leaf in _leaves(symbol, symbol.path[-1], into_arrays=False)
            if leaf.code.startswith("<f")
        }
        groups = []
        for scope, text in found:
            for series in _SERIES:
                head, first, tail = text.rpartition(series[0])
                group = [each for n in series if (each := found.get((scope, head + n + tail)))]
                if first and len(group) == 4:
                    numbers = tuple(Number(leaf.address, leaf.code) for _, leaf in group)
                    groups.append((numbers, [self._unique(*each) for each in group]))
        return groups

    def _unique(self, symbol: Symbol, leaf: Place) -> str:
        return self._symbols.shortest_name(symbol) + leaf.text.removeprefix(symbol.path[-1])

    def _leaves_of(self, symbol: Symbol) -> dict[Number, str]:
        if symbol.address not in self._leaves:
            leaves = _leaves(symbol, self._symbols.shortest_name(symbol))
            self._leaves[symbol.address] = {Number(e.address, e.code): e.text for e in leaves}
        return self._leaves[symbol.address]


def _leaves(symbol: Symbol, name: str, into_arrays: bool = True) -> Iterator[Place]:
    place = Place.of(symbol, name)
    return islice(place.leaves(into_arrays), _MOST_LEAVES) if symbol.type else iter([place])
