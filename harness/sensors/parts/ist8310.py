"""iSentek's IST8310 magnetometer."""

from collections.abc import Sequence

from harness.sensors.channel import Channel
from harness.sensors.die import Die
from harness.sensors.pins import Wave, latched
from harness.sensors.registers import Register

_STEPS = (0.3, 0.075)  # µT, with 14 and with 16 bits
_RATES = {2: 8, 3: 10, 5: 20, 6: 100, 7: 50, 11: 200}


class Ist8310(Die):
    name = "IST8310"
    addresses = (0x0E, 0x0C, 0x0D, 0x0F)
    identity_register = "WAI"
    pins = ("drdy",)
    registers = {
        "WAI": Register(0x00, 0x10, "r"),
        "STAT1": Register(0x02, 0, "r", DOR=1, DRDY=0),
        "DATAXL": Register(0x03, 0, "r"),
        "CNTL1": Register(0x0A, MODE=(3, 0)),
        "CNTL2": Register(0x0B, 0x0C, DREN=3, DRP=2, SRST=0),
        "STR": Register(0x0C, SELF_TEST=6),
        "CNTL3": Register(0x0D, WIDE=(6, 4)),
        "AVGCNTL": Register(0x41, XZ_TIMES=(2, 0)),
        # All ones: it holds no cross-axis calibration.
        "XX_CROSS_L": Register(0x9C, 0xFF, "r"),
        "XX_CROSS_H": Register(0x9D, 0xFF, "r"),
    }
    reset_field, reset_s = "SRST", 0.5e-3

    def build(self) -> None:
        # Its axes are left-handed. With x and z as the package's, y points the other way.
        self.mag = self.add(Channel("mag", _STEPS, axes="x,-y,z"), "DATAXL", ready="DRDY")

    def configure(self) -> None:
        step, largest = self.choose("WIDE", {0: (_STEPS[0], 8191), 7: (_STEPS[1], 32767)})
        self.mag.limits = (-largest, largest)
        self.mag.code(-step if self["SELF_TEST"] else step)
        self.mag.run(self.now, _RATES.get(self["MODE"], 0))

    def written(self, register: str) -> None:
        if register == "CNTL1" and self["MODE"] == 1:
            self.mag.measure_once(self.now, 5.5e-3 if self["XZ_TIMES"] == 4 else 4.5e-3)

    def sampled(self, fresh: Sequence[Channel]) -> None:
        if self["MODE"] == 1:
            self["MODE"] = 0

    def wave(self, pin: str) -> Wave:
        if not self["DREN"]:
            return Wave(not self["DRP"])
        return latched(bool(self["DRDY"]), self.mag.due, bool(self["DRP"]))
