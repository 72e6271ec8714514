"""`imu-hil paper`: the figures of the paper's experiment 5 beside ours."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from harness.bench.options import firmware, rig
from harness.bench.options.table import Option, Values, add_options, spell
from harness.cli.progress import ProgressBar
from harness.core.errors import InputError
from harness.core.recording import Recording
from harness.golden import MODELS
from harness.readers import data_dir, read_recording
from harness.report.terminal import make_console, plain_table
from harness.verdict import paper

_FILE = Path("experiment5", "experiment5.csv")
_BOARD_OPTIONS = (
    Option("firmware", "an ELF, HEX or BIN to flash, instead of building one", "ELF"),
    *rig.OPTIONS,
    *firmware.OPTIONS,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The command's arguments."""
    parser.add_argument(
        "input",
        nargs="?",
        type=Path,
        metavar="INPUT",
        help="the recording or its folder (default: where 'imu-hil data fetch experiment5' put it)",
    )
    parser.add_argument(
        "--on",
        choices=tuple(paper.TOLERANCE_DEG),
        default="golden",
        help="the golden models (default) or the firmware on a board",
    )
    add_options(parser, "with --on board", _BOARD_OPTIONS)


def run(arguments: argparse.Namespace) -> int:
    """Print the table. The status is 1 if a figure is further from the paper's than allowed."""
    if arguments.on == "golden" and (idle := spell(_BOARD_OPTIONS, vars(arguments))):
        raise InputError(f"{idle[0].partition('=')[0]} concerns a board; add --on board")
    recording = paper.as_the_authors_fed_it(read_recording(_find(arguments.input)))
    if arguments.on == "board":
        source, figures = _on_board(recording, vars(arguments))
    else:
        source, figures = "the golden models", _on_golden(recording)

    tolerance = paper.TOLERANCE_DEG[arguments.on]
    print(f"Experiment 5 from {source}, in degrees: ours (the paper's)")
    _print_table(figures)
    misses = [figure for figure in figures if figure.difference > tolerance]
    for miss in misses:
        print(
            f"{miss.filter}: {miss.axis} {miss.statistic} is {miss.ours:.3f}° "
            f"where the paper has {miss.published:.2f}°"
        )
    print(
        f"{len(figures) - len(misses)} of {len(figures)} figures are within {tolerance}° of the "
        f"paper's; the largest difference is {max(f.difference for f in figures):.4f}°"
    )
    return 1 if misses else 0


def _find(given: Path | None) -> Path:
    if given and not given.is_dir():
        return given
    folder = given or data_dir()
    for path in (folder / _FILE, folder / _FILE.name):
        if path.is_file():
            return path
    raise InputError(f"{folder} holds no {_FILE.name}; {paper.HOW_TO_GET_IT}, or name the file")


def _on_golden(recording: Recording) -> list[paper.Figure]:
    figures = []
    for name in paper.PUBLISHED:
        quaternions = MODELS[name].run(recording, paper.parameters_for(name))
        figures += paper.measure_figures(name, quaternions, recording)
    return figures


def _on_board(recording: Recording, values: Values) -> tuple[str, list[paper.Figure]]:
    from harness.bench.bench import Bench
    from harness.bench.project import FILE_NAME, Project, ProjectFile

    no_project = Project(Path(FILE_NAME), ProjectFile())  # whose settings would not be the paper's
    figures = []
    with ProgressBar() as bar, Bench.from_options(values, no_project) as bench:
        bench.progress = bar.pytest_hil_progress
        for name in paper.PUBLISHED:
            bar.begin(name)
            made = bench.run(name, recording, paper.parameters_for(name))
            made.require(*made.verdicts.values())
            figures += paper.measure_figures(name, made.quaternions, recording)
        return f"{bench.setup.probe} ({bench.setup.toolchain})", figures


def _print_table(figures: Sequence[paper.Figure]) -> None:
    table = plain_table("filter", "error", *paper.AXES, labels=2)
    for start in range(0, len(figures), len(paper.AXES)):
        row = figures[start : start + len(paper.AXES)]
        cells = (f"{figure.ours:.3f} ({figure.published:5.2f})" for figure in row)
        table.add_row(row[0].filter, row[0].statistic, *cells)
    make_console().print(table)
