"""Tests of the image as it ships. Build it with `make`, then run `pytest`."""

import pytest


@pytest.mark.parametrize("scenario", ["known_turn", "raw_yaw_sweep", "walk_straight"])
def test_passes(hil_board, scenario):
    hil_board.run("app", scenario).assert_passes()


def test_uses_every_sample_and_mostly_sleeps(hil_board):
    run = hil_board.run("app", "two_axis_turns")
    run.assert_accuracy(total_max_deg=1.5)
    assert run.result.figures["missed_percent"] == 0
    assert run.result.figures["load_percent"] < 1
