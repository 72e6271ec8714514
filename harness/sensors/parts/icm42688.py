"""InvenSense's ICM-42688-P."""

import math
from collections.abc import Sequence

from harness.core.units import STANDARD_GRAVITY
from harness.sensors.channel import Channel
from harness.sensors.die import Die
from harness.sensors.fifo import Fifo
from harness.sensors.parts.invensense import TEST_CODE, TEST_COUNTS
from harness.sensors.pins import Wave, latched, pulses
from harness.sensors.registers import Register

_GYR_STEPS = tuple(math.radians(2000 / 32768) / 2**halvings for halvings in range(8))
_ACC_STEPS = tuple(STANDARD_GRAVITY / 2048 / 2**halvings for halvings in range(4))
_RATES = dict(
    enumerate((32e3, 16e3, 8e3, 4e3, 2e3, 1e3, 200, 100, 50, 25, 12.5, 6.25, 3.125, 1.5625, 500), 1)
)
_BANDWIDTH_DIVISORS = dict(enumerate((4, 5, 8, 10, 16, 20, 40), 1)) | {0: 2, 14: 1, 15: 1}
_LIMITS = (-32766, 32767)  # -32768 means that there is no sample
_READY, _WATERMARK, _FULL = 0x08, 0x04, 0x02
_TICK_S = 32 / 30 * 1e-6


