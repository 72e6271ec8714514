"""Magnetometers behind another chip."""

import numpy as np
import pytest

from harness.core.errors import InputError
from harness.scenario.icm20948 import encode
from harness.sensors import make_sensor
from tests.sensors.wires import MAG, Wires, recording

X, Y, Z = MAG
ICM20948_AS_RAW_MODE = [
    *[(0x06, 0x01), (0x03, 0x20), (0x7F, 0x20), (0x01, 0x07), (0x14, 0x07), (0x7F, 0x30)],
    *[(0x13, 0x0C), (0x14, 0x31), (0x16, 0x08), (0x15, 0x80)],  # 100 Hz, by a single write
    *[(0x03, 0x8C), (0x04, 0x10), (0x05, 0x89), (0x7F, 0x00)],  # ST1 to ST2, with each sample
]


def ak8963_in_bypass(**keys):
    return Wires("mpu9250", **keys).set_up([(0x37, 0x02)]).set_up([(0x0A, 0x16)], die=1)


def test_the_ak8963_answers_only_in_bypass_and_has_axes_of_its_own():
    with pytest.raises(OSError, match="no acknowledge"):
        Wires("mpu9250").read(0x00, die=1)
    wires = ak8963_in_bypass()
    adjustment = (np.array(list(wires.read(0x10, 3, die=1))) - 128) / 256 + 1
    assert wires.words(0x03, "<", die=1) * 0.15 * adjustment == pytest.approx([Y, X, -Z], abs=0.1)
    wires.write(0x6A, 0x20)
    with pytest.raises(OSError, match="no acknowledge"):
        wires.read(0x00, die=1)


@pytest.mark.parametrize(("length", "distinct", "rules"), [(7, 5, set()), (6, 1, {"data-locked"})])
def test_the_ak8963_keeps_its_reading_until_st2_is_read(length, distinct, rules):
    wires = ak8963_in_bypass(felt=recording(mag=lambda time: 100 * time + 1))
    readings = set()
    for _ in range(5):
        readings.add(wires.read(0x03, length, die=1))
        wires.wait(0.02)
    assert (len(readings), wires.rules()) == (distinct, rules)


@pytest.mark.parametrize("field", [MAG, (3000, -2000, 100)])
def test_the_icm20948_gives_the_bytes_of_raw_mode(field):
    felt = recording(mag=field)
    wires = Wires("icm20948", mode=3, hz=4e6, felt=felt).set_up(ICM20948_AS_RAW_MODE)
    while not (burst := wires.read(0x2D, 23))[14] & 1:
        pass
    assert burst == encode(felt)[0][0].tobytes()


def test_a_copy_counts_as_read_when_the_firmware_reads_it():
    wires = Wires("icm20948", mode=3).set_up(ICM20948_AS_RAW_MODE)
    assert len(wires.delivery("mag").sample) == 0
    wires.read(0x2D, 23)
    delivery = wires.delivery("mag")
    assert delivery.read_at.tolist() == [wires.now]
    assert delivery.values[0] == pytest.approx(MAG, abs=0.08)


def test_a_wrong_auxiliary_address_is_named():
    wires = Wires("mpu9250").set_up([(0x6A, 0x20), (0x31, 0x8D), (0x34, 0x80)])
    assert wires.read(0x36) == b"\x50"
    assert "no acknowledge from address 0x0D" in wires.sensor.findings[0].message


def test_the_mpu_swaps_a_copys_bytes_and_puts_it_into_the_fifo():
    wires = Wires("mpu6050")
    wires.attach("hmc5883l")
    wires.set_up([(0x6B, 1), (0x1A, 1), (0x19, 9), (0x25, 0x9E), (0x26, 0x03), (0x27, 0xD6)])
    wires.set_up([(0x23, 0x01), (0x6A, 0x60)])
    assert wires.words(0x74, "<") / 10.9 == pytest.approx([X, Z, Y], abs=0.05)
    assert wires.delivery("mag").fifo


def test_the_lsm6dsos_hub_starts_and_reads_a_magnetometer():
    wires = Wires("lsm6dso")
    wires.attach("lis3mdl")
    wires.set_up([(0x10, 0x40), (0x01, 0x40), (0x15, 0x38), (0x16, 0x22), (0x21, 0)])
    wires.set_up([(0x18, 0x39), (0x19, 0x28), (0x1A, 6), (0x14, 0x45)]).wait(0.2)
    assert wires.words(0x02, "<") / 68.42 == pytest.approx(MAG, abs=0.01)


def test_not_every_chip_has_an_auxiliary_bus():
    with pytest.raises(InputError, match="bmi088 has no auxiliary bus"):
        make_sensor("bmi088").attach(make_sensor("ist8310"))


def test_of_two_magnetometers_the_one_that_is_read_counts():
    wires = Wires("mpu9250")
    wires.attach("hmc5883l")
    wires.set_up([(0x37, 0x02)]).read(0x03, 6, die=2)
    assert wires.delivery("mag").values[0] == pytest.approx(MAG, abs=0.05)
    with pytest.raises(InputError, match="0x0C is taken"):
        wires.attach("ak09916")
