"""pyserial's handler for `swd://PROBE`: the agent's protocol through the debug probe."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

from serial.serialutil import PortNotOpenError, SerialBase, SerialException, to_bytes

from harness.board.debugger import Debugger
from harness.board.mailbox import Mailbox
from harness.core.errors import RigError

SWD = "swd://"

_POLL_SECONDS = 0.001
"""A USB probe's round trip. A time-out takes its polls too, however slow the host is."""
_NUDGE_SECONDS = 0.02

_lent: ContextVar[Debugger | None] = ContextVar("lent", default=None)


@contextmanager
def lending(debugger: Debugger) -> Iterator[None]:
    """A probe can be opened only once, so a port that is opened meanwhile shares this session."""
    token = _lent.set(debugger)
    try:
        yield
    finally:
        _lent.reset(token)


class Serial(SerialBase):  # type: ignore[misc]
    """Bytes move while somebody reads. The line settings mean nothing."""

    is_open: bool

    def open(self) -> None:
        lent, probe = _lent.get(), self._port[len(SWD) :]
        if not (lent or probe):
            raise SerialException(f"{SWD} needs a probe; write {SWD}ID")
        self._debugger, self._owns_debugger = lent or Debugger(probe), lent is None
        with _as_serial_error():
            self._session = self._debugger.session_number()
        self._mailbox = Mailbox(self._debugger)
        self.is_open = True

    def close(self) -> None:
        if self.is_open:
            with suppress(SerialException), self._using() as mailbox:
                mailbox.close()
            self.is_open = False
            if self._owns_debugger:
                self._debugger.close()

    def write(self, data: Any) -> int:
        payload = to_bytes(data)
        with self._using() as mailbox:
            mailbox.unsent += payload
        return len(payload)

    def read(self, size: int = 1) -> bytes:
        with self._using() as mailbox:
            left = float("inf") if self._timeout is None else self._timeout
            while not _await(mailbox, size, min(left, _NUDGE_SECONDS)):
                mailbox.nudge()
                if (left := left - _NUDGE_SECONDS) <= 0:
                    break
            data = bytes(mailbox.received[:size])
            del mailbox.received[:size]
        return data

    @property
    def in_waiting(self) -> int:
        with self._using() as mailbox:
            _await(mailbox, 1, 0)
            return len(mailbox.received)

    def reset_input_buffer(self) -> None:
        self._mailbox.received.clear()

    def reset_output_buffer(self) -> None:
        self._mailbox.unsent.clear()

    def _reconfigure_port(self) -> None:
        """There is nothing to set."""

    @contextmanager
    def _using(self) -> Iterator[Mailbox]:
        if not self.is_open:
            raise PortNotOpenError
        # pyOCD stops the cycle counter between two sessions, perhaps in the middle of an update.
        if not self._debugger.is_in_session(self._session):
            raise SerialException("the probe was disconnected")
        with _as_serial_error():
            yield self._mailbox


def _await(mailbox: Mailbox, size: int, seconds: float) -> bool:
    deadline, polls = time.monotonic() + seconds, 0
    while len(mailbox.received) < size:
        if polls > seconds / _POLL_SECONDS and time.monotonic() >= deadline:
            return False
        mailbox.poll()
        polls += 1
    return True


@contextmanager
def _as_serial_error() -> Iterator[None]:
    try:
        yield
    except RigError as error:
        raise SerialException(str(error)) from error
