"""Trials on a circuit with sensors."""

import functools
import struct

from harness.build import build_program
from harness.sensors import make_sensor
from harness.virtual.circuit import Circuit
from tests.virtual.rig import CHOSEN_TRIAL, FIRMWARE

SPI_PINS = {"sck": "PA5", "miso": "PA6", "mosi": "PA7"}
I2C_PINS = {"scl": "PB6", "sda": "PB7"}
SETTLED = 0.2  # s: a sensor has started up by then


@functools.cache
def firmware():
    return build_program([FIRMWARE / f"{name}.c" for name in ("trial", "spi", "i2c", "start_up")])


def on_spi(bus="spi1", select="PA4", **more):
    circuit = Circuit()
    circuit.wire(make_sensor("mpu6000"), bus, {"imu": select}, **more)
    return circuit


def on_i2c(bus="i2c1", **more):
    circuit = Circuit()
    circuit.wire(make_sensor("mpu6050", **more), bus)
    return circuit


def start(circuit, trial, length=0):
    circuit.run(SETTLED)
    circuit.load(firmware().segments)
    circuit.machine.write(CHOSEN_TRIAL - 4, 4, 4, [length, firmware().symbol(trial) | 1])
    circuit.machine.write(0xE000_EDF0, 4, 4, [0xA05F_0001])  # so that its last BKPT halts


def notes(circuit):
    (count,) = struct.unpack("<I", circuit.read(firmware().symbol("note_count"), 4))
    return list(struct.unpack(f"<{count}I", circuit.read(firmware().symbol("notes"), 4 * count)))


def run(circuit, trial, length=0, seconds=0.02):
    start(circuit, trial, length)
    circuit.run(seconds)
    return notes(circuit)


def rules(circuit):
    return [each.rule for each in circuit.findings]
