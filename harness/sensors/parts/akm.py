"""Asahi Kasei's magnetometers, alone and inside InvenSense's nine-axis chips."""

import struct
from collections.abc import Sequence
from typing import ClassVar

from harness.sensors.channel import Channel, Sample
from harness.sensors.die import Die
from harness.sensors.pins import Wave, latched
from harness.sensors.registers import Register

STEP = 0.15
OVERFLOW = 4912.0
"""µT, for the sum of the three axes' magnitudes."""

_MEASURING_S = 7.2e-3
_SENSITIVITY = 0xB0  # the AK8963's factory adjustment, at a usual value


class _Akm(Die):
    """A reading begins at ST1 or the data, and keeps new samples out until ST2 is read."""

    identity_register = "WIA"
    reset_field = "SRST"
    axes: ClassVar[str] = "x,y,z"
    steps: ClassVar[tuple[float, ...]]
    largest_count: ClassVar[int]
    rates: ClassVar[dict[int, float]]
    self_test_mode: ClassVar[int]
    self_test_field: ClassVar[tuple[float, float, float]]

    def build(self) -> None:
        limits = (-self.largest_count, self.largest_count)
        self.mag = self.add(Channel("mag", self.steps, axes=self.axes, limits=limits), "HXL")

    def reset(self) -> None:
        self._held: Sample | None = None
        self._protected = False
        super().reset()

    def step(self) -> float:
        return self.steps[0]

    def configure(self) -> None:
        testing = self["MODE"] == self.self_test_mode
        self.mag.code(self.step(), offset=self.self_test_field if testing else (0, 0, 0))

    def written(self, register: str) -> None:
        if self.map.places[register][0] == self.map.places["MODE"][0]:
            self._protected = False
            if self["MODE"] in (1, self.self_test_mode):
                self.mag.measure_once(self.now, _MEASURING_S)
            elif self["MODE"] in self.rates:
                self.mag.run(self.now, self.rates[self["MODE"]])
            else:
                self.mag.stop()

    def sampled(self, fresh: Sequence[Channel]) -> None:
        if not self.mag.rate:
            self["MODE"] = 0
        elif self._protected and self._held:
            self.outputs[0].show(self._held)
            self["DOR"] = 1
            if self.mag.number > self._held[1] + 2:
                self.findings.add(
                    "data-locked", self.now, "magnetometer", "ST2 was not read after it"
                )
            return
        self._held = self.mag.sample
        self["DOR"], self["DRDY"] = self["DRDY"] | self["DOR"], 1
        counts = struct.unpack("<3h", self.mag.sample[2])
        self["HOFL"] = sum(map(abs, counts)) * self.mag.coding.step >= OVERFLOW

    def was_read(self, registers: frozenset[str]) -> None:
        if "ST2" in registers or not registers.isdisjoint(("HXL", "HYL", "HZL")):
            self._protected = "ST2" not in registers
            self["ST1"] = 0


def _data(first: int) -> dict[str, Register]:
    return {f"H{axis}L": Register(first + 2 * at, 0, "r") for at, axis in enumerate("XYZ")}


class Ak8963(_Akm):
    name = "AK8963"
    addresses = (0x0C, 0x0D, 0x0E, 0x0F)
    pins = ("drdy",)
    spi_hz, spi_modes = 3e6, (3,)
    registers = {
        "WIA": Register(0x00, 0x48, "r"),
        "INFO": Register(0x01, 0x9A, "r"),
        "ST1": Register(0x02, 0, "r", DOR=1, DRDY=0),
        **_data(0x03),
        "ST2": Register(0x09, 0, "r", BITM=4, HOFL=3),
        "CNTL1": Register(0x0A, BIT=4, MODE=(3, 0)),
        "CNTL2": Register(0x0B, SRST=0),
        **{f"ASA{axis}": Register(0x10 + at, _SENSITIVITY, "r") for at, axis in enumerate("XYZ")},
    }
    jumps = {0x0C: 0x00, 0x12: 0x10}
    steps = tuple(step * (_SENSITIVITY + 128) / 256 for step in (4 * STEP, STEP))
    largest_count = 32760
    rates = {2: 8, 6: 100}
    self_test_mode, self_test_field = 8, (0, 0, -300)

    def step(self) -> float:
        return self.steps[self["BIT"]]

    def configure(self) -> None:
        self["BITM"] = self["BIT"]
        largest = self.largest_count if self["BIT"] else self.largest_count // 4
        self.mag.limits = (-largest, largest)
        if self["MODE"] == 4:
            self.findings.add("unmodelled-feature", self.now, "the external trigger (MODE)")
        super().configure()

    def wave(self, pin: str) -> Wave:
        return latched(bool(self["DRDY"]), self.mag.due, active_high=True)


class Ak8963InMpu9250(Ak8963):
    axes = "y,x,-z"


class Ak09916(_Akm):
    name = "AK09916"
    addresses = (0x0C,)
    identity_register = "WIA2"
    registers = {
        "WIA1": Register(0x00, 0x48, "r"),
        "WIA2": Register(0x01, 0x09, "r"),
        "ST1": Register(0x10, 0, "r", DOR=1, DRDY=0),
        **_data(0x11),
        "ST2": Register(0x18, 0, "r", HOFL=3),
        "CNTL2": Register(0x31, MODE=(4, 0)),
        "CNTL3": Register(0x32, SRST=0),
    }
    jumps = {0x03: 0x10, 0x18: 0x00, 0x32: 0x30}
    steps = (STEP,)
    largest_count = 32752
    rates = {2: 10, 4: 20, 6: 50, 8: 100}
    self_test_mode, self_test_field = 16, (0, 0, -90)


class Ak09916InIcm20948(Ak09916):
    axes = "x,-y,-z"
