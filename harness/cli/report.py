"""`imu-hil report`: the HTML report or an export, from saved results."""

import argparse
import sys
from pathlib import Path

from harness.bench.options.session import RESULTS_FOLDER
from harness.core.errors import InputError
from harness.core.files import write_atomically
from harness.report.exports import EXPORTS
from harness.report.html import TREND_SESSIONS, render_html
from harness.results.history import load_trends
from harness.results.results_file import load_results

_BY_SUFFIX = {".md": "markdown", ".csv": "csv"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "results",
        nargs="?",
        type=Path,
        default=Path(RESULTS_FOLDER),
        metavar="RESULTS",
        help=f"a results file, or its folder (default: {RESULTS_FOLDER})",
    )
    parser.add_argument(
        "--format", choices=("html", *EXPORTS), help="default: html, unless --out is .md or .csv"
    )
    parser.add_argument(
        "--out",
        type=Path,
        metavar="FILE",
        help="default: report.html beside the results, and standard output for an export",
    )
    parser.add_argument(
        "--history", type=Path, metavar="DIR", help="default: history/ beside the results"
    )


def run(arguments: argparse.Namespace) -> int:
    source: Path = arguments.results
    source = source / "results.json" if source.is_dir() else source
    results, out = load_results(source), arguments.out
    if out and out.resolve() == source.resolve():
        raise InputError(f"{out}: these are the results themselves; choose another --out")
    if arguments.history and not arguments.history.is_dir():
        raise InputError(f"{arguments.history}: no such folder; check --history")
    kind = arguments.format or _BY_SUFFIX.get(out.suffix.lower() if out else "", "html")
    if kind == "html":
        history = arguments.history or source.parent / "history"
        out = out or source.with_name("report.html")
        write_atomically(
            out, render_html(results, load_trends(history, Path.cwd(), TREND_SESSIONS))
        )
        print(f"Report: {out}")
    elif out:
        write_atomically(out, EXPORTS[kind](results))
    else:
        sys.stdout.buffer.write(EXPORTS[kind](results).encode())
    return 0
