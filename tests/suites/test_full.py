"""Choosing a suite, and how `full` meets what a project declares."""

import pytest

from harness.bench.fitting import NotApplicableError, fit
from harness.bench.follow_ups.parameters import moved_values
from harness.bench.inputs import chosen_inputs
from harness.bench.project import FilterSettings
from harness.results.baseline import FIRST_SUITE
from harness.scenario import load_scenario, scenario_names
from tests.own_filter.project import ADAPTER, statuses


def test_core_is_the_released_suite_and_full_holds_it():
    assert set(scenario_names()) == FIRST_SUITE < set(scenario_names("full"))
    assert not set(scenario_names("soak")) & set(scenario_names("full"))


def test_the_option_wins_over_the_project_file(starter):
    assert chosen_inputs({}) == scenario_names("full")
    assert chosen_inputs({"suite": "core"}) == scenario_names()
    done = starter.check("--suite=ful")
    assert (done.status, "did you mean 'full'" in done.err) == (2, True)


def test_a_pattern_keeps_to_its_suite_if_it_matches_there():
    assert chosen_inputs({"suite": "core", "input": ["raw_*"]}) == [
        "raw_status_bits",
        "raw_yaw_sweep",
    ]
    assert chosen_inputs({"suite": "core", "input": ["uptime_*"]}) == scenario_names("soak")


def test_the_reference_filters_guards_are_not_asked_of_another_filter(starter):
    others = [f"--exclude={name}" for name in scenario_names("full") if "guard" not in name]
    others.remove("--exclude=known_turn")
    assert list(starter.check(*others).runs) == ["known_turn"]


@pytest.mark.parametrize(
    ("declared", "name", "rate"),
    [
        ({}, "top_rate", 1000),
        ({"max_rate_hz": 8000}, "top_rate", 8000),
        ({"max_rate_hz": 200}, "rate_400hz", 200),
        ({"max_rate_hz": 200}, "known_turn", 100),
        ({"rate_hz": 50}, "top_rate", 50),
    ],
)
def test_a_scenario_is_made_at_the_declared_rate(declared, name, rate):
    made = fit(load_scenario(name), FilterSettings(**declared)).recording()
    assert 1 / made.period == pytest.approx(rate, rel=0.01)


@pytest.mark.parametrize(
    ("declared", "name"),
    [({"rate_hz": 100}, "repeated_timestamps"), ({"finite_inputs": True}, "non_finite_axes")],
)
def test_a_declaration_rules_a_scenario_out(declared, name):
    with pytest.raises(NotApplicableError):
        fit(load_scenario(name), FilterSettings(**declared))


def test_a_moved_parameter_stays_of_its_kind():
    assert len({moved_values(1.0, index)[0] for index in range(16)}) == 16
    for index in range(16):
        assert 0.5 < moved_values(0.0, index)[0] < 1
        assert 0 < moved_values(0.98, index)[0] < 0.98
        assert moved_values(8.0, index)[0] in range(1, 8)
        assert moved_values(-2.0, index)[0] == -1


@pytest.mark.parametrize("golden", ["", 'golden_firmware = "release.elf"'])
def test_an_ignored_parameter_is_named(starter, golden):
    assert starter.imu_hil("build", "--out=release.elf").status == 0
    starter.declare(golden)
    starter.edit(ADAPTER, "values[1])", "0.2f)")
    verdict = starter.check("moved_parameters").runs["moved_parameters"]["checks"]["parameters"]
    assert (verdict["status"], "usual heading_gain" in verdict["cause"]) == ("failed", True)


def test_a_parameter_that_the_model_has_fixed_is_not_checked(starter):
    starter.declare("golden_parameters = { tilt_gain = 0.5 }")
    done = starter.check("moved_parameters")
    assert statuses(done.runs["moved_parameters"])["parameters"] == "not checked"
    assert (done.status, starter.check("moved_parameters", "--strict").status) == (0, 1)


def test_a_model_that_divides_by_dt_leaves_repeated_timestamps_unchecked(starter):
    starter.edit("golden_model.py", "acc, mag):", "acc, mag):\n        self.rate = 1 / float(dt)")
    done = starter.check("known_turn", "repeated_timestamps")
    assert (done.status, done.runs["repeated_timestamps"]["passed"]) == (0, False)
    assert "golden_model.py:" in done.out
    assert starter.check("repeated_timestamps", "--strict").status == 1


def test_a_failure_on_repeated_timestamps_can_be_replayed(starter):
    starter.edit(ADAPTER, "sample->dt", "sample->dt * sample->dt / sample->dt")
    saved = starter.check("repeated_timestamps").runs["repeated_timestamps"]["replay"]
    done = starter.imu_hil("replay", saved)
    assert (done.status, "agreement failed" in done.out) == (1, True)


def test_limits_do_not_hold_at_a_rate_that_cannot_follow_the_motion():
    coning = load_scenario("coning")
    assert coning.at_rate(50).limits_for("mine")
    assert not coning.at_rate(20).limits_for("mine")
