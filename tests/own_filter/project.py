"""A user's project, changed and checked as a user would."""

import json
import sys

FILTER, ADAPTER = "src/complementary.c", "src/adapter.c"
TILT_STEP = "filter->tilt_gain * dt"


class Project:
    def __init__(self, folder, imu_hil):
        self.folder, self.imu_hil = folder, imu_hil

    def write(self, name, text):
        (self.folder / name).parent.mkdir(exist_ok=True)
        (self.folder / name).write_text(text, "utf-8")

    def edit(self, name, old, new):
        text = (self.folder / name).read_text("utf-8")
        assert old in text, f"{name} no longer has {old!r}"
        self.write(name, text.replace(old, new))

    def declare(self, *lines):
        """Add lines to the filter's table, which is the last of imu-hil.toml."""
        text = (self.folder / "imu-hil.toml").read_text("utf-8")
        self.write("imu-hil.toml", text + "".join(f"{line}\n" for line in lines))

    def drop_model(self):
        for name in ("conftest.py", "golden_model.py"):
            (self.folder / name).unlink()

    def scale_gain(self, factor):
        self.edit(FILTER, TILT_STEP, f"{factor}f * {TILT_STEP}")

    def check(self, *words):
        """The command's outcome, with `runs` by input, each having its `checks` by name."""
        sys.modules.pop("golden_model", None)  # it may have been edited
        path = self.folder / "checked.json"
        path.unlink(missing_ok=True)
        done = self.imu_hil("check", *words, "--json", path)
        runs = json.loads(path.read_text("utf-8"))["runs"] if path.exists() else []
        done.runs = {
            run["scenario"]: run | {"checks": {each["check"]: each for each in run["verdicts"]}}
            for run in runs
        }
        done.text = done.out + done.err
        return done


def statuses(run):
    return {check: verdict["status"] for check, verdict in run["checks"].items()}


def causes(done):
    """The distinct causes of a session's failures."""
    verdicts = (each for run in done.runs.values() for each in run["verdicts"])
    return {each.get("cause") for each in verdicts if each["status"] == "failed"}
