"""Drafts of images that are less tidy than the example: each guess is marked, each gap named."""

import re
import tomllib

UPDATE = "cdoe_update(&filter, IMU_PERIOD, sample.gyr, sample.acc, sample.mag);"
SLOW_RATE = ("imu.h", "IMU_RATE_DIVIDER 5", "IMU_RATE_DIVIDER 10")
ASIDE = """
motion = [{ kind = "turn", duration = "1 s", angle = "90 deg" }]
disturbance = [{ kind = "acceleration_pulse", strength = "0.2 g" }]
limits = { inclination_max_deg = 1 }
"""
MAHONY = """#include <math.h>
static Vector unit(const float *v) {
    const float size = sqrtf(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]) + 1e-9f;
    return (Vector){v[0] / size, v[1] / size, v[2] / size};
}
static void pull(float *rate, Vector seen, const float *q, float north, float up) {
    const float w = q[0], x = q[1], y = q[2], z = q[3];
    const float a = north * (1 - 2 * (y * y + z * z)) + up * 2 * (x * z - w * y);
    const float b = north * 2 * (x * y - w * z) + up * 2 * (y * z + w * x);
    const float c = north * 2 * (x * z + w * y) + up * (1 - 2 * (x * x + y * y));
    rate[0] += seen.y * c - seen.z * b;
    rate[1] += seen.z * a - seen.x * c;
    rate[2] += seen.x * b - seen.y * a;
}
__attribute__((noinline)) void mahony(float *q, ImuSample *s) {
    const Vector m = unit(s->mag), a = unit(s->acc);
    const float up = m.x * a.x + m.y * a.y + m.z * a.z, h = IMU_PERIOD / 2;
    const Vector north = unit((float[]){m.x - up * a.x, m.y - up * a.y, m.z - up * a.z});
    float e[3] = {0}, r[3], size = 0;
    pull(e, a, q, 0, 1);
    pull(e, north, q, 1, 0);
    for (int i = 0; i < 3; i++) r[i] = h * (s->gyr[i] + 0.4f * e[i]);
    const float next[] = {
        q[0] - q[1] * r[0] - q[2] * r[1] - q[3] * r[2],
        q[1] + q[0] * r[0] + q[2] * r[2] - q[3] * r[1],
        q[2] + q[0] * r[1] - q[1] * r[2] + q[3] * r[0],
        q[3] + q[0] * r[2] + q[1] * r[1] - q[2] * r[0]};
    for (int i = 0; i < 4; i++) size += next[i] * next[i];
    for (int i = 0; i < 4; i++) q[i] = next[i] / sqrtf(size);
}
"""


def draft(example, *edits):
    """Its keys, and the comment before each key; "" is that at the top."""
    example.plant(SLOW_RATE, *edits)
    assert example.imu_hil("new", "--image", "build/app.elf", "draft").status == 0
    text = (example.folder / "draft/imu-hil.toml").read_text("utf-8")
    commented = re.findall(r"^((?:# .*\n)+)(\w*)", text, re.MULTILINE)[::-1]
    notes = {key: " ".join(lines.replace("# ", "").split()) for lines, key in commented}
    return tomllib.loads(text), notes


def test_a_driver_that_pauses_and_checks_no_identity_and_a_filter_of_two_angles(example):
    angles = """tilt[1] = atan2f(sample.acc[1], sample.acc[2]);
        tilt[0] = atan2f(sample.acc[0], hypotf(sample.acc[1], sample.acc[2]));"""
    keys, notes = draft(
        example,
        ("imu.c", "        return false;\n    }", "    }\n    board_wait_ms(1500);"),
        ("main.c", "static Cdoe", "#include <math.h>\nvolatile float tilt[2];\nstatic Cdoe"),
        ("main.c", UPDATE, angles),
    )
    wiring = {"chip": "icm20948", "bus": "spi1", "select": "PA4", "interrupt": "PC4"}
    assert keys["image"]["sensor"] == [wiring]
    assert keys["filter"]["app"] == {"euler": ["tilt[1] * 57.29578", "-tilt[0] * 57.29578"]}
    assert all(notes[key].startswith("A guess") for key in ("euler", "crystal_mhz", "warm_up_s"))
    example.write("aside.toml", ASIDE)
    run = example.check("aside.toml", "--config", "draft/imu-hil.toml").runs["aside"]
    assert "the error is largest, 11.3°" in run["checks"]["accuracy"]["message"]  # not the yaw's 90


def test_a_slow_filter_on_the_stack_is_found_and_its_mirrored_field_named(example):
    keys, notes = draft(
        example,
        ("main.c", "static Cdoe", f"{MAHONY}static Cdoe"),
        ("main.c", "    for (;;)", "    float q[4] = {1}, *volatile kept = q;\n    for (;;)"),
        ("main.c", UPDATE, "sample.mag[1] *= -1; mahony(kept, &sample);"),
    )
    assert keys["filter"]["app"]["function"] == "mahony"
    assert "no variable is known there" in notes["quaternion"]
    assert "mirrored axes: it takes the magnetometer's (x, -y, z)" in notes[""]


def test_a_filter_that_begins_late_and_is_fed_one_axis_is_found_and_told_so(example):
    """The angles begin to move within the first trial that looks for them."""
    late = """static int count; if (++count < 170) continue;
        roll = atan2f(sample.acc[1], sample.acc[2]); pitch = asinf(-sample.acc[0] / 9.81f);
        cdoe_update(&filter, IMU_PERIOD, (float[]){0, 0, sample.gyr[2]}, (float[]){0, 0, 9.8f},
            (float[3]){0});"""
    keys, notes = draft(
        example,
        ("main.c", "static Cdoe", "#include <math.h>\nvolatile float roll, pitch;\nstatic Cdoe"),
        ("main.c", UPDATE, late),
    )
    assert keys["filter"]["app"]["quaternion"] == "filter.doe.attitude.quaternion"
    assert "does not follow a turn about x or y" in notes[""]


def test_an_image_that_crashes_is_told_where_and_is_not_overclocked(example):
    """With 10 MHz this PLL gives 180, which a chip bears."""
    keys, notes = draft(
        example,
        ("board.c", "(4u | 168u << 6", "(8u | 288u << 6"),
        ("main.c", "    while (!", "__builtin_trap(); while (!"),
    )
    assert "sensor" not in keys["image"]
    assert keys["image"]["crystal_mhz"] == 8
    assert "has crashed and is in on_fault" in notes[""]
