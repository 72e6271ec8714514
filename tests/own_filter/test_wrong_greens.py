"""Broken firmware that a careless harness would pass."""

import pytest

from tests.own_filter.project import ADAPTER, FILTER, statuses
from tests.variants import change_sources

COPY = "out[0] = q.w, out[1] = q.x, out[2] = q.y, out[3] = q.z;"
UPDATE = "complementary_update(&filter, sample->dt, sample->gyr, sample->acc, sample->mag);"
REGISTER = 'register_golden("complementary", Complementary)'


def test_a_long_start_up_leaves_no_input_unjudged(starter):
    starter.declare("settle_s = 60")
    sound = starter.check("known_turn")
    assert set(statuses(sound.runs["known_turn"]).values()) == {"passed"}
    assert (sound.runs["known_turn"]["samples"], sound.runs["known_turn"]["lead_in_s"]) == (600, 60)
    starter.edit(ADAPTER, COPY, "out[0] = 1, out[1] = out[2] = out[3] = 0 * q.w;")
    done = starter.check("known_turn")
    found = statuses(done.runs["known_turn"])
    assert (done.status, found["agreement"], found["accuracy"]) == (1, "failed", "failed")
    replayed = starter.imu_hil("replay", done.runs["known_turn"]["replay"])
    assert (replayed.status, "accuracy failed" in replayed.out) == (1, True)


@pytest.mark.parametrize(
    ("conftest", "text"),
    [
        ("conftest.py", "import models"),
        ("conftest.py", "pytest_plugins = ['models']"),
        ("tests/conftest.py", "import models"),
    ],
)
def test_a_model_that_conftest_only_imports_is_used(starter, conftest, text):
    (starter.folder / "conftest.py").rename(starter.folder / "models.py")
    starter.write(conftest, text)
    starter.scale_gain(1.5)
    done = starter.check("rough_ride")
    assert (done.status, statuses(done.runs["rough_ride"])["agreement"]) == (1, "failed")


@pytest.mark.parametrize(
    ("new", "message"),
    [
        (REGISTER.replace('"complementary"', '"complimentary"'), "did you mean 'complementary'"),
        (REGISTER.replace('"complementary"', '"mine"'), "registered for no filter"),
        (f"def pytest_configure():\n    {REGISTER}", "has not run"),
        (f"import no_such_module\n{REGISTER}", "No module named 'no_such_module'"),
    ],
)
def test_a_model_that_would_go_unused_is_refused(starter, new, message):
    starter.edit("conftest.py", REGISTER, new)
    done = starter.check("known_turn")
    assert (done.status, message in done.err) == (2, True), done.text


def test_a_conftest_that_only_pytest_can_load_does_not_matter_beside_another_model(bare):
    bare.write("conftest.py", "from .helpers import something")
    bare.declare('golden = "host"')
    assert bare.check("known_turn").status == 0


def test_limits_under_a_misspelt_filter_are_refused(starter):
    name = "scenarios/handheld.toml"
    starter.edit(name, "[limits]", "[filter.complementry.limits]")
    done = starter.check(name)
    assert (done.status, "did you mean 'complementary'" in done.err) == (2, True)
    starter.edit(name, "[filter.", "[filter.complementary]\n[filter.")
    done = starter.check(name)
    assert (done.status, "[filter.complementry] in the scenario" in done.out) == (0, True)


def break_model(project, condition):
    first = "        if np.isfinite(gyr).all():"
    fault = f"        self.seen = getattr(self, 'seen', 0) + 1\n        if {condition}:\n"
    project.edit("golden_model.py", first, f"{fault}            return IDENTITY * np.nan\n{first}")


def test_a_model_that_turns_nan_is_told_of_and_the_rest_is_judged(starter):
    break_model(starter, "self.seen > 100")
    done = starter.check("known_turn")
    assert done.status == 0
    assert "agreement not checked: the golden model 'complementary' failed" in done.out
    assert starter.check("known_turn", "--strict").status == 1
    starter.edit(FILTER, "0.5f * dt * gyr[2]", "-0.5f * dt * gyr[2]")
    done = starter.check("known_turn")
    assert (done.status, statuses(done.runs["known_turn"])["accuracy"]) == (1, "failed")


def test_a_model_that_never_gives_an_orientation_is_refused(starter):
    break_model(starter, "True")
    done = starter.check("known_turn")
    run = done.runs["known_turn"]
    assert (done.status, run["passed"]) == (2, False)
    assert (statuses(run)["agreement"], statuses(run)["accuracy"]) == ("not comparable", "passed")


def test_no_tolerance_grows_beyond_a_degree(starter):
    """In a vertical field, rounding decides the heading."""
    starter.edit(ADAPTER, COPY, "out[0] = -q.z, out[1] = -q.y, out[2] = q.x, out[3] = q.w;")
    done = starter.check("vertical_field")
    assert statuses(done.runs["vertical_field"])["agreement"] == "not checked"
    assert "over 1°, and the board is up to 180° from it" in done.out
    assert starter.check("vertical_field", "--strict").status == 1


def test_the_inclination_is_judged_where_the_heading_cannot_be(starter):
    starter.edit(ADAPTER, COPY, COPY + "out[1] += 0.004f * q.x;")
    starter.declare("norm_tolerance = 0.01")
    assert statuses(starter.check("vertical_field").runs["vertical_field"])["agreement"] == "failed"


def test_a_clock_that_is_not_what_the_firmware_says_is_measured(starter):
    stated = ".clock_hz = CLOCK_CORE_HZ"
    change_sources(starter.folder / "ref", ("stm32f405/main.c", stated, ".clock_hz = 168000000"))
    starter.edit("imu-hil.toml", "[firmware]", '[firmware]\nreference_dir = "ref"')
    starter.declare("budget_us = 8")
    done = starter.check("known_turn", "--chip=stm32f401")
    run = done.runs["known_turn"]
    assert (done.status, run["setup"]["clock_hz"]) == (1, 84_000_000)
    assert "runs at 84 MHz, but the firmware's clock_hz says 168" in done.out
    assert "over your 8 µs" in done.out


def test_work_in_the_getter_counts(starter):
    starter.edit("imu-hil.toml", "1200", "500")
    starter.edit(ADAPTER, UPDATE, "kept = *sample;")
    starter.edit(
        ADAPTER, "static Complementary filter;", "static Complementary filter;\nHilSample kept;"
    )
    getter = "const Quaternion q = filter.orientation;"
    starter.edit(ADAPTER, getter, f"const HilSample *sample = &kept;\n{UPDATE}\n{getter}")
    done = starter.check("known_turn")
    run = done.runs["known_turn"]
    assert (done.status, statuses(run)["timing"]) == (1, "failed")
    assert run["cycles"]["mean"] < 60 < 700 < run["readout_cycles"]
    assert "more than a copy" in done.out


@pytest.mark.parametrize("level", ["-O0", "-Os", "-O2"])
def test_a_getter_that_copies_is_not_remarked_on(starter, level):
    assert "copy" not in starter.check("start_facing_south", f"--cflags={level}").out


def test_a_getter_that_got_slower_is_a_regression(starter):
    assert starter.check("known_turn", "--save-baseline=b.json").status == 0
    starter.edit(ADAPTER, COPY, COPY + '__asm__ volatile(".rept 30\\n mov r0, r0\\n.endr");')
    done = starter.check("known_turn", "--baseline=b.json")
    assert (done.status, "getter cycles" in done.out) == (1, True)
