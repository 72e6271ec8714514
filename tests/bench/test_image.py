"""Seconds of an image's time for each second of one core."""

import time

import pytest

from harness.bench.bench import Bench
from tests.image.conftest import example

__all__ = ["example"]

SCENARIO = "known_turn"
SPINS = ("imu.c", '"wfi\\n\\tcpsie i', '"cpsie i')
COUNTS = (
    "imu.c",
    "while (!has_arrived) {",
    "while (!has_arrived) { static volatile int laps; laps++;",
)


@pytest.mark.parametrize(
    ("edits", "target"),
    [((), 1), ((SPINS,), 0), ((SPINS, COUNTS), 0)],
    ids=["sleeps", "spins", "busy"],
)
def test_speed(example, capfd, edits, target):
    example.plant(*edits)
    with Bench.from_options({}) as bench:
        bench.run("app", "level_and_still")  # boots, and reads the DWARF
        start = time.process_time()
        run = bench.run("app", SCENARIO)
        speed = run.recording.duration / (time.process_time() - start)
    run.assert_passes()
    with capfd.disabled():
        print(f"\n{speed:.2f} times real time, awake {run.result.figures['load_percent']:.1f}%")
    assert speed > target
