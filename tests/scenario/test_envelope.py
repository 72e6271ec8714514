"""The motions, disturbances and scenarios beyond `core`."""

import itertools

import numpy as np
import pytest

from harness import InputError
from harness.core.quaternion import angle_between
from harness.core.units import GRAVITY
from harness.golden import MODELS
from harness.scenario import (
    BankedTurn,
    Coning,
    RepeatedTimestamp,
    Rest,
    Scenario,
    Spin,
    TemperatureSweep,
    icm20948,
    load_scenario,
    scenario_names,
)
from harness.scenario.geometry import integrate
from tests.scenario.measuring import missed_limits
from tests.scenario.plain_filters import SOUND

NAMES = [name for name in scenario_names("full")[40:] if "guard" not in name]


def test_a_spin_holds_its_rate():
    spin = Scenario("s", motion=[Spin(duration=3, rate="90 deg/s", axis="-y")]).recording()
    assert np.degrees(spin.gyr[60:240]) == pytest.approx(np.tile((0, -90, 0), (180, 1)), abs=1e-3)


def test_a_banked_turn_is_felt_through_the_floor_alone():
    turn = Scenario(
        "b", motion=[BankedTurn(duration=4, bank="60 deg", rate="20 deg/s")]
    ).recording()
    assert np.abs(turn.acc[:, :2]).max() < 1e-5
    assert turn.acc[200, 2] == pytest.approx(2 * GRAVITY)
    assert np.degrees(np.linalg.norm(turn.gyr[200])) == pytest.approx(20, abs=1e-3)


def test_substeps_give_the_textbook_coning_error():
    cone = [Coning(duration=10, angle="5 deg", frequency=5, fade=0.1)]
    made = Scenario("c", motion=cone, substeps=32).recording()
    drift = angle_between(integrate(made.gyr, made.dt)[-1], made.truth[-1])
    assert drift == pytest.approx(
        np.radians(5) ** 2 * np.pi * 5 * (1 - np.sinc(0.1)) * 10, rel=0.05
    )


def test_errors_follow_the_temperature():
    sweep = TemperatureSweep(
        start=1, duration=1, to="65 degC", gyr_bias="0.1 deg/s", acc_scale="0.1 %"
    )
    warm = Scenario("t", motion=[Rest(duration=3)], disturbance=[sweep])
    made = warm.recording()
    assert made.temperature[[50, 150, 250]] == pytest.approx([25, 45, 65])
    assert np.degrees(made.gyr[-1]) == pytest.approx([4, 4, 4], abs=1e-3)
    assert made.acc[-1, 2] == pytest.approx(1.04 * GRAVITY)
    assert warm.with_drift(2).recording().gyr[-1] == pytest.approx(2 * made.gyr[-1], abs=1e-5)


def test_a_repeated_timestamp_loses_no_time():
    repeat = RepeatedTimestamp(start=0.5, count=2)
    made = Scenario("r", motion=[Rest(duration=1)], disturbance=[repeat]).recording()
    assert made.dt[50:55] == pytest.approx([0.01, 0, 0, 0.03, 0.01])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sample": [{"dt": 0.1, "gyr": [0] * 3, "acc": [0] * 3}]}, "give 2 to"),
        ({"sample": [{"dt": 0, "gyr": [0] * 3, "acc": [0] * 3, "repeat": 3}]}, "stands still"),
        ({"motion": [Rest(duration=1)], "raw": True, "soak": {"samples": 9}}, "soak: "),
        ({"motion": [Rest(duration=9000)], "substeps": 64}, "substeps: "),
    ],
)
def test_impossible_keys_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        Scenario("bad", **keys)


def test_raw_mode_takes_every_register_to_both_ends():
    raw = [each.recording() for each in map(load_scenario, NAMES) if each.raw]
    rows = np.vstack([icm20948.encode(each)[0] for each in raw])
    counts = np.hstack((rows[:, :14].copy().view(">i2"), rows[:, 15:21].copy().view("<i2")))
    assert (set(counts.min(axis=0)), set(counts.max(axis=0))) == ({-32768}, {32767})


def test_each_non_finite_value_comes_alone_on_each_axis():
    readings = load_scenario("non_finite_axes").recording().samples()[:, 1:]
    alone = readings[(~np.isfinite(readings)).sum(axis=1) == 1]
    found = {(axis, str(alone[row, axis])) for row, axis in np.argwhere(~np.isfinite(alone))}
    assert found == set(itertools.product(range(9), ("nan", "inf", "-inf")))


@pytest.mark.parametrize("name", NAMES)
def test_our_filters_miss_limits_only_where_that_is_declared(name):
    scenario = load_scenario(name)
    for filter, model in MODELS.items():
        assert bool(missed_limits(filter, model, scenario)) == bool(scenario.known_limit(filter))
    assert not missed_limits("mine", SOUND["mahony_slow_9"], scenario)
