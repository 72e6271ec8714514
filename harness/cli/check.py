"""`imu-hil check`: a thin front for `pytest --pyargs harness.acceptance`."""

import argparse
import importlib.util
import os
import sys
from pathlib import Path
from unittest import mock

import pytest

from harness.bench.options import session
from harness.bench.options.bench import add_bench_options
from harness.bench.options.rig import named_sources
from harness.bench.options.table import Option, Values, add_options, spell
from harness.bench.outputs import Outcome, check_baselines
from harness.cli.progress import ProgressBar
from harness.core.errors import InputError, InternalError
from harness.core.text import printable
from harness.plugin.collector import Collector
from harness.plugin.cores import CAN_FORK, Cores, usable_cores
from harness.report.terminal import make_console, show_summary

_OPTIONS = (
    Option("junit", "write JUnit XML, with the figures as properties", "FILE"),
    Option(
        "jobs",
        "run on this many boards at once; those of a rig need the xdist extra"
        " (default: one, or a virtual board for each core if none is named)",
        "N",
    ),
)
_MOST_JOBS = 64

# The user's pytest settings and plug-ins are kept out: this command must mean the same anywhere.
_PYTEST = (
    *("--pyargs", "harness.acceptance", "--config-file", os.devnull),
    *("--disable-plugin-autoload", "-p", "harness.plugin.hooks"),
    *("-p", "no:terminal", "-p", "no:cacheprovider", "-p", "no:faulthandler"),
    *("--assert=plain", "--capture=no"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "input",
        nargs="*",
        metavar="INPUT",
        help="a scenario's name, a scenario file, a recording, or a pattern of them"
        " (default: the whole suite)",
    )
    add_options(parser, "results", (*session.OPTIONS, *_OPTIONS))
    add_bench_options(parser)


class _Listener:
    """Takes the outcome out of the pytest session."""

    outcome: Outcome | None = None

    def pytest_unconfigure(self, config: pytest.Config) -> None:
        collector = config.pluginmanager.get_plugin(Collector.NAME)
        self.outcome = collector.outcome if isinstance(collector, Collector) else None


def _can_fork(values: Values) -> bool:
    return CAN_FORK and not named_sources(values)


def _core_count(values: Values) -> int:
    """A run in real time keeps the machine to itself, unless --jobs says otherwise."""
    if not _can_fork(values):
        return 1
    return session.count(values, "jobs", _MOST_JOBS) or (
        1 if values["realtime"] else usable_cores()
    )


def _pytest_words(values: Values) -> list[str]:
    suite = Path(__file__).parent.parent / "acceptance"
    words = [*_PYTEST, f"--rootdir={suite}", "--noconftest", "-p", "harness.acceptance.conftest"]
    words += spell(session.PYTEST_OPTIONS, values, "--hil-")
    if values["junit"]:
        words.append(f"--junitxml={values['junit']}")
    if (jobs := session.count(values, "jobs", _MOST_JOBS) or 1) > 1 and not _can_fork(values):
        if importlib.util.find_spec("xdist") is None:
            raise InputError("--jobs needs pytest-xdist; run: pip install pytest-xdist")
        words += ["-p", "xdist.plugin", f"--numprocesses={jobs}"]
    return words


def run(arguments: argparse.Namespace) -> int:
    values = vars(arguments)
    words = _pytest_words(values)
    check_baselines(values)
    listener = _Listener()
    with mock.patch.dict(os.environ, PYTEST_ADDOPTS="", PYTEST_PLUGINS=""), ProgressBar() as bar:
        spread = [Cores(cores, bar.paused)] if (cores := _core_count(values)) > 1 else []
        status = pytest.main(words, plugins=[listener, bar, *spread])
    if listener.outcome is None and status == pytest.ExitCode.INTERRUPTED:
        raise KeyboardInterrupt  # while waiting for a board, before the session began
    if listener.outcome is None:
        raise (InternalError if status == pytest.ExitCode.INTERNAL_ERROR else InputError)(
            f"the suite did not start (pytest's status is {int(status)}); "
            "run 'pytest --pyargs harness.acceptance' to see why"
        )
    results = listener.outcome.results
    if results.runs:
        show_summary(make_console(), results, listener.outcome.written)
    for problem in results.problems:
        print(f"imu-hil: {printable(problem.message)}", file=sys.stderr)
    return results.exit_status
