import json
import re
import shlex
from pathlib import Path

import pytest

from tests.variants import changed_firmware, slower_gd

QUICK = ("check", "two_axis_turns", "--filter", "gd")
GATE = (*QUICK, "--baseline", "b.json", "--json", "r.json")


@pytest.fixture
def saved(imu_hil):
    assert imu_hil(*QUICK, "--save-baseline", "b.json").status == 0
    return json.loads(Path("b.json").read_text())["entries"][0]


def result():
    return json.loads(Path("r.json").read_text())["runs"][0]


@pytest.mark.usefixtures("saved")
def test_the_same_firmware_shows_no_difference_whatever_ran_before(imu_hil):
    assert imu_hil("check", "rough_ride", "--filter", "mkmc").status == 0
    assert imu_hil(*GATE, "--repeat", "2").status == 0
    assert result()["verdicts"][-1] == {
        "check": "regression",
        "status": "passed",
        "message": "no difference",
        "baseline_mean": result()["cycles"]["mean"],
    }
    assert set(result()["cycle_spread"].values()) == {0}


def test_two_percent_in_one_function_fails_and_names_it(imu_hil, saved, tmp_path):
    firmware = changed_firmware(tmp_path, slower_gd(8))
    done = imu_hil(*GATE, "--firmware", firmware)
    assert 1.005 < result()["cycles"]["mean"] / saved["cycles"]["mean"] < 1.025
    assert (done.status, "grown: planted (+" in done.out) == (1, True)

    accept = re.search("accept it with: imu-hil (.*)", done.out)[1]
    assert imu_hil(*shlex.split(accept)).status == 0
    assert imu_hil(*GATE, "--firmware", firmware).status == 0
    faster = imu_hil(*GATE)
    assert (faster.status, "regression improved: mean cycles" in faster.out) == (0, True)


@pytest.mark.usefixtures("saved")
def test_an_unoptimised_build_fails(imu_hil):
    done = imu_hil(*GATE, "--cflags=-O0")
    assert done.status == 1
    assert re.search(r"regression failed: mean cycles .*; grown: \w+", done.out)


@pytest.mark.usefixtures("saved")
def test_what_cannot_be_compared_does_not_pass(imu_hil):
    done = imu_hil(*GATE, "--param", "beta=0.2")
    assert (done.status, result()["passed"]) == (2, False)
    assert "not comparable: the baseline does not apply: parameters was" in done.out


def test_a_failed_run_is_not_saved(imu_hil):
    Path("imu-hil.toml").write_text("[filter.gd]\nbudget_cycles = 1\n")
    assert imu_hil(*QUICK, "--filter=doe", "--save-baseline", "b.json").status == 1
    assert [each["filter"] for each in json.loads(Path("b.json").read_text())["entries"]] == ["doe"]


@pytest.mark.parametrize("option", ["--baseline", "--save-baseline"])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": 1, "entries": [\n{"filter": "gd", "scen', "damaged or cut short"),
        ("", "damaged or cut short"),
        ('{"format": 2, "entries": []}', "has format 2"),
        ('{"format": 1, "runs": []}', "entries: this key is required"),
        ("[1, 2]", "not an imu-hil baseline"),
    ],
)
def test_an_unreadable_baseline_is_refused_and_left_alone(imu_hil, option, text, message):
    Path("b.json").write_text(text)
    done = imu_hil(*QUICK, option, "b.json")
    assert (done.status, done.err.count("\n"), Path("b.json").read_text()) == (2, 1, text)
    assert done.err.startswith("imu-hil: b.json: ")
    assert message in done.err
