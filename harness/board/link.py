"""Messages over a serial port."""

import errno
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import serial

from harness.board.discovery import attached_ports
from harness.board.frames import DELIMITER, MAX_FRAME_BYTES, FrameDecoder, Message, encode_frame
from harness.board.mailbox import MARK
from harness.board.protocol_swd import SWD
from harness.board.recovery import RecoverableError, Step
from harness.board.text_log import TextLog
from harness.build import Firmware
from harness.core.errors import InputError, RigError

APPEAR_SECONDS = 3.0
"""How long a port may take to appear: USB bridges enumerate anew after a flash or a power cycle."""
READ_SECONDS = 0.02
HOST_BUFFER_BYTES = 3968
"""What Linux takes from an adapter while nobody reads, as during a write. Windows takes 4,096."""

_BITS_PER_BYTE = 10
_WRITE_SECONDS = 5.0
_HINTS = {
    errno.ENOENT: "it does not exist",
    errno.EACCES: "join the group that owns it, or add a udev rule",
    errno.EAGAIN: "another program has it open",
    errno.EBUSY: "another program has it open",
}


class Link:
    """A serial port that carries messages.

    Waiting is measured in expired reads and in bytes, never by the host's clock, so a host that is
    too busy to run cannot mistake that for a silent board.
    """

    def __init__(self, url: str, baud: int) -> None:
        self.url = url
        self.baud = baud
        self.is_swd = url.lower().startswith(SWD)
        self.log = TextLog()
        self.waited = 0.0
        """Seconds spent reading since the caller last set this to zero."""
        self.bytes_heard = 0
        self.resent = 0
        """How many requests were sent again since the caller last set this to zero."""
        self._port: Any = None
        self._has_opened = False
        self._decoder = FrameDecoder(self.log.add)

    def check_reaches(self, firmware: Firmware) -> None:
        """Refuse an image that cannot answer on this kind of port."""
        if self.is_swd and not any(MARK in data for _, data in firmware.segments):
            raise InputError(
                f"{firmware.path}: it has no agent that answers on {SWD}, which that of 0.1.0 does"
                " not; build it with this version's, or give a serial --port"
            )

    def most_replies(self, reply_bytes: int) -> int:
        """How many replies may be on their way, so that none is lost while the host is busy."""
        return sys.maxsize if self.is_swd else HOST_BUFFER_BYTES // reply_bytes

    def open(self) -> None:
        """Open the port unless it is open, waiting for it to appear."""
        deadline = time.monotonic() + APPEAR_SECONDS
        while self._port is None:
            try:
                self._port = self._open_port()
            except (OSError, ValueError) as error:
                if self.is_swd:
                    raise self._lost(error) from error
                if isinstance(error, ValueError) or time.monotonic() > deadline:
                    raise self._cannot_open(error) from error
                time.sleep(0.1)
        self._has_opened = True

    def close(self) -> None:
        """Close the port, even one that has vanished."""
        port, self._port = self._port, None
        self._decoder.flush()
        if port is not None:
            with suppress(OSError):
                port.close()

    def wire_seconds(self, frames: int) -> float:
        """How long this many of the longest frames take on the wire."""
        return frames * MAX_FRAME_BYTES * _BITS_PER_BYTE / self.baud

    def set_read_seconds(self, seconds: float) -> None:
        """Set how long a read may wait. On a network port this takes a negotiation."""
        try:
            if self._port.timeout != seconds:
                self._port.timeout = seconds
        except (OSError, ValueError) as error:
            raise self._lost(error) from error

    def send(self, messages: Iterable[Message], *, afresh: bool = False) -> None:
        """Write messages. `afresh` first ends whatever part of a frame the board is holding."""
        data = b"".join(map(encode_frame, messages))
        try:
            self._port.write(DELIMITER + data if afresh else data)
        except OSError as error:
            raise self._lost(error) from error

    def backlog(self) -> int:
        """How many bytes could be read at once, as far as the port tells that cheaply."""
        try:
            return 0 if self.is_swd else int(getattr(self._port, "in_waiting", 0))
        except OSError as error:
            raise self._lost(error) from error

    def receive(self, expected_bytes: int, backlog: int = 0) -> list[Message]:
        """The messages completed by one read, which ends early if frames of this size arrive."""
        wanted = max(1, expected_bytes - self._decoder.partial_bytes, backlog)
        try:
            data = self._port.read(wanted)
            # Behind text there is no telling how much is to come.
            if wanted == 1 and data and (waiting := getattr(self._port, "in_waiting", 0)):
                data += self._port.read(waiting)
        except OSError as error:
            raise self._lost(error) from error
        self.bytes_heard += len(data)
        if len(data) < wanted:
            self.waited += self._port.timeout
        else:  # a floor, so that a trickle of noise cannot put off the time-out for long
            self.waited += max(wanted * _BITS_PER_BYTE / self.baud, self._port.timeout / 8)
        return self._decoder.feed(data)

    def _open_port(self) -> Any:
        port = serial.serial_for_url(
            self.url, baudrate=self.baud, timeout=READ_SECONDS, exclusive=True, do_not_open=True
        )
        if not self.url.lower().startswith("rfc2217:"):  # which has a fixed one and refuses others
            port.write_timeout = _WRITE_SECONDS + self.wire_seconds(32)
        port.open()
        return port

    def _cannot_open(self, error: Exception) -> RigError:
        reason = _HINTS.get(getattr(error, "errno", 0), str(error))
        message = f"cannot open the serial port {self.url}: {reason}; {attached_ports()}"
        if self._has_opened:
            return RecoverableError(message, Step.POWER_CYCLE)
        return RigError(message)

    def _lost(self, error: Exception) -> RecoverableError:
        remedy = Step.RESET if self.is_swd else Step.RESYNCHRONISE
        return RecoverableError(f"the serial port {self.url} failed ({error})", remedy)
