"""The layout of a delimited file, worked out from its first lines."""

import csv
import io
import math
import re
import statistics
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from harness.core import limits
from harness.core.errors import InputError
from harness.readers.options import ReadOptions
from harness.readers.text import cells
from harness.readers.text.header import find_header
from harness.readers.text.lines import Head

SPACES = "spaces"
"""The delimiter that stands for any run of white space."""

_SAMPLE_ROWS = 60
_SAMPLE_CELLS = 300
_COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[!?,;\t])|//|%)")
_RATE = re.compile(
    r"(?:(?:sampl\w*|update|output|data)[\s_]*(?:rate|freq\w*)|\bfs\b|\bodr\b|^\W*(?:rate|frequency))"
    r"(?P<unit>\W*hz)?[^\w.]*(?P<value>\d+(?:\.\d+|,\d+(?=\s*k?hz))?)\s*(?P<kilo>k)?(?(unit)|hz)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Table:
    """A delimited file, ready to have its columns read."""

    path: Path
    encoding: str
    delimiter: str
    decimal: cells.DecimalMark
    preamble: tuple[str, ...]
    """The lines above the data."""
    headings: tuple[str, ...]
    """Empty if there is no header."""
    sample: tuple[Sequence[str], ...]
    """The first rows of data."""
    width: int
    """Cells in a usual row."""
    expected_rows: int
    is_one_of_several: bool = False
    """Messages about its columns then name the file too."""
    kind: str = "delimited text"
    content: bytes | None = None
    """The rows, if they were rewritten from another layout and so are not the file's."""
    notes: tuple[str, ...] = ()
    """What was left out in rewriting."""

    def open(self) -> BinaryIO:
        """The bytes of the table."""
        return self.path.open("rb") if self.content is None else io.BytesIO(self.content)

    def label(self, columns: Sequence[int]) -> str:
        """How messages name some columns."""
        names = [
            repr(self.headings[column]) if column < len(self.headings) else f"column {column + 1}"
            for column in columns
        ]
        span = names[0] if len(names) == 1 else f"{names[0]} to {names[-1]}"
        return f"{span} of {self.path.name}" if self.is_one_of_several else span

    def cells_of(self, column: int) -> list[str]:
        """The filled cells of a column in the sample."""
        found = (row[column] for row in self.sample if column < len(row))
        return [cell for cell in found if not cells.is_blank(cell)]

    def holds_times(self, column: int) -> bool:
        """Whether a column is written as 12:30:05.25 rather than as a number."""
        sample = self.cells_of(column)
        return sum(map(cells.is_time, sample)) > len(sample) / 2

    def find(self, *names: str) -> list[int] | None:
        """The columns with these headings, whatever their case, spacing and punctuation."""
        known = [squeeze(heading) for heading in self.headings]
        wanted = [squeeze(name) for name in names]
        return [known.index(name) for name in wanted] if set(wanted) <= set(known) else None

    def stated_number(self, key: str) -> float | None:
        """The value of a line such as `gscale,0.001` above the data."""
        for line in self.preamble:
            row = split(line, self.delimiter)
            if len(row) > 1 and squeeze(row[0]) == squeeze(key):
                with suppress(ValueError):
                    number = float(cells.plain_number(row[1], "either"))
                    return number if math.isfinite(number) else None
        return None

    def stated_rate(self) -> float | None:
        """The sample rate that the lines above the data give, if they give just one."""
        rates = {
            float(found["value"].replace(",", ".")) * (1000 if found["kilo"] else 1)
            for line in self.preamble
            for found in _RATE.finditer(line)
        }
        return (rates.pop() or None) if len(rates) == 1 else None


def squeeze(heading: str) -> str:
    """A heading's letters and digits."""
    return re.sub(r"[\W_]", "", cells.tidy(heading))


def split(line: str, delimiter: str) -> list[str]:
    """The cells of a line."""
    if delimiter == SPACES:
        return line.split()
    if '"' not in line or len(line) > csv.field_size_limit():
        return line.split(delimiter)
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def is_comment(line: str) -> bool:
    """Whether a line is a remark. A spreadsheet's #DIV/0! is not."""
    return _COMMENT.match(line) is not None


def extent(row: Sequence[str]) -> int:
    """How many cells a row has, without the empty ones at its end."""
    return next((i + 1 for i in reversed(range(len(row))) if row[i].strip()), 0)


def table_of(
    path: Path,
    kind: str,
    headings: tuple[str, ...],
    rows: Sequence[str] | bytes,
    notes: Iterable[str] = (),
) -> Table:
    """A table of comma-separated rows that were made from a file of another layout."""
    content = rows if isinstance(rows, bytes) else "\n".join([*rows, ""]).encode(errors="replace")
    if not content.strip():
        raise InputError(f"{path}: holds no whole sample; record for longer")
    sample = tuple(
        line.decode().rstrip().split(",") for line in islice(io.BytesIO(content), _SAMPLE_ROWS)
    )
    width, count = _usual_width(sample), content.count(b"\n")
    table = Table(path, "utf-8", ",", "point", (), headings, sample, width, count)
    return replace(table, kind=kind, content=content, notes=tuple(notes))


def _usual_width(sample: Iterable[Sequence[str]]) -> int:
    return max(Counter(map(len, sample)).items(), key=lambda pair: (pair[1], pair[0]))[0]


def open_table(path: Path, head: Head, options: ReadOptions) -> Table:
    """Find a delimited file's delimiter, decimal mark, header and first row of data."""
    encoding, lines = head
    delimiter = _find_delimiter(lines)
    rows = [[] if is_comment(line) else split(line, delimiter) for line in lines]
    data = _data_rows(rows)
    if not data:
        raise InputError(f"{path}: {_why_no_rows(lines)}")
    if delimiter == SPACES and _has_empty_cells(lines, data):
        delimiter = " "
        rows = [split(line, delimiter) for line in lines]
    sample = tuple(rows[index] for index in data[:_SAMPLE_ROWS])
    width = _usual_width(sample)
    headings, start = find_header([_split_header(line, delimiter) for line in lines[: data[0]]])
    decimal = options.decimal or _find_decimal(path, [rows[index] for index in data])
    expected = _expected_rows(path, encoding, [lines[index] for index in data])
    preamble = tuple(lines[:start])
    return Table(path, encoding, delimiter, decimal, preamble, headings, sample, width, expected)


def _why_no_rows(lines: Sequence[str]) -> str:
    filled = [line.strip() for line in lines if line.strip()]
    if filled and filled[0].startswith(("{", "[", "<")):
        return "JSON, XML and printed arrays are not read; export it as CSV"
    if sum(bool(re.search(r"\d", line)) for line in filled) < 3:
        return "holds no rows of numbers; check that the export finished"
    return (
        "its lines have neither three or more columns of numbers nor labels such as ax and gx; "
        "log the three axes of the gyroscope and of the accelerometer"
    )


def _expected_rows(path: Path, encoding: str, lines: Sequence[str]) -> int:
    row_bytes = len("\n".join([*lines, ""]).encode(encoding, errors="replace")) / len(lines)
    expected = round(path.stat().st_size / row_bytes)
    if expected > 2 * limits.MAX_SAMPLES:  # later rows may well be longer, but not twice as long
        limits.check_samples(expected, path)
    return expected


def _split_header(line: str, delimiter: str) -> list[str]:
    line = re.sub(r"^\s*(#|//|%)+ *", "", line)
    if delimiter == SPACES:  # a unit in brackets belongs to the word before it
        return re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])*", line)
    return [cell.strip() for cell in split(line, delimiter)]


