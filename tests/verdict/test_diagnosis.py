"""Each bug is planted in real firmware, whose output alone must give it away."""

from dataclasses import replace
from pathlib import Path

import pytest

from harness import Run
from harness.bench.bench import Bench
from harness.build import BuildSettings, build_firmware
from harness.core.paths import firmware_dir
from harness.verdict.agreement.causes import NO_SUSPECT, OWN_START
from tests.filters.halved_field import firmware_with_halved_field

# The numbers are those of buggy_filters.c.
BUGS = {
    1: "degrees for radians: it takes the gyroscope's deg/s as rad/s",
    2: "degrees for radians: it takes the gyroscope's rad/s as deg/s",
    3: "swapped axes: it takes the gyroscope's (y, x, z)",
    4: "negated axes: it takes the magnetometer's (x, -y, -z)",
    5: "negated axes: it takes the accelerometer's (-x, y, z)",
    6: "a conjugated quaternion",
    7: "a reordered quaternion: it arrives as x, y, z, w",
    8: "a wrong dt: it behaves as at a steady 512 Hz",
    9: "a wrong gain",
    10: "one sample of lag: the output",
    11: "one sample of lag: it uses the whole sensor's previous",
    12: "a wrong scale: the gyroscope counts 1.02 times",
    13: NO_SUSPECT,
    14: NO_SUSPECT,
}


@pytest.fixture(scope="module")
def bench():
    sources = (
        Path(__file__).with_name("buggy_filters.c"),
        firmware_dir() / "adapters" / "*_adapter.c",
    )
    firmware = build_firmware(BuildSettings(sources=sources))
    with Bench.from_options({"probe": "virtual:f405-bugs", "firmware": firmware.path}) as bench:
        yield bench


def cause(run):
    verdict = run.judge()[1]
    assert not verdict.status.passes
    return verdict.message


@pytest.mark.parametrize("name", ["gd", "doe"])
@pytest.mark.parametrize("bug", BUGS)
def test_the_cause_is_named(bench, name, bug):
    assert BUGS[bug] in cause(bench.run(name, "jittered_dt", {"bug": bug}))


@pytest.mark.parametrize("bug", BUGS)
def test_the_cause_is_named_without_the_filters_state(bench, bug):
    run = bench.run("doe", "jittered_dt", {"bug": bug})
    capture = replace(run.capture, states=run.capture.states[:, :0])
    assert BUGS[bug] in cause(Run(capture, run.criteria))


def test_a_wrong_gain_is_measured(bench):
    assert "beta acts as 0.12, not 0.1" in cause(bench.run("gd", "jittered_dt", {"bug": 9}))


def test_a_start_of_its_own_is_told_from_a_bug(bench):
    assert OWN_START in cause(bench.run("gd", "jittered_dt", {"bug": 15}))


def test_a_halved_field_is_named(tmp_path):
    firmware = build_firmware(BuildSettings(reference_dir=firmware_with_halved_field(tmp_path)))
    with Bench.from_options({"firmware": firmware.path}) as bench:
        for name in ("gd", "cgd"):
            assert "a halved reference field" in cause(bench.run(name, "jittered_dt"))


def test_a_state_that_is_wrong_from_the_first_sample_is_no_start_of_its_own(reference_bench):
    run = reference_bench.run("eskf", "known_turn", {"field_strength": 60})
    other = run.criteria.golden_parameters | {"field_strength": 63}
    criteria = run.criteria.model_copy(update={"golden_parameters": other})
    assert OWN_START not in cause(Run(run.capture, criteria))
