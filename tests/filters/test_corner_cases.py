"""The behaviour that docs/reference/filters.md defines, in the golden model and in the C alike."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from harness.golden import MODELS
from tests.filters.host import run_c
from tests.filters.inputs import (
    ACC,
    DT,
    FIELD,
    GYR,
    MAG,
    PAPER_FILTERS,
    degrees_apart,
    rotations,
    run_golden,
    tilt_apart,
    turning,
)

pytestmark = [
    pytest.mark.parametrize("name", PAPER_FILTERS),
    pytest.mark.parametrize("run", [run_golden, run_c], ids=["golden", "c"]),
]

NOT_READINGS = [np.nan, np.inf, -np.inf, 3e38, -1e20, 2e4]
RATE = (0.3, -0.5, 0.8)
LEVEL_FIELD = np.array([45.0, 0.0, 0.0])  # the Kalman filters start from a dip of zero
STARTS = [
    Rotation.identity(),
    *Rotation.create_group("O"),
    Rotation.from_rotvec([np.pi - 1e-6, 0, 0]),
    *Rotation.random(40, np.random.default_rng(0)),
]


def test_the_start_is_the_ecompass_in_any_orientation(run, name):
    for start in STARTS:
        rows, truth = turning(1, start=start, field=LEVEL_FIELD)
        assert degrees_apart(run(name, rows)[0], truth).max() < 1e-4


def test_a_six_axis_start_finds_the_vertical_in_any_orientation(run, name):
    for start in STARTS:
        rows, truth = turning(1, start=start, field=np.zeros(3))
        assert tilt_apart(run(name, rows)[0], truth).max() < 1e-4


def test_level_still_and_noise_free_stays_put(run, name):
    rows, truth = turning(300, start=Rotation.identity(), field=LEVEL_FIELD)
    assert degrees_apart(run(name, rows)[0], truth).max() < 1e-4


@pytest.mark.parametrize("sensor", [ACC, MAG], ids=["acc", "mag"])
def test_an_unusable_vector_counts_as_a_missing_one(run, name, sensor):
    rows, _ = turning(30, RATE, noise=1)
    rows[[0, 1, 10, 11], sensor] = 0
    _, expected = run(name, rows)
    for value in [*NOT_READINGS, 1e-7, 1e-25, 1e-44]:
        rows[[0, 1, 10, 11], sensor.start + 1] = value
        np.testing.assert_array_equal(run(name, rows)[1], expected)


def test_the_gyroscope_is_followed_through_a_dropout(run, name):
    rows, truth = turning(200, RATE, field=LEVEL_FIELD)
    rows[1:, ACC] = rows[1:, MAG] = 0
    assert degrees_apart(run(name, rows)[0], truth).max() < 0.005


def test_free_fall_and_back(run, name):
    rows, truth = turning(300, RATE, field=LEVEL_FIELD, dt=0.0025)
    rows[100:200, ACC] = 0
    assert degrees_apart(run(name, rows)[0], truth).max() < 0.25


@pytest.mark.parametrize("value", [*NOT_READINGS, 512.0])
def test_an_unusable_gyroscope_reading_is_no_turn(run, name, value):
    rows, truth = turning(3, field=LEVEL_FIELD)
    rows[1:, GYR] = value, 1, 1
    assert degrees_apart(run(name, rows)[0], truth).max() < 1e-4


@pytest.mark.parametrize("dt", [0.0, -0.0, -0.01, 1e-7, 1e-44, np.nan, np.inf, -np.inf])
def test_a_sample_without_a_usable_dt_changes_nothing(run, name, dt):
    rows, _ = turning(10, RATE, noise=1)
    rows[5, DT] = dt
    _, states = run(name, rows)
    np.testing.assert_array_equal(states[5], states[4])
    assert (states[6] != states[5]).any()


@pytest.mark.parametrize("gap", [1.5, 3600.0, 3e38])
def test_a_gap_counts_as_one_second(run, name, gap):
    rows, _ = turning(10, RATE, noise=1)
    rows[5, DT] = 1
    _, expected = run(name, rows)
    rows[5, DT] = gap
    np.testing.assert_array_equal(run(name, rows)[1], expected)


def test_before_any_acceleration_it_turns_from_the_identity(run, name):
    rows, truth = turning(50, RATE)
    rows[:, ACC] = np.nan
    assert degrees_apart(run(name, rows)[0], truth[0].inv() * truth).max() < 0.002


def test_late_sensors_complete_the_start(run, name):
    rows, truth = turning(60, RATE, field=LEVEL_FIELD, dt=0.001)
    rows[:20, ACC] = rows[:40, MAG] = 0
    quaternions, states = run(name, rows)
    stage = states[:, MODELS[name].state_names.index("stage")]
    np.testing.assert_array_equal(stage, np.repeat([1, 2, 3], 20))
    assert tilt_apart(quaternions[20:], truth[20:]).max() < 0.15
    assert degrees_apart(quaternions[40:], truth[40:]).max() < 0.3


def test_a_field_along_gravity_does_not_set_the_heading(run, name):
    rows, _ = turning(50, field=np.array([0.0, 0.0, -50.0]))
    _, states = run(name, rows[:1])
    assert states[0, MODELS[name].state_names.index("stage")] == 2
    if name not in ("eskf", "mkmc"):  # which take the field to be level until they learn its dip
        six_axes = rows.copy()
        six_axes[:, MAG] = 0
        apart = degrees_apart(run(name, rows)[0], rotations(run(name, six_axes)[0]))
        assert apart.max() < 1e-4


@pytest.mark.parametrize("sensor", [ACC, MAG], ids=["acc", "mag"])
def test_a_reading_opposite_to_the_expected_one(run, name, sensor):
    rows, _ = turning(20, start=Rotation.identity(), field=FIELD)
    rows[1:, sensor] *= -1
    quaternions, _ = run(name, rows)
    np.testing.assert_allclose(np.linalg.norm(quaternions, axis=1), 1, atol=1e-6)
    if name == "doe":  # every axis would do: it takes north for the tilt and up for the heading
        turn = rotations(quaternions[1]).as_rotvec()
        tau, axis = (1.0, [1, 0, 0]) if sensor == ACC else (5.0, [0, 0, 1])
        assert turn @ axis == pytest.approx(np.pi * 0.01 / (1.4 * tau + 0.01), rel=1e-3)
