"""Blocks of text as numbers.

Arrow parses each block. One that it refuses is halved until it is small, and then read line by
line, so that a damaged line costs little time and can be named.
"""

import os
from collections import Counter, deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from decimal import Decimal
from itertools import islice
from typing import Any

import numpy as np

from harness.core.arrays import Flags, Floats
from harness.readers.log import counted
from harness.readers.text import cells
from harness.readers.text.lines import without_colours
from harness.readers.text.table import SPACES, Table, extent, is_comment, split

_MOST_THREADS = 4
_SMALL_BLOCK = 20_000
_EXACT_FLOATS = 2**53

Cells = tuple[Floats, Flags]
"""A column's values, and which of them were empty cells."""


class Parser:
    """Parses some columns of a table, block after block, and remembers the lines it left out."""

    def __init__(self, table: Table, columns: Sequence[int], clocks: Collection[int]) -> None:
        self.origins = {column: origin for column in clocks if (origin := _origin(table, column))}
        """What is subtracted from clocks too large for a float to hold exactly."""
        self.damaged: list[str] = []
        self.remarks: list[int] = []
        """Lines with no number in them."""
        self._table, self._columns = table, columns
        self._times = {column for column in clocks if table.holds_times(column)}
        lengths = Counter(map(len, table.sample))
        self._usual_lengths = {length for length, count in lengths.items() if count > 2}
        self._filled = max(extent(row) for row in table.sample if len(row) == table.width)
        self._line = len(table.preamble)
        self._has_blanks = False  # Arrow is a sixth faster when it need not look for them

    def parse(self, blocks: Iterable[bytes]) -> Iterator[dict[int, Cells]]:
        """Each block's cells by column, in order. Arrow works a few blocks ahead, in threads."""
        workers = min(_MOST_THREADS, os.cpu_count() or 1)
        with ThreadPoolExecutor(workers) as pool:
            started = ((block, pool.submit(self._try_quickly, block)) for block in blocks)
            ahead = deque(islice(started, workers))
            while ahead:
                ahead.extend(islice(started, 1))
                block, attempt = ahead.popleft()
                yield self._finish(block, attempt.result())

    def _finish(self, block: bytes, parsed: dict[int, Cells] | None) -> dict[int, Cells]:
        if parsed is not None:
            self._line += len(parsed[self._columns[0]][0])
            return parsed
        middle = block.find(b"\n", len(block) // 2) + 1
        if len(block) < _SMALL_BLOCK or middle in (0, len(block)):
            return self._parse_slowly(block)
        halves = block[:middle], block[middle:]
        first, second = (self._finish(half, self._try_quickly(half)) for half in halves)
        return {
            column: (np.r_[values, second[column][0]], np.r_[blank, second[column][1]])
            for column, (values, blank) in first.items()
        }

    def _try_quickly(self, block: bytes) -> dict[int, Cells] | None:
        if self._table.decimal != "either":
            for has_blanks in (True,) if self._has_blanks else (False, True):
                with suppress(ValueError):
                    found = self._parse_quickly(block, has_blanks)
                    self._has_blanks = has_blanks
                    return found
        return None

    def _parse_quickly(self, block: bytes, has_blanks: bool) -> dict[int, Cells]:
        import pyarrow
        from pyarrow import csv

        table, delimiter = self._table, self._table.delimiter
        if delimiter == SPACES:
            delimiter = "\t"
            block = b"".join(b"\t".join(line.split()) + b"\n" for line in block.splitlines())
        kinds = dict.fromkeys(self._columns, "float64") | dict.fromkeys(self.origins, "int64")
        kinds |= dict.fromkeys(self._times, "string")
        names = [str(column) for column in range(max(table.width, max(kinds) + 1))]
        quote = '"' if b'"' in block else False
        parsed = csv.read_csv(
            pyarrow.BufferReader(block),
            csv.ReadOptions(column_names=names, use_threads=False, block_size=len(block) + 1),
            csv.ParseOptions(delimiter=delimiter, quote_char=quote, ignore_empty_lines=False),
            csv.ConvertOptions(
                column_types={names[column]: kind for column, kind in kinds.items()},
                include_columns=[names[column] for column in kinds],
                null_values=[""] if has_blanks else [],
                decimal_point="," if table.decimal == "comma" else ".",
            ),
        )
        if quote and parsed.num_rows != len(block.splitlines()):
            raise ValueError("a stray quote has swallowed lines")
        return {column: self._convert(column, parsed[names[column]]) for column in kinds}

    def _convert(self, column: int, array: Any) -> Cells:
        blank = np.zeros(len(array), bool)
        if column in self._times:
            return np.array([cells.seconds_of(cell) for cell in array.to_pylist()]), blank
        if array.null_count:
            blank, array = array.is_null().to_numpy(), array.fill_null(0)
        values: Any = np.from_dlpack(
            array.chunk(0) if array.num_chunks == 1 else array.combine_chunks()
        )
        if column in self.origins:
            values = values - self.origins[column]
        return np.where(blank, np.nan, values) if blank.any() else values, blank

    def _parse_slowly(self, block: bytes) -> dict[int, Cells]:
        rows = []
        for raw in block.splitlines():
            self._line += 1
            line = without_colours(raw.decode(errors="replace"))
            row = split(line, self._table.delimiter)
            if not extent(row) or is_comment(line):
                continue
            try:
                rows.append(self._parse_row(row))
            except ValueError as error:
                if any(map(cells.looks_numeric, row)):
                    self.damaged.append(f"line {self._line} {error}")
                else:
                    self.remarks.append(self._line)
        by_column = np.array(rows, dtype=object).reshape(-1, len(self._columns)).T
        return {
            column: (each.astype(float), np.equal(each, np.array(None)))
            for column, each in zip(self._columns, by_column, strict=True)
        }

    def _parse_row(self, row: Sequence[str]) -> list[float | None]:
        width = self._table.width
        is_odd = len(row) < self._filled or extent(row) > max(width, len(self._table.headings))
        if is_odd and len(row) not in self._usual_lengths:
            raise ValueError(f"has {counted(len(row), 'cell')} where {width} are usual")
        return [
            self._parse_cell(column, row[column] if column < len(row) else "")
            for column in self._columns
        ]

    def _parse_cell(self, column: int, cell: str) -> float | None:
        if cells.is_blank(cell):
            return None
        try:
            if column in self._times:
                return cells.seconds_of(cell)
            text = cells.plain_number(cell, self._table.decimal)
        except ValueError:
            shown = cell.strip()[:40]
            raise ValueError(f"has {shown!r} in column {column + 1}, not a number") from None
        origin = self.origins.get(column, 0)
        return float(Decimal(text) - origin) if origin and "e" not in text else float(text) - origin


def _origin(table: Table, column: int) -> int:
    for cell in filter(cells.looks_numeric, table.cells_of(column)):
        with suppress(ValueError):
            number = cells.plain_number(cell, table.decimal)
            return int(Decimal(number)) if _EXACT_FLOATS < float(number) < 2**63 else 0
    return 0
