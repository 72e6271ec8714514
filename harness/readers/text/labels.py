"""A line such as `Acc (mg) [ 1, 2, 3 ]` or `AcX = 1 | AcY = 2`: its numbers, and their names."""

import re
from collections.abc import Sequence
from functools import lru_cache

from harness.readers.text.headings import parse_heading
from harness.readers.units import FACTORS, find_unit

_LONGEST_LINE = 2000
_STAMP = re.compile(
    r"\W*(?:[-\d/.]{8,10}[ T_])?(\d\d?:\d\d:\d\d(?:[.:]\d+)?)(?:,\d+)?Z?\]?(?: *->)?"
    r"|[EWIDV] \((\d+)\)"  # ESP-IDF's log, in milliseconds
)
_NUMBER = re.compile(
    r"((?:[-+]|(?<![\w.^]))(?!(?<=\[)\d\] ?[:=])(?<!s-)"  # not in mpu6050, m/s^2, acc[0]= or s-2
    r"(?:(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d+)?(?!x[\da-f])|(?:nan|inf)(?![\w>])))",
    re.IGNORECASE,
)
_LEADING_UNIT = re.compile(r"[ \])]*[(\[]?([^\s,;|:=()\[\]]+)[)\]]?(?! *[:=])(?=[\s,;|]|$)")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]+)[)\]]")
_WORD = re.compile(r"[^\s,;|:=>()\[\]{}\"']*\w[^\s,;|:=>()\[\]{}\"']*")
_AXES = {3: "xyz", 4: "wxyz"}


def take_apart(line: str) -> tuple[str, tuple[str, ...], list[str]]:
    """The stamp that a terminal or logger put in front, the text between numbers, and these."""
    line = line[:_LONGEST_LINE].replace("−", "-")
    stamp = ""
    if found := _STAMP.match(line):
        stamp, line = found[1] or found[2], line[found.end() :].removeprefix(" ")
    parts = _NUMBER.split(line)
    return stamp, tuple(parts[::2]), parts[1::2]


@lru_cache(maxsize=4096)
def name_numbers(texts: tuple[str, ...], title: str) -> tuple[str, ...]:
    """A heading for each number; empty where it has none. `title` is from the lines above."""
    units, labels = [], [texts[0]]
    for place, text in enumerate(texts[1:], start=2):
        unit, label = _split_unit(text, is_last=place == len(texts))
        units.append(unit)
        labels.append(label)
    starts = [place for place, label in enumerate(labels[:-1]) if not place or _WORD.search(label)]
    headings: list[str] = []
    stem = title
    for start, stop in zip(starts, [*starts[1:], len(units)], strict=False):
        names, stem = _name_run(labels[start], stop - start, stem)
        headings += names
    if len(starts) > 1 and starts[1] == 1 and not headings[0]:
        headings[0] = "time"  # a bare number in front of the labels
    axes = [parse_heading(heading).axis for heading in headings]
    for last in range(2, len(axes)):  # a unit behind the third axis is that of all three
        if axes[last - 2 : last + 1] == ["x", "y", "z"] and not any(units[last - 2 : last]):
            units[last - 2 : last] = [units[last]] * 2
    return tuple(
        f"{heading} ({unit})" if heading and unit else heading
        for heading, unit in zip(headings, units, strict=True)
    )


def _split_unit(text: str, *, is_last: bool) -> tuple[str, str]:
    """The unit of the number before, and the label of the next one."""
    found = _LEADING_UNIT.match(text)
    if not found or not any(find_unit(quantity, found[1]) for quantity in FACTORS):
        return "", text
    rest = text[found.end() :]
    is_label = len(found[1]) == 1 and not is_last and not re.match(r" *[,;|]|.*\w", rest)
    return ("", text) if is_label else (found[1], rest)


def _name_run(label: str, count: int, stem: str) -> tuple[Sequence[str], str]:
    """Headings for the numbers behind one label, and the words that carry on to the next label."""
    listed = _WORD.findall(label)[-count:]
    if count > 1 and len(listed) == count and all(parse_heading(each).axis for each in listed):
        before = " ".join(_WORD.findall(label)[:-count])  # as in "acc (x, y, z)" or "ax,ay,az:"
        return [_joined(word, before or stem) for word in listed], stem
    brackets = " ".join(f"({each})" for each in _BRACKETED.findall(label))
    words = _WORD.findall(_BRACKETED.sub(" ", label))
    if count == 1 and words and parse_heading(f"{words[-1]} {brackets}").axis:
        stem = " ".join(words[:-1]) or stem  # as in "Accel X: 1, Y: 2"
        return [f"{_joined(words[-1], stem)} {brackets}".strip()], stem
    name = f"{' '.join(words)} {brackets}".strip()
    if count == 1:
        is_part = name and parse_heading(stem).is_time  # as in ROS: stamp, then sec and nanosec
        return [f"{stem} {name}" if is_part else name], stem
    if not (name or stem) or count not in _AXES:
        return [""] * count, stem
    return [f"{name or stem} {axis}" for axis in _AXES[count]], stem


def _joined(word: str, stem: str) -> str:
    """A word that names its own sensor takes no other sensor's name."""
    if not parse_heading(word).sensor:
        return f"{stem} {word}".strip()
    return word if parse_heading(f"{stem} x").sensor else f"{word} {stem}".strip()
