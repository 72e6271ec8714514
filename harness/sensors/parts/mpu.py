"""InvenSense's MPU-6000 and -6050, and what their descendants keep of them."""

from typing import ClassVar

from harness.core.units import STANDARD_GRAVITY
from harness.sensors.parts.invensense import (
    ACC_STEPS,
    GYR_STEPS,
    InvenSense,
    slave_registers,
)
from harness.sensors.registers import Register

COMMON = {
    "XG_OFFSET_H": Register(0x13),
    "SMPLRT_DIV": Register(0x19),
    "CONFIG": Register(0x1A, FIFO_MODE=6, EXT_SYNC_SET=(5, 3), DLPF_CFG=(2, 0)),
    "GYRO_CONFIG": Register(0x1B, GYRO_ST=(7, 5), GYRO_FS_SEL=(4, 3), FCHOICE_B=(1, 0)),
    "ACCEL_CONFIG": Register(0x1C, ACCEL_ST=(7, 5), ACCEL_FS_SEL=(4, 3)),
    "FIFO_SOURCES": Register(
        0x23,
        TEMP_FIFO_EN=7,
        XG_FIFO_EN=6,
        YG_FIFO_EN=5,
        ZG_FIFO_EN=4,
        ACCEL_FIFO_EN=3,
        SLV2_FIFO_EN=2,
        SLV1_FIFO_EN=1,
        SLV0_FIFO_EN=0,
    ),
    "I2C_MST_CTRL": Register(0x24, SLV3_FIFO_EN=5),
    **slave_registers(0x25, 3, 0x63, 1),
    "I2C_SLV4_ADDR": Register(0x31),
    "I2C_SLV4_REG": Register(0x32),
    "I2C_SLV4_DO": Register(0x33),
    "I2C_SLV4_CTRL": Register(0x34, I2C_SLV4_EN=7, I2C_MST_DLY=(4, 0)),
    "I2C_SLV4_DI": Register(0x35, 0, "r"),
    "I2C_MST_STATUS": Register(0x36, 0, "rc", I2C_SLV4_DONE=6, I2C_SLV4_NACK=4),
    "INT_PIN_CFG": Register(0x37, INT_LEVEL=7, LATCH_INT_EN=5, INT_ANYRD_2CLEAR=4, BYPASS_EN=1),
    "INT_ENABLE": Register(0x38, MOTION_EN=6, FIFO_OFLOW_EN=4, RAW_RDY_EN=0),
    "INT_STATUS": Register(0x3A, 0, "rc", FIFO_OFLOW_INT=4, RAW_DATA_RDY_INT=0),
    "ACCEL_XOUT_H": Register(0x3B, 0, "r"),
    "TEMP_OUT_H": Register(0x41, 0, "r"),
    "TEMP_OUT_L": Register(0x42, 0, "r"),
    "GYRO_XOUT_H": Register(0x43, 0, "r"),
    "EXT_SENS_DATA_00": Register(0x49, 0, "r"),
    "I2C_MST_DELAY_CTRL": Register(0x67),
    "SIGNAL_PATH_RESET": Register(0x68),
    "USER_CTRL": Register(
        0x6A, DMP_EN=7, FIFO_EN=6, I2C_MST_EN=5, I2C_IF_DIS=4, RESETS=(3, 0), FIFO_RST=2
    ),
    "PWR_MGMT_2": Register(0x6C, LP_WAKE_CTRL=(7, 6), DISABLE_ACCEL=(5, 3), DISABLE_GYRO=(2, 0)),
    "BANK_SEL": Register(0x6D, DMP_BANK=(4, 0)),
    "MEM_START_ADDR": Register(0x6E),
    "MEM_R_W": Register(0x6F),
    "FIFO_COUNTH": Register(0x72, 0, "r"),
    "FIFO_COUNTL": Register(0x73, 0, "r"),
}
POWER = {"DEVICE_RESET": 7, "SLEEP": 6, "CYCLE": 5}


