"""`imu-hil history`: cycle counts by git commit, and where they stepped."""

import argparse
from pathlib import Path

from harness.bench.options.bench import CONFIG
from harness.bench.options.session import HISTORY, history_folder
from harness.bench.options.table import Option, add_options
from harness.bench.project import Project
from harness.core.errors import InputError, suggest
from harness.core.files import write_atomically
from harness.report.terminal import make_console
from harness.report.trends import show_trends, trends_csv
from harness.results.history import load_trends

_OPTIONS = (
    HISTORY,
    Option("filter", "show only this filter", "NAME", repeatable=True),
    Option("scenario", "show only this input", "NAME", repeatable=True),
    Option("csv", "write every point to this file as well", "FILE"),
    CONFIG,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_options(parser, "what to show", _OPTIONS)


def run(arguments: argparse.Namespace) -> int:
    values = vars(arguments)
    folder = history_folder(values)
    trends = load_trends(folder, Path.cwd())
    if not trends:
        raise InputError(
            f"{folder}: no history here; run 'imu-hil check' in a git repository first, "
            "or name the folder with --history"
        )
    for key in ("filter", "scenario"):
        known = dict.fromkeys(getattr(trend.latest, key) for trend in trends)
        for name in values[key]:
            if name not in known:
                raise InputError(f"{folder}: no {key} '{name}' in it; {suggest(name, known)}")
        trends = [each for each in trends if getattr(each.latest, key) in (values[key] or known)]
    show_trends(make_console(), trends, Project.find(values).file.regression)
    if arguments.csv:
        write_atomically(Path(arguments.csv), trends_csv(trends))
    return 0
