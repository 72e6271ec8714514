import pytest

from harness import InputError
from harness.results.baseline import Baseline, Entry, load_baseline, save_baseline
from harness.results.regression import Thresholds, judge_regression
from harness.verdict.outcome import Cycles, Status

CONDITIONS = {
    "cycle_source": "model",
    "cycle_model": 1,
    "toolchain": "zig 0.17.1",
    "clock_hz": 168_000_000,
    "flash_acr": 0x705,
    "input_hash": "0123",
    "parameters": {},
}
SILICON = CONDITIONS | {"cycle_source": "silicon", "cycle_model": None}


def cycles(**changes):
    return Cycles(**{"mean": 1000, "median": 1000, "p99": 1000, "max": 1000} | changes)


def entry(**changes):
    fields = {"filter": "gd", "scenario": "walk", "cycles": cycles(), "conditions": CONDITIONS}
    fields |= {"flash_bytes": 10_000, "stack_bytes": 200, "accuracy": {"total_rmse_deg": 1.0}}
    return Entry(**fields | changes)


def judge(now, before=None, **thresholds):
    baseline = Baseline(entries=[before or entry()])
    return judge_regression(now, baseline, Thresholds(**thresholds), "ACCEPT")


@pytest.mark.parametrize(
    ("change", "figure"),
    [
        *(({"cycles": cycles(**{name: 1003})}, f"{name} cycles") for name in Cycles.model_fields),
        ({"flash_bytes": 10_600}, "flash bytes"),
        ({"stack_bytes": 224}, "stack bytes"),
        ({"accuracy": {"total_rmse_deg": 1.2}}, "total_rmse_deg"),
    ],
)
def test_each_figure_is_gated(change, figure):
    verdict = judge(entry(**change))
    assert (verdict.status, verdict.message.startswith(figure)) == (Status.FAILED, True)


def test_thresholds_can_be_set():
    assert judge(entry(cycles=cycles(mean=1002))).status is Status.PASSED
    assert judge(entry(cycles=cycles(mean=1001)), model_percent=0).status is Status.FAILED


def test_an_improvement_comes_with_the_command_that_accepts_it():
    verdict = judge(entry(cycles=cycles(mean=900)))
    assert verdict.status is Status.IMPROVED
    assert verdict.message == "mean cycles 1,000 → 900 (-10.0%); accept it with: ACCEPT"


def test_on_silicon_the_spread_of_repeated_runs_sets_the_threshold():
    noisy = entry(conditions=SILICON, cycle_spread=Cycles(mean=1, median=0, p99=0, max=20))
    assert judge(entry(conditions=SILICON, cycles=cycles(max=1060)), noisy).status is Status.PASSED
    assert judge(entry(conditions=SILICON, cycles=cycles(max=1061)), noisy).status is Status.FAILED
    assert judge(entry(conditions=SILICON, cycles=cycles(mean=1011)), noisy).status is Status.FAILED


@pytest.mark.parametrize(
    "change",
    [
        {"cycle_source": "silicon"},
        {"cycle_model": 2},
        {"toolchain": "gcc 12"},
        {"clock_hz": 16_000_000},
        {"flash_acr": 5},
        {"input_hash": "4567"},
        {"parameters": {"beta": 1}},
    ],
)
def test_other_conditions_are_not_comparable(change):
    verdict = judge(entry(conditions=CONDITIONS | change))
    assert verdict.status is Status.NOT_COMPARABLE
    assert f"{next(iter(change))} was" in verdict.message


def test_a_run_that_the_baseline_lacks_passes_only_if_allowed():
    assert not judge(entry(scenario="new")).status.passes
    assert judge(entry(scenario="new"), allow_incomparable=True).status is Status.NOT_CHECKED


def test_saving_some_runs_keeps_the_others(tmp_path):
    path = tmp_path / "baseline.json"
    save_baseline(path, [entry(), entry(filter="cgd")])
    renewed = entry(conditions=CONDITIONS | {"input_hash": "4567"})
    save_baseline(path, [renewed])
    assert load_baseline(path).entries == [entry(filter="cgd"), renewed]
    assert len(path.read_text().splitlines()) == 4


def test_a_baseline_never_mixes_model_and_silicon(tmp_path):
    path = tmp_path / "baseline.json"
    save_baseline(path, [entry(conditions=SILICON)])
    with pytest.raises(InputError, match="never mixes"):
        save_baseline(path, [entry()])
    assert load_baseline(path).entries == [entry(conditions=SILICON)]
