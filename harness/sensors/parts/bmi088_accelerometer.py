"""The accelerometer of Bosch's BMI088, which shares only a package with its gyroscope."""

import math
from collections.abc import Sequence

from harness.core.units import STANDARD_GRAVITY
from harness.sensors.channel import Channel
from harness.sensors.die import Die
from harness.sensors.fifo import Fifo
from harness.sensors.pins import Wave, latched, pulses
from harness.sensors.registers import Register

_SOFT_RESET, _FIFO_FLUSH = 0xB6, 0xB0
_STEPS = tuple(g * STANDARD_GRAVITY / 32768 for g in (3, 6, 12, 24))
# For each rate: the bandwidth with fourfold, twofold and no oversampling.
_RATES = {
    5: (12.5, 1, 2, 5),
    6: (25, 3, 5, 10),
    7: (50, 5, 9, 20),
    8: (100, 10, 19, 40),
    9: (200, 20, 38, 80),
    10: (400, 40, 75, 145),
    11: (800, 80, 140, 230),
    12: (1600, 145, 234, 280),
}
_DATA_FRAME, _SKIP_FRAME, _TIME_FRAME = b"\x84", b"\x40", b"\x44"
_PULSE_S = 150e-6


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
        "ACC_PWR_CONF": Register(0x7C, 0x03),
        "ACC_PWR_CTRL": Register(0x7D, acc_enable=2),
        "ACC_SOFTRESET": Register(0x7E),
    }
    unmodelled = {"INIT_CTRL": "the feature engine", "fifo_tags": "the tagging of FIFO frames"}
    spi_hz, spi_padding = 10e6, b"\0"
    reset_s = 0.5e-3
    ports = (0x26,)
    jumps = {0x5E: 0x5E}

    def build(self) -> None:
        self.acc = self.add(Channel("acc", _STEPS, start_up_s=1e-3), "ACC_X_LSB", "drdy_acc")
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
        rate, *bandwidths = self.choose("acc_odr", _RATES)
        test = {0x0D: STANDARD_GRAVITY, 0x09: -STANDARD_GRAVITY}.get(self["ACC_SELF_TEST"], 0)
        bandwidth = self.choose("acc_bwp", bandwidths)
        self.acc.code(_STEPS[self["acc_range"]], bandwidth, [test] * 3)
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
            self.queue.push(_DATA_FRAME + sample[2], [sample], overwrite=not self["stop_on_full"])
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
            return pulses(self.acc, _PULSE_S, active_high)
        is_set = bool(self._fifo_events() & sources)
        return latched(is_set, math.inf, active_high).ending(self.acc.due)
