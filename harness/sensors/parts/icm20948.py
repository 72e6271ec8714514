"""InvenSense's ICM-20948, without its magnetometer."""

from harness.sensors.parts.invensense import (
    ACC_STEPS,
    GYR_STEPS,
    TEST_CODE,
    TEST_COUNTS,
    InvenSense,
    slave_registers,
)
from harness.sensors.registers import Register

_GYR_BANDWIDTHS = (196.6, 151.8, 119.5, 51.2, 23.9, 11.6, 5.7, 361.4)
_ACC_BANDWIDTHS = (246.0, 246.0, 111.4, 50.4, 23.9, 11.5, 5.7, 473.0)


class Icm20948(InvenSense):
    name = "ICM-20948"
    registers = {
        "WHO_AM_I": Register(0x00, 0xEA, "r"),
        "USER_CTRL": Register(0x03, DMP_EN=7, FIFO_EN=6, I2C_MST_EN=5, I2C_IF_DIS=4, RESETS=(3, 1)),
        "LP_CONFIG": Register(0x05, 0x40),
        "PWR_MGMT_1": Register(0x06, 0x41, DEVICE_RESET=7, SLEEP=6),
        "PWR_MGMT_2": Register(0x07, DISABLE_ACCEL=(5, 3), DISABLE_GYRO=(2, 0)),
        "INT_PIN_CFG": Register(0x0F, INT_LEVEL=7, LATCH_INT_EN=5, INT_ANYRD_2CLEAR=4, BYPASS_EN=1),
        "INT_ENABLE": Register(0x10, WOM_INT_EN=3),
        "INT_ENABLE_1": Register(0x11, RAW_RDY_EN=0),
        "INT_ENABLE_2": Register(0x12, FIFO_OFLOW_EN=(4, 0)),
        "INT_ENABLE_3": Register(0x13, FIFO_WM_EN=(4, 0)),
        "I2C_MST_STATUS": Register(0x17, 0, "rc", I2C_SLV4_DONE=6, I2C_SLV4_NACK=4),
        "INT_STATUS_1": Register(0x1A, 0, "rc", RAW_DATA_RDY_INT=0),
        "INT_STATUS_2": Register(0x1B, 0, "rc", FIFO_OFLOW_INT=(4, 0)),
        "ACCEL_XOUT_H": Register(0x2D, 0, "r"),
        "GYRO_XOUT_H": Register(0x33, 0, "r"),
        "TEMP_OUT_H": Register(0x39, 0, "r"),
        "TEMP_OUT_L": Register(0x3A, 0, "r"),
        "EXT_SENS_DATA_00": Register(0x3B, 0, "r"),
        "FIFO_EN_1": Register(0x66, SLV3_FIFO_EN=3, SLV2_FIFO_EN=2, SLV1_FIFO_EN=1, SLV0_FIFO_EN=0),
        "FIFO_EN_2": Register(
            0x67, ACCEL_FIFO_EN=4, ZG_FIFO_EN=3, YG_FIFO_EN=2, XG_FIFO_EN=1, TEMP_FIFO_EN=0
        ),
        "FIFO_RST": Register(0x68),
        "FIFO_MODE": Register(0x69),
        "FIFO_COUNTH": Register(0x70, 0, "r"),
        "FIFO_COUNTL": Register(0x71, 0, "r"),
        "MEM_START_ADDR": Register(0x7C),
        "MEM_R_W": Register(0x7D),
        "MEM_BANK_SEL": Register(0x7E, DMP_BANK=(7, 0)),
        "REG_BANK_SEL": Register(0x7F, USER_BANK=(5, 4)),
        **{
            f"SELF_TEST_{axis}_GYRO": Register(0x102 + at, TEST_CODE)
            for at, axis in enumerate("XYZ")
        },
        **{
            f"SELF_TEST_{axis}_ACCEL": Register(0x10E + at, TEST_CODE)
            for at, axis in enumerate("XYZ")
        },
        "XA_OFFS_H": Register(0x114),
        "GYRO_SMPLRT_DIV": Register(0x200),
        "GYRO_CONFIG_1": Register(
            0x201, 0x01, GYRO_DLPFCFG=(5, 3), GYRO_FS_SEL=(2, 1), GYRO_FCHOICE=0
        ),
        "GYRO_CONFIG_2": Register(0x202, GYRO_CTEN=(5, 3)),
        "XG_OFFS_USRH": Register(0x203),
        "ACCEL_SMPLRT_DIV_1": Register(0x210, ACCEL_DIV_HIGH=(3, 0)),
        "ACCEL_SMPLRT_DIV_2": Register(0x211),
        "ACCEL_CONFIG": Register(
            0x214, 0x01, ACCEL_DLPFCFG=(5, 3), ACCEL_FS_SEL=(2, 1), ACCEL_FCHOICE=0
        ),
        "ACCEL_CONFIG_2": Register(0x215, ACCEL_ST_EN=(4, 2)),
        "FSYNC_CONFIG": Register(0x252, EXT_SYNC_SET=(3, 0)),
        "I2C_MST_DELAY_CTRL": Register(0x302),
        **slave_registers(0x303, 4, 0x306, 4),
        "I2C_SLV4_ADDR": Register(0x313),
        "I2C_SLV4_REG": Register(0x314),
        "I2C_SLV4_CTRL": Register(0x315, I2C_SLV4_EN=7, I2C_MST_DLY=(4, 0)),
        "I2C_SLV4_DO": Register(0x316),
        "I2C_SLV4_DI": Register(0x317, 0, "r"),
    }
    unmodelled = {
        "DMP_EN": "the DMP",
        "WOM_INT_EN": "wake on motion",
        "FIFO_WM_EN": "the FIFO's watermark",
        "EXT_SYNC_SET": "frame synchronisation",
    }
    spi_hz = 7e6
    bank_field = "USER_BANK"
    fifo_bytes = 512
    ports = (0x72, 0x7D)

    def written(self, register: str) -> None:
        if register == "FIFO_RST" and self["FIFO_RST"] & 1:
            self.queue.clear(self.now)
        super().written(register)

    def configure_channels(self) -> None:
        gyr_rate, gyr_bandwidth, acc_rate, acc_bandwidth = 9000.0, 12106.0, 4500.0, 1209.0
        if self["GYRO_FCHOICE"]:
            gyr_rate = 1125 / (1 + self["GYRO_SMPLRT_DIV"])
            gyr_bandwidth = _GYR_BANDWIDTHS[self["GYRO_DLPFCFG"]]
        if self["ACCEL_FCHOICE"]:
            acc_rate = 1125 / (1 + (self["ACCEL_DIV_HIGH"] << 8 | self["ACCEL_SMPLRT_DIV_2"]))
            acc_bandwidth = _ACC_BANDWIDTHS[self["ACCEL_DLPFCFG"]]
        gyr_test, acc_test = TEST_COUNTS * GYR_STEPS[0], TEST_COUNTS * ACC_STEPS[0]
        gyr_offset = [
            trim * GYR_STEPS[2] + gyr_test * (self["GYRO_CTEN"] >> 2 - axis & 1)
            for axis, trim in enumerate(self.words("XG_OFFS_USRH", big_endian=True))
        ]
        acc_offset = [
            (trim & ~1) * ACC_STEPS[3] + acc_test * (self["ACCEL_ST_EN"] >> 2 - axis & 1)
            for axis, trim in enumerate(self.words("XA_OFFS_H", big_endian=True, stride=3))
        ]
        self.gyr.code(GYR_STEPS[self["GYRO_FS_SEL"]], gyr_bandwidth, gyr_offset)
        self.acc.code(ACC_STEPS[self["ACCEL_FS_SEL"]], acc_bandwidth, acc_offset)
        awake = not self["SLEEP"]
        self.gyr.run(self.now, gyr_rate * (awake and self["DISABLE_GYRO"] != 7))
        self.acc.run(self.now, acc_rate * (awake and self["DISABLE_ACCEL"] != 7))

    def frame_layout(self) -> list[tuple[str, int, int]]:
        gyroscope = [(f"{axis}G_FIFO_EN", 0x33 + 2 * at, 2) for at, axis in enumerate("XYZ")]
        return [("ACCEL_FIFO_EN", 0x2D, 6), *gyroscope, ("TEMP_FIFO_EN", 0x39, 2)]
