"""Which lines and branch directions of the sources a session reached, and lcov's format of that."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from harness.verdict.outcome import Record


class FileCoverage(Record):
    """One source file. Only lines that have code in the image count."""

    name: str
    """Its path, from the working folder if it lies within that."""
    lines: dict[int, int]
    """How often each line was reached."""
    branches: list[tuple[int, int, int]]
    """For each condition its line, and how often it went one way and the other."""
    text: dict[int, str] = {}
    """The source of the lines that have a gap."""

    @property
    def missed_lines(self) -> list[int]:
        """The lines that no input reached."""
        return sorted(line for line, runs in self.lines.items() if not runs)

    @property
    def missed_directions(self) -> Counter[int]:
        """By line, how many directions no input took."""
        return Counter(line for line, *ways in self.branches for runs in ways if not runs)


class Coverage(Record):
    """The user's sources."""

    files: list[FileCoverage]
    notes: list[str] = []

    def as_lcov(self, folder: Path) -> str:
        """A tracefile, for a session that ran in `folder`."""
        return "".join(f"{line}\n" for file in self.files for line in _record(file, folder))


def _record(file: FileCoverage, folder: Path) -> Iterator[str]:
    yield from ("TN:", f"SF:{folder / file.name}")
    blocks: Counter[int] = Counter()
    for line, *ways in file.branches:
        for number, runs in enumerate(ways):
            yield f"BRDA:{line},{blocks[line]},{number},{runs if any(ways) else '-'}"
        blocks[line] += 1
    directions = 2 * len(file.branches)
    yield from (f"BRF:{directions}", f"BRH:{directions - file.missed_directions.total()}")
    yield from (f"DA:{line},{runs}" for line, runs in file.lines.items())
    yield from (f"LF:{len(file.lines)}", f"LH:{len(file.lines) - len(file.missed_lines)}")
    yield "end_of_record"
