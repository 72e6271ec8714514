"""`imu-hil hunt`: search for a filter's worst input, and write it as a scenario."""

import argparse
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path

from harness.bench.bench import Bench
from harness.bench.coverage import machine_of
from harness.bench.hunt.aims import AIMS, Gravity
from harness.bench.hunt.envelope import HEADING, Envelope
from harness.bench.hunt.guides import CoverageGuide, CycleGuide
from harness.bench.hunt.search import Hunt
from harness.bench.hunt.trials import Budget, Trial, Trials
from harness.bench.options import bench as bench_options
from harness.bench.options.session import count
from harness.bench.options.table import Option, Values, add_options, spell
from harness.cli.progress import ProgressBar
from harness.core.errors import FirmwareError, InputError, suggest
from harness.core.files import read_bytes, write_atomically
from harness.core.text import command_line, one_line, printable
from harness.report import wording
from harness.report.terminal import make_console
from harness.virtual.coverage import counting

_SECONDS = 60
_MOST = 100_000_000
_OPTIONS = (
    Option("for", "cycles (the default), mismatch with the golden model, or failure", "AIM"),
    Option("out", "the scenario file to write (default: worst.toml)", "FILE"),
    Option("time", f"how long to search and shrink (default: {_SECONDS})", "SECONDS"),
    Option("runs", "stop after so many runs instead, so that a hunt repeats exactly", "N"),
    Option("seed", "another one tries other inputs (default: 0)", "N"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_options(parser, "the search", _OPTIONS)
    bench_options.add_bench_options(parser)


def run(arguments: argparse.Namespace) -> int:
    values = vars(arguments)
    aim, out = values["for"] or "cycles", _out(values)
    if aim not in AIMS:
        raise InputError(f"--for {aim}: {suggest(aim, AIMS)}")
    seed = 0 if values["seed"] == "0" else count(values, "seed", _MOST) or 0
    runs, seconds = count(values, "runs", _MOST), count(values, "time", _MOST)

    with ProgressBar() as bar, Bench.from_options(values) as bench:
        name, machine = _only_filter(bench), machine_of(bench)
        bar.begin(f"hunting for {aim} in {name}")
        subject = bench.subject(name, bench.overrides(name, bench.scenario("level_and_still")))
        envelope = replace(Envelope.of(subject), is_coarse=AIMS[aim].is_delicate)
        with counting(machine, only_timed=True) if machine else nullcontext() as take_counts:
            firmware = bench.firmware
            guide = CoverageGuide(firmware, take_counts) if take_counts else CycleGuide(firmware)
            budget = Budget(seconds or (None if runs else _SECONDS), runs)
            trials = Trials(subject, envelope, AIMS[aim], budget, guide, partial(_show, bar))
            worst = Hunt(trials, seed).run()
        effort = f"{budget.runs:,} runs of {budget.samples:,} samples in all, seed {seed}"
        lines = [f"{name}: {effort}, {guide.NAME}"]
        if aim == "failure" and worst.score.gravity is Gravity.PASSES:
            lines.append(f"No failure was found, so {out} is not written. There may still be one.")
        else:
            lines += _keep(worst, trials, bench, out, values)
        lines.append(wording.describe(bench.setup))
    for line in lines:
        make_console().print(line, soft_wrap=True)
    return 0 if worst.score.gravity is Gravity.PASSES else FirmwareError.exit_status


def _show(bar: ProgressBar, share: float) -> None:
    bar.pytest_hil_progress(min(round(1000 * share), 1000), 1000)


def _out(values: Values) -> Path:
    out = Path(values["out"] or "worst.toml")
    if out.suffix.lower() != ".toml":
        raise InputError(f"--out {out}: a scenario file's name ends in .toml")
    if out.is_file() and not read_bytes(out).startswith(HEADING.encode()):
        raise InputError(f"--out {out}: no hunt has written this file; give another name")
    return out


def _only_filter(bench: Bench) -> str:
    if len(bench.filters) > 1:
        raise InputError(
            f"a hunt takes one filter; give --filter with one of {', '.join(bench.filters)}"
        )
    return bench.filters[0]


def _keep(worst: Trial, trials: Trials, bench: Bench, out: Path, values: Values) -> list[str]:
    """Write the input, and try it once more on a restarted chip, as `check` will."""
    name = trials.subject.name
    description = one_line(f"The worst found for {name}: {worst.words}")
    write_atomically(out, trials.envelope.scenario_text(worst.rows, description))
    bench.reset()
    again = trials.run(bench.scenario(out).recording().samples())
    words = spell(bench_options.OPTIONS, {**values, "filter": [name]})
    lines = [f"Worst found: {printable(worst.words)}", "That is no bound: worse inputs may exist."]
    if again.score != worst.score:
        lines.append(f"After a restart the same input gave: {printable(again.words)}")
    return [
        *lines,
        f"Scenario: {out} ({len(worst.rows):,} samples)",
        f"repeat with: {command_line(['imu-hil', 'check', str(out), *words])}",
    ]