class Icm42688(Die):
    name = "ICM-42688-P"
    addresses = (0x68, 0x69)
    pins = ("int1", "int2")
    registers = {
        "DEVICE_CONFIG": Register(0x11, SPI_MODE=4, SOFT_RESET_CONFIG=0),
        "DRIVE_CONFIG": Register(0x13, 0x05),
        "INT_CONFIG": Register(0x14, INT2_MODE=5, INT2_POLARITY=3, INT1_MODE=2, INT1_POLARITY=0),
        "FIFO_CONFIG": Register(0x16, FIFO_MODE=(7, 6)),
        "TEMP_DATA1": Register(0x1D, 0, "r"),
        **{f"ACCEL_DATA_{a}1": Register(0x1F + 2 * at, 0x80, "r") for at, a in enumerate("XYZ")},
        **{f"GYRO_DATA_{a}1": Register(0x25 + 2 * at, 0x80, "r") for at, a in enumerate("XYZ")},
        "INT_STATUS": Register(0x2D, 0x10, "rc"),
        "FIFO_COUNTH": Register(0x2E, 0, "r"),
        "SIGNAL_PATH_RESET": Register(0x4B, DMP_INIT_EN=6, TMST_STROBE=2, FIFO_FLUSH=1),
        "INTF_CONFIG0": Register(
            0x4C, 0x30, FIFO_COUNT_REC=6, FIFO_COUNT_ENDIAN=5, DATA_ENDIAN=4, UI_SIFS_CFG=(1, 0)
        ),
        "INTF_CONFIG1": Register(0x4D, 0x91, RTC_MODE=2),
        "PWR_MGMT0": Register(0x4E, GYRO_MODE=(3, 2), ACCEL_MODE=(1, 0)),
        "GYRO_CONFIG0": Register(0x4F, 0x06, GYRO_FS_SEL=(7, 5), GYRO_ODR=(3, 0)),
        "ACCEL_CONFIG0": Register(0x50, 0x06, ACCEL_FS_SEL=(7, 5), ACCEL_ODR=(3, 0)),
        "GYRO_CONFIG1": Register(0x51, 0x16),
        "GYRO_ACCEL_CONFIG0": Register(0x52, 0x11, ACCEL_UI_FILT_BW=(7, 4), GYRO_UI_FILT_BW=(3, 0)),
        "ACCEL_CONFIG1": Register(0x53, 0x0D),
        "TMST_CONFIG": Register(0x54, 0x23, TMST_RES=3, TMST_DELTA_EN=2),
        "APEX_CONFIG0": Register(0x56, 0x82, APEX_FEATURES=(6, 3)),
        "SMD_CONFIG": Register(0x57, SMD_MODE=(1, 0)),
        "FIFO_CONFIG1": Register(
            0x5F, RESUME_PARTIAL_RD=6, WM_GT_TH=5, HIRES_EN=4, FIFO_GYRO_EN=1, FIFO_ACCEL_EN=0
        ),
        "FIFO_CONFIG2": Register(0x60),
        "FIFO_CONFIG3": Register(0x61, FIFO_WM_HIGH=(3, 0)),
        "FSYNC_CONFIG": Register(0x62, 0x10),
        "INT_CONFIG0": Register(0x63, DRDY_ON_DATA_READ=5, THS_ON_FIFO_READ=3, FULL_ON_FIFO_READ=1),
        "INT_CONFIG1": Register(0x64, 0x10, INT_TPULSE_DURATION=6),
        "INT_SOURCE0": Register(0x65, 0x10, INT1_SOURCES=(3, 0)),
        "INT_SOURCE3": Register(0x68, INT2_SOURCES=(3, 0)),
        "SELF_TEST_CONFIG": Register(0x70, ACCEL_ST=(5, 3), GYRO_ST=(2, 0)),
        "WHO_AM_I": Register(0x75, 0x47, "r"),
        "REG_BANK_SEL": Register(0x76, BANK_SEL=(2, 0)),
        "GYRO_CONFIG_STATIC2": Register(0x10B, 0xA0, GYRO_AAF_DIS=1),
        "GYRO_CONFIG_STATIC3": Register(0x10C, 0x0D, GYRO_AAF_DELT=(5, 0)),
        **{f"{a}G_ST_DATA": Register(0x15F + at, TEST_CODE) for at, a in enumerate("XYZ")},
        "INTF_CONFIG4": Register(0x17A, 0x83),
        "ACCEL_CONFIG_STATIC2": Register(0x203, 0x30, ACCEL_AAF_DELT=(6, 1), ACCEL_AAF_DIS=0),
        **{f"{a}A_ST_DATA": Register(0x23B + at, TEST_CODE) for at, a in enumerate("XYZ")},
        "OFFSET_USER0": Register(0x477),
    }
    unmodelled = {
        "APEX_FEATURES": "the DMP",
        "SMD_MODE": "motion detection",
        "RTC_MODE": "the external clock",
    }
    spi_hz, i2c_hz = 24e6, 1e6
    reset_field, reset_s = "SOFT_RESET_CONFIG", 0.5e-3
    bank_field = "BANK_SEL"
    ports = (0x30,)

    def build(self) -> None:
        acc = Channel("acc", _ACC_STEPS, limits=_LIMITS, start_up_s=0.01)
        gyr = Channel("gyr", _GYR_STEPS, limits=_LIMITS, start_up_s=0.03)
        self.acc, self.gyr = self.add(acc, "ACCEL_DATA_X1"), self.add(gyr, "GYRO_DATA_X1")
        self.queue = self.fifo = Fifo(2048, self.findings)
        self._celsius, self._last_packet_at = 25.0, 0.0
        self._unsignalled = {"INT1": 0, "INT2": 0}  # the FIFO's events since each pin's last pulse
        self._pulse_at = {"INT1": math.inf, "INT2": math.inf}

    def listens(self, spi: bool) -> bool:
        return self["UI_SIFS_CFG"] != (2 if spi else 3)

    def configure(self) -> None:
        self.spi_modes = (1, 2) if self["SPI_MODE"] else (0, 3)
        trims = self._trims()
        self._configure(self.gyr, "GYRO", self["GYRO_MODE"] == 3, trims[:3], math.radians(1 / 32))
        self._configure(self.acc, "ACCEL", self["ACCEL_MODE"] > 1, trims[3:], 8 * _ACC_STEPS[3])
        fields = ((self.acc, "FIFO_ACCEL_EN"), (self.gyr, "FIFO_GYRO_EN"))
        self._packed = [channel for channel, field in fields if self[field] or self["HIRES_EN"]]
        self.sees_each_sample = bool(self["FIFO_MODE"] and self._packed)
        self.queue.partial = "resume" if self["RESUME_PARTIAL_RD"] else "repeat"

    def _trims(self) -> list[int]:
        """Six numbers of 12 bits, each pair of which shares the byte between them."""
        at, trims = self.map.places["OFFSET_USER0"][0], []
        for first, shared, second in (self.memory[at + 3 * pair :][:3] for pair in range(3)):
            trims += [(shared & 0x0F) << 8 | first, (shared & 0xF0) << 4 | second]
        return [(trim ^ 0x800) - 0x800 for trim in trims]

    def _configure(
        self, channel: Channel, name: str, on: bool, trims: list[int], trim_step: float
    ) -> None:
        rate = self.choose(f"{name}_ODR", _RATES)
        divisor = self.choose(f"{name}_UI_FILT_BW", _BANDWIDTH_DIVISORS)
        bandwidth = rate / 2 if divisor == 2 else max(400, rate) / divisor
        if (delta := self[f"{name}_AAF_DELT"]) and not self[f"{name}_AAF_DIS"]:
            bandwidth = min(bandwidth, delta * (41 + 0.35 * delta))  # within 3% of its table
        test = TEST_COUNTS * channel.steps[3]
        offset = [
            trim * trim_step + test * (self[f"{name}_ST"] >> axis & 1)
            for axis, trim in enumerate(trims)
        ]
        step = (
            channel.steps[0] if self["HIRES_EN"] else self.choose(f"{name}_FS_SEL", channel.steps)
        )
        channel.big_endian = bool(self["DATA_ENDIAN"])
        channel.code(step, bandwidth, offset)
        channel.run(self.now, rate * on)

    def written(self, register: str) -> None:
        if self["FIFO_FLUSH"] or not self["FIFO_MODE"]:
            self.queue.clear(self.now)
        if self["TMST_STROBE"]:
            self.memory[0x162:0x165] = (self._ticks(self.now) & 0xFFFFF).to_bytes(3, "little")
        self["SIGNAL_PATH_RESET"] = 0

    def _ticks(self, seconds: float) -> int:
        return round(seconds * self.gyr.clock / (_TICK_S * (16 if self["TMST_RES"] else 1)))

    def _count(self) -> int:
        return len(self.queue.frames if self["FIFO_COUNT_REC"] else self.queue.data)

    def sampled(self, fresh: Sequence[Channel]) -> None:
        events = _READY
        samples = [each.sample for each in self._packed if each in fresh]
        if self.sees_each_sample and samples:
            before, packet = self._count(), self._packet(fresh)
            self.queue.push(packet, samples, overwrite=self["FIFO_MODE"] == 1)
            mark = self["FIFO_WM_HIGH"] << 8 | self["FIFO_CONFIG2"]
            if self._count() >= mark > 0 and (before < mark or self["WM_GT_TH"]):
                events |= _WATERMARK
            if len(self.queue.data) + len(packet) > self.queue.capacity:
                events |= _FULL
            for pin in self._unsignalled:
                self._unsignalled[pin] |= events & self[f"{pin}_SOURCES"] & ~_READY
        self["INT_STATUS"] |= events

    def _packet(self, fresh: Sequence[Channel]) -> bytes:
        def word(value: int) -> bytes:
            return (value & 0xFFFF).to_bytes(2, "big" if self.gyr.big_endian else "little")

        data = b"".join(
            each.sample[2] if each in fresh else word(0x8000) * 3 for each in self._packed
        )
        degrees = bytes([min(max(round((self._celsius - 25) * 2.07), -127), 127) & 0xFF])
        if len(self._packed) == 1:
            return (b"\x40" if self.acc in self._packed else b"\x20") + data + degrees
        stamp = word(self._ticks(self.now - self._last_packet_at * self["TMST_DELTA_EN"]))
        self._last_packet_at = self.now
        if self["HIRES_EN"]:  # the four further bits of each axis stay 0
            return b"\x78" + data + self.memory[0x1D:0x1F] + stamp + bytes(3)
        return b"\x68" + data + degrees + stamp

    def refresh(self) -> None:
        self.set_word("FIFO_COUNTH", self._count(), big_endian=bool(self["FIFO_COUNT_ENDIAN"]))

    def was_read(self, registers: frozenset[str]) -> None:
        if "FIFO_COUNTH" in registers:
            self.queue.expect_whole_frames(self.now)
        if self["DRDY_ON_DATA_READ"] and not registers.isdisjoint(
            ("ACCEL_DATA_X1", "GYRO_DATA_X1")
        ):
            self["INT_STATUS"] &= ~_READY

    def take_port(self, address: int, count: int) -> None:
        super().take_port(address, count)
        cleared = _WATERMARK * self["THS_ON_FIFO_READ"] | _FULL * self["FULL_ON_FIFO_READ"]
        self["INT_STATUS"] &= ~cleared

    def show_temperature(self, celsius: float) -> None:
        self._celsius = celsius
        self.set_word("TEMP_DATA1", (celsius - 25) * 132.48, big_endian=bool(self["DATA_ENDIAN"]))

    def wave(self, pin: str) -> Wave:
        pin = pin.upper()
        sources, active_high = self[f"{pin}_SOURCES"], bool(self[f"{pin}_POLARITY"])
        pace = self.gyr if self.gyr.rate >= self.acc.rate else self.acc
        width = 8e-6 if self["INT_TPULSE_DURATION"] else 100e-6
        if not sources & (_READY | _WATERMARK | _FULL):
            return Wave(not active_high)
        if self[f"{pin}_MODE"]:
            set_at = pace.due if sources & _READY else math.inf
            wave = latched(bool(self["INT_STATUS"] & sources), set_at, active_high)
        elif sources & _READY:
            wave = pulses(pace, width, active_high)
        else:
            if self._unsignalled[pin]:
                self._unsignalled[pin], self._pulse_at[pin] = 0, self.now
            wave = Wave(not active_high, self._pulse_at[pin], width)
        return wave if sources & _READY else wave.ending(pace.due)


class Icm42605(Icm42688):
    name = "ICM-42605"
    registers = Icm42688.registers | {"WHO_AM_I": Register(0x75, 0x42, "r")}
