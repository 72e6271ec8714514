"""The example image through every command, and what is measured of it."""

import json

import numpy as np
import pytest

from harness.bench.bench import Bench
from harness.core import quaternion
from harness.scenario import load_scenario

SHORT = ("level_and_still", "known_turn", "start_on_its_back")
CANNOT_APPLY = ("jittered_dt", "non_finite_samples", "rate_50hz", "late_sensors", "six_axes")


def test_passes_check_and_shows_what_cannot_apply(example):
    example.build()
    done = example.check(*SHORT, *CANNOT_APPLY, "--strict")
    assert done.status == 0, done.text
    assert {done.runs[name]["status"] for name in CANNOT_APPLY} == {"not applicable"}
    run = done.runs["known_turn"]
    judged = ("output", "agreement", "accuracy", "timing", "loop", "stack")
    assert {run["checks"][check]["status"] for check in judged} == {"passed"}
    figures = run["figures"]
    assert figures["loop_rate_hz"] == pytest.approx(225, rel=1e-3)
    assert figures["missed_percent"] == figures["repeated_percent"] == 0
    on_the_bus_us, update_us = 24 * 8 / 5.25, run["cycles"]["max"] / 168
    assert 0 < figures["delay_us"] - on_the_bus_us - update_us < 5
    assert update_us * 225e-4 < figures["load_percent"] < 2 * update_us * 225e-4
    assert sum(run["functions"].values()) == pytest.approx(run["cycles"]["mean"], rel=0.01)


def test_its_own_tests_pass_under_pytest(example, pytester, monkeypatch):
    example.build()
    monkeypatch.chdir(example.folder)
    pytester.runpytest_inprocess(example.folder, "-p", "no:labgrid").assert_outcomes(passed=4)


def test_boots_once_for_each_start_and_repeats_exactly(example):
    example.build()
    with Bench.from_options({}) as bench:
        first = bench.run("app", "known_turn")
        boots = bench.image.player.boot_count
        bench.run("app", "level_and_still")
        assert bench.image.player.boot_count == boots
        bench.run("app", "start_on_its_back")
        again = bench.run("app", "known_turn")
        assert bench.image.player.boot_count == boots + 1
    assert np.array_equal(first.quaternions, again.quaternions)
    assert np.array_equal(first.cycles, again.cycles)


def test_estimate_gives_a_row_for_each_sample_and_profile_the_functions(example):
    example.build()
    assert example.imu_hil("estimate", "known_turn", "--on", "board", "--out", "q.csv").status == 0
    table = np.loadtxt("q.csv", delimiter=",", skiprows=1)
    recording = load_scenario("known_turn").recording()
    assert np.allclose(table[:, 0], recording.time)
    assert np.degrees(quaternion.angle_between(table[:, 1:], recording.truth)).max() < 2
    done = example.imu_hil("profile", "level_and_still")
    assert done.status == 0
    assert "quaternion_multiply" in done.out


def test_a_slower_build_fails_its_baseline_and_replays(example):
    example.build()
    assert example.check("level_and_still", "--save-baseline", "base.json").status == 0
    assert example.check("level_and_still", "--baseline", "base.json").status == 0
    call = "cdoe_update(&filter, IMU_PERIOD, sample.gyr, sample.acc, sample.mag);"
    step = f"void step(ImuSample sample) {{ for (volatile int i = 0; i < 20; i++) {{}} {call} }}"
    example.plant(
        ("main.c", call, "step(sample);"),
        ("main.c", "int main", f"__attribute__((noinline)) {step}\nint main"),
        ("imu-hil.toml", "cdoe_update", "step"),
    )
    done = example.check("level_and_still", "--baseline", "base.json")
    run = done.runs["level_and_still"]
    assert done.status == 1
    assert "grown: step" in run["checks"]["regression"]["message"]
    assert example.imu_hil("replay", run["replay"], "--json", "again.json").status == 1
    again = json.loads((example.folder / "again.json").read_text("utf-8"))["runs"][0]
    assert [again[key] for key in ("verdicts", "figures")] == [run["verdicts"], run["figures"]]


def test_interrupts_are_left_out_of_the_cycles(example):
    example.build()
    quiet = example.check("level_and_still").runs["level_and_still"]
    busy = "static void on_tick(void) { for (volatile int i = 0; i < 200; i++) {} }\n"
    start = "SYSTICK_LOAD = 16000; SYSTICK_VAL = 0; SYSTICK_CTRL = 7; SYSCFG_EXTICR2 = 2;"
    example.plant(
        ("board.c", "static void on_pin(", f"{busy}static void on_pin("),
        ("board.c", "[15 + EXTI4_IRQ]", "[14] = on_tick, [15 + EXTI4_IRQ]"),
        ("board.c", "SYSCFG_EXTICR2 = 2;", start),
    )
    loud = example.check("level_and_still").runs["level_and_still"]
    assert loud["figures"]["delay_us"] > quiet["figures"]["delay_us"] + 1500 / 168
    assert loud["cycles"]["max"] < quiet["cycles"]["max"] + 60  # the caches are disturbed


def test_a_scenario_beyond_the_configured_range_does_not_apply(example):
    example.plant(
        ("imu.c", "{GYRO_CONFIG_1, WIDEST_RANGE", "{GYRO_CONFIG_1, 0x01"), ("imu.c", "16.4f", "131")
    )
    run = example.check("walk_straight", "level_and_still").runs["walk_straight"]
    assert run["status"] == "not applicable"
    assert "sets the gyroscope to ±250" in run["checks"]["input"]["message"]


def test_a_firmware_that_ignores_the_field_has_a_relative_heading(example):
    example.plant(("imu.c", "? 0 : MAG_PER_COUNT", "? 0 : 0"))
    example.write("aside.toml", ASIDE)
    example.undeclare("heading")
    done = example.check("aside.toml")
    assert done.status == 0, done.text
    assert "follows no magnetometer" in done.text
    example.undeclare("golden")
    example.declare('heading = "north"')
    assert example.check("aside.toml").status == 1


ASIDE = """
start = { yaw = "70 deg" }
motion = [{ kind = "turn", duration = "0.5 s", angle = "30 deg", axis = "z" }]
limits = { total_max_deg = 1 }
"""
