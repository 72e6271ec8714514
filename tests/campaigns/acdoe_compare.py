"""Compare the filters on the board with VQF and imufusion: python -m tests.campaigns.acdoe_compare

Prints the table of docs/internals/acdoe.md.
The exit status is 1 if ACDOE misses a target, or if a filter
disagrees with its golden model.
"""

import math
import sys
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from harness.bench.bench import Bench
from harness.core.files import write_atomically
from harness.golden import MODELS
from harness.scenario import load_scenario, scenario_names
from harness.verdict import paper
from harness.verdict.accuracy import measure_accuracy
from tests.acdoe import public
from tests.scenario.peers import Fusion, Vqf

PAGE = Path(__file__).parents[2] / "docs/internals/acdoe.md"
BEGIN, END = "<!-- comparison -->\n", "\n<!-- end of comparison -->"
PEERS = {"VQF": Vqf(uses_mag=True), "imufusion": Fusion(uses_mag=True)}


@dataclass
class Column:
    """One filter's figures, each by the name of its row."""

    broad: dict[str, float]
    experiment5: dict[str, float]
    recovery: dict[str, float]
    cycles: np.ndarray | None = None

    @property
    def broad_mean(self):
        return np.mean(list(self.broad.values()))

    def cells(self):
        for trial, degrees in self.broad.items():
            yield trial.replace("_undisturbed", "").replace("_disturbed", ""), f"{degrees:.2f}"
        yield "**BROAD mean (°)**", f"**{self.broad_mean:.2f}**"
        for axis, degrees in self.experiment5.items():
            yield f"experiment 5 {axis} (°)", f"{degrees:.2f}"
        for name, seconds in self.recovery.items():
            yield f"{name} (s)", f"{seconds:.1f}" if math.isfinite(seconds) else "no"
        for label, statistic in (("mean", np.mean), ("largest", np.max)):
            cell = "" if self.cycles is None else f"{statistic(self.cycles):,.0f}"
            yield f"cycles, {label}", cell


def measure(name, estimate, trials, walk):
    """`estimate(recording, parameters)` gives the filter's quaternions."""
    broad = {trial.name: public.total_rmse(estimate(trial, {}), trial) for trial in trials}
    rmse = public.experiment5_rmse(name, estimate(walk, paper.parameters_for(name)), walk)
    recovery = {}
    for scenario in map(load_scenario, scenario_names()):
        if "lockout" in scenario.tags:
            recording = scenario.recording()
            accuracy = measure_accuracy(estimate(recording, {}), recording)
            recovery[scenario.name] = accuracy["recovery_s"]
    return Column(broad, dict(zip(paper.AXES, rmse, strict=True)), recovery)


def measure_on_board(bench, name, trials, walk):
    cycles = []

    def estimate(recording, parameters):
        run = bench.run(name, recording, parameters)
        run.assert_matches_golden()
        cycles.append(run.cycles)
        return run.quaternions

    print(f"running {name}", file=sys.stderr)
    column = measure(name, estimate, trials, walk)
    column.cycles = np.concatenate(cycles)
    return column


def run_peer(peer, recording, _parameters):
    return peer.run(recording)


def missed_targets(ours, vqf):
    if not ours.broad_mean < vqf.broad_mean:
        yield f"BROAD mean {ours.broad_mean:.2f}° is not below VQF's {vqf.broad_mean:.2f}°"
    for trial, degrees in ours.broad.items():
        if not degrees <= 2 * vqf.broad[trial]:
            yield f"{trial}: {degrees:.2f}° is over twice VQF's {vqf.broad[trial]:.2f}°"
    for axis, limit in zip(paper.AXES, public.EXPERIMENT5_LIMITS_DEG, strict=True):
        if not ours.experiment5[axis] <= limit:
            yield f"experiment 5 {axis}: {ours.experiment5[axis]:.3f}° is over {limit}°"
    for name, seconds in ours.recovery.items():
        if not seconds < public.RECOVERY_LIMIT_S:
            yield f"{name}: {seconds:.1f} s is not under {public.RECOVERY_LIMIT_S} s"
    if not ours.cycles.mean() <= public.CYCLE_LIMIT:
        yield f"{ours.cycles.mean():.0f} cycles on average is over {public.CYCLE_LIMIT}"


def table(columns, setup):
    cells = [dict(column.cells()) for column in columns.values()]
    rows = [[label, *(column[label] for column in cells)] for label in cells[0]]
    source = "modelled" if setup.cycle_source == "model" else "measured on silicon"
    note = f"Cycles are {source}, over all these runs, for firmware built by {setup.toolchain}."
    return f"{public.markdown(['', *columns], rows)}\n\n{note}"


def write_page(text):
    before, _, rest = PAGE.read_text(encoding="utf-8").partition(BEGIN)
    write_atomically(PAGE, before + BEGIN + text + END + rest.partition(END)[2])


def main():
    parser = public.parser_for(__doc__)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--targets", action="store_true", help="run only ACDOE and VQF")
    choice.add_argument(
        "--write", action="store_true", help="put the table into docs/internals/acdoe.md"
    )
    arguments = parser.parse_args()
    trials = public.broad_trials(arguments.public_data)
    walk = public.experiment5(arguments.public_data)

    with Bench.from_options({}) as bench:
        names = ["acdoe"] if arguments.targets else MODELS
        columns = {name: measure_on_board(bench, name, trials, walk) for name in names}
        setup = bench.setup
    for name in ["VQF"] if arguments.targets else PEERS:
        columns[name] = measure(name, partial(run_peer, PEERS[name]), trials, walk)
    text = table(columns, setup)
    print(text)
    if arguments.write:
        write_page(text)
    missed = list(missed_targets(columns["acdoe"], columns["VQF"]))
    for line in missed:
        print(f"acdoe: {line}", file=sys.stderr)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
