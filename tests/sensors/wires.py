"""A bus master with a clock, for talking to a sensor without a processor."""

import numpy as np

from harness.core.recording import Recording
from harness.sensors import make_sensor

GYR, ACC, MAG, CELSIUS = (0.4, -0.9, 1.3), (2.0, -3.0, 9.0), (21.0, -8.0, -43.0), 38.0
STEADY = {"gyr": GYR, "acc": ACC, "mag": MAG}


def recording(seconds=1.0, rate=1.0, celsius=CELSIUS, **signals):
    """Steady values, but for those given as other values or as functions of a column of times."""
    time = np.linspace(0, seconds, round(seconds * rate) + 1)
    columns = {
        name: np.broadcast_to(each(time[:, None]) if callable(each) else each, (len(time), 3)) * 1.0
        for name, each in (STEADY | signals).items()
    }
    return Recording("felt", time, temperature=np.full(len(time), celsius), **columns)


class Wires:
    """Reads and writes registers, on I2C or, if there is an SPI `mode`, on SPI."""

    def __init__(self, chip, *, mode=None, hz=400e3, felt=None, **keys):
        self.sensor = make_sensor(chip, **keys)
        self.sensor.feel(felt or recording(), 0.0)
        self.dies = list(self.sensor.dies.values())
        self.mode, self.hz, self.now = mode, hz, 0.0

    def attach(self, chip):
        self.sensor.attach(make_sensor(chip))
        self.sensor.feel(recording(), 0.0)
        self.dies = list(self.sensor.dies.values())

    def wait(self, seconds):
        self.now += seconds

    def spi(self, die, sent):
        reply = die.spi_begin(sent[0], self.now, self.mode, self.hz)
        reply = self._clock(die, reply, len(sent) - 1, 8)
        die.spi_end(bytes(sent), self.now)
        return reply

    def i2c(self, address, sent=b"", count=0):
        """One write, or one read of `count` bytes."""
        for die in self.dies:
            reply = die.i2c_begin(count > 0, self.now, self.hz) if die.address == address else None
            if reply is not None:
                reply = self._clock(die, reply, count or len(sent), 9)
                die.i2c_end(reply if count else bytes(sent), self.now)
                return reply
        self.wait(9 / self.hz)
        raise OSError(f"no acknowledge from 0x{address:02X}")

    def read(self, register, count=1, die=0):
        die = self.dies[die]
        if self.mode is None:
            self.i2c(die.address, [register])
            return self.i2c(die.address, count=count)
        padding = len(die.spi_padding)
        return self.spi(die, bytes([register | 0x80]) + bytes(padding + count))[padding:]

    def write(self, register, *values, die=0):
        if self.mode is None:
            self.i2c(self.dies[die].address, [register, *values])
        else:
            self.spi(self.dies[die], [register, *values])

    def set_up(self, settings, die=0):
        """Write these registers, and wait out any start-up time."""
        for register, value in settings:
            self.write(register, value, die=die)
        self.wait(0.1)
        return self

    def words(self, register, order, count=3, die=0):
        return np.frombuffer(self.read(register, 2 * count, die), f"{order}i2").astype(int)

    def delivery(self, quantity):
        return self.sensor.deliveries(self.now)[quantity]

    def rules(self):
        return {each.rule for each in self.sensor.findings}

    def _clock(self, die, reply, count, bits):
        while len(reply) < count:
            reply += die.more()
        self.wait((count + 1) * bits / self.hz)
        return reply[:count]
