"""What firmware did on its SPI and I2C buses, whether or not anything answered."""

import ctypes
from collections.abc import Mapping
from ctypes import c_bool, c_double, c_uint8, c_uint32
from dataclasses import dataclass

from harness.virtual.machine import Machine
from harness.virtual.pins import I2C_SIGNALS, NO_PIN, SPI_SIGNALS, pin_name

_CONTROLLER_LIMIT = 6


@dataclass(frozen=True)
class Traffic:
    """The transfers that have bus, target, direction, mode, clock and first byte in common."""

    bus: str
    """Such as "spi1" or "i2c2"; "gpio" if it is bit-banged."""
    pins: Mapping[str, str]
    """By "sck", "miso" and "mosi", or "scl" and "sda". A signal that had no pin is missing."""
    select: str | None
    """On SPI, the output whose rise ended the transfer."""
    address: int | None
    reads: bool
    """On I2C."""
    mode: int | None
    hz: float
    sent: bytes
    """The start of the first such transfer, as is `received`."""
    received: bytes
    answered: bool
    count: int
    first_s: float


class _Link(ctypes.Structure):
    _fields_ = (
        ("hz", c_double),
        ("controller", c_uint8),
        ("pins", c_uint8 * 3),
        ("mode", c_uint8),
        ("is_i2c", c_bool),
    )


class _Row(ctypes.Structure):
    _fields_ = (
        ("link", _Link),
        ("first_seconds", c_double),
        ("count", c_uint32),
        ("select", c_uint8),
        ("reads", c_bool),
        ("is_answered", c_bool),
        ("length", c_uint8),
        ("sent", c_uint8 * 8),
        ("received", c_uint8 * 8),
    )


class _Log(ctypes.Structure):
    _fields_ = (("count", c_uint32), ("rows", _Row * 1024))


def traffic_of(machine: Machine) -> list[Traffic]:
    """In the order of first use."""
    log = _Log.from_address(machine.library.traffic_of(machine.board))
    return sorted(map(_traffic, log.rows[: log.count]), key=lambda each: each.first_s)


def _traffic(row: _Row) -> Traffic:
    link, is_i2c = row.link, row.link.is_i2c
    signals = zip(I2C_SIGNALS if is_i2c else SPI_SIGNALS, link.pins, strict=False)
    controller = f"{'i2c' if is_i2c else 'spi'}{link.controller}"
    return Traffic(
        bus=controller if link.controller < _CONTROLLER_LIMIT else "gpio",
        pins={signal: pin_name(pin) for signal, pin in signals if pin != NO_PIN},
        select=None if is_i2c or row.select == NO_PIN else pin_name(row.select),
        address=row.select if is_i2c else None,
        reads=row.reads,
        mode=None if is_i2c else link.mode,
        hz=link.hz,
        sent=b"" if row.reads else bytes(row.sent[: row.length]),
        received=b"" if is_i2c and not row.reads else bytes(row.received[: row.length]),
        answered=row.is_answered,
        count=row.count,
        first_s=row.first_seconds,
    )
