"""From an instruction's address to its function and source line."""

import io
import posixpath
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any

from elftools.elf.elffile import ELFFile

Span = tuple[int, int, str]


class _Spans:
    """Labels of address ranges. Where ranges overlap, the one given later wins."""

    def __init__(self, spans: Iterable[Span], sections: list[range]) -> None:
        self._starts: list[int] = [0]
        self._labels: list[str | None] = [None]
        for low, high, label in spans:
            # What the linker dropped stays in the debug information, at an address near zero.
            if low < high and any(low in region for region in sections):
                self._paint(low, high, label)

    def _paint(self, low: int, high: int, label: str) -> None:
        first, last = bisect_right(self._starts, low - 1), bisect_right(self._starts, high)
        after = self._labels[last - 1]
        self._starts[first:last] = [low, high]
        self._labels[first:last] = [label, after]

    def at(self, address: int) -> str | None:
        return self._labels[bisect_right(self._starts, address) - 1]


class DebugInfo:
    """An ELF file's DWARF, read at the first look-up. Symbols stand in where it has none."""

    def __init__(self, elf: bytes, functions: Iterable[Span], sections: list[range]) -> None:
        self._elf = elf
        self._sections = sections
        self._symbols = list(functions)

    def function_at(self, address: int) -> str | None:
        """The innermost function at this address."""
        return self._functions.at(address)

    def source_line(self, address: int) -> str | None:
        """`file:line` of this address."""
        return self._lines.at(address)

    @cached_property
    def _functions(self) -> _Spans:
        return _Spans([*self._symbols, *self._read(_function_spans)], self._sections)

    @cached_property
    def _lines(self) -> _Spans:
        return _Spans(sorted(self._read(_line_spans)), self._sections)

    def _read(self, spans_of: Any) -> list[Span]:
        spans: list[Span] = []
        try:
            dwarf = ELFFile(io.BytesIO(self._elf)).get_dwarf_info(relocate_dwarf_sections=False)
            for unit in dwarf.iter_CUs():
                spans += spans_of(dwarf, unit)
        except Exception:  # damaged or unfamiliar DWARF must not hide the crash being explained
            return spans
        return spans


def _function_spans(dwarf: Any, unit: Any) -> Iterator[Span]:
    """Every function's ranges, each before those that are inlined into it."""
    for entry in unit.iter_DIEs():
        if entry.tag in ("DW_TAG_subprogram", "DW_TAG_inlined_subroutine"):
            for low, high in address_ranges(dwarf, unit, entry):
                if name := _name(entry):
                    yield low, high, name


def _name(entry: Any) -> str | None:
    if "DW_AT_name" in entry.attributes:
        return str(entry.attributes["DW_AT_name"].value.decode(errors="replace"))
    for reference in ("DW_AT_abstract_origin", "DW_AT_specification"):
        if reference in entry.attributes:
            return _name(entry.get_DIE_from_attribute(reference))
    return None


def address_ranges(dwarf: Any, unit: Any, entry: Any) -> Iterator[tuple[int, int]]:
    attributes = entry.attributes
    if "DW_AT_high_pc" in attributes:
        low, high = attributes["DW_AT_low_pc"].value & ~1, attributes["DW_AT_high_pc"]
        yield low, high.value + (0 if high.form.startswith("DW_FORM_addr") else low)
    elif "DW_AT_ranges" in attributes:
        start = unit.get_top_DIE().attributes.get("DW_AT_low_pc")
        base = start.value if start else 0
        offset = attributes["DW_AT_ranges"].value
        for item in dwarf.range_lists().get_range_list_at_offset(offset, unit):
            if hasattr(item, "base_address"):
                base = item.base_address
            else:
                shift = 0 if item.is_absolute else base
                yield item.begin_offset + shift, item.end_offset + shift


def _line_spans(dwarf: Any, unit: Any) -> Iterator[Span]:
    program = dwarf.line_program_for_CU(unit)
    if program is None:
        return
    states = [entry.state for entry in program.get_entries() if entry.state]
    files = file_names(program.header)
    label = None
    for state, following in pairwise(states):
        if state.end_sequence:
            label = None
            continue
        if state.line:  # 0 marks code merged from several lines: keep the line before it
            label = f"{files[state.file]}:{state.line}"
        if label:
            yield state.address, following.address, label


def file_names(header: Any) -> list[str]:
    padding = [] if header.version >= 5 else [b""]  # before DWARF 5, both tables count from 1
    folders = [*padding, *header.include_directory]
    paths = [posixpath.join(folders[file.dir_index], file.name) for file in header.file_entry]
    return [posixpath.normpath(path.decode(errors="replace")) for path in (*padding, *paths)]
