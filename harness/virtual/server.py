"""A virtual board's serial line, for other processes."""

import time
from contextlib import closing
from typing import NoReturn

import serial

from harness.virtual.runner import MOST_UNREAD, SLICE_SECONDS
from harness.virtual.server_lines import Line

_GATHER_SECONDS = 0.002  # of the board's time: its output is passed on in pieces this long
_MOST_BYTES = 1 << 16
_IDLE_AFTER_SECONDS = 2.0
_IDLE_STEP_SECONDS = 0.25  # the board makes up for such a pause, and input ends it at once


def carry(name: str, baud: int, line: Line) -> NoReturn:
    """Pass bytes both ways. The board runs flat out while it talks, and else in real time."""
    url, patience, last_traffic = f"virtual://{name}?fifo={MOST_UNREAD}", 0.0, 0.0
    with closing(
        serial.serial_for_url(url, baud, timeout=_GATHER_SECONDS, write_timeout=0)
    ) as cable:
        while True:
            if data := line.receive(patience):
                cable.write(data)
            start = time.monotonic()
            output = cable.read(_MOST_BYTES) if cable.in_waiting else b""
            line.send(output)
            if data or output:
                last_traffic = start
            step = (
                SLICE_SECONDS if start - last_traffic < _IDLE_AFTER_SECONDS else _IDLE_STEP_SECONDS
            )
            patience = 0.0 if output else max(0.0, start + step - time.monotonic())
