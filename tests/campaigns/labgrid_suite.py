"""Compare the whole acceptance suite on two labgrid places with a serial run."""

import subprocess
import sys
import tempfile
from pathlib import Path

from tests.rig.lab import TAGS, labgrid_lab
from tests.rig.served import running, runs_in, verdicts_in

SUITE = (sys.executable, "-m", "pytest", "--pyargs", "harness.acceptance", "-q")


def compare_whole_suite():
    with tempfile.TemporaryDirectory() as name, labgrid_lab(folder := Path(name)) as lab:
        shared = (*lab.inside, *SUITE, "-n2", f"--hil-labgrid={TAGS}", "--hil-json=shared.json")
        alone = (*SUITE, "--hil-json=serial.json", "--hil-results=serial")
        with running(*alone, cwd=folder, stderr=None) as serial_run:
            subprocess.run(shared, cwd=folder, check=True)
            output, _ = serial_run.communicate()
        assert serial_run.returncode == 0, output
        runs = runs_in(folder / "shared.json")
        assert verdicts_in(folder / "shared.json") == verdicts_in(folder / "serial.json")
        assert len({run["setup"]["uid"] for run in runs}) == len(lab.boards)
        assert lab.is_idle()
        recovered = sum(bool(run["recoveries"]) for run in runs)
        print(f"{len(runs)} runs agree with the serial run; {recovered} needed a recovery")


if __name__ == "__main__":
    compare_whole_suite()
