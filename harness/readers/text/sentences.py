"""Sentences in the style of NMEA 0183, such as `$VNYMR,...*6B`, rewritten as a table."""

import binascii
import operator
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from pathlib import Path

from harness.core.errors import InputError, suggest
from harness.readers.log import counted
from harness.readers.options import ReadOptions
from harness.readers.text import cells
from harness.readers.text.lines import Head, read_lines
from harness.readers.text.table import Table, table_of

_SENTENCE = re.compile(r"\$(\w+,[^$*]*)\*([0-9A-F]{2}|[0-9A-F]{4}|XX)\s*$", re.IGNORECASE)
_SATELLITES = re.compile(r"(G[ABLNPQ]|BD)[A-Z]{3}")
_AROUND_A_STAMP = " \t,;:->[]"
_SENSORS = tuple(
    f"{sensor} {axis} ({unit})"
    for sensor, unit in (("mag", "gauss"), ("acc", "m/s^2"), ("gyr", "rad/s"))
    for axis in "xyz"
)
_KNOWN = {  # VectorNav's
    "VNYMR": ("yaw", "pitch", "roll", *_SENSORS),
    "VNQMR": ("q0", "q1", "q2", "q3", *_SENSORS),
    "VNMAR": _SENSORS,
    "VNIMU": _SENSORS,
}


def matches(lines: Sequence[str]) -> bool:
    """Whether these first lines are largely sentences with checksums."""
    found = sum(_SENTENCE.search(line) is not None for line in lines)
    return found >= max(2, sum(map(bool, lines)) / 4)


def fill_the_lines(lines: Sequence[str]) -> bool:
    """Whether the sentences stand alone, and are not just one column of a table."""
    return matches([line if line.startswith("$") else line[:1] for line in lines])


def rewrite(path: Path, head: Head, options: ReadOptions) -> Table:
    """The sound sentences of one kind. Its name is a column, after any stamp in front of it."""
    kind = _choose_kind(path, head.lines, options.topic)
    first = [found for found in map(_SENTENCE.search, head.lines) if found]
    is_checked = sum(_is_sound(found[1], found[2]) for found in first) > len(first) / 10
    rows: list[str] = []
    others: set[str] = set()
    damaged = []
    for number, line in enumerate(read_lines(path, head.encoding), start=1):
        found = _SENTENCE.search(line)
        if not found or (is_checked and not _is_sound(found[1], found[2])):
            damaged += [number] if found or f"${kind}" in line else []
        elif (name := found[1].partition(",")[0]) != kind:
            others.add(name)
        else:
            stamp = line[: found.start()].strip(_AROUND_A_STAMP)
            is_stamp = cells.is_time(stamp) or cells.looks_numeric(stamp)
            rows.append(f"{stamp.replace(',', '.') if is_stamp else ''},{found[1]}")
    if len(damaged) > len(rows):
        raise InputError(
            f"{path}: {counted(len(damaged), 'sentence')} with a wrong checksum, the first at line "
            f"{damaged[0]}; check the baud rate, and capture them again"
        )
    is_stamped = sum(not row.startswith(",") for row in rows) > len(rows) / 2
    rows = rows if is_stamped else [row.partition(",")[2] for row in rows]
    headings = ("time",) * is_stamped + ("sentence", *_KNOWN[kind]) if kind in _KNOWN else ()
    if rows and not headings:
        headings = _own_header(head.lines, rows[0].count(",") + 1)
    width = Counter(row.count(",") + 1 for row in rows[:100]).most_common(1)[0][0] if rows else 0
    padding = ("",) * (width - len(headings)) if headings else ()
    notes = _notes(damaged, others, is_checked=is_checked)
    return table_of(path, f"${kind} sentences", headings + padding, rows, notes)


def _is_sound(body: str, checksum: str) -> bool:
    """Two digits are the exclusive or of the characters, and four are their CRC-16."""
    if checksum.upper() == "XX":
        return True
    data = body.encode(errors="replace")
    expected = binascii.crc_hqx(data, 0) if len(checksum) == 4 else reduce(operator.xor, data)
    return int(checksum, 16) == expected


def _choose_kind(path: Path, lines: Sequence[str], topic: str | None) -> str:
    """One that we know, else the one with the most numbers that is not a satellite receiver's."""
    numbers: Counter[str] = Counter()
    for found in filter(None, map(_SENTENCE.search, lines)):
        name, *fields = found[1].split(",")
        numbers[name] += sum(map(cells.looks_numeric, fields))
    kinds = [name for name, _ in numbers.most_common() if not _SATELLITES.fullmatch(name)]
    if not kinds:
        raise InputError(
            f"{path}: has only a satellite receiver's sentences ({', '.join(list(numbers)[:8])}); "
            "capture the IMU's port"
        )
    if topic and topic.lstrip("$") not in kinds:
        raise InputError(f"{path}: no sentences '{topic}'; {suggest(topic, kinds)}")
    return topic.lstrip("$") if topic else next((k for k in kinds if k in _KNOWN), kinds[0])


def _own_header(lines: Sequence[str], width: int) -> tuple[str, ...]:
    """A line of words above the sentences, with or without a heading for their name."""
    for line in lines:
        if _SENTENCE.search(line):
            break
        words = [word.strip(" #$") for word in line.split(",")]
        if width - len(words) in (0, 1) and not any(map(cells.looks_numeric, words)):
            return ("sentence",) * (width - len(words)) + tuple(words)
    return ()


def _notes(damaged: Sequence[int], others: Iterable[str], *, is_checked: bool) -> Iterator[str]:
    if not is_checked:
        yield "Warning: the checksums are neither NMEA's nor a CRC-16, and were not checked."
    if damaged:
        sentences = counted(len(damaged), "sentence")
        yield f"Left out {sentences} cut off or with a wrong checksum, from line {damaged[0]}."
    if names := ", ".join(sorted(others)[:8]):
        yield f"Left out the sentences {names}; choose another kind with --topic."
