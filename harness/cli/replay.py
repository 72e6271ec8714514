"""`imu-hil replay`: judge a saved run again, without the board."""

import argparse
from pathlib import Path

from harness.bench.conftests import load_conftests
from harness.bench.options.bench import CONFIG
from harness.bench.options.table import add_options
from harness.bench.project import Project
from harness.report.terminal import make_console, show_summary
from harness.results.results_file import Results
from harness.results.saved_run import load_run
from harness.verdict.outcome import Status

_EXIT_STATUSES = {Status.FAILED: 1, Status.NOT_COMPARABLE: 2}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a file from hil-results/failed")
    parser.add_argument("--json", type=Path, metavar="FILE", help="write the results to this file")
    add_options(parser, "own golden models", (CONFIG,))


def run(arguments: argparse.Namespace) -> int:
    saved, before = load_run(arguments.file)
    if (
        error := load_conftests(Project.find(vars(arguments)).path.parent)
    ) and saved.criteria.golden:
        raise error
    # What needed a baseline, a second run, another build or the chip itself stands as it was found.
    anew = {verdict.check: verdict for verdict in saved.judge()}
    if saved.criteria.golden_is_program:
        del anew["agreement"]
    saved.record(
        *(anew.get(each.check, each) for each in before.verdicts if each.check != "waiver")
    )
    results = Results.of([saved.result], _EXIT_STATUSES.get(saved.result.status, 0))
    show_summary(make_console(), results)
    if arguments.json:
        results.save(arguments.json)
    return results.exit_status
