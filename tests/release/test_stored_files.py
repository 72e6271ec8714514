"""The baselines, results, history and saved run of a project."""

import json

import pytest

BASELINES = {
    "baseline.json": (),
    "baseline_small.json": ("known_turn", "rough_ride", "--cflags=-Os"),
    "baseline_settle.json": ("known_turn", "--config=settle.toml"),
}
SOME = ("known_turn", "rough_ride")


def runs(path):
    return json.loads(path.read_text("utf-8"))["runs"]


def regressions(project):
    found = runs(project / "hil-results" / "results.json")
    return [each for run in found for each in run["verdicts"] if each["check"] == "regression"]


@pytest.mark.parametrize("baseline", BASELINES)
def test_a_baseline_passes_unchanged_code(imu_hil, project, baseline):
    done = imu_hil("check", *BASELINES[baseline], "--baseline", baseline)
    assert done.status == 0, done.out + done.err
    messages = [each["message"] for each in regressions(project) if each["status"] == "passed"]
    assert messages == ["no difference"] * len(
        json.loads((project / baseline).read_text())["entries"]
    )


@pytest.mark.parametrize("baseline", BASELINES)
def test_a_baseline_fails_code_that_is_five_percent_slower(imu_hil, project, baseline):
    source, before = project / "src" / "complementary.c", "    /* The shortest turn"
    padding = '    __asm__ volatile(".rept 38\\n mov r0, r0\\n.endr");\n'
    source.write_text(source.read_text().replace(before, padding + before))
    done = imu_hil("check", *(BASELINES[baseline] or SOME), "--baseline", baseline)
    assert done.status == 1
    assert {each["status"] for each in regressions(project)} == {"failed"}
    assert "grown: complementary_update" in done.out


def test_results_are_drawn_and_exported(imu_hil, project):
    assert imu_hil("report", "results").status == 0
    assert "complementary on short" in (project / "results" / "report.html").read_text("utf-8")
    rows = imu_hil("report", "results", "--format", "csv").out.splitlines()[1:]
    assert [row.split(",")[:3] for row in rows] == [
        ["complementary", "handheld", "passed"],
        ["complementary", "short", "failed"],
    ]


def test_the_history_shows_its_figures(imu_hil, project):
    assert imu_hil("history", "--history", "results/history", "--csv", "trend.csv").status == 0
    trend = (project / "trend.csv").read_text("utf-8")
    assert all(
        str(run["cycles"]["mean"]) in trend for run in runs(project / "results/results.json")
    )


def test_a_saved_run_is_judged_as_it_was(imu_hil, project):
    then = runs(project / "results" / "results.json")[1]
    assert imu_hil("replay", then["replay"], "--json", "again.json").status == 1
    (now,) = runs(project / "again.json")
    assert (now["cycles"], now["accuracy"]) == (then["cycles"], then["accuracy"])
    statuses = [{each["check"]: each["status"] for each in run["verdicts"]} for run in (then, now)]
    assert statuses[0] == statuses[1]


def test_the_projects_own_tests_pass(project, pytester):
    pytester.runpytest_subprocess(project, "--rootdir", project).assert_outcomes(passed=2)


def test_renewing_some_lines_keeps_the_others_comparable(imu_hil, project):
    assert imu_hil("check", "known_turn", "--save-baseline=baseline.json").status == 0
    assert imu_hil("check", *SOME, "--baseline=baseline.json").status == 0
