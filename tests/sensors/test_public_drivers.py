"""Drivers that others wrote, and that run on real chips, read the right values."""

import struct
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from tests.sensors.chips import DEGREE, G
from tests.sensors.wires import ACC, CELSIUS, GYR, MAG, Wires

X, Y, Z = MAG


@pytest.mark.parametrize(("degrees", "gs"), [(250, 2), (500, 4), (1000, 8), (2000, 16)])
def test_pimoronis_icm20948(degrees, gs, monkeypatch):
    library = pytest.importorskip("icm20948")
    wires = Wires("icm20948")
    monkeypatch.setattr(library, "time", SimpleNamespace(sleep=wires.wait, time=lambda: wires.now))
    smbus = SimpleNamespace(
        write_byte_data=lambda _, register, value: wires.write(register, value),
        read_byte_data=lambda _, register: wires.read(register)[0],
        read_i2c_block_data=lambda _, register, count: list(wires.read(register, count)),
    )
    imu = library.ICM20948(i2c_bus=smbus)
    imu.set_gyro_full_scale(degrees)
    imu.set_accelerometer_full_scale(gs)
    wires.wait(0.3)
    values = np.array(imu.read_accelerometer_gyro_data())
    assert values[:3] * G == pytest.approx(ACC, abs=0.003)
    assert values[3:] * DEGREE == pytest.approx(GYR, abs=0.001)
    assert imu.read_magnetometer_data() == pytest.approx((X, -Y, -Z), abs=0.08)
    assert not [each for each in wires.sensor.findings if each.fatal]


def test_micropythons_mpu9250(monkeypatch):
    def pack_into(layout, buffer, at, value):  # MicroPython does not mind the sign
        struct.pack_into(layout.replace("b", "B"), buffer, at, value)

    wires = Wires("mpu9250")
    stand_ins = {
        "ustruct": SimpleNamespace(unpack=struct.unpack, pack_into=pack_into),
        "utime": SimpleNamespace(sleep_ms=lambda ms: wires.wait(ms / 1000)),
        "machine": SimpleNamespace(I2C=None, Pin=None),
        "micropython": SimpleNamespace(const=lambda value: value),
    }
    for name, module in stand_ins.items():
        monkeypatch.setitem(sys.modules, name, module)
    library = pytest.importorskip("mpu9250")

    def read_into(address, register, buffer):
        wires.i2c(address, [register])
        buffer[:] = wires.i2c(address, count=len(buffer))

    i2c = SimpleNamespace(
        readfrom_mem_into=read_into,
        writeto_mem=lambda address, register, data: wires.i2c(address, [register, *data]),
    )
    # At ±500 deg/s the driver divides by 62.5, where the data sheet has 65.5.
    for scale, gain in ((0x00, 1), (0x08, 65.5 / 62.5), (0x10, 1), (0x18, 1)):
        imu = library.MPU9250(i2c, library.MPU6500(i2c, accel_fs=scale, gyro_fs=scale))
        wires.wait(0.3)
        assert imu.acceleration == pytest.approx(ACC, abs=0.003)
        assert imu.gyro == pytest.approx(np.multiply(GYR, gain), abs=0.001)
        assert imu.magnetic == pytest.approx((Y, X, -Z), abs=0.1)
        assert imu.temperature == pytest.approx(CELSIUS, abs=0.1)
    assert not wires.sensor.findings
