"""What no input reached, for the terminal and the report."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from harness.results.coverage import Coverage, FileCoverage

_MOST_FILES = 20
_MOST_PLACES = 12


class Gap(NamedTuple):
    """A line that was not reached, or not left in every direction."""

    line: int
    is_reached: bool
    words: str
    text: str


def shares(files: Iterable[FileCoverage]) -> str:
    """As in `45 of 50 lines (90%), 7 of 8 branch directions (87%)`."""
    files = list(files)
    lines = sum(len(each.lines) for each in files), sum(len(each.missed_lines) for each in files)
    ways = sum(2 * len(each.branches) for each in files)
    missed_ways = sum(each.missed_directions.total() for each in files)
    counted = {"lines": lines, "branch directions": (ways, missed_ways)}
    return ", ".join(
        f"{total - missed:,} of {total:,} {what} ({100 * (total - missed) // total}%)"
        for what, (total, missed) in counted.items()
        if total
    )


def gaps(file: FileCoverage) -> Iterator[Gap]:
    """Those of a file, in order."""
    directions = file.missed_directions
    for line in sorted({*file.missed_lines, *directions}):
        count = directions[line]
        words = f"{count} direction{'s' * (count > 1)} not taken"
        is_reached = bool(file.lines.get(line))
        yield Gap(line, is_reached, words if is_reached else "not reached", file.text.get(line, ""))


def summary(coverage: Coverage | None) -> Iterator[str]:
    """Lines for the terminal: the totals, then each file that has gaps."""
    if coverage is None:
        return
    yield from ("", f"Reached: {shares(coverage.files) or 'nothing'}")
    lacking = [file for file in coverage.files if any(gaps(file))]
    for file in lacking[:_MOST_FILES]:
        yield f"  {file.name}: {_places(file)}"
    if others := lacking[_MOST_FILES:]:
        yield f"  and {len(others)} more files, which the report lists"
    yield from (f"  {note}" for note in coverage.notes)


def _places(file: FileCoverage) -> str:
    if not any(file.lines.values()):
        return "no line was reached"
    runs = (list(run) for missed, run in groupby(file.lines, lambda n: not file.lines[n]) if missed)
    places = {
        "not reached": [f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs],
        "a direction not taken": [str(gap.line) for gap in gaps(file) if gap.is_reached],
    }
    return "; ".join(f"{what}: {_listed(lines)}" for what, lines in places.items() if lines)


def _listed(places: list[str]) -> str:
    more = len(places) - _MOST_PLACES
    return ", ".join(places[:_MOST_PLACES]) + (f" and {more} more" if more > 0 else "")
