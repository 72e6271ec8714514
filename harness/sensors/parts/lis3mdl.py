"""ST's LIS3MDL magnetometer."""

from collections.abc import Sequence

from harness.sensors.channel import Channel
from harness.sensors.die import Die
from harness.sensors.pins import Wave, latched
from harness.sensors.registers import Register

_STEPS = tuple(100 / counts for counts in (6842, 3421, 2281, 1711))
_FAST_RATES = (1000, 560, 300, 155)
_SELF_TEST = (200.0, 200.0, 50.0)  # µT


class Lis3mdl(Die):
    name = "LIS3MDL"
    addresses = (0x1C, 0x1E)
    pins = ("drdy",)
    registers = {
        "OFFSET_X_REG_L_M": Register(0x05),
        "WHO_AM_I": Register(0x0F, 0x3D, "r"),
        "CTRL_REG1": Register(0x20, 0x10, TEMP_EN=7, OM=(6, 5), DO=(4, 2), FAST_ODR=1, ST=0),
        "CTRL_REG2": Register(0x21, FS=(6, 5), REBOOT=3, SOFT_RST=2),
        "CTRL_REG3": Register(0x22, 0x03, LP=5, SIM=2, MD=(1, 0)),
        "CTRL_REG4": Register(0x23, BLE=1),
        "CTRL_REG5": Register(0x24, FAST_READ=7, BDU=6),
        "STATUS_REG": Register(0x27, 0, "r", OVERRUN=(7, 4), AVAILABLE=(3, 0)),
        "OUT_X_L": Register(0x28, 0, "r"),
        "OUT_Z_H": Register(0x2D, 0, "r"),
        "TEMP_OUT_L": Register(0x2E, 0, "r"),
        "INT_CFG": Register(0x30, 0xE8, IEN=0),
    }
    unmodelled = {
        "SIM": "three-wire SPI",
        "FAST_READ": "reading high bytes alone",
        "IEN": "the threshold interrupt",
    }
    spi_hz = 10e6
    reset_field = "SOFT_RST"

    def build(self) -> None:
        self.mag = self.add(Channel("mag", _STEPS), "OUT_X_L")

    def point(self, byte: int, spi: bool) -> None:
        # On I2C it steps on whether or not bit 7 asks for that, and drivers rely on it.
        self.pointer = byte & (0x3F if spi else 0x7F)
        self.increments = bool(byte & 0x40) or not spi

    def configure(self) -> None:
        step = _STEPS[self["FS"]]
        trims = self.words("OFFSET_X_REG_L_M", big_endian=False)
        offset = [
            self["ST"] * test - trim * step for test, trim in zip(_SELF_TEST, trims, strict=True)
        ]
        self.mag.big_endian = bool(self["BLE"])
        self.mag.code(step, offset=offset)
        rate = _FAST_RATES[self["OM"]] if self["FAST_ODR"] else 0.625 * 2 ** self["DO"]
        self.mag.run(self.now, 0 if self["MD"] else 0.625 if self["LP"] else rate)
        self.outputs[0].lock = "axis" if self["BDU"] else None

    def written(self, register: str) -> None:
        self["REBOOT"] = 0
        if register == "CTRL_REG3" and self["MD"] == 1:
            self.mag.measure_once(self.now, 1 / _FAST_RATES[self["OM"]])

    def sampled(self, fresh: Sequence[Channel]) -> None:
        self["OVERRUN"], self["AVAILABLE"] = self["AVAILABLE"], 0xF
        if self["MD"] == 1:
            self["MD"] = 3

    def was_read(self, registers: frozenset[str]) -> None:
        if "OUT_Z_H" in registers:
            self["STATUS_REG"] = 0

    def show_temperature(self, celsius: float) -> None:
        if self["TEMP_EN"]:
            self.set_word("TEMP_OUT_L", (celsius - 25) * 8, big_endian=bool(self["BLE"]))

    def wave(self, pin: str) -> Wave:
        return latched(bool(self["AVAILABLE"]), self.mag.due, active_high=True)
