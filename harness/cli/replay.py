"""`imu-hil replay`: judge a saved run again, without the board."""

import argparse
from pathlib import Path

from harness.bench.options.bench import CONFIG
from harness.bench.options.table import add_options
from harness.bench.project import Project
from harness.report.terminal import make_console, show_summary
from harness.results.results_file import Results
from harness.results.saved_run import load_run


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a file from hil-results/failed")
    parser.add_argument("--json", type=Path, metavar="FILE", help="write the results to this file")
    add_options(parser, "own golden models", (CONFIG,))


def run(arguments: argparse.Namespace) -> int:
    Project.find(vars(arguments)).register_goldens()
    saved, before = load_run(arguments.file)
    # What needed a baseline, a second run or the chip itself stands as it was found.
    anew = {verdict.check: verdict for verdict in saved.judge()}
    saved.record(*(anew.get(verdict.check, verdict) for verdict in before.verdicts))
    results = Results.of([saved.result], 0 if saved.result.passed else 1)
    show_summary(make_console(), results)
    if arguments.json:
        results.save(arguments.json)
    return results.exit_status
