"""A red run names its cause, and no other."""

import pytest

from tests.own_filter.project import ADAPTER, FILTER, causes
from tests.variants import changed_firmware

SOME = ("known_turn", "two_axis_turns", "rough_ride")
UNEXPLAINED = "none of the usual suspects"


def test_one_cause_is_one_block_and_hides_no_other(starter):
    starter.scale_gain(1.5)
    starter.edit(
        FILTER, "if (is_usable(turn))", "if (is_usable(turn) && (acc[0] != 0 || acc[2] != 0))"
    )
    done = starter.check(*SOME, "dropout_while_turning")
    assert done.out.count("cause: a wrong gain: tilt_gain acts as 0.75, not 0.5") == 1
    assert "complementary on 3 inputs" in done.out
    other = done.runs["dropout_while_turning"]["checks"]["agreement"]["cause"]
    assert "something else differs on this input" in other


@pytest.mark.parametrize(
    ("old", "new"),
    [
        # an update in place: later components use the earlier ones' new values
        (
            "filter->orientation = normalised(multiply(filter->orientation, turn));",
            "Quaternion *q = &filter->orientation; q->w = multiply(*q, turn).w;"
            "q->x = multiply(*q, turn).x; q->y = multiply(*q, turn).y;"
            "q->z = multiply(*q, turn).z; *q = normalised(*q);",
        ),
        # a coarse inverse square root in the correction
        (
            "share / length(error)",
            "share / length(error) * (0.98f + 0.04f * fabsf(filter->orientation.z))",
        ),
        ("up.y, -up.x, 0.0f", "up.y, -up.x, 0.01f * up.x"),
    ],
)
def test_a_bug_that_only_resembles_a_suspect_is_not_given_its_name(starter, old, new):
    starter.edit(FILTER, old, new)
    starter.declare("norm_tolerance = 0.01")
    done = starter.check(*SOME)
    assert done.status == 1
    assert all(UNEXPLAINED in cause for cause in causes(done))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("= HIL_GYR_RAD_PER_S", "= HIL_GYR_DEG_PER_S", "it takes rad/s where deg/s is declared"),
        ("= HIL_ACC_M_PER_S2", "= HIL_ACC_G_NEGATED", "`_NEGATED`"),
        ("= HIL_FRAME_NWU", "= HIL_FRAME_ENU", "north-west-up where east-north-up is declared"),
        ("= HIL_FRAME_NWU", "= HIL_FRAME_NED", "north-east-down for north-west-up, or the reverse"),
        ("= HIL_ORDER_WXYZ", "= HIL_ORDER_XYZW", "`quaternion_order`"),
        (".reset =", ".rotation = HIL_EARTH_TO_SENSOR, .reset =", "`rotation`"),
        (
            "sample->mag)",
            "(float[]){sample->mag[0], -sample->mag[1], -sample->mag[2]})",
            "(x, -y, -z)",
        ),
        ("sample->gyr,", "(float[]){sample->gyr[1], sample->gyr[0], sample->gyr[2]},", "(y, x, z)"),
    ],
)
def test_a_wrong_convention_is_named_without_a_golden_model(bare, old, new, cause):
    bare.edit(ADAPTER, old, new)
    (found,) = causes(bare.check("two_axis_turns", "steep_dip"))
    assert cause in found


def test_a_unit_that_only_switches_a_broken_correction_off_is_not_named(bare):
    bare.edit(FILTER, "up.y, -up.x, 0.0f", "-up.y, up.x, 0.0f")
    bare.edit(
        FILTER,
        "    correct(filter, tilt",
        "if (fabsf(length(up) - 9.8f) < 2)\ncorrect(filter, tilt",
    )
    done = bare.check("two_axis_turns")
    assert done.status == 1
    assert "acc_unit" not in done.out


def test_a_madgwick_without_the_dead_band_is_told_of_it(imu_hil, tmp_path):
    firmware = changed_firmware(
        tmp_path, ("filters/descent.h", "GRADIENT 1e-5f", "GRADIENT 1e-18f")
    )
    done = imu_hil("check", "pitch_through_90", "--filter=gd", "--firmware", firmware)
    assert (done.status, "dead band" in done.out) == (1, True)
