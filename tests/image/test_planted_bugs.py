"""Each driver or scheduling bug, planted in the example, fails with its cause named."""

import numpy as np
import pytest

from harness.bench.image.updates import Readings, Updates

TURN = """
sensor = "mti670"
motion = [
    { kind = "turn", duration = "0.6 s", angle = "60 deg", axis = [1, 2, 3] },
    { kind = "rest", duration = "0.2 s" },
]
start = { yaw = "40 deg", roll = "20 deg" }
limits = { total_max_deg = 3 }
"""
UPDATE = "        cdoe_update("
AWAIT = "void imu_await(ImuSample *sample) {\n    await_transfer();"
BRIEF = ("imu-hil.toml", "warm_up_s = 1", "warm_up_s = 0.4")
POLLED = ("imu.c", "    board_listen_to_sensor();\n", "")
RECEIVE = "board_begin_transfer(sent, received + {}, {}); await_transfer();"


def before_update(code):
    return "main.c", UPDATE, f"static unsigned count; count++; {code}\n{UPDATE}"


def polling(code):
    return [POLLED, ("imu.c", AWAIT, AWAIT.replace("await_transfer();", code))]


def from_fifo(wait_ms, size):
    """Twelve bytes of accelerometer and gyroscope make a frame."""
    enable = "{0x067, 0x1E, 0}, {USER_CTRL, 0x70, 0}, {INT_ENABLE_1"
    read = f"""
        board_wait_ms({wait_ms});
        while (exchange(READ | 0x70, 0) == 0 && exchange(READ | 0x71, 0) < {size}) {{
            board_wait_ms(2);
        }}
        sent[0] = READ | 0x72; {RECEIVE.format(0, 1 + size)}"""
    return [("imu.c", "{INT_ENABLE_1", enable), *polling(read)]


BYTE_BY_BYTE = """
    uint8_t bytes[BURST_BYTES];
    for (unsigned at = 1; at < BURST_BYTES; at++) {
        bytes[at] = exchange(READ | (ACCEL_XOUT_H + at - 1), 0);
        if (at % 8 == 7) board_wait_ms(1);
    }
    for (unsigned at = 1; at < BURST_BYTES; at++) { received[at] = bytes[at]; }"""

BUGS = {
    "range": (
        [("imu.c", "{GYRO_CONFIG_1, WIDEST_RANGE", "{GYRO_CONFIG_1, 0x05")],
        "accuracy",
        "the gyroscope is set to ±999 °/s and scaled as for ±1998",
    ),
    "degrees": (
        [("imu.c", "3.14159265f / 180", "1")],
        "accuracy",
        "degrees and radians are confused",
    ),
    "swapped_gyroscope": (
        [("imu.c", "sample->gyr[axis]", "sample->gyr[axis < 2 ? 1 - axis : axis]")],
        "accuracy",
        "swapped axes: it takes the gyroscope's (y, x, z) for (x, y, z)",
    ),
    "mirrored_accelerometer": (
        [("imu.c", "* ACC_PER_COUNT;", "* ACC_PER_COUNT * (axis == 1 ? -1 : 1);")],
        "accuracy",
        "mirrored axes: it takes the accelerometer's (x, -y, z) for (x, y, z)",
    ),
    "mirrored_magnetometer": (
        [("imu.c", "axis == 0 ? 1 : -1", "1")],
        "accuracy",
        "mirrored axes: it takes the magnetometer's (x, -y, -z) for (x, y, z)",
    ),
    "still_calibrating": (
        [before_update("for (int i = 0; i < 3; i++) sample.gyr[i] *= count < 900 ? 0.5f : 1;")],
        "accuracy",
        "but not yet at the end of the warm-up; raise `warm_up_s`",
    ),
    "heading_offset": (
        [before_update("sample.gyr[2] += count < 70 ? 0.4f : 0;")],
        "accuracy",
        "at rest its heading stays 6° from magnetic north",
    ),
    "still_settling": (
        [before_update("sample.gyr[2] += count < 70 ? 0.24f : 0;")],
        "accuracy",
        "its output is still settling at the end of the warm-up; raise `warm_up_s`",
    ),
    "torn": (polling(BYTE_BY_BYTE), "driver", "the two bytes of one axis are of different samples"),
    "fifo_overflow": (from_fifo(60, 12), "driver", "its FIFO of 512 bytes overflowed"),
    "partial_frame": (from_fifo(0, 10), "driver", "a partial FIFO frame read"),
    "spi_mode": ([("board.c", "SPI_MODE 3u", "SPI_MODE 1u")], "driver", "in SPI mode 1"),
    "spi_clock": ([("board.c", "(3u << 3)", "(1u << 3)")], "driver", "clocked at 21000 kHz"),
    "missed": (
        [before_update("if (count % 20 == 0) board_wait_ms(10);")],
        "loop",
        "samples are missed",
    ),
    "both_edges": (
        [
            (
                "board.c",
                "    EXTI_IMR =",
                "    REGISTER(0x40013C0C) = INTERRUPT_PIN;\n    EXTI_IMR =",
            )
        ],
        "accuracy",
        "samples are read twice",
    ),
    "rate_divider": (
        [("imu.c", "{GYRO_SMPLRT_DIV, IMU_RATE_DIVIDER - 1", "{GYRO_SMPLRT_DIV, IMU_RATE_DIVIDER")],
        "loop",
        "where `rate_hz` is 225 and the gyroscope is set to 187.5 Hz",
    ),
    "late": ([before_update("board_wait_ms(1);")], "loop", "delay from data-ready to output"),
    "stall": ([before_update("while (count > 300) {}")], "loop", "the loop stalls"),
    "stack": (
        [before_update("volatile char line[900]; line[count % 900] = 0;")],
        "stack",
        "512",
    ),
    "crash": (
        [before_update("if (count > 300) count = *(volatile unsigned *)0x30000000;")],
        "execution",
        "there is nothing at 0x30000000 [bus-error, in main, ",
    ),
}


