"""From a C expression to the numbers in memory that it stands for."""

import difflib
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

from harness.build.image.symbols import Piece, Symbol, Symbols
from harness.build.image.types import Type
from harness.core.errors import InputError, suggest

ReadWord = Callable[[int], int]
"""Gives the pointer that lies at an address while the image runs."""

_CASTS = {"float": "<f4", "double": "<f8", "int16_t": "<i2", "int32_t": "<i4"}
_NAME = r"[A-Za-z_$][\w$]*"
_EXPRESSION = re.compile(
    rf"""(?P<minus>-)?
    (?: (?:\*?\((?P<cast>\w+)\*?\))? (?P<address>0[xX][0-9a-fA-F]{{1,8}})
      | (?P<star>\*)? (?P<name>(?:['"]?[\w.+-]*['"]?::)*{_NAME}(?:(?:\.lto_priv|\.llvm)?\.\d+)?) )
    (?P<steps>(?:(?:\.|->){_NAME}|\[\d{{1,9}}\])*)
    (?:(?P<operator>[*/])(?P<factor>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{{1,2}})?)f?)?""",
    re.VERBOSE,
)
_MOST_LEAVES = 2000


class Number(NamedTuple):
    """A number in memory, and what to multiply it by."""

    address: int
    code: str
    """numpy's name for its type."""
    factor: float = 1.0

    @property
    def size(self) -> int:
        return int(self.code[2:])


@dataclass(frozen=True)
class Place:
    """A variable or a part of one. Without a type it is the first of a row of `code`."""

    text: str
    pieces: tuple[Piece, ...]
    type: Type | None
    offset: int = 0
    code: str = "<f4"

    @classmethod
    def of(cls, symbol: Symbol, text: str) -> "Place":
        return cls(text, symbol.pieces, symbol.type, code="<f8" if symbol.size == 32 else "<f4")

    @property
    def address(self) -> int:
        piece = [each for each in self.pieces if each.offset <= self.offset][-1]
        if piece.address is None:
            raise InputError(f"the compiler has optimised {self.text} away; name another variable")
        return piece.address + self.offset - piece.offset

    def leaves(self, into_arrays: bool = True) -> Iterator["Place"]:
        """The numbers in it."""
        if (kind := self.type) is None:
            return
        if kind.code:
            yield replace(self, code=kind.code)
        if into_arrays and (element := kind.element):
            for index in range(kind.length):
                yield from self._part(f"[{index}]", index * element.size, element).leaves()
        for name, offset, inner in kind.members():
            yield from self._part(f".{name}", offset, inner).leaves(into_arrays)

    def step(self, step: str, read: ReadWord) -> "Place":
        """Follow `.member`, `->member` or `[index]`."""
        kind, index = self.type, int(step[1:-1]) if step[0] == "[" else None
        if kind is None:
            if index is None:
                raise InputError(
                    f"the image does not describe the members of {self.text}; build it with -g, "
                    "or give an address"
                )
            return self._part(step, index * int(self.code[2:]), None)
        if kind.is_pointer:
            target = self.target(read)
            if index is not None and target.type:
                return target._part(step, index * target.type.size, target.type)
            return target.step(step, read)
        if index is not None:
            if not (element := kind.element) or 0 < kind.length <= index:
                raise InputError(f"{self.text} has no element {index}; check the declaration")
            return self._part(step, index * element.size, element)
        members = {name: (offset, inner) for name, offset, inner in kind.members()}
        if (name := step.lstrip(".->")) not in members:
            raise InputError(f"{self.text} has no member '{name}'; {suggest(name, members)}")
        return self._part(step, *members[name])

    def target(self, read: ReadWord) -> "Place":
        """What a pointer points to; anything else as it is."""
        if not (self.type and self.type.is_pointer):
            return self
        return Place(self.text, (Piece(0, read(self.address)),), Type.of(self.type.entry))

    def _part(self, step: str, offset: int, kind: Type | None) -> "Place":
        return replace(self, text=self.text + step, type=kind, offset=self.offset + offset)


