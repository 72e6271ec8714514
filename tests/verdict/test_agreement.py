"""Agreement must pass what the board really computed, and fail small departures from it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from harness import CheckFailedError, InputError, Run, load_scenario
from harness.core import quaternion
from harness.golden import MODELS
from harness.verdict.agreement.comparison import judge_agreement
from harness.verdict.agreement.references import Reference
from harness.verdict.agreement.registry import find_golden

EVERY_PARAMETER = [
    (name, parameter.name, parameter.default)
    for name, model in MODELS.items()
    for parameter in model.parameters
    if parameter.default
]


@pytest.fixture(scope="module")
def run_of(reference_bench):
    return cache(lambda name, scenario="rough_ride": reference_bench.run(name, scenario))


def agreement(capture, golden=None, first=0, **parameters):
    reference = Reference(capture.filter, golden or MODELS[capture.filter], parameters)
    return judge_agreement(capture, reference, first)


def stateless(capture):
    return replace(capture, states=capture.states[:, :0])


def turned(capture, where, degrees):
    quaternions = capture.quaternions.copy()
    turn = quaternion.from_rotation_vector(np.radians([degrees, 0, 0]))
    quaternions[where] = quaternion.multiply(quaternions[where].astype(float), turn)
    return replace(capture, quaternions=quaternions)


@pytest.mark.parametrize("name", MODELS)
def test_correct_firmware_agrees_with_its_state_and_without(run_of, name):
    capture = run_of(name).capture
    assert agreement(capture).figures.window_max_deg < 0.01
    assert agreement(capture).mismatch is None
    assert agreement(stateless(capture)).mismatch is None


@pytest.mark.parametrize(("name", "parameter", "default"), EVERY_PARAMETER)
def test_any_parameter_five_percent_off_is_caught(run_of, name, parameter, default):
    assert agreement(run_of(name).capture, **{parameter: default * 1.05}).mismatch is not None


def test_chatter_on_noise_free_input_raises_no_alarm(run_of):
    found = agreement(run_of("gd", "rate_50hz").capture)
    assert found.figures.max_deg > 0.05, "this input no longer amplifies rounding"
    assert found.mismatch is None


@pytest.mark.parametrize("name", MODELS)
def test_a_start_on_the_last_sample_of_a_window_raises_no_alarm(reference_bench, name):
    recording = load_scenario("rough_ride").recording()
    acc = recording.acc.copy()
    acc[:7] = 0
    assert (
        agreement(reference_bench.run(name, replace(recording, acc=acc)).capture).mismatch is None
    )


def test_the_sign_of_a_quaternion_does_not_matter(run_of):
    capture = run_of("cdoe").capture
    states = capture.states.copy()
    states[:, :4] *= -1
    assert (
        agreement(replace(capture, quaternions=-capture.quaternions, states=states)).mismatch
        is None
    )


@pytest.mark.parametrize("sample", [0, 403, -1])
def test_one_sample_a_hundredth_of_a_degree_off_is_found(run_of, sample):
    capture = run_of("cdoe").capture
    found = agreement(turned(capture, sample, 0.01))
    assert found.mismatch.sample == sample % len(capture.samples)
    assert f"t = {capture.recording.time[sample]:.3f} s" in found.verdict.message
    assert "by 0.01°" in found.verdict.message


def test_a_wrong_state_is_named_though_the_output_is_right(run_of):
    capture = run_of("cdoe").capture
    states = capture.states.copy()
    states[-1, MODELS["cdoe"].state_names.index("bias_y")] += 1e-6
    assert agreement(replace(capture, states=states)).mismatch.entry == "bias_y"


def test_a_filter_that_is_all_orientation_is_held_tightly_without_a_report(run_of):
    found = agreement(stateless(run_of("gd").capture), beta=0.101)
    assert found.figures.window_max_deg is not None
    assert found.mismatch is not None


def test_a_free_run_catches_a_tenth_of_a_degree(run_of):
    found = agreement(stateless(turned(run_of("doe").capture, slice(300, None), 0.1)))
    assert (found.figures.window_max_deg, found.mismatch.sample) == (None, 300)


def test_a_start_of_its_own_passes_only_when_declared(run_of):
    capture = stateless(turned(run_of("gd").capture, slice(0, 40), 20))
    assert agreement(capture).mismatch is not None
    assert agreement(capture, first=48).mismatch is None


@pytest.mark.parametrize(
    ("factor", "message"),
    [
        (np.nan, "NaN or infinite"),
        (np.inf, "NaN or infinite"),
        (0.998, "norm is 0.998"),
        (0, "norm is 0"),
    ],
)
def test_nan_and_a_wrong_norm_fail(run_of, factor, message):
    good = run_of("gd")
    quaternions = good.quaternions.copy()
    quaternions[100] *= factor
    run = Run(replace(good.capture, quaternions=quaternions), good.criteria)
    with pytest.raises(CheckFailedError, match=rf"{message}.*\(sample 100\b"):
        run.assert_matches_golden()
    assert not run.result.passed
    assert "NaN," not in run.result.model_dump_json()


def test_a_golden_model_may_be_a_function_or_a_class(run_of):
    capture, model = run_of("doe").capture, MODELS["doe"]

    def function(recording, tau_acc=1.0):
        return model.run(recording, {"tau_acc": tau_acc})

    class Stepwise:
        def __init__(self, tau_acc=1.0):
            self.values = np.array(list(model.resolve({"tau_acc": tau_acc}).values()))
            self.state, self.out = np.zeros(len(model.state_names)), np.empty((1, 4))

        def update(self, dt, gyr, acc, mag):
            row = np.array([[dt, *gyr, *acc, *([0, 0, 0] if mag is None else mag)]])
            model.advance(self.state, self.values, row, self.out)
            return self.out[0]

    for golden in (function, Stepwise):
        assert agreement(capture, golden).mismatch is None
        assert agreement(capture, golden, tau_acc=1.05).mismatch is not None


@pytest.mark.parametrize(
    ("golden", "message"),
    [
        (lambda recording: 1 / 0, r"test_agreement.py:\d+: .* raised ZeroDivisionError"),
        (lambda recording: recording.gyr, "returned shape"),
        (lambda recording: np.full((len(recording), 4), np.nan), "gives no orientation at t = 0"),
    ],
)
def test_a_broken_golden_model_is_bad_input_not_bad_firmware(run_of, golden, message):
    with pytest.raises(InputError, match=message):
        agreement(run_of("gd").capture, golden)


def test_broad_trial_32_amplifies_rounding_and_still_agrees(reference_bench, public_data):
    trial = load_scenario(public_data / "broad" / "32_disturbed_attached_magnet_1cm.mat")
    for name in ("cgd", "acdoe"):
        capture = reference_bench.run(name, trial).capture
        assert agreement(capture).mismatch is None
        assert (
            agreement(capture, lambda recording, name=name: MODELS[name].run(recording)).mismatch
            is None
        )


def test_a_golden_model_may_come_from_an_entry_point(tmp_path, monkeypatch):
    (tmp_path / "published_model.py").write_text("def model(recording): ...\n")
    (tmp_path / "published-1.dist-info").mkdir()
    (tmp_path / "published-1.dist-info" / "METADATA").write_text("Name: published\nVersion: 1\n")
    entries = "[imu_hil.golden]\npublished = published_model:model\nbroken = no_such_module:model\n"
    (tmp_path / "published-1.dist-info" / "entry_points.txt").write_text(entries)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("harness.verdict.agreement.registry._registered", {})
    assert find_golden("published").__module__ == "published_model"
    with pytest.raises(InputError, match=r"'broken' .* does not load"):
        find_golden("broken")
