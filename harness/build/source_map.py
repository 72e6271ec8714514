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
from harness.build.thumb import Decision, decision_of, instructions, stretches
from harness.core.errors import InputError
from harness.core.files import read_bytes

Locate = Callable[[str], Path | None]
"""From a name in the debug information to the file, or None if that is of no interest."""


@dataclass
class FileMap:
    """The code of one source file."""

    lines: dict[int, list[int]] = field(default_factory=dict)
    """For each line, the instructions of which any shows that it was reached."""
    conditions: dict[tuple[int, ...], list[Decision]] = field(default_factory=dict)
    """By line and what tells those of a line apart: the copies that inlining has made of each."""


class _Row(NamedTuple):
    start: int
    end: int
    path: Path
    line: int
    column: int
    is_statement: bool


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
        code = sorted(
            each
            for address, data, is_code in stretches(elf)
            if is_code
            for each in instructions(address, data)
        )
        self._addresses = [address for address, _, _ in code]
        self._known = set(self._addresses)
        self._decisions = {each.address: each for row in code if (each := decision_of(*row))}

    def add(self, dwarf: Any, unit: Any) -> None:
        if (program := dwarf.line_program_for_CU(unit)) is None:
            return
        folder = unit.get_top_DIE().attributes.get("DW_AT_comp_dir")
        base = folder.value.decode(errors="replace") if folder else ""
        paths = [self._locate(_joined(base, name)) for name in file_names(program.header)]
        if not any(paths) or not (rows := list(self._rows(program, paths))):
            return
        self._add_lines(rows)
        copies = self._copies(dwarf, unit)
        seen: Counter[object] = Counter()
        for row in rows:
            for decision in filter(None, map(self._decisions.get, self._within(row))):
                key = row.line, row.column, decision.condition // 2
                seen[place := (copies.get(decision.address), row.path, key)] += 1
                conditions = self.files[row.path].conditions
                conditions.setdefault((*key, seen[place]), []).append(decision)

    def _rows(self, program: Any, paths: list[Path | None]) -> Iterator[_Row]:
        states = [entry.state for entry in program.get_entries() if entry.state]
        placed, is_linked = None, None
        for state, following in pairwise(states):
            if state.end_sequence:
                placed = is_linked = None
                continue
            if is_linked is None:  # what the linker dropped stays, at an address near zero
                is_linked = state.address & ~1 in self._known
            placed = state if state.line else placed  # 0 marks code merged from several lines
            if is_linked and placed and (path := paths[placed.file]):
                span = state.address & ~1, following.address & ~1
                yield _Row(
                    *span, path, placed.line, placed.column, bool(state.line and state.is_stmt)
                )

    def _within(self, row: _Row) -> list[int]:
        addresses = self._addresses
        return addresses[bisect_left(addresses, row.start) : bisect_left(addresses, row.end)]

    def _add_lines(self, rows: list[_Row]) -> None:
        for row in rows:
            if row.is_statement and row.start in self._known:
                decision = self._decisions.get(row.start)
                address = row.start + 2 if decision and decision.is_if_then else row.start
                self.files[row.path].lines.setdefault(row.line, []).append(address)

    def _copies(self, dwarf: Any, unit: Any) -> dict[int, int]:
        """For each decision, the innermost function or inlined call that it belongs to."""
        decisions, copies = list(self._decisions), {}
        for entry in unit.iter_DIEs():
            if entry.tag in ("DW_TAG_subprogram", "DW_TAG_inlined_subroutine"):
                for low, high in address_ranges(dwarf, unit, entry):
                    inside = decisions[bisect_left(decisions, low) : bisect_left(decisions, high)]
                    copies.update(dict.fromkeys(inside, entry.offset))
        return copies


def _joined(folder: str, name: str) -> str:
    """Also for an image that was built on Windows."""
    folder, name = folder.replace("\\", "/"), name.replace("\\", "/")
    return posixpath.normpath(name if name[1:3] == ":/" else posixpath.join(folder, name))