def numbers_of(text: str, names: Sequence[str], symbols: Symbols, read: ReadWord) -> list[Number]:
    """One number for each of `names`: its members that are so called, or else all in their order.

    With one name, the expression has to be a number itself.
    """
    parsed = _EXPRESSION.fullmatch("".join(text[:500].split()))
    if parsed is None:
        raise InputError(
            f"cannot read {text!r}; write a variable with any members and indices, as in "
            '"state.q[0]", or an address, as in "*(float *)0x20000100"'
        )
    place = _start(parsed, symbols)
    for step in re.findall(r"\[\d+\]|(?:\.|->)[\w$]+", parsed["steps"]):
        place = place.step(step, read)
    factor = float(parsed["factor"] or 1)
    if not factor:
        raise InputError(f"{text!r} has a factor of zero; correct it")
    factor = (1 / factor if parsed["operator"] == "/" else factor) * (-1 if parsed["minus"] else 1)
    target = place.target(read)
    if target is not place and target.type and (code := target.type.code):
        target = replace(target, type=None, code=code)  # a pointer to the first of several
    return [Number(each.address, each.code, factor) for each in _choose(target, names, read)]


def find_function(name: str, symbols: Symbols) -> int:
    """The address of a function."""
    if re.fullmatch(r"0[xX][0-9a-fA-F]{1,8}", name):
        return int(name, 16) & ~1
    found = symbols.functions_called(name)
    if not found and (hosts := symbols.hosts_of(name)):
        raise InputError(
            f"the compiler has inlined {name} into {', '.join(hosts[:3])}; name that function"
        )
    return _only("function", name, found, symbols.functions, symbols).address


def _start(parsed: re.Match[str], symbols: Symbols) -> Place:
    if not parsed["address"]:
        name = parsed["name"]
        found = symbols.variables_called(name)
        return Place.of(_only("variable", name, found, symbols.variables, symbols), name)
    if (cast := parsed["cast"] or "float") not in _CASTS:
        raise InputError(f"unknown type '{cast}'; {suggest(cast, _CASTS)}")
    return Place(parsed["address"], (Piece(0, int(parsed["address"], 16)),), None, 0, _CASTS[cast])


def _only(
    kind: str, name: str, found: list[Symbol], every: list[Symbol], symbols: Symbols
) -> Symbol:
    if len(found) > 1:
        choices = ", ".join(symbols.shortest_name(each) for each in found[:8])
        raise InputError(f"the image has {len(found)} {kind}s '{name}'; choose from {choices}")
    if found:
        return found[0]
    if not symbols.exist:
        raise InputError(
            f"the image has no symbols, so '{name}' is unknown; give the ELF file, or an address "
            'from the map file, as in "0x20000100"'
        )
    names = {each.path[-1] for each in every}
    alike = difflib.get_close_matches(name.rpartition("::")[2], sorted(names), n=3)
    remedy = f"did you mean {' or '.join(map(repr, alike))}?" if alike else "check the map file"
    raise InputError(f"the image has no {kind} '{name}'; {remedy}")


def _choose(place: Place, names: Sequence[str], read: ReadWord) -> list[Place]:
    if place.type is None:
        return [place.step(f"[{index}]", read) for index in range(len(names))]
    leaves = list(islice(place.leaves(), _MOST_LEAVES))
    records: defaultdict[str, dict[str, Place]] = defaultdict(dict)
    for each in leaves:
        record, _, member = each.text.rpartition(".")
        records[record][
            member.lower().strip("_").removeprefix("m_").removeprefix("q").strip("_")
        ] = each
    named = [each for each in records.values() if each.keys() >= set(names)]
    if len(names) > 1 and len(named) == 1:
        return [named[0][name] for name in names]
    distinct = list({each.offset: each for each in reversed(leaves)}.values())
    if len(distinct) != len(names):
        hint = f", such as {', '.join(each.text for each in leaves[:4])}" if leaves else ""
        raise InputError(
            f"{place.text} holds {len(distinct)} numbers where {len(names)} are needed; name a "
            f"member, or list one expression for each number{hint}"
        )
    return sorted(distinct, key=lambda each: each.offset)
