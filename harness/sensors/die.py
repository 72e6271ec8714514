"""One register file as a bus and its pins meet it.

Every call gives the board's time in seconds, and the die catches up with it. A transfer takes two
calls: one at its beginning, which gives the bytes to shift out, and one at its end.
"""

import math
from collections.abc import Sequence
from typing import ClassVar, Literal

from harness.sensors.bursts import Bursts
from harness.sensors.faults import BusFault
from harness.sensors.pins import Wave

_FIRST_REPLY = 32
_FURTHER_REPLY = 256
_SPI_MARGIN, _I2C_MARGIN = 1.4, 4.0  # working boards run a bus this far over its limit
_ASK_AGAIN_S = 1e-4
_RELEASE_S = 1e-6


class Die(Bursts):
    """A chip, or the part of one that has a select pin or an I2C address of its own."""

    addresses: ClassVar[tuple[int, ...]]
    """The I2C addresses that it can be strapped to, the usual one first."""
    identity_register: ClassVar[str] = "WHO_AM_I"
    pins: ClassVar[tuple[str, ...]] = ()
    i2c_hz: ClassVar[float] = 400e3
    spi_hz: ClassVar[float] = 0.0
    """The fastest clock, or 0 if it has no SPI."""
    spi_write_hz: ClassVar[float] = math.inf
    """The fastest clock for writing, if that is slower."""
    spi_modes: tuple[int, ...] = (0, 3)
    spi_padding: ClassVar[bytes] = b""
    """What an SPI read gives between the address and the data."""

    def __init__(self) -> None:
        self.address = self.addresses[0]
        self.host: Die | None = None
        """The die on whose auxiliary bus it is."""
        self.bypass = False
        """Whether it joins its auxiliary bus to the main one."""
        self._faults: list[BusFault] = []
        self._resets: list[float] = []
        self._transfer: Literal["read", "write", "unheard"] | None = None
        self._served, self._filler = 0, b"\xff"
        self._reads_move_pins = False
        self._idle_until: dict[str, float] = {}
        super().__init__()

    @property
    def has_spi(self) -> bool:
        return self.spi_hz > 0 and self.host is None

    @property
    def identity(self) -> tuple[int, int]:
        """The register that drivers know it by, and its value."""
        register = self.registers[self.identity_register]
        return register.address, register.default

    def listens(self, spi: bool) -> bool:
        """Whether it is set to hear this bus."""
        return True

    def suffer(self, faults: Sequence[BusFault]) -> None:
        mine = {"all", *(channel.quantity for channel in self.channels)}
        self._faults = [fault for fault in faults if fault.sensor in mine]
        self._resets = sorted(each.start for each in self._faults if each.kind == "sensor_reset")
        if self.fifo:
            self.fifo.outages = [(each.start, each.end) for each in self._faults]

    def catch_up(self, now: float) -> None:
        """Let time pass. It stands still during a read, which is of one moment."""
        if self._transfer == "read":
            return
        if self.host:
            self.host.catch_up(now)
        self.live_until(now)

    def live_until(self, now: float) -> None:
        while self._resets and self._resets[0] <= now:
            self.advance(max(self._resets.pop(0), self.now))
            self.reset()
            self.findings.add("settings-lost", self.now)
        self.advance(now)

    def bus_fault(self, now: float) -> BusFault | None:
        """What keeps it off the bus, if anything does."""
        for fault in self._faults:
            if fault.start <= now < fault.end and fault.line != "interrupt":
                return fault
        return None

    def spi_begin(self, first: int, now: float, mode: int, hz: float) -> bytes:
        """The bytes that follow on MISO once the first has come in; none for a write."""
        self._transfer = None
        self.catch_up(now)
        if mode not in self.spi_modes:
            self.findings.add("spi-mode", now, mode, " or ".join(map(str, self.spi_modes)))
        if hz > self.spi_hz:
            self._report_clock(hz, self.spi_hz, _SPI_MARGIN)
        fault = self.bus_fault(now) if self._faults else None
        if fault or not self.listens(True):
            self._transfer = "unheard"
            self._filler = b"\0" if fault and fault.line and not fault.level else b"\xff"
            return self._filler * _FIRST_REPLY
        self.point(first, True)
        if first & 0x80:
            return self.spi_padding + self._begin_read()
        if hz > self.spi_write_hz * _SPI_MARGIN:
            self.findings.add("bus-over-limit", now, hz / 1e3, self.spi_write_hz / 1e3, " to write")
        self._transfer = "write"
        return b""

    def spi_end(self, sent: bytes, now: float) -> bool:
        """Select rises after these bytes on MOSI. Tells whether a pin's wave may have changed."""
        if self._transfer == "write":
            return self._end_write(sent[1:], now)
        return self._end_read(len(sent) - 1 - len(self.spi_padding), now)

    def i2c_begin(self, reading: bool, now: float, hz: float) -> bytes | None:
        """Its address has come. None is no acknowledge; else the bytes that a read gets."""
        self._transfer = None
        self.catch_up(now)
        if (self.host and not self.host.bypass) or self.bus_fault(now) or not self.listens(False):
            return None
        if hz > self.i2c_hz:
            self._report_clock(hz, self.i2c_hz, _I2C_MARGIN)
        if reading:
            return self._begin_read()
        self._transfer = "write"
        return b""

    def i2c_end(self, data: bytes, now: float) -> bool:
        """A stop or repeated start after these bytes. Tells whether a wave may have changed."""
        if self._transfer != "write":
            return self._end_read(len(data), now)
        if data:
            self.point(data[0], False)
        return self._end_write(data[1:], now)

    def more(self) -> bytes:
        """Further bytes of a read that has used up those it was given."""
        if self._transfer != "read":
            return (self._filler if self._transfer == "unheard" else b"\0") * _FURTHER_REPLY
        served, self._served = self._served, self._served + _FURTHER_REPLY
        return self.peek(self._served)[served:]

    def pin_wave(self, pin: str, now: float) -> Wave:
        self.catch_up(now)
        wave = self.wave(pin)
        if wave.until < math.inf or (wave.width == math.inf and wave.start < math.inf):
            self._reads_move_pins = True
            if now < self._idle_until.get(pin, 0) and wave.start <= now:
                wave = wave._replace(start=self._idle_until[pin])
        for fault in self._faults:
            if fault.kind == "sensor_reset" and fault.start in self._resets:
                wave = wave.ending(fault.start)
            elif fault.line == "interrupt" and now < fault.end:
                if now >= fault.start:
                    return Wave(fault.level).ending(fault.end)
                wave = wave.ending(fault.start)
        return wave if wave.until > now else wave._replace(until=now + _ASK_AGAIN_S)

    def _begin_read(self) -> bytes:
        self.refresh()
        self._transfer, self._served = "read", _FIRST_REPLY
        return self.peek(_FIRST_REPLY)

    def _end_read(self, count: int, now: float) -> bool:
        transfer, self._transfer = self._transfer, None
        if transfer != "read" or count <= 0:
            return False
        self.take(self.route(count), now)
        if self._reads_move_pins and self.next_sample() <= now:
            # A pin that this read released gives an edge for the sample that came meanwhile.
            released = (pin for pin in self.pins if self.wave(pin).start > 0)
            self._idle_until = dict.fromkeys(released, now + _RELEASE_S)
        return self._reads_move_pins

    def _end_write(self, data: bytes, now: float) -> bool:
        self._transfer = None
        if not data:
            return False
        self.catch_up(now)
        settings = bytes(self.memory) if self._faults else b""
        self.put(data)
        if settings and self.memory != settings:
            self.findings.withdraw("settings-lost")
        return True

    def _report_clock(self, hz: float, most: float, margin: float) -> None:
        rule = "bus-too-fast" if hz > most * margin else "bus-over-limit"
        self.findings.add(rule, self.now, hz / 1e3, most / 1e3, "")
