"""Answers the C board's calls with sensors. native/outside/ is the other half."""

import ctypes
import math
from collections.abc import Callable
from ctypes import CFUNCTYPE, c_double, c_int32, c_uint32, c_void_p
from typing import Any, NamedTuple

from harness.core.errors import InputError
from harness.sensors import Die, Sensor, Wave
from harness.virtual.machine import Machine
from harness.virtual.pins import NO_PIN
from harness.virtual.wiring import Wiring

_TRANSFER_BYTES = 0x4000
_NO_ANSWER = -1
_LINES = ("clock", "data")
_TOO_MANY = "the virtual board has no room for so many sensors; leave out those that are not read"


class _Target(NamedTuple):
    sensor: int
    die: str
    is_i2c: bool
    reply: memoryview
    transferred: memoryview


class Outside:
    """The sensors around a machine. Each may be swapped for a copy between two runs."""

    def __init__(self, machine: Machine) -> None:
        self.sensors: list[Sensor] = []
        self.error: BaseException | None = None
        """What a sensor raised, which also ended the run."""
        self._library, self._board = machine.library, machine.board
        self._targets: list[_Target] = []
        self._pins: list[dict[str, int]] = []  # for each sensor, the wave of each wired pin
        self._lines: list[tuple[int, _Target, str]] = []
        self._calls = (
            CFUNCTYPE(c_int32, c_uint32, c_uint32, c_double, c_uint32, c_double)(
                self._guarded(self._begin)
            ),
            CFUNCTYPE(c_int32, c_uint32)(self._guarded(self._more)),
            CFUNCTYPE(None, c_uint32, c_uint32, c_double)(self._guarded(self._end)),
            CFUNCTYPE(None, c_double)(self._guarded(self.renew_waves)),
        )
        addresses = (ctypes.cast(each, c_void_p) for each in self._calls)
        self._library.outside_connect(self._board, (c_void_p * len(self._calls))(*addresses))

    def add(self, sensor: Sensor, wiring: Wiring) -> None:
        number = len(self.sensors)
        self.sensors.append(sensor)
        self._pins.append({name: self._add_wave(pin) for name, pin in wiring.interrupts.items()})
        for die, select in wiring.targets.items():
            address = self._library.outside_add_target(self._board, *wiring.bus, select)
            if not address:
                raise InputError(_TOO_MANY)
            both = memoryview((ctypes.c_uint8 * 2 * _TRANSFER_BYTES).from_address(address))
            reply, rest = both.cast("B")[:_TRANSFER_BYTES], both.cast("B")[_TRANSFER_BYTES:]
            target = _Target(number, die, wiring.bus.is_i2c, reply, rest)
            for line, name in enumerate(_LINES if target.is_i2c else ()):
                self._lines.append((self._add_wave(NO_PIN, len(self._targets), line), target, name))
            self._targets.append(target)

    def renew_waves(self, now: float) -> None:
        for number in range(len(self.sensors)):
            self._renew_pins(number, now)
        for wave, target, line in self._lines:
            self._library.outside_set_wave(self._board, wave, *self._holding(target, line, now))

    def _add_wave(self, pin: int, target: int = 0, line: int = 0) -> int:
        if (wave := int(self._library.outside_add_wave(self._board, pin, target, line))) < 0:
            raise InputError(_TOO_MANY)
        return wave

    def _renew_pins(self, number: int, now: float) -> None:
        pins = self.sensors[number].pins
        for name, wave in self._pins[number].items():
            self._library.outside_set_wave(self._board, wave, *pins[name].wave(now))

    def _holding(self, target: _Target, line: str, now: float) -> Wave:
        """Low during the first fault to come that holds this line."""
        struck = {"all", *(each.quantity for each in self._die(target).channels)}
        faults = (
            (each.start, each.end)
            for each in self.sensors[target.sensor].faults
            if each.line == line and each.sensor in struck and not each.level and each.end > now
        )
        if (first := min(faults, default=None)) is None:
            return Wave(True)
        return Wave(True, first[0], first[1] - first[0], math.inf, first[1])

    def _die(self, target: _Target) -> Die:
        return self.sensors[target.sensor].dies[target.die]

    def _begin(self, number: int, first: int, now: float, mode: int, hz: float) -> int:
        target = self._targets[number]
        die = self._die(target)
        if target.is_i2c:
            return _serve(target, die.i2c_begin(bool(first), now, hz))
        return _serve(target, die.spi_begin(first, now, mode, hz))

    def _more(self, number: int) -> int:
        target = self._targets[number]
        return _serve(target, self._die(target).more())

    def _end(self, number: int, count: int, now: float) -> None:
        target = self._targets[number]
        die, data = self._die(target), bytes(target.transferred[:count])
        if die.i2c_end(data, now) if target.is_i2c else die.spi_end(data, now):
            self._renew_pins(target.sensor, now)

    def _guarded(self, call: Callable[..., Any]) -> Callable[..., Any]:
        """An exception cannot pass through the C."""

        def guarded(*arguments: Any) -> Any:
            try:
                return call(*arguments)
            except BaseException as error:
                self.error = self.error or error
                self._library.board_interrupt(self._board)
                return _NO_ANSWER

        return guarded


def _serve(target: _Target, reply: bytes | None) -> int:
    if reply is None:
        return _NO_ANSWER
    target.reply[: len(reply)] = reply
    return len(reply)
