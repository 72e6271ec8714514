"""Labelled readings, as in a serial monitor or from `ros2 topic echo`, rewritten as a table.

A sample may take several lines. The first lines teach which kinds of line there are and in which
order they come; a line that goes back in that order begins the next sample.
"""

import statistics
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from harness.core.errors import InputError
from harness.readers.log import counted
from harness.readers.options import ReadOptions
from harness.readers.text.headings import parse_heading
from harness.readers.text.labels import name_numbers, take_apart
from harness.readers.text.lines import Head, read_lines
from harness.readers.text.table import Table, table_of
from harness.readers.units import SENSORS

_LESSON_LINES = 5000
_RARE = 0.02
"""A kind of line that is rarer than this, beside the commonest, is a remark or damage."""
_MOST_DAMAGE = 0.25
_DEEPEST_TITLE = 8

_Kind = tuple[str, ...]
"""The headings of a line's numbers."""


@dataclass(frozen=True)
class _Line:
    number: int
    stamp: str
    kind: _Kind
    values: list[str]
    follows_a_break: bool
    is_unfinished: bool
    """The file ends with its last number."""


def matches(lines: Sequence[str]) -> bool:
    """Whether these first lines label a sensor's axes more often than they hold bare rows."""
    kinds = Counter(line.kind for line in _parse(lines))
    labelled = sum(count for kind, count in kinds.items() if _has_readings(kind))
    bare = (
        count for kind, count in kinds.items() if kind.count("") >= 4 and not _has_readings(kind)
    )
    return labelled > max(1, sum(bare))


def rewrite(path: Path, head: Head, options: ReadOptions) -> Table:
    """A row for each sample, with the terminal's stamp as the last column."""
    lesson = list(_parse(islice(read_lines(path, head.encoding), _LESSON_LINES)))
    headings: list[str] = []
    places = {kind: _place(kind, headings) for kind in _usual_kinds(lesson)}
    rows: list[str] = []
    row: list[str] = []
    last, read = len(headings), 0
    odd: list[int] = []
    for line in _parse(read_lines(path, head.encoding)):
        columns = places.get(line.kind)
        if columns is None or (line.is_unfinished and _is_cut(line, lesson)):
            odd += [line.number] if _names_a_sensor(line.kind) else []
            continue
        if columns[0] <= last:
            rows += [",".join(row)] if row else []
            row = [""] * len(headings) + [line.stamp]
        for column, value in zip(columns, line.values, strict=True):
            row[column] = value
        last, read = max(columns), read + 1
    if len(odd) > _MOST_DAMAGE * read:
        raise InputError(
            f"{path}: line {odd[0]} and {len(odd) - 1:,} more are not labelled as the rest are; "
            "print the same labels for every sample, with plain numbers such as -1.25"
        )
    notes = [f"Left out {counted(len(odd), 'damaged line')}, from line {odd[0]}."] if odd else []
    return table_of(path, "labelled text", (*headings, "time"), [*rows, ",".join(row)], notes)


def _parse(lines: Iterable[str]) -> Iterator[_Line]:
    """The lines with numbers. One without is the title of those below, as in YAML."""
    titles: list[tuple[int, str]] = []
    follows_a_break = False
    for number, line in enumerate(lines, start=1):
        stamp, texts, values = take_apart(line)
        text = texts[0].strip()
        indent = len(texts[0]) - len(texts[0].lstrip())
        if values and (len(values) > 1 or text != "-"):  # an item of a list has no name
            while len(titles) > 1 and titles[-1][0] >= indent:
                titles.pop()
            title = " ".join(title for _, title in titles)
            kind = name_numbers(texts, title)
            yield _Line(number, stamp, kind, values, follows_a_break, not texts[-1])
            follows_a_break = False
        elif not values:
            follows_a_break |= not any(map(str.isalpha, text))
            titles = [each for each in titles[:_DEEPEST_TITLE] if each[0] < indent]
            titles += [(indent, text.rstrip(": "))] if text.endswith(":") else []


def _is_cut(line: _Line, lesson: Sequence[_Line]) -> bool:
    """Whether its last number is shorter than that of most such lines."""
    lengths = [len(each.values[-1].lstrip("+-")) for each in lesson if each.kind == line.kind]
    return len(line.values[-1].lstrip("+-")) < statistics.median(lengths)


def _has_readings(kind: _Kind) -> bool:
    parsed = map(parse_heading, kind)
    return any(each.axis and (each.sensor or each.sensor_by_unit) in SENSORS for each in parsed)


def _names_a_sensor(kind: _Kind) -> bool:
    return any(parse_heading(heading).sensor for heading in kind)


def _usual_kinds(lines: Sequence[_Line]) -> list[_Kind]:
    """In the order of a whole sample: a capture may begin in the middle of one."""
    counts = Counter(line.kind for line in lines if any(line.kind))
    least = max(2, _RARE * max(counts.values(), default=0))
    usual = [line for line in lines if counts[line.kind] >= min(least, max(counts.values()))]
    breaks = [place for place, line in enumerate(usual) if line.follows_a_break][1:10]
    start = breaks[0] if len(breaks) > 1 and len({usual[each].kind for each in breaks}) == 1 else 0
    return list(dict.fromkeys(line.kind for line in usual[start:] + usual[:start]))


def _place(kind: _Kind, headings: list[str]) -> list[int]:
    """The columns of a kind of line. It shares those that another kind has made."""
    columns: list[int] = []
    for heading in kind:
        free = (c for c, known in enumerate(headings) if known == heading and c not in columns)
        if (column := next(free, None)) is None or not heading:
            column = len(headings)
            headings.append(heading)
        columns.append(column)
    return columns
