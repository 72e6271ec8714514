"""`imu-hil tune`: choose the kernel bandwidths of the correntropy filters."""

import argparse
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from rich.console import Console

from harness.bench.options import inputs
from harness.bench.options.bench import PARAM, given_parameters
from harness.bench.options.table import add_options
from harness.bench.parameters import Given, check_given
from harness.core.arrays import Floats
from harness.core.errors import InputError, suggest
from harness.core.files import write_atomically
from harness.core.recording import Recording
from harness.golden import MODELS
from harness.report.tuning import IMAGE_FORMATS, describe, draw
from harness.scenario import load_scenario
from harness.tuning.bandwidths import tune
from harness.tuning.residuals import TUNABLE
from harness.verdict.accuracy import measure_accuracy

_USUAL_FILTERS = ("cgd", "cdoe")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The command's arguments."""
    add = parser.add_argument
    add("inputs", nargs="+", metavar="INPUT", help="recordings or scenarios, tuned on together")
    add(
        "--filter",
        action="append",
        metavar="NAME",
        help=f"{', '.join(TUNABLE)}; may be repeated (default: {' and '.join(_USUAL_FILTERS)})",
    )
    add(f"--{PARAM.name}", **PARAM.keywords())
    add("--start", type=float, default=0.0, metavar="SECONDS", help="leave out what comes before")
    add("--end", type=float, default=math.inf, metavar="SECONDS", help="leave out what comes after")
    add(
        "--plot",
        type=Path,
        default=Path("imu-hil-tune.png"),
        metavar="FILE",
        help="where to draw the residuals and the sweep (default: %(default)s)",
    )
    add_options(parser, "reading a recording", inputs.OPTIONS)


def run(arguments: argparse.Namespace) -> int:
    """Tune each filter, print its bandwidths, and draw them."""
    image_format = arguments.plot.suffix.lower().removeprefix(".")
    if image_format not in IMAGE_FORMATS:
        raise InputError(
            f"--plot {arguments.plot}: unknown file type; {suggest(image_format, IMAGE_FORMATS)}"
        )
    options = inputs.read_options(vars(arguments))
    settings = _settings(given_parameters(vars(arguments)), arguments.filter or _USUAL_FILTERS)
    recordings = [
        _between(load_scenario(each, options).recording(), arguments.start, arguments.end)
        for each in arguments.inputs
    ]
    with Console(stderr=True).status("Tuning"):
        tunings = [tune(name, recordings, each, _total_rmse) for name, each in settings.items()]
    for tuning in tunings:
        print(*describe(tuning), "", sep="\n")
    write_atomically(arguments.plot, draw(tunings, image_format))
    print(f"Drew {arguments.plot}. Every figure is from the tuning data: check on other data too.")
    return 0


def _settings(given: Given, filters: Sequence[str]) -> dict[str, dict[str, float]]:
    """Each filter to tune, with the values of `--param` that are meant for it."""
    for name in filters:
        if name not in TUNABLE:
            raise InputError(f"'{name}' has no fixed bandwidths to tune; {suggest(name, TUNABLE)}")
    known = {name: MODELS[name].resolve() for name in filters}
    check_given(given, known)
    return {
        name: {
            key: value
            for (owner, key), value in sorted(given.items())
            if owner in ("", name) and key in keys
        }
        for name, keys in known.items()
    }


def _total_rmse(quaternions: Floats, recording: Recording) -> float | None:
    return measure_accuracy(quaternions, recording).get("total_rmse_deg")


def _between(recording: Recording, start: float, end: float) -> Recording:
    """The samples from `start` to `end` seconds after the first."""
    since = recording.time - recording.time[0]
    kept = (since >= start) & (since <= end)
    if kept.sum() < 2:
        raise InputError(
            f"{recording.name}: nothing lies between --start {start:g} and --end {end:g}; "
            f"choose within 0 to {recording.duration:g} s"
        )
    columns: dict[str, Any] = {
        name: values[kept]
        for name in ("time", "gyr", "acc", "mag", "truth", "scored")
        if (values := getattr(recording, name)) is not None
    }
    return replace(recording, extra={}, **columns)
