"""What ST's LSM6DS family shares, and its older members without their FIFO."""

import math
from collections.abc import Sequence
from typing import ClassVar

from harness.core.units import STANDARD_GRAVITY
from harness.sensors.auxiliary import Hub
from harness.sensors.channel import Channel
from harness.sensors.pins import Wave, latched, pulses
from harness.sensors.registers import Register

RATES = (0.0, *(20000 / 3 / 2**halvings for halvings in range(9, -1, -1)))

_ACC_STEPS = tuple(mg * STANDARD_GRAVITY / 1000 for mg in (0.061, 0.488, 0.122, 0.244))
_GYR_STEPS = tuple(math.radians(mdps / 1000) for mdps in (8.75, 17.5, 35, 70, 4.375))
_GYR_BANDWIDTHS = (1, 4.2, 8.3, 16.6, 33, 66.8, 135.9, 295.5, 1108, 1320, 1442)
_SELF_TEST_SIGNS = (0, 1, -1, -1)
_PULSE_S = 75e-6
_ROUNDING: tuple[dict[int, int], ...] = ({}, {0x2D: 0x28}, {0x27: 0x22}, {0x2D: 0x22})

COMMON = {
    "INT1_CTRL": Register(0x0D),
    "INT2_CTRL": Register(0x0E),
    "CTRL1_XL": Register(0x10, ODR_XL=(7, 4), FS_XL=(3, 2), LPF2_XL_EN=1),
    "CTRL2_G": Register(0x11, ODR_G=(7, 4), FS_G=(3, 2), FS_125=1),
    "CTRL3_C": Register(0x12, 0x04, BOOT=7, BDU=6, H_LACTIVE=5, SIM=3, IF_INC=2, SW_RESET=0),
    "CTRL4_C": Register(0x13, SLEEP_G=6, INT2_ON_INT1=5, I2C_DISABLE=2, LPF1_SEL_G=1),
    "CTRL5_C": Register(0x14, ROUNDING=(6, 5), ST_G=(3, 2), ST_XL=(1, 0)),
    "CTRL6_C": Register(0x15, XL_HM_MODE=4, USR_OFF_W=3, FTYPE=(2, 0)),
    "CTRL7_G": Register(0x16, HP_EN_G=6, USR_OFF_ON_OUT=1),
    "CTRL8_XL": Register(0x17, HPCF_XL=(7, 5), HP_SLOPE_XL_EN=2, XL_FS_MODE=1),
    "STATUS_REG": Register(0x1E, 0, "r", TDA=2, GDA=1, XLDA=0),
    "OUT_TEMP_L": Register(0x20, 0, "r"),
    "OUTX_L_G": Register(0x22, 0, "r"),
    "OUTX_L_A": Register(0x28, 0, "r"),
    "MD1_CFG": Register(0x5E),
    "MD2_CFG": Register(0x5F),
}


