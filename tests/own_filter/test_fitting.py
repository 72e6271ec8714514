"""The suite follows what a filter declares, and a failure names the key that would settle it."""

import pytest

from tests.own_filter.project import ADAPTER, FILTER, causes, statuses


def only_cause(done):
    (cause,) = causes(done)
    return cause


@pytest.mark.parametrize("has_model", [True, False])
def test_a_built_in_rate_is_named_and_can_be_declared(starter, has_model):
    if not has_model:
        starter.drop_model()
    starter.edit(ADAPTER, "sample->dt", "1.0f / 250")
    assert "`rate_hz = 250`" in only_cause(starter.check("known_turn", "rate_400hz"))
    starter.declare("rate_hz = 250")
    done = starter.check("known_turn", "rate_50hz", "jittered_dt")
    assert done.status == 0
    assert done.runs["known_turn"]["samples"] == 6 * 250
    assert statuses(done.runs["rate_50hz"])["sample rate"] == "not applicable"
    assert statuses(done.runs["jittered_dt"]) == {"input": "not applicable"}


def test_a_recording_is_resampled_with_a_note(starter):
    assert starter.imu_hil("convert", "walk_straight", "--out", "walk.csv").status == 0
    starter.edit(ADAPTER, "sample->dt", "0.01f")
    starter.declare("rate_hz = 100")
    done = starter.check("walk.csv")
    assert (done.status, "resampled from 200 Hz" in done.out) == (0, True)


def test_reset_can_learn_the_period(starter):
    starter.edit(ADAPTER, "static Complementary filter;", "static Complementary filter;\nfloat dt;")
    starter.edit(
        ADAPTER, "    complementary_reset", "dt = hil_sample_period();\ncomplementary_reset"
    )
    starter.edit(ADAPTER, "sample->dt", "dt")
    assert starter.check("rate_50hz", "rate_400hz").status == 0
    assert "`rate_hz`" in only_cause(starter.check("jittered_dt"))
    starter.edit(
        "golden_model.py",
        "heading_gain):",
        "heading_gain, sample_period):\n        self.dt = sample_period",
    )
    starter.edit("golden_model.py", "acc, mag):", "acc, mag):\n        dt = self.dt")
    assert statuses(starter.check("jittered_dt").runs["jittered_dt"])["agreement"] == "passed"


def test_statics_that_reset_cannot_reach_need_a_restart(starter):
    reset = "    complementary_reset("
    starter.edit(ADAPTER, reset, f"static int calls;\nif (!calls++)\n{reset}")
    assert "`restart = true`" in only_cause(starter.check("dropout_while_turning"))
    starter.declare("restart = true")
    assert starter.check("dropout_while_turning").status == 0


def test_nan_from_nan_names_finite_inputs_and_nothing_else(starter):
    starter.edit(FILTER, "if (is_usable(turn))", "if (1)")
    assert "`finite_inputs = true`" in only_cause(starter.check("non_finite_samples"))


def test_nan_is_not_taken_for_a_built_in_rate(bare):
    bare.edit(FILTER, "if (!is_usable(error))", "if (dt_is_long(share))")
    bare.edit(
        FILTER,
        "static float length",
        "#define dt_is_long(x) (error.w = x < 0.003f ? NAN : error.w, 0)\nstatic float length",
    )
    done = bare.check("rate_50hz")
    assert statuses(done.runs["rate_50hz"])["sample rate"] == "not checked"
    assert "rate_hz" not in done.out


def test_a_start_from_the_identity_names_settle_s(bare):
    bare.edit(FILTER, "false, false}", "true, true}")
    bare.edit("scenarios/handheld.toml", "seed = 1", 'start = { roll = "30 deg" }')
    assert "`settle_s = 10`" in only_cause(bare.check("scenarios/handheld.toml"))
    bare.declare("settle_s = 10")
    assert bare.check("scenarios/handheld.toml").status == 0


def test_a_rough_norm_names_the_tolerance_that_covers_every_run(starter):
    starter.edit(ADAPTER, "out[0] = q.w,", "out[0] = q.w * (1 - 0.1f * q.z * q.z),")
    done = starter.check("known_turn", "walk_straight")
    assert "`norm_tolerance = 0.03`" in done.out


def test_a_small_unexplained_difference_names_agreement_deg(starter):
    starter.edit(FILTER, "0.5f * dt * gyr[2]", "0.5f * dt * gyr[2] * (1 + 0.001f * gyr[2])")
    done = starter.check("known_turn")
    assert (done.status, "`agreement_deg = 0.2`" in done.out) == (1, True)
    assert "none of the usual suspects" in only_cause(done)
    starter.declare("agreement_deg = 0.2")
    assert starter.check("known_turn").status == 0
    starter.scale_gain(2.0)
    assert starter.check("rough_ride").status == 1


def test_inputs_may_be_patterns_and_may_be_excluded(starter):
    done = starter.check("start_*", "scenarios/*.toml", "--exclude", "*_back")
    assert sorted(done.runs) == ["handheld", "start_facing_south"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["lokout_*"], "matches no shipped scenario"),
        (["--exclude=vertical_feild"], "did you mean 'vertical_field'"),
        (["known_turn", "--exclude=*"], "leaves no input"),
    ],
)
def test_a_pattern_that_selects_nothing_is_refused(starter, words, message):
    done = starter.check(*words)
    assert (done.status, message in done.err) == (2, True)


def test_rate_makes_a_scenario_at_that_rate(starter):
    done = starter.check("known_turn", "--rate=50", "--gyr-unit=deg/s")
    assert (done.status, done.runs["known_turn"]["samples"]) == (0, 300)
    assert "--gyr-unit concerns recordings" in done.out


def test_a_six_axis_filter_is_told_to_say_so(bare):
    bare.edit(ADAPTER, "sample->mag)", "(float[3]){0})")
    assert "HIL_MAG_UNUSED" in only_cause(bare.check("lockout_field_change"))
