"""Every filter on every input: output, agreement, accuracy (with lock-out) and timing."""

from pathlib import Path

import pytest

from harness.bench.inputs import chosen_inputs
from harness.plugin.handles import HilBoard
from harness.plugin.state import session_of, values_of
from harness.scenario.trials import load_trial
from harness.verdict.bias import judge_bias
from harness.verdict.invariants import judge_rate_independence, judge_repeatability

# Three checks take a second run. They ride on these scenarios, so each run stands once in a result.
REPEATED = "dropout_while_turning"
SLOW, FAST = "rate_50hz", "rate_400hz"
BIASED = "level_and_still"


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    sources = chosen_inputs(values_of(metafunc.config))
    metafunc.parametrize("source", sources, ids=[Path(source).name for source in sources])


@pytest.fixture(scope="session", autouse=True)
def _models_are_loaded(pytestconfig: pytest.Config) -> None:
    session_of(pytestconfig).require_registered_models()


def test_filter_on_input(hil_board: HilBoard, hil_filter: str, source: str) -> None:
    run = hil_board.run(hil_filter, source)
    verdicts = []
    if source == REPEATED:  # before any judging, which may restart the chip
        again = hil_board.run_unrecorded(hil_filter, source)
        verdicts.append(judge_repeatability(run.capture, again.capture))
    if source == SLOW:
        hil_board.reset()
        fast = hil_board.run_unrecorded(hil_filter, FAST)
        verdicts.append(judge_rate_independence(run.capture, fast.capture))
    if source == BIASED and hil_board.info.filters[hil_filter].gives_bias:
        hil_board.reset()
        biased = hil_board.run_unrecorded(hil_filter, load_trial("bias"))
        verdicts += filter(None, [judge_bias(biased.capture, biased.criteria)])
    run.require(*run.judge(), *verdicts)
