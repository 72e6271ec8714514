"""Files of format 1 must open whole in every later version. Never edit those in 1/."""

import json
from pathlib import Path

import numpy as np

from harness import load_scenario
from harness.bench.options.rig import chosen_rig
from harness.bench.project import Project
from harness.results.baseline import load_baseline
from harness.results.history import load_trends
from harness.results.results_file import load_results
from harness.results.saved_run import load_run

FILES = Path(__file__).with_name("1")


def stored(path):
    return json.loads((FILES / path).read_text("utf-8"))


def holds(loaded, original):
    """Whether everything in `original` is in `loaded`, which may have gained keys."""
    if isinstance(original, dict):
        return all(key in loaded and holds(loaded[key], value) for key, value in original.items())
    if isinstance(original, list):
        return len(loaded) == len(original) and all(map(holds, loaded, original))
    return loaded == original


def test_results_open_and_are_drawn(imu_hil):
    assert holds(
        load_results(FILES / "results.json").model_dump(mode="json"), stored("results.json")
    )
    assert imu_hil("report", FILES / "results.json", "--out", "r.html").status == 0


def test_a_baseline_opens():
    loaded = load_baseline(FILES / "baseline.json")
    assert holds(loaded.model_dump(mode="json"), stored("baseline.json"))


def test_a_history_opens(tmp_path):
    (session,) = map(stored, (FILES / "history").iterdir())
    entries = {each.latest.filter: each.latest for each in load_trends(FILES / "history", tmp_path)}
    assert len(entries) == 2
    assert all(holds(entries[each["filter"]].model_dump(), each) for each in session["entries"])


def test_a_saved_run_is_judged_as_it_was(tmp_path):
    arrays = {
        name: np.array(values, kind) for name, (kind, values) in stored("saved_run.json").items()
    }
    np.savez(tmp_path / "run.npz", **arrays)
    run, before = load_run(tmp_path / "run.npz")
    assert [each.status for each in run.judge()] == [each.status for each in before.verdicts]
    assert not before.passed


def test_a_scenario_still_gives_the_samples_that_its_baseline_was_made_from():
    scenario = load_scenario(FILES / "nod.toml")
    assert scenario.recording().digest() == stored("results.json")["runs"][0]["input_hash"]
    assert scenario.parameters_for("doe") == {"tau_acc": 2}
    assert scenario.limits_for("doe") == {"total_rmse_deg": 10}


def test_project_and_rig_files_open():
    project = Project.find({"config": FILES / "project.toml"})
    assert (project.settings_of("doe").budget_cycles, project.build_settings.cflags) == (
        100,
        ("-O2",),
    )
    rig = chosen_rig({"rig": str(FILES / "rig.toml")})
    assert (rig.wait_s, rig.board["left"].profile) == (600, "feather")
