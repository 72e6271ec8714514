"""A scenario's bus faults reach an image, and fail it only if they do harm."""

import pytest

SCENARIO = """
sensor = "mti670"
motion = [
    { kind = "rest", duration = 0.6 },
    { kind = "turn", duration = 0.6, angle = "60 deg", axis = "x" },
]
limits = { total_max_deg = 3 }
[[disturbance]]
"""


@pytest.fixture
def check(example):
    def with_fault(*keys):
        example.write("faulty.toml", SCENARIO + "\n".join(keys))
        return example.check("faulty.toml")

    example.undeclare("golden")
    example.build()
    return with_fault


def test_silence_does_harm_only_during_the_turn(check):
    fault = ('kind = "no_acknowledge"', "duration = 0.2")
    assert check(*fault, "start = 0.2").status == 0
    done = check(*fault, "start = 0.8")
    assert done.status == 1, done.text
    assert done.runs["faulty"]["checks"]["accuracy"]["status"] == "failed"


def test_a_driver_that_misses_a_reset_is_told_so(check):
    done = check('kind = "sensor_reset"', "start = 0.2")
    assert done.status == 1, done.text
    assert "settings-lost" in done.text
