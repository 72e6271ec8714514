"""Reading the output from RAM: expressions, conventions, and values in the making."""

import shutil

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from harness.build import build_program
from harness.build.image.expressions import find_function, numbers_of
from harness.build.image.symbols import Symbols
from harness.core import quaternion
from harness.core.errors import InputError
from harness.verdict.image.conventions import Convention

TURN = """
start = { yaw = "40 deg", roll = "20 deg" }
motion = [{ kind = "turn", duration = "0.6 s", angle = "60 deg", axis = [1, 2, 3] }]
limits = { total_max_deg = 1.5 }
"""
UPDATED = "sample.mag);"
FIRST = """
#include <stdint.h>
typedef struct { double x, y, z, w; } Ros;
typedef union { int16_t raw[3]; struct { int16_t pitch, roll, yaw; }; } Angles;
volatile struct { char tag; Ros poses[2]; float grid[2][4]; } state;
volatile Angles angles;
volatile Ros *volatile current = &state.poses[1];
static volatile float q[4];
struct Hidden *volatile handle;
float other(void);
static inline __attribute__((always_inline)) void tiny(void) { q[1] = q[2]; }
__attribute__((noinline)) void update(void) { static volatile float q0; q0 += q[0]; tiny(); }
void Reset_Handler(void) { for (;;) { update(); state.tag = angles.yaw + current->x + other();
    handle = 0; } }
__attribute__((section(".vectors"), used))
void *const vectors[] = {(void *)0x20020000, Reset_Handler};
"""
SECOND = """
struct Hidden { int kind; float q[4]; } hidden;
static volatile float q[4];
__attribute__((noinline)) float other(void) { return q[3] + hidden.q[0]++; }
"""
NO_GCC = pytest.mark.skipif(not shutil.which("arm-none-eabi-gcc"), reason="needs arm-none-eabi-gcc")


@pytest.fixture(
    scope="module",
    params=[
        ("zig",),
        pytest.param(("gcc", "-flto"), marks=NO_GCC),
        pytest.param(("gcc", "-gdwarf-2", "-gstrict-dwarf"), marks=NO_GCC),
    ],
    ids=" ".join,
)
def image(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("variables")
    for name, text in (("first.c", FIRST), ("second.c", SECOND)):
        (folder / name).write_text(text, "utf-8")
    toolchain, *flags = request.param
    firmware = build_program(sorted(folder.glob("*.c")), toolchain=toolchain, cflags=flags)
    return firmware, Symbols(firmware)


def test_expressions(image):
    firmware, symbols = image
    state, angles = firmware.symbol("state"), firmware.symbol("angles")

    def found(text, names="wxyz"):
        return [tuple(each) for each in numbers_of(text, names, symbols, lambda _: state + 40)]

    assert found("state.poses[1]") == [(state + 40 + at, "<f8", 1) for at in (24, 0, 8, 16)]
    assert found("*current") == found("state.poses[1]")
    assert found("-current->y", [""]) == [(state + 48, "<f8", -1)]
    assert found("state.grid[1]") == [(state + 88 + 4 * at, "<f4", 1) for at in range(4)]
    in_tenths = found("angles / 10", ("roll", "pitch", "yaw"))
    assert in_tenths == [(angles + at, "<i2", 0.1) for at in (2, 0, 4)]
    assert found("*(double *)0x20000100")[3] == (0x20000118, "<f8", 1)
    assert found("handle->q")[0] == (state + 44, "<f4", 1)
    assert found("update::q0", [""]) == found("q0", [""])
    assert found("first.c::q") != found("'second.c'::q")
    assert find_function("update", symbols) == firmware.symbol("update")
    with pytest.raises(InputError, match="inlined tiny into update"):
        find_function("tiny", symbols)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("q", r"2 variables 'q'; choose from \w+\.c::q, \w+\.c::q"),
        ("stat", "did you mean 'state'"),
        ("state.pose", "no member 'pose'; did you mean 'poses'"),
        ("state.poses[2]", "no element 2"),
        ("state.grid", "holds 8 numbers where 4 are needed"),
        ("state + 1", "cannot read"),
        ("state.grid[0] / 0", "factor of zero"),
        ("*(long *)0x20000000", "unknown type 'long'"),
    ],
)
def test_bad_expressions(image, text, message):
    with pytest.raises(InputError, match=message):
        numbers_of(text, "wxyz", image[1], None)


