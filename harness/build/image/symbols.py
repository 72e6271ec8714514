"""An image's variables and functions, by the names that they have in its source."""

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from elftools.dwarf.dwarf_expr import DWARFExprParser
from elftools.elf.elffile import ELFFile

from harness.build.firmware import Firmware
from harness.build.image.types import Type, name_of, origins
from harness.core.files import read_bytes

_SCOPES = {f"DW_TAG_{name}" for name in ("subprogram", "namespace", "class_type", "structure_type")}
_SUFFIX = re.compile(r"\.(lto_priv|llvm|constprop|isra|part|\d).*")


class Piece(NamedTuple):
    """Where a variable lies from an offset on. A compiler may split one up."""

    offset: int
    address: int | None


@dataclass(frozen=True)
class Symbol:
    """A variable or a function."""

    path: tuple[str, ...]
    """Its file if that is known, the scopes around it, and its name."""
    pieces: tuple[Piece, ...]
    size: int = 0
    type: Type | None = None

    @property
    def address(self) -> int:
        return self.pieces[0].address or 0

    def is_called(self, name: str) -> bool:
        """Whether this name, with any of the scopes before it, is its own."""
        if self.path[-1] not in name:
            return False
        *scopes, last = (part.strip(" '\"") for part in name.split("::"))
        own = iter(self.path[:-1])
        return last == self.path[-1] and all(scope in own for scope in scopes if scope)


class Symbols:
    """From DWARF where there is some, and else from the symbol table. A HEX or BIN has none."""

    def __init__(self, firmware: Firmware) -> None:
        content = read_bytes(firmware.path)
        self._elf: Any = ELFFile(io.BytesIO(content)) if content[:4] == b"\x7fELF" else None

    @property
    def exist(self) -> bool:
        return bool(self._table[0] or self._table[1])

    @cached_property
    def variables(self) -> list[Symbol]:
        return _merged(self._described[0], self._table[0])

    @cached_property
    def functions(self) -> list[Symbol]:
        return _merged(self._described[1], self._table[1])

    def variables_called(self, name: str) -> list[Symbol]:
        """Those of this name in the source, or else in the symbol table."""
        return _called(name, self.variables, self._table[0])

    def functions_called(self, name: str) -> list[Symbol]:
        return _called(name, self.functions, self._table[1])

    def hosts_of(self, name: str) -> list[str]:
        """The functions into which this one has been inlined."""
        return sorted(self._described[2].get(name.rpartition("::")[2], ()))

    def function_around(self, address: int) -> Symbol | None:
        return next((e for e in self.functions if 0 <= address - e.address < e.size), None)

    def shortest_name(self, symbol: Symbol) -> str:
        """What to call it so that no other is meant."""
        for start in reversed(range(len(symbol.path))):
            name = "::".join(symbol.path[start:])
            if (self.variables_called(name) or self.functions_called(name)) == [symbol]:
                return name
        return f"0x{symbol.address:08X}"

    @cached_property
    def _table(self) -> tuple[list[Symbol], list[Symbol]]:
        found: dict[str, list[Symbol]] = {"STT_OBJECT": [], "STT_FUNC": []}
        for table in self._elf.iter_sections("SHT_SYMTAB") if self._elf else ():
            for each in table.iter_symbols():
                if (kind := each["st_info"]["type"]) in found and each["st_shndx"] != "SHN_UNDEF":
                    address = each["st_value"] & ~(kind == "STT_FUNC")
                    found[kind].append(Symbol((each.name,), (Piece(0, address),), each["st_size"]))
        return found["STT_OBJECT"], found["STT_FUNC"]

    @cached_property
    def _described(self) -> tuple[list[Symbol], list[Symbol], dict[str, set[str]]]:
        variables, functions, hosts, host = [], [], dict[str, set[str]](), ""
        with suppress(Exception):  # without DWARF that can be read, the symbol table has to do
            dwarf = self._elf.get_dwarf_info(relocate_dwarf_sections=False)
            for entry in (entry for unit in dwarf.iter_CUs() for entry in unit.iter_DIEs()):
                if entry.tag == "DW_TAG_variable" and (pieces := tuple(_pieces(dwarf, entry))):
                    kind = Type.of(entry)
                    variables.append(Symbol(_path(entry), pieces, kind.size if kind else 0, kind))
                elif entry.tag == "DW_TAG_subprogram":
                    host = name_of(entry)
                    if low := entry.attributes.get("DW_AT_low_pc"):
                        functions.append(Symbol(_path(entry), (Piece(0, low.value & ~1),)))
                elif entry.tag == "DW_TAG_inlined_subroutine":
                    hosts.setdefault(name_of(entry), set()).add(host)
        return variables, functions, hosts


def _merged(described: list[Symbol], table: list[Symbol]) -> list[Symbol]:
    """What the linker dropped stays in the debug information, at an address near zero."""
    listed = {each.address: each for each in table}
    merged = {
        address: replace(each, path=(_SUFFIX.sub("", each.path[0]),))
        for address, each in listed.items()
    }
    for each in described:
        if each.path[-1] and (each.address in listed or 0x0800_0000 <= each.address < 0x3000_0000):
            size = each.size or (listed[each.address].size if each.address in listed else 0)
            merged[each.address] = replace(each, size=size)
    return list(merged.values())


def _called(name: str, symbols: list[Symbol], table: list[Symbol]) -> list[Symbol]:
    if found := [each for each in symbols if each.is_called(name)]:
        return found
    addresses = {each.address for each in table if each.path == (name,)}
    return [each for each in symbols if each.address in addresses]


def _path(entry: Any) -> tuple[str, ...]:
    *_, first = origins(entry)
    parent, name = first.get_parent(), name_of(entry)
    while parent and parent.tag not in _SCOPES and parent.get_parent():
        parent = parent.get_parent()
    if parent is None:
        return (re.split(r"[/\\]", name)[-1],)
    return (*filter(None, _path(parent)), name)


def _pieces(dwarf: Any, entry: Any) -> Iterator[Piece]:
    """Nothing unless the variable has a fixed place in memory."""
    program = getattr(entry.attributes.get("DW_AT_location"), "value", None)
    if not isinstance(program, list) or not {0x03, 0xA1} & set(program[:1] + program[2:3]):
        return
    pieces, offset, address = [], 0, None
    for step in DWARFExprParser(entry.cu.structs).parse_expr(program):
        if step.op_name == "DW_OP_addr":
            address = step.args[0]
        elif step.op_name == "DW_OP_addrx":
            address = dwarf.get_addr(entry.cu, step.args[0])
        elif step.op_name == "DW_OP_plus_uconst" and address is not None:
            address += step.args[0]
        elif step.op_name == "DW_OP_piece":
            pieces.append(Piece(offset, address))
            offset, address = offset + step.args[0], None
        else:
            return
    yield from pieces or [Piece(0, address)]
