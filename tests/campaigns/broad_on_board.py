"""Every BROAD trial through the paper's filters on the virtual board. It takes minutes.

    python -m tests.campaigns.broad_on_board BROAD_FOLDER [--toolchain gcc]

It fails if a filter departs from its golden model, or an error from expected.csv.
"""

import argparse
import csv
import sys
import tempfile
from pathlib import Path

from harness.bench.bench import Bench
from harness.build import BuildSettings, build_firmware
from harness.readers import read_recording
from tests.filters.halved_field import firmware_with_halved_field
from tests.filters.inputs import PAPER_FILTERS

PARAMETERS = {"gd": {"beta": 0.12}}
COLUMNS = {"gd": "gd_beta_0.12", "doe": "doe"}


def check(bench, name, trials, *, column=None, tolerance=0.02, should_agree=True):
    """Print a line for one filter, and return whether all is as it should be."""
    agreed, off = [], 0.0
    for recording, expected in trials:
        run = bench.run(name, recording, PARAMETERS.get(name))
        verdict = next(each for each in run.judge() if each.check == "agreement")
        agreed.append(verdict.status == "passed")
        if agreed[-1] != should_agree:
            print(f"  {recording.name}: {verdict.message}")
        if column:
            off = max(off, abs(run.accuracy["total_rmse_deg"] - float(expected[column])))
    errors = f"; within {off:.4f}° of {column}" if column else ""
    print(f"{name}: agrees on {sum(agreed)} of {len(trials)} trials{errors}", flush=True)
    return set(agreed) == {should_agree} and off <= tolerance


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--toolchain", default="zig")
    arguments = parser.parse_args()
    with (arguments.folder / "expected.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    trials = [(read_recording(arguments.folder / f"{row['trial']}.mat"), row) for row in rows]

    with Bench.from_options({"toolchain": arguments.toolchain}) as bench:
        passed = [check(bench, name, trials, column=COLUMNS.get(name)) for name in PAPER_FILTERS]
    with tempfile.TemporaryDirectory() as folder:
        root = firmware_with_halved_field(Path(folder))
        halved = build_firmware(BuildSettings(toolchain=arguments.toolchain, reference_dir=root))
    print("With the reference field halved:")
    with Bench.from_options({"firmware": halved.path}) as bench:
        column = "published_madgwick"
        passed += [check(bench, "gd", trials, column=column, tolerance=0.001, should_agree=False)]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
