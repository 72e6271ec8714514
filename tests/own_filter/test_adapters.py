"""Adapters that give Euler angles, a rotation matrix or a gyroscope bias."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from harness import Recording
from harness.bench.bench import Bench
from harness.core.quaternion import angle_between
from tests.own_filter.project import ADAPTER, statuses

ORDERS = ("ZYX", "ZXY", "YXZ", "YZX", "XYZ", "XZY")
ECHO = """
#include "hil_filter.h"
static HilSample kept;
static void reset(const float *values) { (void)values; }
static void update(const HilSample *sample) { kept = *sample; }
static void angles(float *out) { for (int i = 0; i < 3; i++) out[i] = kept.gyr[i]; }
static void matrix(float *out) {
    for (int i = 0; i < 3; i++)
        out[i] = kept.gyr[i], out[3 + i] = kept.acc[i], out[6 + i] = kept.mag[i];
}
#define FILTER(title, ...) \\
    &(const HilFilter){.name = #title, .reset = reset, .update = update, __VA_ARGS__}
#define EULER(order) FILTER(order, .get_euler = angles, .euler_order = HIL_EULER_##order)
const HilFilter *const hil_filters[] = {
    EULER(ZYX), EULER(ZXY), EULER(YXZ), EULER(YZX), EULER(XYZ), EULER(XZY),
    FILTER(degrees, .get_euler = angles, .angle_unit = HIL_ANGLES_DEG,
           .earth_frame = HIL_FRAME_NED),
    FILTER(matrix, .get_matrix = matrix),
    FILTER(transposed, .get_matrix = matrix, .rotation = HIL_EARTH_TO_SENSOR), 0};
"""
ANGLES = np.random.default_rng(1).uniform(-7, 7, (200, 3)).astype(np.float32).astype(float)
TURNS = Rotation.concatenate(
    [Rotation.from_rotvec(ANGLES), Rotation.from_rotvec(np.pi * np.eye(3))]
)


@pytest.fixture(scope="module")
def echo(tmp_path_factory):
    """Runs a filter that gives its readings back as its orientation."""
    source = tmp_path_factory.mktemp("echo") / "echo.c"
    source.write_text(ECHO)
    with Bench.from_options({"probe": "virtual:f405-echo", "source": [source]}) as bench:

        def run(name, *readings):
            time = np.arange(len(readings[0])) / 100
            return bench.run(name, Recording("given", time, *(readings * 3)[:3]))

        yield run


def assert_is(run, rotations):
    found = run.quaternions.astype(float)
    assert angle_between(found, rotations.as_quat(scalar_first=True)).max() < 3e-6
    assert np.abs(np.linalg.norm(found, axis=1) - 1).max() < 2e-6


@pytest.mark.parametrize("order", ORDERS)
def test_euler_angles_in_any_order(echo, order):
    in_order = ANGLES[:, ["XYZ".index(axis) for axis in order]]
    assert_is(echo(order, ANGLES), Rotation.from_euler(order, in_order))


def test_degrees_in_another_earth_frame(echo):
    degrees = np.degrees(ANGLES).astype(np.float32).astype(float)
    down = Rotation.from_euler("X", np.pi) * Rotation.from_euler(
        "ZYX", degrees[:, ::-1], degrees=True
    )
    assert_is(echo("degrees", degrees), down)


def test_a_matrix_either_way_round(echo):
    rows = tuple(TURNS.as_matrix().transpose(1, 0, 2))
    assert_is(echo("matrix", *rows), TURNS)
    assert_is(echo("transposed", *rows), TURNS.inv())


@pytest.mark.parametrize(
    ("name", "factor"), [("matrix", 1.01), ("matrix", np.nan), ("ZYX", np.nan), ("ZYX", np.inf)]
)
def test_what_is_no_rotation_fails(echo, name, factor):
    with np.errstate(invalid="ignore"):
        rows = TURNS.as_matrix().transpose(1, 0, 2) * factor
    assert echo(name, *rows).judge()[0].status == "failed"


def estimate_bias(project, factor):
    """The mean reading of the first 1,000 samples, which are at rest."""
    project.edit(
        ADAPTER,
        "static void reset(const float *values) {",
        f"""
        static float sum[3], count;
        static void get_bias(float *b) {{
            for (int i = 0; i < 3; i++) b[i] = {factor} * sum[i] / count; }}
        static void reset(const float *values) {{ sum[0] = sum[1] = sum[2] = count = 0;""",
    )
    learn = "if (count < 1000) { count++; for (int i = 0; i < 3; i++) sum[i] += sample->gyr[i]; }"
    project.edit(ADAPTER, "    complementary_update", f"{learn}\ncomplementary_update")
    project.edit(ADAPTER, ".reset =", ".get_gyr_bias = get_bias, .reset =")


@pytest.mark.parametrize(
    ("factor", "status"), [(1, "passed"), (-1, "failed"), (57.3, "failed"), (0.0175, "failed")]
)
def test_a_bias_is_judged_in_the_suite(bare, factor, status):
    estimate_bias(bare, factor)
    assert (
        statuses(bare.check("level_and_still").runs["level_and_still"])["gyroscope bias"] == status
    )


@pytest.mark.parametrize(
    ("factor", "status"), [(1, "passed"), (0.9, "failed"), (None, "not checked")]
)
def test_a_scenario_can_limit_the_bias(bare, factor, status):
    if factor:
        estimate_bias(bare, factor)
    bare.write(
        "biased.toml",
        """
        sensor = "mti670"
        motion = [{ kind = "rest", duration = "12 s" }]
        disturbance = [{ kind = "gyro_bias", strength = "1 deg/s", direction = [1, 2, 2] }]
        limits = { gyr_bias_error_deg_s = 0.02 }""",
    )
    assert statuses(bare.check("biased.toml").runs["biased"])["gyroscope bias"] == status
