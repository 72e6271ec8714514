import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from harness.core.recording import Recording, Span
from harness.scenario.spec import Limits
from harness.verdict.accuracy import METRICS, error_angles, measure_accuracy

COUNT = 200
TRUTH = Rotation.random(COUNT, random_state=1)


def quaternions(rotation):
    return rotation.as_quat(scalar_first=True)


def recording(truth=TRUTH, **changes):
    ones = np.ones((COUNT, 3))
    plain = Recording("r", 100 + np.arange(COUNT) / 10, ones, ones, ones, quaternions(truth))
    return replace(plain, **changes)


def off_by(axis, degrees):
    angles = np.broadcast_to(degrees, COUNT)[:, None]
    return quaternions(Rotation.from_euler(axis, angles, degrees=True) * TRUTH)


def test_a_scenario_can_limit_every_metric():
    assert set(measure_accuracy(off_by("z", 1), recording())) == set(METRICS)
    assert tuple(Limits.model_fields) == (*METRICS, "gyr_bias_error_deg_s")


def test_errors_follow_the_formulas_of_broad():
    estimate = Rotation.random(COUNT, random_state=2)
    w, _, _, z = quaternions(estimate * TRUTH.inv()).T
    errors = error_angles(-3 * quaternions(estimate), recording())
    assert errors["total"] == pytest.approx(np.degrees(2 * np.arccos(abs(w))))
    assert errors["heading"] == pytest.approx(np.degrees(2 * np.arctan(abs(z / w))))
    assert errors["inclination"] == pytest.approx(np.degrees(2 * np.arccos(np.hypot(w, z))))


def test_axis_errors_are_differences_of_zxy_angles_the_short_way_round():
    def attitude(*angles):
        return Rotation.from_euler("ZXY", np.tile(angles, (COUNT, 1)), degrees=True)

    found = measure_accuracy(quaternions(attitude(-179, 32, 47)), recording(attitude(178, 30, 40)))
    assert [found[f"{axis}_max_deg"] for axis in ("yaw", "roll", "pitch")] == pytest.approx(
        [3, 2, 7]
    )


def test_only_scored_samples_with_a_truth_count():
    truth = quaternions(TRUTH)
    truth[50:100] = np.nan
    estimate = off_by("x", np.repeat([50, 50, 3, 4], 50))
    found = measure_accuracy(
        estimate, replace(recording(scored=np.arange(COUNT) >= 50), truth=truth)
    )
    assert found["inclination_rmse_deg"] == pytest.approx(math.sqrt(12.5))
    assert found["total_max_deg"] == pytest.approx(4)
    assert found["heading_max_deg"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("truth", [None, np.full((COUNT, 4), np.nan)])
def test_without_truth_there_is_nothing_to_measure(truth):
    assert measure_accuracy(off_by("z", 1), replace(recording(), truth=truth)) == {}


@pytest.mark.parametrize("value", [np.nan, np.inf, 0.0])
def test_an_estimate_that_is_no_rotation_is_the_worst_error(value):
    estimate = off_by("z", 0)
    estimate[-1] = value
    found = measure_accuracy(estimate, recording())
    assert found["total_max_deg"] == found["roll_max_deg"] == 180
    assert found["recovery_s"] == math.inf


def test_six_axes_are_judged_on_the_change_of_heading():
    drifting = off_by("z", np.linspace(170, 200, COUNT))
    for found in (
        measure_accuracy(drifting, recording(), heading=False),
        measure_accuracy(drifting, recording(mag=None)),
    ):
        assert found["heading_max_deg"] == pytest.approx(30)
        assert found["recovery_s"] == 0


@pytest.mark.parametrize(
    ("spans", "astray", "expected"),
    [
        ([], [], 0),
        ([], range(30), 3),
        ([(101, 103), (102, 105)], range(20, 80), 3),
        ([(101, 105)], [*range(20, 60), 119], 7),
        ([(101, 105)], range(20, 40), 0),
        ([(102, 119.9)], range(20, 70), 5),
        ([(101, 105)], range(20, COUNT), math.inf),
    ],
)
def test_recovery_counts_from_the_last_disturbance_until_the_error_stays_small(
    spans, astray, expected
):
    estimate = off_by("z", np.where(np.isin(np.arange(COUNT), astray), 5.1, 4.9))
    disturbed = recording(disturbances=tuple(Span("magnet", *span) for span in spans))
    assert measure_accuracy(estimate, disturbed)["recovery_s"] == pytest.approx(expected)