@pytest.mark.parametrize("order", ["zyx", "zxy", "xyz"])
def test_euler_angles_are_intrinsic_turns(order):
    angles = np.random.default_rng(0).uniform(-80, 80, (20, 3))
    turns = Rotation.from_euler(order.upper(), angles[:, ["xyz".index(e) for e in order]], True)
    ours = Convention(euler_order=order).quaternions(angles)
    assert quaternion.angle_between(ours, turns.as_quat()[:, [3, 0, 1, 2]]).max() < 1e-12


def test_earth_frames():
    """Heading east with the nose 30° up."""
    nose = np.array([0, -np.cos(np.pi / 6), 0.5])
    for frame, angles in {"ned": (0, 30, 90), "enu": (0, -30, 0), "nwu": (0, -30, -90)}.items():
        q = Convention(earth_frame=frame).quaternions(np.array([angles], float))[0]
        assert np.allclose(quaternion.rotate(q, np.eye(3)[0]), nose)
        assert quaternion.rotate(q, np.eye(3)[2])[2] > 0.8


def publish(example, declarations, code):
    example.write("turn.toml", TURN)
    example.undeclare("quaternion", "golden", "budget")
    return example.plant(
        ("main.c", "int main", f"{declarations}\nint main"),
        (
            "main.c",
            UPDATED,
            f"{UPDATED} const Quaternion q = filter.doe.attitude.quaternion; {code}",
        ),
    )


@pytest.mark.parametrize("drop", ["nothing", "function"])
def test_a_half_written_value_is_never_judged(example, drop):
    """A long interrupt comes between the stores, and other work too."""
    handler = "static void on_tick(void) { for (volatile int i = 0; i < 25000; i++) {} }\n"
    example.edit("board.c", "static void on_pin(", f"{handler}static void on_pin(")
    example.edit("board.c", "[15 + EXTI4_IRQ]", "[14] = on_tick, [15 + EXTI4_IRQ]")
    pause = "for (volatile int i = 0; i < 100; i++) {}"
    tick = "*(volatile unsigned *)0xE000ED04 = 1u << 26;"
    stores = f"out[0] = 9; {pause} out[1] = q.x; {tick} out[2] = q.y; out[3] = q.z; out[0] = q.w;"
    publish(example, "volatile float out[4];", stores)
    example.undeclare(drop)
    example.declare('quaternion = "out"')
    done = example.check("turn.toml")
    assert done.status == 0, done.text


def test_a_hex_file_is_read_by_address(example):
    firmware = publish(
        example,
        "volatile double out[4];",
        "out[0] = q.x; out[1] = q.y; out[2] = q.z; out[3] = q.w;",
    )
    example.build("app.hex")
    example.undeclare("function")
    example.declare(f'quaternion = "*(double *){firmware.symbol("out"):#x}"')
    done = example.check("turn.toml", "--firmware", "app.hex")
    assert done.status == 1
    assert 'declare `quaternion_order = "xyzw"`' in done.text
    example.declare('quaternion_order = "xyzw"')
    run = example.check("turn.toml", "--firmware", "app.hex").runs["turn"]
    assert (run["status"], run["cycles"]) == ("passed", None)
    assert run["checks"]["timing"]["status"] == "not checked"
    assert example.check("turn.toml", "--firmware", "app.hex", "--strict").status == 1
    example.declare(f"function = {firmware.symbol('cdoe_update'):#x}")
    assert example.check("turn.toml", "--firmware", "app.hex").runs["turn"]["cycles"]["mean"] > 500


def test_euler_angles_behind_a_pointer(example):
    declarations = """#include <math.h>
        volatile struct Angles { short roll, pitch, yaw; } store, *volatile angles = &store;"""
    code = """
        angles->roll = 5729.6f * atan2f(q.w * q.x + q.y * q.z, 0.5f - q.x * q.x - q.y * q.y);
        angles->pitch = -5729.6f * asinf(2 * (q.w * q.y - q.x * q.z));
        angles->yaw = -5729.6f * atan2f(q.w * q.z + q.x * q.y, 0.5f - q.y * q.y - q.z * q.z);"""
    publish(example, declarations, code)
    example.declare('euler = "*angles / 100"')
    assert 'declare `earth_frame = "ned"`' in example.check("turn.toml").text
    example.declare('earth_frame = "ned"')
    done = example.check("turn.toml")
    assert done.status == 0, done.text
    example.edit("imu-hil.toml", '"*angles / 100"', '["angles->roll / 100", "angles->pitch / 100"]')
    accuracy = example.check("two_axis_turns").runs["two_axis_turns"]["checks"]["accuracy"]
    assert accuracy["status"] == "passed"
    assert accuracy["message"].startswith("inclination_rmse_deg")
