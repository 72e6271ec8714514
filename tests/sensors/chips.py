"""How to start and read each chip, with the data sheets' figures, apart from the models'."""

import math
from dataclasses import dataclass, field

from tests.sensors.wires import Wires

G, DEGREE = 9.80665, math.radians(1)


@dataclass
class Triad:
    chip: str
    quantity: str
    start: list
    """The writes that switch it on with its data-ready pin, at `rate`."""
    rate: float
    data: int
    order: str
    range_register: int
    steps: dict
    """The value of a count for each value of the range register."""
    pin: str
    active_high: bool = True
    die: int = 0
    axes: list = field(default_factory=lambda: [[1, 0, 0], [0, 1, 0], [0, 0, 1]])

    def __str__(self):
        return f"{self.chip}-{self.quantity}"

    def started(self, **keys):
        return Wires(self.chip, **keys).set_up(self.start, self.die)

    def counts(self, wires):
        return wires.words(self.data, self.order, die=self.die)


def _steps(shift, values, rest=0):
    return {code << shift | rest: value for code, value in enumerate(values)}


_MPU_GYR = _steps(3, [DEGREE / counts for counts in (131, 65.5, 32.8, 16.4)])
_MPU_ACC = _steps(3, [G / counts for counts in (16384, 8192, 4096, 2048)])
_MPUS = ["mpu6000", "mpu6050", "mpu6500", "mpu9250", "mpu9255", "icm20602", "icm20608", "icm20689"]
_MPU = [(0x6B, 0x01), (0x1A, 0x02), (0x19, 4), (0x38, 0x01)]
_ICM426 = [(0x14, 0x03), (0x65, 0x08), (0x4E, 0x0F)]
_ST_GYR = {0x62: 4.375, 0x60: 8.75, 0x64: 17.5, 0x68: 35, 0x6C: 70}
_ST_ACC = {0x60: 0.061, 0x68: 0.122, 0x6C: 0.244, 0x64: 0.488}

TRIADS = [
    *(
        each
        for chip in _MPUS
        for each in (
            Triad(chip, "gyr", _MPU, 200, 0x43, ">", 0x1B, _MPU_GYR, "int"),
            Triad(chip, "acc", _MPU, 200, 0x3B, ">", 0x1C, _MPU_ACC, "int"),
        )
    ),
    *(
        each
        for chip in ("icm42688p", "icm42605")
        for each in (
            Triad(chip, "gyr", _ICM426, 1000, 0x25, ">", 0x4F,
                  _steps(5, [DEGREE / n for n in (16.384, 32.768, 65.536, 131.072)], 6), "int1"),
            Triad(chip, "acc", _ICM426, 1000, 0x1F, ">", 0x50,
                  _steps(5, [G / n for n in (2048, 4096, 8192, 16384)], 6), "int1"),
        )
    ),
    *(
        each
        for chip in ("lsm6dso", "lsm6dsl", "lsm6ds3")
        for each in (
            Triad(chip, "gyr", [(0x0D, 2), (0x11, 0x60)], 416.7, 0x22, "<", 0x11,
                  {code: mdps * DEGREE / 1000 for code, mdps in _ST_GYR.items()}, "int1"),
            Triad(chip, "acc", [(0x0D, 1), (0x10, 0x60)], 416.7, 0x28, "<", 0x10,
                  {code: mg * G / 1000 for code, mg in _ST_ACC.items()}, "int1"),
        )
    ),
    Triad("bmi088", "acc", [(0x7D, 4), (0x7C, 0), (0x40, 0xAA), (0x53, 0x08), (0x58, 0x04)], 400,
          0x12, "<", 0x41, _steps(0, [G / n for n in (10923, 5461, 2731, 1365.3)]), "acc", False),
    Triad("bmi088", "gyr", [(0x10, 2), (0x15, 0x80), (0x16, 0x04), (0x18, 0x80)], 1000, 0x02, "<",
          0x0F, _steps(0, [DEGREE / (16.384 * 2**n) for n in range(5)]), "gyr", die=1),
    Triad("hmc5883l", "mag", [(0x00, 0x18), (0x02, 0)], 75, 0x03, ">", 0x01,
          _steps(5, [100 / n for n in (1370, 1090, 820, 660, 440, 390, 330, 230)]), "drdy", False,
          axes=[[1, 0, 0], [0, 0, 1], [0, 1, 0]]),
    Triad("ist8310", "mag", [(0x0A, 0x06)], 100, 0x03, "<", 0x0D, {0: 0.3, 0x70: 0.075}, "drdy",
          axes=[[1, 0, 0], [0, -1, 0], [0, 0, 1]]),
    Triad("lis3mdl", "mag", [(0x20, 0x1C), (0x22, 0)], 80, 0x28, "<", 0x21,
          _steps(5, [100 / n for n in (6842, 3421, 2281, 1711)]), "drdy"),
]  # fmt: skip


def triad(name):
    return next(each for each in TRIADS if str(each) == name)
