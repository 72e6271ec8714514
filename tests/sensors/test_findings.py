"""The driver faults that a sensor sees for itself, and the correct drivers that it lets be."""

import numpy as np
import pytest

from tests.sensors.chips import triad
from tests.sensors.wires import Wires, recording

SWINGING = recording(
    2, 2000, **dict.fromkeys(("gyr", "acc", "mag"), lambda time: 3 * np.sin(20 * time))
)


def read_in_pieces(part, size, settings=()):
    wires = part.started(felt=SWINGING).set_up(settings, part.die)
    got = []
    for _ in range(100):
        pieces = [wires.read(part.data + at, size, part.die) for at in range(0, 6, size)]
        got.append(np.frombuffer(b"".join(pieces), f"{part.order}i2"))
        wires.wait(0.0007)
    assert wires.delivery(part.quantity).counts.tolist() == np.array(got).tolist()
    return {each.rule: each.fatal for each in wires.sensor.findings}


@pytest.mark.parametrize(
    ("name", "settings", "size", "found"),
    [
        ("mpu6050-gyr", [], 6, {}),
        ("mpu6050-gyr", [], 2, {"mixed-axes": False}),
        ("mpu6050-gyr", [], 1, {"mixed-axes": False, "torn-reading": True}),
        ("lsm6dso-acc", [], 1, {"mixed-axes": False, "torn-reading": True}),
        ("lsm6dso-acc", [(0x12, 0x44)], 1, {"mixed-axes": False}),  # block data update
        ("bmi088-gyr", [], 1, {"mixed-axes": False}),  # the low byte locks the high one
        ("hmc5883l-mag", [], 1, {}),  # any byte locks all six
    ],
)
def test_reading_in_pieces(name, settings, size, found):
    assert read_in_pieces(triad(name), size, settings) == found


def test_a_burst_is_of_one_sample_however_long_it_takes():
    part = triad("icm42688p-gyr")
    wires = part.started(felt=SWINGING, hz=10e3)
    die = wires.dies[0]
    wires.i2c(die.address, [part.data])
    began = wires.now
    reply = die.i2c_begin(True, began, wires.hz)
    wires.wait(0.005)
    wires.sensor.pins["int1"].wave(wires.now)
    die.i2c_end(reply[:6], wires.now)
    delivery = wires.delivery("gyr")
    assert delivery.counts[0].tolist() == np.frombuffer(reply[:6], ">i2").tolist()
    assert began - 0.001 < delivery.made[delivery.sample[0]] <= began


def test_the_hmc5883l_keeps_its_data_until_all_of_it_is_read():
    wires = triad("hmc5883l-mag").started(felt=SWINGING)
    readings = set()
    for _ in range(10):
        readings.add(wires.read(0x03, 4))
        wires.wait(0.02)
    assert len(readings) == 1
    assert wires.rules() == {"data-locked"}


@pytest.mark.parametrize(
    ("chip", "mode", "hz", "found"),
    [
        ("icm20948", 0, 7e6, {}),
        ("icm20948", 1, 1e6, {"spi-mode": True}),
        ("icm20948", 2, 1e6, {"spi-mode": True}),
        ("icm20948", 3, 10.5e6, {"bus-too-fast": True}),
        ("lsm6dso", 3, 10.5e6, {"bus-over-limit": False}),
        ("mpu6000", 3, 10.5e6, {"bus-over-limit": False}),  # only reads may be this fast
        ("mpu6050", None, 1.2e6, {"bus-over-limit": False}),
        ("mpu6050", None, 2e6, {"bus-too-fast": True}),
    ],
)
def test_mode_and_clock(chip, mode, hz, found):
    wires = Wires(chip, mode=mode, hz=hz)
    wires.write(0x19, 0)
    assert {each.rule: each.fatal for each in wires.sensor.findings} == found


@pytest.mark.parametrize(
    ("chip", "register", "value", "words"),
    [
        ("mpu6050", 0x6A, 0x80, "MPU-6050 has the DMP (DMP_EN) switched on"),
        ("icm20948", 0x03, 0x80, "the DMP"),
        ("lsm6dso", 0x08, 0x40, "FIFO compression"),
        ("lsm6dsl", 0x0A, 0x06, "the FIFO"),
        ("bmi088", 0x40, 0xA1, "acc_odr set to 1"),
    ],
)
def test_what_is_left_out_is_named(chip, register, value, words):
    (finding,) = Wires(chip).set_up([(register, value)]).sensor.findings
    assert words in finding.message
    assert not finding.fatal


def test_code_for_the_dmp_reads_back_so_that_a_driver_gets_as_far_as_starting_it():
    wires = Wires("mpu6050")
    wires.write(0x6D, 2, 0x10, *b"sixteen byte run")
    wires.write(0x6D, 2, 0x18)
    assert wires.read(0x6F, 8) == b"byte run"


def test_a_new_recording_keeps_only_the_faults_of_setting_up():
    wires = Wires("icm20948", mode=1)
    wires.read(0x2D, 6)
    wires.read(0x2D, 6)
    assert wires.rules() == {"spi-mode", "read-asleep"}
    wires.sensor.feel(recording(), wires.now)
    assert [str(each) for each in wires.sensor.findings] == [
        "the ICM-20948 is driven in SPI mode 1 and needs mode 0 or 3; change CPOL and CPHA "
        "[spi-mode, 2 times from 0.000 s]"
    ]
