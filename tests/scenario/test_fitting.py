"""Resampling, and the rest that goes before an input."""

from dataclasses import replace

import numpy as np
import pytest

from harness.core.quaternion import angle_between, rotate
from harness.scenario import load_scenario, scenario_names
from harness.scenario.geometry import integrate
from harness.scenario.lead_in import with_lead_in
from harness.scenario.resampling import made_finite, resampled


@pytest.mark.parametrize("rate", [37, 100, 1000])
def test_a_resampled_gyroscope_still_leads_to_the_truth(rate):
    made = resampled(load_scenario("rate_400hz").recording(), rate)
    assert np.allclose(np.diff(made.time), 1 / rate)
    assert np.degrees(angle_between(integrate(made.gyr, made.dt), made.truth)).max() < 0.05
    assert np.abs(rotate(made.truth, made.acc) - (0, 0, 9.81)).max() < 0.03
    assert f"steady {rate} Hz" in made.notes[-1]


def test_a_recording_at_the_rate_is_left_alone():
    recording = load_scenario("known_turn").recording()
    assert resampled(recording, 100) is recording


def test_resampling_keeps_a_slow_magnetometers_readings_and_contains_nan():
    slow = load_scenario("slow_magnetometer").recording()
    slow = replace(slow, mag=np.roll(slow.mag, 1, axis=0))
    assert resampled(slow, 20).mag[1:].any(axis=1).all()
    spoilt = resampled(load_scenario("non_finite_samples").recording(), 200)
    assert 0 < (~np.isfinite(spoilt.samples()).all(axis=1)).sum() <= 7 * 7
    assert np.isfinite(made_finite(spoilt).samples()).all()


@pytest.mark.parametrize("name", scenario_names())
def test_a_lead_in_rests_in_the_attitude_that_the_input_starts_with(name):
    recording = load_scenario(name).recording()
    longer, count = with_lead_in(recording, 5)
    assert longer.samples()[count:].tobytes() == recording.samples().tobytes()
    assert recording.time[0] - longer.time[0] == pytest.approx(5, abs=0.45)
    assert np.linalg.norm(longer.gyr[:count].mean(axis=0)) < np.radians(0.3)
    up = rotate(recording.truth[0], longer.acc[:count].mean(axis=0))
    assert np.allclose(up, (0, 0, 9.81), atol=0.1) != (name == "lockout_wrong_start")
