"""`imu-hil compare`: several filters or builds on the same inputs."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from harness.bench.bench import Bench
from harness.bench.options.bench import add_bench_options
from harness.bench.options.inputs import read_options
from harness.bench.options.table import Values
from harness.build import load_firmware
from harness.cli.progress import ProgressBar
from harness.core.errors import InputError
from harness.core.files import write_atomically
from harness.core.text import printable
from harness.report import wording
from harness.report.comparison import IMAGE_FORMATS, Contender, comparison_table, draw_comparison
from harness.report.terminal import make_console
from harness.results.results_file import Results
from harness.scenario import Scenario, load_scenario, scenario_names


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "input",
        nargs="*",
        metavar="INPUT",
        help="scenarios or recordings (default: the counterparts of the paper's nine experiments)",
    )
    parser.add_argument(
        "--against",
        action="append",
        default=[],
        type=Path,
        metavar="ELF",
        help="another build to run as well; may be repeated",
    )
    parser.add_argument(
        "--plot",
        type=Path,
        default=Path("imu-hil-compare.png"),
        metavar="FILE",
        help=f"the plot, as {', '.join(IMAGE_FORMATS)} (default: %(default)s)",
    )
    parser.add_argument("--json", type=Path, metavar="FILE", help="write every run to this file")
    add_bench_options(parser)


def run(arguments: argparse.Namespace) -> int:
    values = vars(arguments)
    image_format = arguments.plot.suffix.lower().lstrip(".")
    if image_format not in IMAGE_FORMATS:
        raise InputError(f"{arguments.plot}: end the name in one of {', '.join(IMAGE_FORMATS)}")
    scenarios = [load_scenario(each, read_options(values)) for each in arguments.input]
    scenarios = scenarios or [s for s in map(load_scenario, scenario_names()) if "paper" in s.tags]
    builds = {arguments.firmware or "this build": values}
    for path in arguments.against:
        load_firmware(path)  # so that a wrong path does not wait for the first build's runs
        builds[str(path)] = {**values, **dict.fromkeys(Bench.BUILD_OPTIONS), "firmware": path}
    with ProgressBar() as bar:
        contenders = [
            each for name, build in builds.items() for each in _measure(name, build, scenarios, bar)
        ]

    runs = [run for each in contenders for run in each.runs]
    results = Results.of(runs, 0 if all(run.status.passes for run in runs) else 1)
    if arguments.json:
        results.save(arguments.json)
    console = make_console()
    console.print(comparison_table(contenders))
    lines = ["", *map(wording.describe, wording.setups(results))]
    if all(each.error() is not None for each in contenders):
        write_atomically(arguments.plot, draw_comparison(contenders, image_format))
        lines.append(f"Plot: {arguments.plot}")
    else:
        lines.append("No plot: that needs an input with ground truth.")
    console.print(printable("\n".join(lines)), soft_wrap=True)
    return results.exit_status


def _measure(
    build: str, values: Values, scenarios: list[Scenario], bar: ProgressBar
) -> Iterator[Contender]:
    with Bench.from_options(values) as bench:
        bench.progress = bar.pytest_hil_progress
        for name in bench.filters:
            results = []
            for scenario in scenarios:
                bar.begin(f"{build}: {name} on {scenario.name}")
                made = bench.run(name, scenario)
                made.record(*made.judge())
                results.append(made.result)
            yield Contender(build, name, results)
