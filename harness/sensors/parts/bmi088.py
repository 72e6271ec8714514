"""Bosch's BMI088: an accelerometer and a gyroscope that share only their package."""

import math
from collections.abc import Sequence

from harness.core.units import STANDARD_GRAVITY
from harness.sensors.channel import Channel
from harness.sensors.die import Die
from harness.sensors.fifo import Fifo
from harness.sensors.pins import Wave, latched, pulses
from harness.sensors.registers import Register

_SOFT_RESET, _FIFO_FLUSH = 0xB6, 0xB0
_ACC_STEPS = tuple(g * STANDARD_GRAVITY / 32768 for g in (3, 6, 12, 24))
_GYR_STEPS = tuple(math.radians(most / 32768) for most in (2000, 1000, 500, 250, 125))
# For each rate: the bandwidth with fourfold, twofold and no oversampling.
_ACC_RATES = {
    5: (12.5, 1, 2, 5),
    6: (25, 3, 5, 10),
    7: (50, 5, 9, 20),
    8: (100, 10, 19, 40),
    9: (200, 20, 38, 80),
    10: (400, 40, 75, 145),
    11: (800, 80, 140, 230),
    12: (1600, 145, 234, 280),
}
_GYR_RATES = (
    (2000, 532), (2000, 230), (1000, 116), (400, 47), (200, 23), (100, 12), (200, 64), (100, 32),
)  # fmt: skip
_ACC_FRAME, _SKIP_FRAME, _TIME_FRAME = b"\x84", b"\x40", b"\x44"
_GYR_READY_S = 300e-6


