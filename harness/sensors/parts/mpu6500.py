"""InvenSense's MPU-6500 and the chips that are built on it."""

from harness.sensors.parts.invensense import (
    ACC_STEPS,
    GYR_STEPS,
    TEST_CODE,
    TEST_COUNTS,
)
from harness.sensors.parts.mpu import COMMON, POWER, Mpu
from harness.sensors.registers import Register


class Mpu6500(Mpu):
    name = "MPU-6500"
    registers = COMMON | {
        **{f"SELF_TEST_{axis}_GYRO": Register(at, TEST_CODE) for at, axis in enumerate("XYZ")},
        **{
            f"SELF_TEST_{axis}_ACCEL": Register(0x0D + at, TEST_CODE)
            for at, axis in enumerate("XYZ")
        },
        "ACCEL_CONFIG_2": Register(0x1D, FIFO_SIZE=(7, 6), ACCEL_FCHOICE_B=3, A_DLPF_CFG=(2, 0)),
        "LP_ACCEL_ODR": Register(0x1E, LPOSC_CLKSEL=(3, 0)),
        "PWR_MGMT_1": Register(0x6B, 0x01, **POWER),
        "WHO_AM_I": Register(0x75, 0x70, "r"),
        "XA_OFFSET_H": Register(0x77),
    }
    spi_hz = 20e6
    reset_s = 30e-6  # drivers find it over by their next I2C transfer
    fifo_bytes = 512
    gyr_bandwidths = (250, 184, 92, 41, 20, 10, 5, 3600)
    acc_offset_stride = 3

    def rates(self) -> tuple[float, float, float, float]:
        setting = self["DLPF_CFG"]
        if self["FCHOICE_B"]:
            rate, bandwidth = 32000.0, 8800.0 if self["FCHOICE_B"] & 1 else 3600.0
        else:  # the divider acts on the 1 kHz settings alone
            rate = 8000 if setting in (0, 7) else 1000 / (1 + self["SMPLRT_DIV"])
            bandwidth = self.gyr_bandwidths[setting]
        if self["ACCEL_FCHOICE_B"]:
            return rate, bandwidth, min(rate, 4000), 1046
        acc_bandwidth = (218, 218, 99, 45, 21, 10, 5, 420)[self["A_DLPF_CFG"]]
        return rate, bandwidth, min(rate, 1000), acc_bandwidth

    def cycle_rate(self) -> float:
        return self.choose(
            "LPOSC_CLKSEL", [500 / (1 << halvings) for halvings in range(11, -1, -1)]
        )

    def self_test(self) -> tuple[list[float], list[float]]:
        return [TEST_COUNTS * GYR_STEPS[0]] * 3, [TEST_COUNTS * ACC_STEPS[0]] * 3

    def configure(self) -> None:
        self.queue.capacity = self.fifo_bytes << self["FIFO_SIZE"]
        super().configure()


class Mpu9250(Mpu6500):
    name = "MPU-9250"
    registers = Mpu6500.registers | {"WHO_AM_I": Register(0x75, 0x71, "r")}


class Mpu9255(Mpu6500):
    name = "MPU-9255"
    registers = Mpu6500.registers | {"WHO_AM_I": Register(0x75, 0x73, "r")}


class Icm20608(Mpu6500):
    name = "ICM-20608-G"
    registers = Mpu6500.registers | {
        "PWR_MGMT_1": Register(0x6B, 0x40, **POWER),
        "WHO_AM_I": Register(0x75, 0xAF, "r"),
    }
    spi_hz = spi_write_hz = 8e6
    counts_per_degree, degrees_at_zero = 326.8, 25.0


class Icm20689(Icm20608):
    name = "ICM-20689"
    registers = Icm20608.registers | {"WHO_AM_I": Register(0x75, 0x98, "r")}


class Icm20602(Icm20608):
    name = "ICM-20602"
    registers = Icm20608.registers | {
        "PWR_MGMT_1": Register(0x6B, 0x41, **POWER),
        "FIFO_WM_TH2": Register(0x61),
        "WHO_AM_I": Register(0x75, 0x12, "r"),
    }
    unmodelled = {**Icm20608.unmodelled, "FIFO_WM_TH2": "the FIFO's watermark"}
    spi_hz = spi_write_hz = 10e6
    fifo_bytes = 1008

    def frame_layout(self) -> list[tuple[str, int, int]]:
        # Bit 4 stands for the whole gyroscope here, and either sensor brings the temperature.
        either = "ACCEL_FIFO_EN" if self["ACCEL_FIFO_EN"] else "ZG_FIFO_EN"
        return [("ACCEL_FIFO_EN", 0x3B, 6), (either, 0x41, 2), ("ZG_FIFO_EN", 0x43, 6)]
