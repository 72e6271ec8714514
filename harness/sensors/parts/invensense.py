"""What InvenSense's MPU family and the ICM-20948 share: FIFO, auxiliary master and pin.

The tables give the same name to fields that do the same, so some differ from one data sheet's.
"""

import math
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from harness.core.units import STANDARD_GRAVITY
from harness.sensors.auxiliary import Hub
from harness.sensors.channel import Channel, Sample
from harness.sensors.fifo import Fifo
from harness.sensors.pins import Wave, latched, pulses
from harness.sensors.registers import Register

GYR_STEPS = tuple(math.radians(1 / counts) for counts in (131, 65.5, 32.8, 16.4))
ACC_STEPS = tuple(STANDARD_GRAVITY / counts for counts in (16384, 8192, 4096, 2048))
TEST_CODE = 0x80
"""The factory's self-test code in the MPU-6500 and later chips."""
TEST_COUNTS = 2620 * 1.01 ** (TEST_CODE - 1)
"""The response that it stands for, at ±250 deg/s and ±2 g."""

_PULSE_S = 50e-6
_EXTERNAL_BYTES = 24


def slave_registers(address: int, stride: int, data: int, data_stride: int) -> dict[str, Register]:
    """The registers of the auxiliary master's four repeating transfers."""
    table = {}
    for slave in range(4):
        for offset, name in enumerate(("ADDR", "REG", "CTRL")):
            table[f"I2C_SLV{slave}_{name}"] = Register(address + stride * slave + offset)
        table[f"I2C_SLV{slave}_DO"] = Register(data + data_stride * slave)
    return table


class _Slave(NamedTuple):
    number: int
    address: int
    register: int | None
    into: int
    length: int  # 0 for a write
    swap_from: int | None
    every: int


