"""The board's description of itself, decoded and checked."""

import struct
from dataclasses import dataclass
from typing import Any

import numpy as np

from harness.board import protocol
from harness.board.frames import MAX_FRAME_BYTES
from harness.board.results import FilterInfo
from harness.core.errors import FirmwareError, InputError

_USES_MAG = 0x01
_IS_COMPLETE = 0x02
_TAKES_PERIOD = 0x04
_GIVES_BIAS = 0x08


@dataclass(frozen=True)
class Description:
    """Everything that the agent says in answer to HELLO."""

    uid: bytes
    clock_hz: int
    flash_acr: int
    window: int
    """How many batches may be on their way at once."""
    build_id: bytes
    raw_format: str | None
    register_bytes: int
    filters: dict[str, FilterInfo]


class _Cursor:
    def __init__(self, data: bytes) -> None:
        self.rest = data

    def take(self, layout: str) -> tuple[Any, ...]:
        values = struct.unpack_from(layout, self.rest)
        self.rest = self.rest[struct.calcsize(layout) :]
        return values

    def text(self) -> str:
        text, self.rest = self.rest.split(b"\0", 1)
        return text.decode(errors="replace")


def parse_description(data: bytes) -> Description:
    """Decode the pages of a description, laid end to end."""
    if data and data[0] != protocol.VERSION:
        raise InputError(
            f"the firmware speaks protocol {data[0]} and this imu-hil speaks {protocol.VERSION};"
            " rebuild it with this version's agent"
        )
    try:
        return _read_description(_Cursor(data[1:]))
    except (struct.error, ValueError):
        raise FirmwareError(
            "the firmware's description of itself is cut short; check that hil_filters[] ends in"
            " a null pointer"
        ) from None


def _read_description(cursor: _Cursor) -> Description:
    uid, clock_hz, flash_acr, ring_bytes, kept_replies, id_size = cursor.take("<12sIIIBB")
    build_id, register_bytes = cursor.take(f"<{id_size}sB")
    raw_format = cursor.text()
    if clock_hz == 0:
        raise FirmwareError("the firmware states no clock rate; set clock_hz in its HilConfig")
    if register_bytes > protocol.MAX_REGISTER_BYTES:
        raise FirmwareError(
            f"the firmware's decoder takes {register_bytes} bytes a sample;"
            f" the limit is {protocol.MAX_REGISTER_BYTES}"
        )
    filters: dict[str, FilterInfo] = {}
    while cursor.rest:
        name = cursor.text()
        if not name or name in filters:
            raise FirmwareError(
                f"entry {len(filters)} of hil_filters[] needs a name of its own, not '{name}'"
            )
        filters[name] = _read_filter(cursor, name)
    window = max(1, min(kept_replies, ring_bytes // MAX_FRAME_BYTES))
    return Description(
        uid, clock_hz, flash_acr, window, build_id, raw_format or None, register_bytes, filters
    )


def _read_filter(cursor: _Cursor, name: str) -> FilterInfo:
    flags, state_count, count = cursor.take("<BBB")
    # By way of its shortest text, so that a default of 0.1f reads as 0.1.
    parameters = {cursor.text(): float(str(np.float32(cursor.take("<f")[0]))) for _ in range(count)}
    if not flags & _IS_COMPLETE:
        fault = "lacks one of reset, update, get_quaternion (or its stand-in) and its parameters"
    elif count > protocol.MAX_PARAMETERS:
        fault = f"has {count} parameters, and the limit is {protocol.MAX_PARAMETERS}"
    elif state_count > protocol.MAX_STATE:
        fault = f"has a state of {state_count} floats, and the limit is {protocol.MAX_STATE}"
    elif len(parameters) < count or "" in parameters:
        fault = "has a parameter without a name of its own"
    else:
        return FilterInfo(
            parameters,
            state_count,
            uses_mag=bool(flags & _USES_MAG),
            agent=2 if flags & _TAKES_PERIOD else 1,
            gives_bias=bool(flags & _GIVES_BIAS),
        )
    raise FirmwareError(f"the filter '{name}' {fault}; correct its HilFilter")
