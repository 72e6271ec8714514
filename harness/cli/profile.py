"""`imu-hil profile`: where a filter's modelled cycles go."""

import argparse

from harness.bench.bench import Bench, BenchRun
from harness.bench.options.bench import add_bench_options
from harness.bench.options.rig import is_only_virtual
from harness.cli.progress import ProgressBar
from harness.core.errors import FirmwareError, InputError
from harness.report import wording
from harness.report.profile import show_profile
from harness.report.terminal import make_console
from harness.verdict.image.run import NO_AGENT

DEFAULT_INPUT = "xsens_5_fast_swing_magnet"
DEFAULT_ROWS = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "input",
        nargs="?",
        default=DEFAULT_INPUT,
        metavar="INPUT",
        help=f"a scenario's name or file, or a recording (default: {DEFAULT_INPUT})",
    )
    parser.add_argument(
        "--top",
        type=int,
        default=DEFAULT_ROWS,
        metavar="N",
        help="how many functions to list (default: %(default)s)",
    )
    add_bench_options(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.top < 1:
        raise InputError(f"--top {arguments.top}: give at least 1")
    if not is_only_virtual(vars(arguments)):
        raise InputError(
            "only a virtual board in this process can be profiled; "
            "leave out --probe, --port, --rig and --labgrid"
        )
    with ProgressBar() as bar, Bench.from_options(vars(arguments)) as bench:
        bench.progress = bar.pytest_hil_progress
        scenario = bench.scenario(arguments.input)
        runs = []
        for name in bench.filters:
            bar.begin(f"{name} on {scenario.name}")
            runs.append(_profiled(bench.run(name, scenario)))
        setup = bench.setup
    console = make_console()
    for made in runs:
        show_profile(console, made.capture, made.profile, arguments.top)
        console.print()
    console.print(wording.describe(setup), soft_wrap=True)
    return 0


def _profiled(made: BenchRun) -> BenchRun:
    made.require(*made.verdicts.values())
    if made.profile:
        return made
    if made.capture.setup.agent == NO_AGENT:
        raise InputError(
            f"filter.{made.capture.filter}: name the `function` that is to be profiled"
        )
    raise FirmwareError(
        f"{made.capture.filter}: nothing was profiled; the firmware must set PRIMASK before it "
        "reads DWT_CYCCNT to time an update, as hil_port_time_update does"
    )
