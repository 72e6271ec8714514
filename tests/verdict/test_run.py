"""The assertions of a run, other than agreement."""

from dataclasses import replace

import numpy as np
import pytest

from harness import CheckFailedError, InputError, Run
from harness.verdict.figures import beside
from harness.verdict.invariants import judge_rate_independence, judge_repeatability
from harness.verdict.outcome import Status
from harness.verdict.timing import budgets_for, spread, summarise


@pytest.fixture(scope="module")
def made(reference_bench):
    return reference_bench.run("cgd", "rate_400hz")


def altered(made, criteria=None, **changes):
    return Run(replace(made.capture, **changes), made.criteria.model_copy(update=criteria or {}))


def test_the_papers_budgets_follow_the_clock():
    at_168 = [
        budgets_for(name, 168_000_000)[0].cycles
        for name in ("gd", "cgd", "doe", "cdoe", "eskf", "mkmc")
    ]
    assert at_168 == [8904, 9912, 12600, 13440, 422520, 594048]
    assert [each.cycles for each in budgets_for("cgd", 16_000_000, 700, 10)] == [944, 700, 160]


def test_the_mean_may_reach_the_budget_but_not_pass_it(made):
    altered(made, cycles=np.full_like(made.cycles, 9912)).assert_within_budget()
    with pytest.raises(CheckFailedError, match=r"over the paper's 0\.059 ms for cgd"):
        altered(made, cycles=np.full_like(made.cycles, 9913)).assert_within_budget()


@pytest.mark.parametrize(
    ("cycles", "message"),
    [(420_001, "sample 77.*a sample comes every 420,000"), (0, "no cycles.*sample 77.*TRCENA")],
)
def test_one_update_that_outlasts_the_period_or_takes_no_time_fails(made, cycles, message):
    counts = made.cycles.copy()
    counts[77] = cycles
    with pytest.raises(CheckFailedError, match=message):
        altered(made, cycles=counts).assert_within_budget()


@pytest.mark.parametrize("budget", [{"cycles": 100}, {"microseconds": 0.5}])
def test_a_budget_of_ones_own_names_where_the_cycles_go(made, budget):
    with pytest.raises(CheckFailedError, match=r"modelled.*over your.*most cycles go to"):
        altered(made).assert_within_budget(**budget)


def test_a_missed_accuracy_limit_says_by_how_much_and_where(made):
    run = altered(made)
    with pytest.raises(CheckFailedError, match=r"total_max_deg is .* \(limit 0.001\).* at t = "):
        run.assert_accuracy(total_max_deg=0.001)
    run.assert_accuracy(total_max_deg=90)
    assert not run.result.passed


def test_a_known_limit_is_reported_and_passes(made):
    run = altered(made, {"limits": {"total_max_deg": 0.001}, "known_limit": "it locks out"})
    run.assert_passes()
    assert run.result.verdict("accuracy").status is Status.KNOWN_LIMIT


def test_an_assertion_with_nothing_to_check_does_not_pass(made):
    bare = altered(made, {"golden": None}, recording=replace(made.recording, truth=None))
    with pytest.raises(InputError, match="no ground truth"):
        bare.assert_accuracy(total_max_deg=90)
    with pytest.raises(InputError, match="no golden model"):
        bare.assert_matches_golden()
    with pytest.raises(InputError, match="did you mean 'heading_rmse_deg'"):
        altered(made).assert_accuracy(heading_rmse=2)
    bare.assert_passes()
    unchecked = [each.check for each in bare.result.verdicts if each.status is Status.NOT_CHECKED]
    assert unchecked == ["agreement", "accuracy"]


def test_one_changed_bit_breaks_repeatability(made):
    quaternions = made.quaternions.copy()
    assert judge_repeatability(made.capture, made.capture).status is Status.PASSED
    quaternions[9, 0] = np.nextafter(quaternions[9, 0], np.float32(2))
    verdict = judge_repeatability(made.capture, replace(made.capture, quaternions=quaternions))
    assert (verdict.status, "(sample 9)" in verdict.message) == (Status.FAILED, True)


def test_a_fixed_sample_rate_is_told_from_a_true_one(reference_bench, made):
    slow = reference_bench.run("cgd", "rate_50hz").capture
    assert judge_rate_independence(slow, made.capture, 0).status is Status.PASSED
    hurried = reference_bench.run("cgd", replace(slow.recording, time=slow.recording.time / 8))
    deaf = replace(slow, quaternions=hurried.quaternions)
    assert judge_rate_independence(deaf, made.capture, 0).status is Status.FAILED


def test_the_spread_is_the_range_of_each_figure():
    repeats = [summarise(np.array(cycles)) for cycles in ([10, 10, 10], [10, 10, 16], [11, 11, 11])]
    assert (spread(repeats).mean, spread(repeats).median, spread(repeats).max) == (2, 1, 6)


def test_an_assertion_on_a_scenario_that_has_no_limits_does_not_pass(made):
    with pytest.raises(InputError, match="none are meant"):
        altered(made, {"limits": {}, "unlimited": "none are meant"}).assert_accuracy()


@pytest.mark.parametrize(
    ("value", "limit", "texts"),
    [
        (3.7004, 3.7, ("3.7004", "3.7")),
        (3.6812, 3.6809, ("3.6812", "3.6809")),
        (1234.5, 5, ("1230", "5")),
    ],
)
def test_a_figure_over_its_limit_never_reads_as_within_it(value, limit, texts):
    assert beside(value, limit) == texts