class Mpu(InvenSense):
    ports = (0x6F, 0x74)
    spi_write_hz = 1e6
    unmodelled = {
        "DMP_EN": "the DMP",
        "MOTION_EN": "motion detection",
        "EXT_SYNC_SET": "frame synchronisation",
    }
    gyr_bandwidths: ClassVar[tuple[float, ...]]
    acc_offset_stride: ClassVar[int]

    def rates(self) -> tuple[float, float, float, float]:
        """The gyroscope's rate and bandwidth, then the accelerometer's."""
        raise NotImplementedError

    def cycle_rate(self) -> float:
        """The rate of the accelerometer alone in low-power mode."""
        raise NotImplementedError

    def self_test(self) -> tuple[list[float], list[float]]:
        """What self-test adds to each axis of the gyroscope and of the accelerometer."""
        raise NotImplementedError

    def configure_channels(self) -> None:
        gyr_rate, gyr_bandwidth, acc_rate, acc_bandwidth = self.rates()
        gyr_test, acc_test = self.self_test()
        gyr_trim = self.words("XG_OFFSET_H", big_endian=True)
        acc_trim = self.words("XA_OFFSET_H", big_endian=True, stride=self.acc_offset_stride)
        gyr_offset = [
            gyr_trim[axis] * GYR_STEPS[2] + gyr_test[axis] * (self["GYRO_ST"] >> 2 - axis & 1)
            for axis in range(3)
        ]
        acc_offset = [
            (acc_trim[axis] & ~1) * ACC_STEPS[3]
            + acc_test[axis] * (self["ACCEL_ST"] >> 2 - axis & 1)
            for axis in range(3)
        ]
        self.gyr.code(GYR_STEPS[self["GYRO_FS_SEL"]], gyr_bandwidth, gyr_offset)
        self.acc.code(ACC_STEPS[self["ACCEL_FS_SEL"]], acc_bandwidth, acc_offset)
        if self["CYCLE"]:
            gyr_rate, acc_rate = 0, self.cycle_rate()
        awake = not self["SLEEP"]
        self.gyr.run(self.now, gyr_rate * (awake and self["DISABLE_GYRO"] != 7))
        self.acc.run(self.now, acc_rate * (awake and self["DISABLE_ACCEL"] != 7))

    def frame_layout(self) -> list[tuple[str, int, int]]:
        gyroscope = [(f"{axis}G_FIFO_EN", 0x43 + 2 * at, 2) for at, axis in enumerate("XYZ")]
        return [("ACCEL_FIFO_EN", 0x3B, 6), ("TEMP_FIFO_EN", 0x41, 2), *gyroscope]

    def written(self, register: str) -> None:
        if self["FIFO_RST"]:
            self.queue.clear(self.now)
        self["SIGNAL_PATH_RESET"] = 0
        super().written(register)


class Mpu6050(Mpu):
    name = "MPU-6050"
    registers = COMMON | {
        "XA_OFFSET_H": Register(0x06),
        # Bit 0 of the three offsets' low bytes is the revision, by which drivers pick the scale.
        "YA_OFFSET_L": Register(0x09, 0x01),
        "PRODUCT_ID": Register(0x0C, 0x58, "r"),
        # Each self-test code is 16.
        **{f"SELF_TEST_{axis}": Register(0x0D + at, 0x90) for at, axis in enumerate("XYZ")},
        "PWR_MGMT_1": Register(0x6B, 0x40, **POWER),
        "WHO_AM_I": Register(0x75, 0x68, "r"),
    }
    fifo_bytes = 1024
    counts_per_degree, degrees_at_zero = 340.0, 36.53
    gyr_bandwidths = (256, 188, 98, 42, 20, 10, 5, 2100)
    acc_offset_stride = 2

    def rates(self) -> tuple[float, float, float, float]:
        setting = self["DLPF_CFG"]
        rate = (8000 if setting in (0, 7) else 1000) / (1 + self["SMPLRT_DIV"])
        acc_bandwidth = (260, 184, 94, 44, 21, 10, 5, 260)[setting]
        return rate, self.gyr_bandwidths[setting], min(rate, 1000), acc_bandwidth

    def cycle_rate(self) -> float:
        return (1.25, 5, 20, 40)[self["LP_WAKE_CTRL"]]

    def self_test(self) -> tuple[list[float], list[float]]:
        gyr = 25 * 131 * 1.046**15 * GYR_STEPS[0]
        return [gyr, -gyr, gyr], [0.34 * (0.92 / 0.34) ** 0.5 * STANDARD_GRAVITY] * 3


class Mpu6000(Mpu6050):
    name = "MPU-6000"
    spi_hz = 20e6
