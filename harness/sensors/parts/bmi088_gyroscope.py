"""The gyroscope of Bosch's BMI088."""

import math
from collections.abc import Sequence

from harness.sensors.channel import Channel
from harness.sensors.die import Die
from harness.sensors.fifo import Fifo
from harness.sensors.pins import Wave, latched, pulses
from harness.sensors.registers import Register

_SOFT_RESET = 0xB6
_STEPS = tuple(math.radians(most / 32768) for most in (2000, 1000, 500, 250, 125))
# Each with its bandwidth.
_RATES = (
    (2000, 532), (2000, 230), (1000, 116), (400, 47), (200, 23), (100, 12), (200, 64), (100, 32),
)  # fmt: skip
_READY_S = 300e-6


class Gyroscope(Die):
    name = "BMI088 gyroscope"
    addresses = (0x68, 0x69)
    identity_register = "GYRO_CHIP_ID"
    pins = ("gyr", "int3", "int4")
    registers = {
        "GYRO_CHIP_ID": Register(0x00, 0x0F, "r"),
        "RATE_X_LSB": Register(0x02, 0, "r"),
        "GYRO_INT_STAT_1": Register(0x0A, 0, "r", gyro_drdy=7, fifo_int=4),
        "FIFO_STATUS": Register(0x0E, 0, "r", fifo_overrun=7, fifo_frame_counter=(6, 0)),
        "GYRO_RANGE": Register(0x0F, gyro_range=(2, 0)),
        "GYRO_BANDWIDTH": Register(0x10, 0x80, always_set=7, gyro_bw=(3, 0)),
        "GYRO_LPM1": Register(0x11),
        "GYRO_SOFTRESET": Register(0x14),
        "GYRO_INT_CTRL": Register(0x15, data_en=7, fifo_en=6),
        "INT3_INT4_IO_CONF": Register(0x16, 0x0F, int4_lvl=2, int3_lvl=0),
        "INT3_INT4_IO_MAP": Register(0x18, int4_data=7, int4_fifo=5, int3_fifo=2, int3_data=0),
        "FIFO_WM_EN": Register(0x1E, 0x08, watermark_en=7),
        "FIFO_EXT_INT_S": Register(0x34, ext_fifo_s_en=5),
        "GYRO_SELF_TEST": Register(0x3C, 0x10, rate_ok=4, bist_rdy=1, trig_bist=0),
        "FIFO_CONFIG_0": Register(0x3D, tag=7, watermark=(6, 0)),
        "FIFO_CONFIG_1": Register(0x3E, fifo_mode=(7, 6)),
    }
    unmodelled = {"ext_fifo_s_en": "the tagging of FIFO frames"}
    spi_hz = 10e6
    reset_s, clock_error = 1e-3, -1e-4
    ports = (0x3F,)

    def build(self) -> None:
        self.gyr = self.add(Channel("gyr", _STEPS, start_up_s=0.03), "RATE_X_LSB")
        self.outputs[0].lock = "axis"
        self.queue = self.fifo = Fifo(600, self.findings, partial="discard", empty=b"\0\x80")

    def configure(self) -> None:
        rate, bandwidth = self.choose("gyro_bw", _RATES)
        self.gyr.code(self.choose("gyro_range", _STEPS), bandwidth)
        self.gyr.run(self.now, 0 if self["GYRO_LPM1"] & 0xA0 else rate)
        self.sees_each_sample = self["fifo_mode"] != 0
        self._tag = bytes(2 * self["tag"])  # the state of its interrupts, which is left at 0
        self._most_frames = 99 if self["fifo_mode"] == 2 else 100
        self.queue.capacity = (6 + len(self._tag)) * self._most_frames

    def written(self, register: str) -> None:
        self["always_set"] = self["rate_ok"] = 1
        if self.pop("GYRO_SOFTRESET") == _SOFT_RESET:
            self.reset()
        elif self.pop("trig_bist"):
            self["bist_rdy"] = 1
        elif register in ("FIFO_CONFIG_0", "FIFO_CONFIG_1"):
            self.queue.clear(self.now)
            self["fifo_overrun"] = 0

    def sampled(self, fresh: Sequence[Channel]) -> None:
        if self.sees_each_sample:
            sample, streams = self.gyr.sample, self["fifo_mode"] == 2
            self["fifo_overrun"] |= self.queue.push(sample[2] + self._tag, [sample], streams)

    def _fifo_event(self) -> bool:
        mark = self["watermark"] if self["watermark_en"] else self._most_frames
        return bool(self["fifo_en"]) and len(self.queue.frames) >= mark > 0

    def refresh(self) -> None:
        self["gyro_drdy"] = self["data_en"] and self.now - self.gyr.made_at < _READY_S
        self["fifo_frame_counter"] = len(self.queue.frames)
        if self.sees_each_sample:
            self["fifo_int"] = self._fifo_event()

    def wave(self, pin: str) -> Wave:
        if pin == "gyr":
            pin = "int4" if self["INT3_INT4_IO_MAP"] > 0x0F and not self["int3_data"] else "int3"
        active_high = bool(self[f"{pin}_lvl"])
        if self[f"{pin}_data"] and self["data_en"]:
            return pulses(self.gyr, _READY_S, active_high)
        if self[f"{pin}_fifo"]:
            return latched(self._fifo_event(), math.inf, active_high).ending(self.gyr.due)
        return Wave(not active_high)