class Lsm6(Hub):
    addresses = (0x6A, 0x6B)
    pins = ("int1", "int2")
    unmodelled = {
        "SIM": "three-wire SPI",
        "HP_EN_G": "the gyroscope's high-pass filter",
        "HP_SLOPE_XL_EN": "the accelerometer's high-pass filter",
        "MD1_CFG": "motion detection",
        "MD2_CFG": "motion detection",
    }
    spi_hz = 10e6
    reset_field, reset_s = "SW_RESET", 25e-6
    bank_field = "BANK"
    counts_per_degree: ClassVar[float] = 256

    def build(self) -> None:
        self.gyr = self.add(Channel("gyr", _GYR_STEPS, start_up_s=0.035), "OUTX_L_G", ready="GDA")
        self.acc = self.add(Channel("acc", _ACC_STEPS), "OUTX_L_A", ready="XLDA")

    def listens(self, spi: bool) -> bool:
        return spi or not self["I2C_DISABLE"]

    def bandwidths(self, gyr: float, acc_rate: float) -> tuple[float, float]:
        """Those of gyroscope and accelerometer, behind any further filters."""
        return gyr, acc_rate / 2

    def acc_setting(self) -> tuple[int, Sequence[float]]:
        """The accelerometer's range, and its offsets."""
        return self["FS_XL"], (0, 0, 0)

    def fifo_events(self) -> int:
        """The FIFO's flags, at their places in INT1_CTRL."""
        return 0

    def configure(self) -> None:
        gyr_rate, gyr_bandwidth = self.choose(
            "ODR_G", list(zip(RATES, _GYR_BANDWIDTHS, strict=True))
        )
        acc_rate = self.choose("ODR_XL", (*RATES, 1.6 if self["XL_HM_MODE"] else RATES[1]))
        gyr_bandwidth, acc_bandwidth = self.bandwidths(gyr_bandwidth, acc_rate or 1)
        step = _GYR_STEPS[4 if self["FS_125"] else self["FS_G"]]
        self.gyr.code(step, gyr_bandwidth, [_SELF_TEST_SIGNS[self["ST_G"]] * 5000 * step] * 3)
        scale, offsets = self.acc_setting()
        test = _SELF_TEST_SIGNS[self["ST_XL"]] * STANDARD_GRAVITY / 2
        self.acc.code(_ACC_STEPS[scale], acc_bandwidth, [test + each for each in offsets])
        self.gyr.run(self.now, 0 if self["SLEEP_G"] else gyr_rate)
        self.acc.run(self.now, acc_rate)
        for output in self.outputs[:2]:
            output.lock = "axis" if self["BDU"] else None
        self.increments, self.jumps = bool(self["IF_INC"]), _ROUNDING[self["ROUNDING"]]
        self.routes.clear()

    def written(self, register: str) -> None:
        self["BOOT"] = 0

    def was_read(self, registers: frozenset[str]) -> None:
        if "OUT_TEMP_L" in registers:
            self["TDA"] = 0

    def show_temperature(self, celsius: float) -> None:
        self.set_word("OUT_TEMP_L", (celsius - 25) * self.counts_per_degree, big_endian=False)
        self["TDA"] = bool(self.gyr.rate or self.acc.rate)

    def wave(self, pin: str) -> Wave:
        sources, active_high = self[f"{pin.upper()}_CTRL"], not self["H_LACTIVE"]
        if pin == "int1" and self["INT2_ON_INT1"]:
            sources |= self["INT2_CTRL"]
        ready = [each for bit, each in enumerate((self.acc, self.gyr)) if sources >> bit & 1]
        events = self.fifo_events()
        if ready and self["DRDY_PULSED"] and not events & sources:
            wave = pulses(min(ready, key=lambda each: each.period), _PULSE_S, active_high)
        else:
            is_set = bool((self["STATUS_REG"] & 3 | events) & sources)
            wave = latched(is_set, min((each.due for each in ready), default=math.inf), active_high)
        return wave.ending(self.next_sample()) if sources & 0x38 else wave


class Lsm6dsl(Lsm6):
    name = "LSM6DSL"
    registers = COMMON | {
        "FUNC_CFG_ACCESS": Register(0x01, BANK=7),
        "FIFO_CTRL5": Register(0x0A, FIFO_MODE=(2, 0)),
        "DRDY_PULSE_CFG": Register(0x0B, DRDY_PULSED=7),
        "WHO_AM_I": Register(0x0F, 0x6A, "r"),
        "MASTER_CONFIG": Register(0x1A, PASS_THROUGH_MODE=2, MASTER_ON=0),
    }
    unmodelled = {**Lsm6.unmodelled, "FIFO_MODE": "the FIFO", "MASTER_ON": "the sensor hub"}

    def configure(self) -> None:
        super().configure()
        self.bypass = bool(self["PASS_THROUGH_MODE"])


class Lsm6ds3(Lsm6dsl):
    name = "LSM6DS3"
    registers = Lsm6dsl.registers | {"WHO_AM_I": Register(0x0F, 0x69, "r")}
    counts_per_degree = 16