class Accelerometer(Die):
    name = "BMI088 accelerometer"
    addresses = (0x18, 0x19)
    identity_register = "ACC_CHIP_ID"
    pins = ("acc", "int1", "int2")
    registers = {
        "ACC_CHIP_ID": Register(0x00, 0x1E, "r"),
        "ACC_STATUS": Register(0x03, 0x10, "r", drdy_acc=7),
        "ACC_X_LSB": Register(0x12, 0, "r"),
        "SENSORTIME_0": Register(0x18, 0, "r"),
        "ACC_INT_STAT_1": Register(0x1D, 0, "rc", acc_drdy=7, fwm_int=1, ffull_int=0),
        "TEMP_MSB": Register(0x22, 0, "r"),
        "FIFO_LENGTH_0": Register(0x24, 0, "r"),
        "INTERNAL_STATUS": Register(0x2A, 0, "r"),
        "ACC_CONF": Register(0x40, 0xA8, acc_bwp=(6, 4), acc_odr=(3, 0)),
        "ACC_RANGE": Register(0x41, 0x01, acc_range=(1, 0)),
        "FIFO_DOWNS": Register(0x45, 0x80, fifo_downs=(6, 4)),
        "FIFO_WTM_0": Register(0x46),
        "FIFO_WTM_1": Register(0x47, 0x02, fifo_wtm_high=(4, 0)),
        "FIFO_CONFIG_0": Register(0x48, 0x02, stop_on_full=0),
        "FIFO_CONFIG_1": Register(0x49, 0x10, fifo_acc_en=6, fifo_tags=(3, 2)),
        "INT1_IO_CTRL": Register(0x53, int1_out=3, int1_lvl=1),
        "INT2_IO_CTRL": Register(0x54, int2_out=3, int2_lvl=1),
        "INT_MAP_DATA": Register(0x58, int2_map=(6, 4), int1_map=(2, 0)),
        "INIT_CTRL": Register(0x59),
        "ACC_SELF_TEST": Register(0x6D),
        "ACC_PWR_CONF": Register(0x7C, 0x03, suspend=0),
        "ACC_PWR_CTRL": Register(0x7D, acc_enable=2),
        "ACC_SOFTRESET": Register(0x7E),
    }
    unmodelled = {"INIT_CTRL": "the feature engine", "fifo_tags": "the tagging of FIFO frames"}
    spi_hz, spi_padding = 10e6, b"\0"
    reset_s = 0.5e-3
    ports = (0x26,)
    jumps = {0x5E: 0x5E}

    def build(self) -> None:
        self.acc = self.add(Channel("acc", _ACC_STEPS, start_up_s=1e-3), "ACC_X_LSB", "drdy_acc")
        self.outputs[0].lock = "axis"
        self.queue = self.fifo = Fifo(1024, self.findings, partial="repeat", empty=b"\x80\0")

    def reset(self) -> None:
        self._on_spi = False
        super().reset()

    def listens(self, spi: bool) -> bool:
        return spi == self._on_spi

    def spi_end(self, sent: bytes, now: float) -> bool:
        """It starts on I2C, and changes over at a rising edge of select."""
        if not self._on_spi and len(sent) > 1 and sent[0] < 0x80:
            reason = "it hears SPI only after a first, dummy read"
            self.findings.add("write-ignored", now, self.map.name(sent[0]), reason)
        self._on_spi = True
        return super().spi_end(sent, now)

    def configure(self) -> None:
        rate, *bandwidths = self.choose("acc_odr", _ACC_RATES)
        test = {0x0D: STANDARD_GRAVITY, 0x09: -STANDARD_GRAVITY}.get(self["ACC_SELF_TEST"], 0)
        bandwidth = self.choose("acc_bwp", bandwidths)
        self.acc.code(_ACC_STEPS[self["acc_range"]], bandwidth, [test] * 3)
        self.acc.run(self.now, rate * self["acc_enable"])
        self.sees_each_sample = bool(self["fifo_acc_en"])

    def written(self, register: str) -> None:
        command = self.pop("ACC_SOFTRESET")
        if command == _SOFT_RESET:
            self.reset()
        elif command == _FIFO_FLUSH:
            self.queue.clear(self.now)
        self["INTERNAL_STATUS"] = self["INIT_CTRL"] & 1

    def sampled(self, fresh: Sequence[Channel]) -> None:
        self["acc_drdy"] = 1
        if self.sees_each_sample and self.acc.number % (1 << self["fifo_downs"]) == 0:
            sample = self.acc.sample
            self.queue.push(_ACC_FRAME + sample[2], [sample], overwrite=not self["stop_on_full"])
            self["ACC_INT_STAT_1"] |= self._fifo_events()

    def _fifo_events(self) -> int:
        """Bit 1 is the watermark and bit 0 a full FIFO."""
        held, mark = len(self.queue.data), self["fifo_wtm_high"] << 8 | self["FIFO_WTM_0"]
        return (held >= mark > 0) << 1 | (held + 7 > self.queue.capacity)

    def _skipped(self) -> bytes:
        return _SKIP_FRAME + bytes([min(self.queue.lost, 255)]) if self.queue.lost else b""

    def refresh(self) -> None:
        ticks = int(self.now * self.acc.clock * 25600) & 0xFFFFFF
        self.memory[0x18:0x1B] = ticks.to_bytes(3, "little")
        held = len(self.queue.data) + len(self._skipped())
        self.memory[0x24:0x26] = held.to_bytes(2, "little")

    def peek_port(self, address: int, count: int) -> bytes:
        frames = self._skipped() + self.queue.data
        time = _TIME_FRAME + self.memory[0x18:0x1B] if frames else b""
        return (frames + time + self.queue.empty * count)[:count]

    def take_port(self, address: int, count: int) -> None:
        self.queue.take(max(count - len(self._skipped()), 0), self.now)

    def show_temperature(self, celsius: float) -> None:
        eighths = min(max(round((celsius - 23) * 8), -1016), 1023)
        self.set_word("TEMP_MSB", eighths * 32, big_endian=True)

    def wave(self, pin: str) -> Wave:
        if pin == "acc":
            pin = "int2" if self["int2_map"] and not self["int1_map"] else "int1"
        active_high, sources = bool(self[f"{pin}_lvl"]), self[f"{pin}_map"]
        if not (self[f"{pin}_out"] and sources):
            return Wave(bool(self[f"{pin}_out"]) and not active_high)
        if sources & 4:
            return pulses(self.acc, 150e-6, active_high)
        is_set = bool(self._fifo_events() & sources)
        return latched(is_set, math.inf, active_high).ending(self.acc.due)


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
        self.gyr = self.add(Channel("gyr", _GYR_STEPS, start_up_s=0.03), "RATE_X_LSB")
        self.outputs[0].lock = "axis"
        self.queue = self.fifo = Fifo(600, self.findings, partial="discard", empty=b"\0\x80")

    def configure(self) -> None:
        rate, bandwidth = self.choose("gyro_bw", _GYR_RATES)
        self.gyr.code(self.choose("gyro_range", _GYR_STEPS), bandwidth)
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
        self["gyro_drdy"] = self["data_en"] and self.now - self.gyr.made_at < _GYR_READY_S
        self["fifo_frame_counter"] = len(self.queue.frames)
        if self.sees_each_sample:
            self["fifo_int"] = self._fifo_event()

    def wave(self, pin: str) -> Wave:
        if pin == "gyr":
            pin = "int4" if self["INT3_INT4_IO_MAP"] > 0x0F and not self["int3_data"] else "int3"
        active_high = bool(self[f"{pin}_lvl"])
        if self[f"{pin}_data"] and self["data_en"]:
            return pulses(self.gyr, _GYR_READY_S, active_high)
        if self[f"{pin}_fifo"]:
            return latched(self._fifo_event(), math.inf, active_high).ending(self.gyr.due)
        return Wave(not active_high)
