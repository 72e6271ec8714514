"""Which instructions stand for each line and each condition of the sources."""

import io
import posixpath
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from elftools.elf.elffile import ELFFile

from harness.build.debug_info import address_ranges, file_names
from harness.build.thumb import Decision, decisions, instructions, is_if_then, stretches
from harness.core.errors import InputError
from harness.core.files import read_bytes

Locate = Callable[[str], Path | None]
"""From a name in the debug information to the file, or None if that is of no interest."""


@dataclass
class FileMap:
    """The code of one source file."""

    lines: dict[int, list[int]] = field(default_factory=dict)
    """For each line, the instructions at which its statements begin."""
    conditions: dict[tuple[int, ...], list[Decision]] = field(default_factory=dict)
    """By line and what tells those of a line apart: the copies that inlining has made of each."""


class _Row(NamedTuple):
    start: int
    end: int
    path: Path
    line: int
    column: int
    is_own: bool
    begins_statement: bool


def map_sources(image: Path, locate: Locate) -> dict[Path, FileMap]:
    """The files that `locate` finds, of those that have code in an ELF file."""
    content = read_bytes(image)
    if not content.startswith(b"\x7fELF"):
        raise InputError(f"{image}: only an ELF file tells of source lines; give that instead")
    try:
        elf = ELFFile(io.BytesIO(content))
        mapper = _Mapper(elf, locate)
        if elf.has_dwarf_info(strict=True):
            dwarf = elf.get_dwarf_info(relocate_dwarf_sections=False)
            for unit in dwarf.iter_CUs():
                mapper.add(dwarf, unit)
    except Exception as error:  # pyelftools has no one error for a damaged file
        raise InputError(
            f"{image}: its debug information cannot be read; build it again with -gdwarf-4"
        ) from error
    return dict(mapper.files)


class _Mapper:
    def __init__(self, elf: Any, locate: Locate) -> None:
        self.files: dict[Path, FileMap] = defaultdict(FileMap)
        self._locate = locate
        code = [(address, data) for address, data, is_code in stretches(elf) if is_code]
        rows = sorted(row for stretch in code for row in instructions(*stretch))
        self._addresses = [address for address, _, _ in rows]
        self._decisions = {each.address: each for stretch in code for each in decisions(*stretch)}
        self._if_thens = {address for address, first, _ in rows if is_if_then(first)}

    def add(self, dwarf: Any, unit: Any) -> None:
        if (program := dwarf.line_program_for_CU(unit)) is None:
            return
        folder = unit.get_top_DIE().attributes.get("DW_AT_comp_dir")
        base = folder.value.decode(errors="replace") if folder else ""
        paths = [self._locate(_joined(base, name)) for name in file_names(program.header)]
        if any(paths) and (rows := list(self._rows(program, paths))):
            for row in rows:
                if row.is_own and row.begins_statement:
                    self._add_start(row.path, row.line, row.start)
            self._add_conditions(rows, self._add_calls(dwarf, unit, paths))

    def _rows(self, program: Any, paths: list[Path | None]) -> Iterator[_Row]:
        states = [entry.state for entry in program.get_entries() if entry.state]
        placed, is_linked = None, None
        for state, following in pairwise(states):
            if state.end_sequence:
                placed = is_linked = None
                continue
            start, end = state.address & ~1, following.address & ~1
            if is_linked is None:  # what the linker dropped stays, at an address near zero
                is_linked = bool(self._within(start, start + 1))
            placed = state if state.line else placed  # 0 marks code merged from several lines
            if is_linked and placed and (path := paths[placed.file]):
                is_own, begins = bool(state.line), bool(state.is_stmt)
                yield _Row(start, end, path, placed.line, placed.column, is_own, begins)

    def _within(self, start: int, end: int) -> list[int]:
        addresses = self._addresses
        return addresses[bisect_left(addresses, start) : bisect_left(addresses, end)]

    def _add_start(self, path: Path, line: int, address: int) -> None:
        """An IT instruction runs even if the statement that it begins is skipped."""
        first = address + 2 if address in self._if_thens else address
        self.files[path].lines.setdefault(line, []).append(first)

    def _add_calls(self, dwarf: Any, unit: Any, paths: list[Path | None]) -> dict[int, int]:
        """An inlined call is a statement too. Gives each instruction's innermost copy."""
        copies: dict[int, int] = {}
        for entry in unit.iter_DIEs():
            if entry.tag not in ("DW_TAG_subprogram", "DW_TAG_inlined_subroutine"):
                continue
            spans = address_ranges(dwarf, unit, entry)
            code = [address for span in spans for address in self._within(*span)]
            copies.update(dict.fromkeys(code, entry.offset))
            file, number = (entry.attributes.get(f"DW_AT_call_{key}") for key in ("file", "line"))
            if code and file and number and number.value and (path := paths[file.value]):
                self._add_start(path, number.value, code[0])
        return copies

    def _add_conditions(self, rows: list[_Row], copies: dict[int, int]) -> None:
        row_at = {address: row for row in rows for address in self._within(row.start, row.end)}
        seen: Counter[object] = Counter()
        for decision in filter(None, map(self._decisions.get, row_at)):
            address = decision.address
            if decision.is_if_then or not row_at[address].is_own:  # its line says little
                address = decision.test if decision.test in row_at else address
            row = row_at[address]
            key = row.line, row.column, decision.condition // 2
            seen[place := (copies.get(address), row.path, key)] += 1
            self.files[row.path].conditions.setdefault((*key, seen[place]), []).append(decision)


def _joined(folder: str, name: str) -> str:
    """Also for an image that was built on Windows."""
    folder, name = folder.replace("\\", "/"), name.replace("\\", "/")
    return posixpath.normpath(name if name[1:3] == ":/" else posixpath.join(folder, name))
