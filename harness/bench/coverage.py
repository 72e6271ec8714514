"""From a virtual board's counts to the coverage of the user's sources."""

from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple, Self

from harness.bench.bench import Bench
from harness.bench.boards import VIRTUAL
from harness.bench.image.bench import ImageBench
from harness.bench.options.firmware import build_settings
from harness.bench.options.table import Values
from harness.build.source_files import SourceFinder, source_folders
from harness.build.source_map import FileMap, map_sources
from harness.build.thumb import Decision
from harness.core.errors import InputError
from harness.core.files import read_bytes
from harness.core.paths import firmware_dir
from harness.results.coverage import Coverage, FileCoverage
from harness.virtual.board import runner_of, virtual_board
from harness.virtual.machine import Machine

_LONGEST_TEXT = 200
_NOT_RUN = (0, 0, 0)


def machine_of(bench: Bench) -> Machine | None:
    """The emulator behind a bench's board, if that is a virtual one in this process."""
    if isinstance(bench, ImageBench):
        return bench.image.player.circuit.machine
    if not bench.setup.probe.startswith(VIRTUAL):
        return None
    return runner_of(virtual_board(bench.setup.probe.removeprefix(VIRTUAL))).machine


class Sources(NamedTuple):
    """An image and where its sources are, as text that can pass between processes."""

    image: str
    reference: str
    folders: tuple[str, ...]

    @classmethod
    def of(cls, bench: Bench, values: Values) -> Self:
        """Those of a bench. Refuses an image that would give no coverage."""
        settings, image = build_settings(values, bench.project.build_settings), bench.firmware.path
        folders = source_folders(settings, bench.project.path.parent, image)
        reference = settings.reference_dir or firmware_dir()
        sources = cls(str(image.absolute()), str(reference), tuple(map(str, folders)))
        _mapped(sources)
        return sources


class Tally:
    """The counts of a session, from however many boards."""

    def __init__(self, sources: Sources) -> None:
        self._sources = sources
        self._counts: dict[int, tuple[int, ...]] = {}

    def add(self, addresses: Iterable[int], times: Iterable[Sequence[int]]) -> None:
        """Take in these two of a board's `Counts`."""
        for address, counts in zip(addresses, times, strict=True):
            before = self._counts.get(address, _NOT_RUN)
            self._counts[address] = tuple(map(sum, zip(before, counts, strict=True)))

    def coverage(self, folder: Path) -> Coverage:
        """By file and line, with names as seen from `folder`."""
        maps, missing = _mapped(self._sources)
        files, notes = [], []
        for path, code in sorted(maps.items()):
            name = str(path.relative_to(folder) if path.is_relative_to(folder) else path)
            text = read_bytes(path).splitlines()
            file = self._file(name, code)
            if max(file.lines) > len(text):
                notes.append(f"{name} is left out: it has changed since the image was built")
                continue
            gaps = sorted({*file.missed_lines, *file.missed_directions})
            shown = {
                line: " ".join(text[line - 1].decode(errors="replace").split())[:_LONGEST_TEXT]
                for line in gaps
            }
            files.append(FileCoverage(**{**dict(file), "text": shown}))
        if missing:
            notes.append(f"left out, since they were not found: {_some(missing)}")
        return Coverage(files=files, notes=notes)

    def _file(self, name: str, code: FileMap) -> FileCoverage:
        lines = {line: max(map(self._runs, starts)) for line, starts in code.lines.items()}
        branches = []
        for (line, *_), copies in sorted(code.conditions.items()):
            holds, fails = map(sum, zip(*map(self._ways, copies), strict=True))
            branches.append((line, holds, fails))
            lines[line] = max(lines.get(line, 0), holds + fails)
        return FileCoverage(name=name, lines=dict(sorted(lines.items())), branches=branches)

    def _runs(self, address: int) -> int:
        return self._counts.get(address, _NOT_RUN)[0]

    def _ways(self, decision: Decision) -> tuple[int, int]:
        """In an order that stays when a compiler inverts the condition in one of its copies."""
        _, onward, elsewhere = self._counts.get(decision.address, _NOT_RUN)
        goes_on_if_even = decision.is_if_then != bool(decision.condition & 1)
        return (onward, elsewhere) if goes_on_if_even else (elsewhere, onward)


@cache
def _mapped(sources: Sources) -> tuple[dict[Path, FileMap], list[str]]:
    """The user's files or, if there are none, the reference filters; and what was not found."""
    finder = SourceFinder([Path(each) for each in sources.folders], Path(sources.reference))
    maps = map_sources(Path(sources.image), finder.locate)
    missing = sorted(finder.missing)
    own = {path: code for path, code in maps.items() if path not in finder.reference_filters}
    if own or (maps and not missing):
        return own or maps, missing
    if missing:
        raise InputError(
            f"{sources.image}: --coverage finds none of its sources ({_some(missing)}); run in the"
            " folder that it was built from"
        )
    raise InputError(f"{sources.image}: --coverage finds no source lines in it; build it with -g")


def _some(names: list[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")