@pytest.mark.parametrize("bug", BUGS)
def test_fails_with_its_cause(example, bug):
    edits, check, cause = BUGS[bug]
    example.write("turn.toml", TURN)
    example.undeclare("golden")
    example.plant(*edits, *([] if bug in ("stall", "crash", "fifo_overflow") else [BRIEF]))
    done = example.check("turn.toml")
    assert done.status == 1, done.text
    verdict = done.runs["turn"]["checks"][check]
    assert verdict["status"] == "failed"
    assert cause in verdict["message"]


def test_the_same_check_passes_without_a_bug(example):
    example.write("turn.toml", TURN)
    example.build()
    done = example.check("turn.toml", "--strict")
    assert (done.status, done.runs["turn"]["notes"]) == (0, []), done.text


def test_a_sound_fifo_driver_agrees_sample_by_sample(example):
    in_batches = "static unsigned count; if (count++ % 8 == 0) board_wait_ms(30);"
    example.write("turn.toml", TURN)
    example.undeclare("budget_delay_us", "heading")
    example.declare('heading = "relative"')
    example.plant(*from_fifo(0, 12), ("imu.c", "board_wait_ms(0);", in_batches))
    example.edit("imu.c", "? 0 : MAG_PER_COUNT", "? 0 : 0")
    example.build()
    done = example.check("turn.toml", "--strict")
    assert done.status == 0, done.text
    assert done.runs["turn"]["figures"]["delay_us"] > 20_000


def test_a_tolerated_rule_is_shown_as_waived(example):
    example.plant(*BUGS["spi_clock"][0])
    example.declare('tolerate = { bus-too-fast = "screened parts" }')
    done = example.check("level_and_still")
    assert done.status == 0, done.text
    assert done.runs["level_and_still"]["checks"]["driver"]["status"] == "waived"


def test_a_timer_at_the_sensors_nominal_rate_is_not_blamed_for_slipping(example):
    """The reading is timed to fall about the moment of a sample, and to waver."""
    timer = """
        static unsigned count, due;
        volatile unsigned *const cycles = (unsigned *)0xE0001004;
        if (count++ == 0) {
            *(volatile unsigned *)0xE000EDFC |= 1u << 24;
            *(volatile unsigned *)0xE0001000 |= 1;
            await_transfer();
            *(volatile unsigned *)0x40013C00 = 0;
            due = *cycles - 168 * 205;
        }
        due += 746667;
        board_wait_ms(count > 1 ? 4 : 0);
        while ((int)(*cycles - due - count % 2 * 168 * 80) < 0) {}
        board_on_data_ready();
        await_transfer();"""
    example.write("turn.toml", TURN)
    example.undeclare("golden", "budget_delay_us")
    example.plant(("imu.c", AWAIT, AWAIT.replace("await_transfer();", timer)))
    done = example.check("turn.toml")
    assert done.runs["turn"]["figures"]["missed_percent"] > 1
    assert done.status == 0, done.text


@pytest.mark.parametrize(("period", "is_paced"), [(5e-3, True), (5e-3 * 1.0001, False)])
def test_reading_on_data_ready_sets_no_pace_for_updates_on_a_timer(period, is_paced):
    made, starts = np.arange(401) * 5e-3, np.arange(400) * period + 1e-3
    gyr = Readings(made + 2e-5, made, np.zeros((len(made), 3)))
    chosen = gyr.read_at.searchsorted(starts) - 1
    updates = Updates(starts, None, None, None, gyr, chosen, {}, is_buffered=False)
    assert updates.follows_pace(slice(None), 5e-3) == is_paced


def test_an_accelerometer_scale_that_the_filter_hides_gets_a_note(example):
    example.plant(("imu.c", "{ACCEL_CONFIG, WIDEST_RANGE", "{ACCEL_CONFIG, 0x03"))
    done = example.check("level_and_still")
    assert done.status == 0
    assert "the accelerometer is set to ±4 g and scaled as for ±16" in done.text