class InvenSense(Hub):
    addresses = (0x68, 0x69)
    pins = ("int",)
    reset_field, reset_s = "DEVICE_RESET", 0.5e-3
    fifo_bytes: ClassVar[int]
    counts_per_degree: ClassVar[float] = 333.87
    degrees_at_zero: ClassVar[float] = 21.0

    def build(self) -> None:
        acc = Channel("acc", ACC_STEPS, big_endian=True, start_up_s=0.02)
        gyr = Channel("gyr", GYR_STEPS, big_endian=True, start_up_s=0.03)
        self.acc, self.gyr = self.add(acc, "ACCEL_XOUT_H"), self.add(gyr, "GYRO_XOUT_H")
        self.queue = self.fifo = Fifo(self.fifo_bytes, self.findings, bytewise=True)
        self._dmp_memory: dict[int, int] = {}  # drivers read back the code that they load
        self._rounds = self._master_on = 0

    def configure_channels(self) -> None:
        raise NotImplementedError

    def frame_layout(self) -> list[tuple[str, int, int]]:
        """In a frame's order: the field that enables each part, its address and its length."""
        raise NotImplementedError

    def configure(self) -> None:
        self.configure_channels()
        self.pace = self.gyr if self.gyr.rate else self.acc
        self.bypass = bool(self["BYPASS_EN"] and not self["I2C_MST_EN"])
        was_on, self._master_on = self._master_on, self["I2C_MST_EN"]
        self._slaves = self._list_slaves() if self._master_on else []
        if self._master_on and not was_on:  # drivers switch it on for less than a sample's time
            self._serve_slaves()
        parts = self.frame_layout()
        parts += [(f"SLV{each.number}_FIFO_EN", each.into, each.length) for each in self._slaves]
        self._frame = [(at, size) for field, at, size in parts if self[field] and self["FIFO_EN"]]
        self._any_read_clears = self["INT_ANYRD_2CLEAR"]
        self.sees_each_sample = bool(self._frame or self._slaves)

    def _list_slaves(self) -> list[_Slave]:
        slaves = []
        into = self.map.places["EXT_SENS_DATA_00"][0]
        end = into + _EXTERNAL_BYTES
        for number in range(4):
            address, register, control = (
                self[f"I2C_SLV{number}_{name}"] for name in ("ADDR", "REG", "CTRL")
            )
            length = min(control & 0x0F, end - into) if address & 0x80 else 0
            if not control & 0x80 or (address & 0x80 and not length):
                continue
            swap_from = (register ^ control >> 4) & 1 if control & 0x40 else None
            every = 1 + self["I2C_MST_DLY"] * (self["I2C_MST_DELAY_CTRL"] >> number & 1)
            pointer = None if control & 0x20 else register
            slaves.append(_Slave(number, address & 0x7F, pointer, into, length, swap_from, every))
            into += length
        return slaves

    def listens(self, spi: bool) -> bool:
        return spi or not (self.spi_hz and self["I2C_IF_DIS"])

    def written(self, register: str) -> None:
        if register == "USER_CTRL":
            self["RESETS"] = 0
        elif register == "MEM_R_W":
            self._dmp_memory[self._dmp_address()] = self.pop("MEM_R_W")
            self["MEM_START_ADDR"] += 1
        if self["I2C_SLV4_EN"] and self["I2C_MST_EN"]:
            self._transfer_once()

    def _dmp_address(self) -> int:
        return self["DMP_BANK"] << 8 | self["MEM_START_ADDR"]

    def peek_port(self, address: int, count: int) -> bytes:
        if self.map.name(address) != "MEM_R_W":
            return self.queue.peek(count)
        return bytes(self._dmp_memory.get(self._dmp_address() + at, 0) for at in range(count))

    def take_port(self, address: int, count: int) -> None:
        if self.map.name(address) == "MEM_R_W":
            self["MEM_START_ADDR"] += count
        else:
            self.queue.take(count, self.now)

    def _transfer_once(self) -> None:
        address, register = self["I2C_SLV4_ADDR"], self["I2C_SLV4_REG"]
        if address & 0x80:
            heard = self.fetch(address & 0x7F, register, 1, self.map.places["I2C_SLV4_DI"][0])
        else:
            heard = self.send(address, register, self["I2C_SLV4_DO"])
        self["I2C_SLV4_EN"], self["I2C_SLV4_DONE"], self["I2C_SLV4_NACK"] = 0, 1, not heard

    def sampled(self, fresh: Sequence[Channel]) -> None:
        if self.pace not in fresh:
            return
        self["RAW_DATA_RDY_INT"] = 1
        if self._slaves:
            self._serve_slaves()
        if self._frame:
            self._push_frame()

    def _serve_slaves(self) -> None:
        self._rounds += 1
        for number, address, register, into, length, swap_from, every in self._slaves:
            if self._rounds % every:
                continue
            if length:
                heard = self.fetch(address, register, length, into)
            else:
                heard = self.send(address, register, self[f"I2C_SLV{number}_DO"])
            if not heard:
                self["I2C_MST_STATUS"] |= 1 << number
            elif swap_from is not None:
                for at in range(into + swap_from, into + length - 1, 2):
                    self.memory[at], self.memory[at + 1] = self.memory[at + 1], self.memory[at]

    def _push_frame(self) -> None:
        frame = bytearray()
        samples: list[Sample] = []
        for at, size in self._frame:
            frame += self.memory[at : at + size]
            samples += self.samples_in(at, size)
        if self.queue.push(frame, samples, overwrite=not self["FIFO_MODE"]):
            self["FIFO_OFLOW_INT"] = 1

    def refresh(self) -> None:
        if self.sees_each_sample or self["FIFO_COUNTL"] or self["FIFO_COUNTH"]:
            self.set_word("FIFO_COUNTH", len(self.queue.data), big_endian=True)

    def was_read(self, registers: frozenset[str]) -> None:
        if self._any_read_clears:
            self["RAW_DATA_RDY_INT"] = self["FIFO_OFLOW_INT"] = 0
        if "FIFO_COUNTH" in registers:
            self.queue.expect_whole_frames(self.now)

    def show_temperature(self, celsius: float) -> None:
        counts = (celsius - self.degrees_at_zero) * self.counts_per_degree
        self.set_word("TEMP_OUT_H", counts, big_endian=True)

    def wave(self, pin: str) -> Wave:
        active_high, ready = not self["INT_LEVEL"], self["RAW_RDY_EN"]
        if self["LATCH_INT_EN"]:
            overflow = self["FIFO_OFLOW_EN"]
            is_set = (ready and self["RAW_DATA_RDY_INT"]) or (overflow and self["FIFO_OFLOW_INT"])
            wave = latched(bool(is_set), self.pace.due if ready else math.inf, active_high)
        elif ready or (self["FIFO_OFLOW_EN"] and self.queue.lost):
            wave = pulses(self.pace, _PULSE_S, active_high)
        else:
            wave = Wave(not active_high)
        return wave.ending(self.pace.due) if self["FIFO_OFLOW_EN"] and not ready else wave