def _count_numbers(row: Sequence[str]) -> int:
    return sum(map(cells.looks_numeric, row))


def _find_delimiter(lines: Sequence[str]) -> str:
    """The one that yields the most numbers. Spaces also occur within cells, so must win clearly."""
    last = [line for line in lines if re.search(r"\d", line)][-_SAMPLE_ROWS:]

    def score(delimiter: str) -> float:
        numbers = sum(_count_numbers(split(line, delimiter)) for line in last)
        return numbers / 1.5 if delimiter == SPACES else numbers

    return max(("\t", ";", ",", "|", SPACES), key=score)


def _has_empty_cells(lines: Sequence[str], data: Sequence[int]) -> bool:
    """Whether the rows line up with the header only if each single space ends a cell."""
    above = next((line for line in reversed(lines[: data[0]]) if line.strip()), "")
    width = len(_split_header(above, SPACES))
    sample = [lines[index] for index in data[:_SAMPLE_ROWS]]
    fitting = [line for line in sample if len(line.split(" ")) - width in (0, 1)]
    return len(fitting) > 0.9 * len(sample) and any(len(line.split()) < width for line in fitting)


def _data_rows(rows: Sequence[Sequence[str]]) -> list[int]:
    """The rows that are mostly numbers, from the first that is not just a line of the title."""
    numbers = [_count_numbers(row) for row in rows]
    candidates = [index for index, count in enumerate(numbers) if count >= 3]
    if not candidates:
        return []
    usual_width = statistics.median_low(len(rows[index]) for index in candidates)
    usual_words = statistics.median_high(_count_words(rows[index]) for index in candidates[-9:])
    for place, index in enumerate(candidates):
        if len(rows[index]) > usual_width / 2 and _count_words(rows[index]) <= usual_words + 2:
            return candidates[place:]
    return candidates


def _count_words(row: Sequence[str]) -> int:
    return sum(bool(re.match(r"\s*[^\W\d]", cell)) and not _is_value(cell) for cell in row)


def _is_value(cell: str) -> bool:
    return cells.is_blank(cell) or cells.looks_numeric(cell)


def _find_decimal(path: Path, rows: Sequence[Sequence[str]]) -> cells.DecimalMark:
    marked = ((cell for row in rows for cell in row if mark in cell) for mark in ".,")
    numbers = [
        cell for each in marked for cell in islice(filter(cells.looks_numeric, each), _SAMPLE_CELLS)
    ]
    if decimal := cells.find_decimal(numbers):
        return decimal
    example = next(cell for cell in numbers if "," in cell)
    raise InputError(
        f"{path}: the comma in {example.strip()} may mark decimals or thousands; "
        "give --decimal comma or --decimal point"
    )
