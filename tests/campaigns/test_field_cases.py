"""Each kind of bug from the field shows on its scenario, with a message that leads to it."""

import pytest

from tests.campaigns.mutants.field_cases import CASES, failures_of

QUICK = [each for each in CASES if each.suite == "full" or each.scenario == "uptime_17m_samples"]


@pytest.mark.parametrize("case", QUICK, ids=lambda case: case.name)
def test_the_bug_fails_and_is_described(case):
    status, failed = failures_of(case, case.scenario, "--define=BUG")
    assert (status, any(case.words in each for each in failed)) == (1, True), failed


@pytest.mark.parametrize(
    "case", [each for each in QUICK if each.name != "time_in_a_float"], ids=lambda case: case.name
)
def test_the_filter_passes_without_it(case):
    assert failures_of(case, case.scenario) == (0, [])
