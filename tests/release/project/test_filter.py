"""Each test builds the firmware if it has changed, flashes it and streams an input through it."""

from pathlib import Path

import pytest

from harness import Magnet

SCENARIOS = Path(__file__).with_name("scenarios")


@pytest.mark.parametrize("path", sorted(SCENARIOS.glob("*.toml")), ids=lambda path: path.stem)
def test_scenario(hil_board, hil_scenario, hil_filter, path):
    run = hil_board.run(hil_filter, hil_scenario(path))
    run.assert_passes()  # the golden model, the scenario's limits and the budgets of imu-hil.toml


def test_a_magnet_does_not_tilt_the_estimate(hil_board, hil_scenario, hil_filter):
    magnet = Magnet(start=3, duration=4, strength=40)
    run = hil_board.run(
        hil_filter, hil_scenario(SCENARIOS / "handheld.toml").with_disturbance(magnet)
    )
    run.assert_accuracy(inclination_rmse_deg=1.5)
    run.assert_within_budget()
