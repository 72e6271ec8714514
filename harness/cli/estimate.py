"""`imu-hil estimate`: a filter's orientation for each sample of an input, as CSV."""

import argparse
import sys
from pathlib import Path

import numpy as np

from harness.bench.conftests import load_conftests, scripts_that_register
from harness.bench.options import firmware, rig
from harness.bench.options.bench import add_bench_options, given_parameters
from harness.bench.options.inputs import read_options
from harness.bench.options.table import Values
from harness.bench.parameters import check_given, overrides_for
from harness.bench.project import Project
from harness.cli.progress import ProgressBar
from harness.core.arrays import Floats, Singles
from harness.core.errors import InputError, suggest
from harness.core.files import atomic_writer
from harness.core.recording import Recording
from harness.core.text import printable
from harness.golden import MODELS, GoldenModel
from harness.scenario import Scenario, load_scenario
from harness.verdict.agreement.references import Reference, parameter_names
from harness.verdict.agreement.registry import find_golden, golden_names


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help="a scenario's name or file, or a recording")
    parser.add_argument("--out", required=True, type=Path, metavar="FILE", help="the CSV to write")
    parser.add_argument(
        "--on",
        choices=("golden", "board"),
        default="golden",
        help="the golden model (default) or the firmware on a board",
    )
    add_bench_options(parser)


def run(arguments: argparse.Namespace) -> int:
    values = vars(arguments)
    if not arguments.filter and (project := Project.find(values).file).image:
        arguments.filter = list(project.filter)
    if len(arguments.filter) != 1:
        raise InputError(f"give --filter once; choose from {', '.join(golden_names())}")
    if arguments.out.exists() and Path(arguments.input).resolve() == arguments.out.resolve():
        raise InputError(f"{arguments.out}: this is the input; choose another --out")
    scenario = load_scenario(arguments.input, read_options(values))
    estimate = _on_board if arguments.on == "board" else _on_golden
    recording, quaternions = estimate(arguments.filter[0], scenario, values)
    with atomic_writer(arguments.out) as file:
        table = np.column_stack((recording.time, quaternions))
        formats = ["%.16g"] + ["%.10g"] * 4
        np.savetxt(file, table, formats, ",", header="time,w,x,y,z", comments="")
    for note in recording.notes:
        print(f"note: {printable(note)}", file=sys.stderr)
    return 0


def _on_golden(name: str, scenario: Scenario, values: Values) -> tuple[Recording, Floats]:
    for key in ("firmware", "realtime", *(each.key for each in (*rig.OPTIONS, *firmware.OPTIONS))):
        if values[key]:
            raise InputError(f"--{key.replace('_', '-')} concerns a board; add --on board")
    project = Project.find(values)
    settings = project.settings_of(name)
    error = load_conftests(project.path.parent)
    if error and next(scripts_that_register(project.path.parent), name not in MODELS):
        raise error
    if settings.golden_firmware or (settings.golden == "host" and not find_golden("host")):
        raise InputError(f"the golden model of '{name}' is a build of it; add --on board")
    golden = find_golden(settings.golden or name)
    if golden is None:
        wanted = settings.golden or name
        raise InputError(f"there is no filter '{wanted}'; {suggest(wanted, golden_names())}")
    given, known = given_parameters(values), parameter_names(golden)
    known = [key for _, key in given] + list(settings.parameters) if known is None else known
    check_given(given, {name: known})
    parameters = settings.golden_parameters | overrides_for(name, known, project, scenario, given)
    recording = scenario.recording()
    if isinstance(golden, GoldenModel):
        return recording, golden.run(recording, parameters)
    return recording, Reference(name, golden, parameters).run(recording.samples())


def _on_board(name: str, scenario: Scenario, values: Values) -> tuple[Recording, Singles | Floats]:
    from harness.bench.bench import Bench

    with ProgressBar() as bar, Bench.from_options(values) as bench:
        bar.begin(f"{name} on {scenario.name}")
        bench.progress = bar.pytest_hil_progress
        made = bench.run(name, scenario)
    made.require(*made.verdicts.values())
    return made.estimate()
