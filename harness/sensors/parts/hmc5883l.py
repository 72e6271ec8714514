"""Honeywell's HMC5883L magnetometer."""

from harness.sensors.channel import Channel
from harness.sensors.die import Die
from harness.sensors.pins import Wave, pulses
from harness.sensors.registers import Register

_STEPS = tuple(100 / counts for counts in (1370, 1090, 820, 660, 440, 390, 330, 230))
_RATES = (0.75, 1.5, 3, 7.5, 15, 30, 75)
_BIAS = (116.0, 108.0, 116.0)  # µT, in the registers' order
_MEASURING_S = 6e-3


class Hmc5883l(Die):
    name = "HMC5883L"
    addresses = (0x1E,)
    identity_register = "ID_A"
    pins = ("drdy",)
    registers = {
        "CONFIG_A": Register(0x00, 0x10, DO=(4, 2), MS=(1, 0)),
        "CONFIG_B": Register(0x01, 0x20, GN=(7, 5)),
        "MODE": Register(0x02, 0x01, MD=(1, 0)),
        "DATA_X_MSB": Register(0x03, 0, "r"),
        "STATUS": Register(0x09, 0, "r", RDY=0),
        "ID_A": Register(0x0A, ord("H"), "r"),
        "ID_B": Register(0x0B, ord("4"), "r"),
        "ID_C": Register(0x0C, ord("3"), "r"),
    }
    jumps = {0x08: 0x03, 0x0C: 0x00}

    def build(self) -> None:
        channel = Channel(
            "mag", _STEPS, big_endian=True, axes="x,z,y", limits=(-2048, 2047), overflow=-4096
        )
        self.mag = self.add(channel, "DATA_X_MSB", ready="RDY")

    def reset(self) -> None:
        super().reset()
        self.mag.measure_once(self.now, _MEASURING_S)

    def configure(self) -> None:
        self.outputs[0].lock = "vector"
        sign = self.choose("MS", (0, 1, -1))
        self.mag.code(_STEPS[self["GN"]], offset=[sign * each for each in _BIAS])
        self.mag.run(self.now, self.choose("DO", _RATES) if self["MD"] == 0 else 0)

    def written(self, register: str) -> None:
        self.outputs[0].unlock()
        if register == "MODE" and self["MD"] == 1:
            self.mag.measure_once(self.now, _MEASURING_S)

    def sampled(self, fresh: object) -> None:
        if self["MD"] == 1:
            self["MD"] = 3

    def wave(self, pin: str) -> Wave:
        return pulses(self.mag, 250e-6, active_high=False)
