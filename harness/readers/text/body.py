"""Columns of a table as arrays."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from harness.core import limits
from harness.core.arrays import Flags, Floats
from harness.core.errors import InputError
from harness.readers.log import counted
from harness.readers.text.blocks import read_blocks
from harness.readers.text.parser import Cells, Parser
from harness.readers.text.table import Table

_TOLERATED_LINES = 3
_TOLERATED_SHARE = 0.02


@dataclass
class Columns:
    """Columns that belong together."""

    values: Floats
    """Less `origin`, and NaN for empty cells."""
    blank: Flags
    """Rows with an empty cell."""
    origin: int

    def store(self, start: int, cells: Sequence[Cells]) -> None:
        """Put a block in its place, making room if the file has more rows than expected."""
        stop = start + len(cells[0][0])
        if stop > len(self.blank):
            self.values = np.pad(self.values, ((0, stop * 3 // 2 - len(self.blank)), (0, 0)))
            self.blank = np.pad(self.blank, (0, len(self.values) - len(self.blank)))
        for place, (values, blank) in enumerate(cells):
            self.values[start:stop, place] = values
            self.blank[start:stop] |= blank


def read_columns(
    table: Table,
    groups: Mapping[str, Sequence[int]],
    notes: list[str],
    clocks: Collection[str] = (),
) -> dict[str, Columns]:
    """Read groups of columns in one pass, noting lines left out. `clocks` names those of time."""
    columns = sorted({column for group in groups.values() for column in group})
    parser = Parser(table, columns, [column for name in clocks for column in groups[name]])
    room = min(table.expected_rows * 5 // 4, limits.MAX_SAMPLES)  # costs no memory until used
    found = {
        name: Columns(
            np.empty((room, len(group)), order="F"),
            np.zeros(room, bool),
            parser.origins.get(group[0], 0),
        )
        for name, group in groups.items()
    }
    rows = 0
    for cells in map(_without_empty_rows, parser.parse(read_blocks(table, columns, notes))):
        for name, group in groups.items():
            found[name].store(rows, [cells[column] for column in group])
        rows += len(cells[columns[0]][0])
        limits.check_samples(rows, table.path)
        _check_damage(table, parser.damaged, rows)
    if not rows:
        raise InputError(f"{table.path}: the sensor columns hold no numbers; check the export")
    notes += _left_out(parser, table.path.name)
    return {
        name: Columns(each.values[:rows], each.blank[:rows], each.origin)
        for name, each in found.items()
    }


def _without_empty_rows(cells: dict[int, Cells]) -> dict[int, Cells]:
    empty = np.logical_and.reduce([blank for _, blank in cells.values()])
    if not empty.any():
        return cells
    return {column: (values[~empty], blank[~empty]) for column, (values, blank) in cells.items()}


def _check_damage(table: Table, damaged: Sequence[str], rows: int) -> None:
    if len(damaged) > min(rows, _TOLERATED_LINES + _TOLERATED_SHARE * rows):
        raise InputError(
            f"{table.path}: {damaged[0]}, one of {counted(len(damaged), 'unreadable line')}; "
            "write each cell as a plain number, as in -1.25"
        )


def _left_out(parser: Parser, name: str) -> Iterator[str]:
    if parser.damaged:
        lines = counted(len(parser.damaged), "damaged line")
        yield f"Left out {lines} of {name}: {parser.damaged[0]}."
    if parser.remarks:
        lines = counted(len(parser.remarks), "line")
        yield f"Left out {lines} of text among the data of {name}, from line {parser.remarks[0]}."
