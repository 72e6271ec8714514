"""The chip's SW-DP and its one MEM-AP, register by register (ADIv5)."""

from collections.abc import Sequence

from pyocd.core.exceptions import TransferError, TransferFaultError

from harness.virtual.machine import Machine

_DP_IDCODE, _DP_CTRL_STAT = 0x0, 0x4
_AP_CSW, _AP_TAR, _AP_DRW, _AP_BASE, _AP_IDR = 0x00, 0x04, 0x0C, 0xF8, 0xFC
_AP_BANKED = range(0x10, 0x20)

_IDCODE = 0x2BA0_1477
_POWER_REQUESTS = 0x5000_0000  # each is acknowledged in the bit above it
_AP_CONSTANTS = {_AP_BASE: 0xE00F_F003, _AP_IDR: 0x2477_0011}
_CSW_WRITABLE = 0x2200_0037
_CSW_FIXED = 0x0100_0040


def reaches_memory(register: int) -> bool:
    """Whether an access to this register of the AP is one to the chip's bus."""
    return register == _AP_DRW or register in _AP_BANKED


class DebugPort:
    """A bus error raises TransferFaultError, and a chip that does not answer TransferError."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._power = 0
        self._control = 0
        self._address = 0

    def _require_answer(self) -> None:
        if not self._machine.is_reachable:
            raise TransferError("No ACK received")

    def read_dp(self, register: int) -> int:
        self._require_answer()
        return {_DP_IDCODE: _IDCODE, _DP_CTRL_STAT: self._power | self._power << 1}.get(register, 0)

    def write_dp(self, register: int, value: int) -> None:
        self._require_answer()
        if register == _DP_CTRL_STAT:
            self._power = value & _POWER_REQUESTS

    def read_ap(self, register: int, count: int) -> list[int]:
        """`register` has the AP's number in its top byte."""
        self._require_answer()
        if register == _AP_DRW:
            return self._read_memory(self._address, self._size, self._stride, count)
        if register in _AP_BANKED:
            return self._read_memory(self._banked_address(register), 4, 0, count)
        known = {**_AP_CONSTANTS, _AP_CSW: self._control | _CSW_FIXED, _AP_TAR: self._address}
        return [known.get(register, 0)] * count

    def write_ap(self, register: int, values: Sequence[int]) -> None:
        self._require_answer()
        if register == _AP_DRW:
            self._write_memory(self._address, self._size, self._stride, values)
        elif register in _AP_BANKED:
            self._write_memory(self._banked_address(register), 4, 0, values)
        elif register == _AP_CSW:
            self._control = values[-1] & _CSW_WRITABLE
            if self._control & 7 > 2:  # no size above a word
                self._control = self._control & ~7 | 2
        elif register == _AP_TAR:
            self._address = values[-1]

    @property
    def _size(self) -> int:
        return 1 << (self._control & 7)

    @property
    def _stride(self) -> int:
        return self._size if self._control & 0x30 else 0

    def _banked_address(self, register: int) -> int:
        return self._address & ~0xF | register & 0xC

    def _read_memory(self, address: int, size: int, stride: int, count: int) -> list[int]:
        items = self._machine.read(address, size, stride, count)
        self._finish(stride * len(items), len(items) == count)
        if size == 4:
            return items
        return [item << _lane(address + stride * index, size) for index, item in enumerate(items)]

    def _write_memory(self, address: int, size: int, stride: int, words: Sequence[int]) -> None:
        if size != 4:
            words = [word >> _lane(address + stride * at, size) for at, word in enumerate(words)]
        written = self._machine.write(address, size, stride, words)
        self._finish(stride * written, written == len(words))

    def _finish(self, distance: int, is_complete: bool) -> None:
        self._address = (self._address + distance) & 0xFFFF_FFFF
        if not is_complete:
            raise TransferFaultError(fault_address=self._address)


def _lane(address: int, size: int) -> int:
    """Where in the data word a narrow item travels, in bits."""
    return 8 * (address & 3 & -size)
