"""pyserial's handler for `virtual://NAME[?latency=SECONDS][&usart=NUMBER][&fifo=BYTES]`.

Time-outs run on the board's own clock, so a loaded host never causes one.
"""

import math
import time
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlsplit

from serial import PARITY_EVEN, PARITY_NONE, PARITY_ODD
from serial.serialutil import PortNotOpenError, SerialBase, SerialException, to_bytes

from harness.core.errors import HilError
from harness.virtual.board import runner_of, virtual_board
from harness.virtual.machine import Adapter
from harness.virtual.runner import MOST_UNREAD, SLICE_SECONDS, Runner

_PARITIES = (PARITY_NONE, PARITY_EVEN, PARITY_ODD)
_DEFAULT_LATENCY = 0.001  # s: a USB frame
_LONGEST_LATENCY = 10.0
_USARTS = 6
_DEFAULT_FIFO = 256  # an FT232R's
# Linux's n_tty.c: a write returns once so few bytes are queued, and so many unread ones stop it.
_QUEUED_BYTES = 256
_TTY_BYTES = 3968
# A longer gap between two calls is a wait that the caller meant, and the board lives through it.
# Shorter ones do not count, so that a stream takes the same course on any host.
_DELIBERATE_PAUSE = 0.05
_PAUSE_AFTER_WRITING = 0.0005  # behind a write, so short a one parts frames or paces bytes
_LONGEST_OWED = 2.0  # s of such a wait that a read makes up for


class _Options(NamedTuple):
    name: str
    latency: float
    usart: int  # 0 follows the firmware
    fifo: int


def _parse(url: str) -> _Options:
    try:
        parts = urlsplit(url)
        options = dict(parse_qsl(parts.query, keep_blank_values=True))
        latency = float(options.pop("latency", _DEFAULT_LATENCY))
        usart = int(options.pop("usart", 0))
        fifo = int(options.pop("fifo", _DEFAULT_FIFO))
        if options or parts.path.strip("/"):
            raise ValueError
        if not (
            0 <= latency <= _LONGEST_LATENCY and 0 <= usart <= _USARTS and 0 <= fifo <= MOST_UNREAD
        ):
            raise ValueError
    except ValueError:
        raise SerialException(
            f"{url}: expected virtual://f405, optionally with ?latency=SECONDS "
            f"(0 to {_LONGEST_LATENCY:g}), ?usart=NUMBER (1 to {_USARTS}) or ?fifo=BYTES"
        ) from None
    return _Options(parts.netloc, latency, usart, fifo)


class Serial(SerialBase):  # type: ignore[misc]
    """The host's end of a cable to whichever USART the firmware has set up."""

    is_open: bool
    _runner: Runner
    _has_just_written = False

    def open(self) -> None:
        if self.is_open:
            raise SerialException("Port is already open.")
        if self._port is None:
            raise SerialException("Port must be configured before it can be used.")
        name, self._latency, self._usart, fifo = _parse(self._port)
        try:
            self._runner = runner_of(virtual_board(name))
        except HilError as error:
            raise SerialException(f"{self._port}: {error}") from error
        with self._runner.turn():
            self._live_through_pause()
        self._reconfigure_port()
        with self._runner.turn():
            self._runner.open_ports += 1
            self._runner.room = _TTY_BYTES + fifo
            self._runner.received.clear()
            self._runner.forget_pause()
        self._cancelled = False
        self.is_open = True

    def close(self) -> None:
        if self.is_open:
            self.is_open = False
            with self._runner.turn() as machine:
                self._runner.open_ports -= 1
                if not self._runner.open_ports:
                    self._runner.unsent.clear()
                    machine.unplug()

    def _reconfigure_port(self) -> None:
        if self._parity not in _PARITIES or not self._baudrate:
            raise SerialException(f"{self._port}: needs a baud rate, and no, even or odd parity")
        parity = _PARITIES.index(self._parity)
        adapter = Adapter(
            self._baudrate, self._bytesize, parity, self._stopbits, self._latency, self._usart
        )
        with self._runner.turn() as machine:
            machine.plug_in(adapter)

    def _open_runner(self) -> Runner:
        if not self.is_open:
            raise PortNotOpenError
        return self._runner

    def _live_through_pause(self) -> None:
        shortest = _PAUSE_AFTER_WRITING if self._has_just_written else _DELIBERATE_PAUSE
        self._has_just_written = False
        if self._runner.pause > shortest:
            self._runner.catch_up(self._runner.pause)

    @property
    def in_waiting(self) -> int:
        return self._poll()

    def _poll(self) -> int:
        runner = self._open_runner()
        with runner.turn():
            self._live_through_pause()
            if not runner.received:
                runner.run(SLICE_SECONDS, wanted_bytes=1)
            return len(runner.received)

    @property
    def out_waiting(self) -> int:
        runner = self._open_runner()
        with runner.turn() as machine:
            if machine.unsent:
                runner.run(SLICE_SECONDS)
            return len(runner.unsent) + machine.unsent

    def read(self, size: int = 1) -> bytes:
        return self._read(size, self._begin_reading())

    def read_until(self, expected: bytes = b"\n", size: int | None = None) -> bytes:
        """As pyserial's, which would time the whole on the host's clock."""
        line = bytearray()
        deadline = self._begin_reading() + self._now()
        while byte := self._read(1, max(0.0, deadline - self._now())):
            line += byte
            if line.endswith(expected) or len(line) == size:
                break
        return bytes(line)

    def _now(self) -> float:
        with self._runner.turn() as machine:
            return machine.seconds

    def _begin_reading(self) -> float:
        """For how long the board may run: the time-out, and the pause that came before it."""
        runner = self._open_runner()
        if self._timeout == 0:
            self._poll()
            return 0.0
        self._has_just_written = False
        owed = runner.pause if runner.pause > _DELIBERATE_PAUSE else 0.0
        return math.inf if self._timeout is None else self._timeout + min(owed, _LONGEST_OWED)

    def _read(self, size: int, seconds: float) -> bytes:
        runner = self._runner
        runner.awaited = size
        self._wait_for(size, seconds)
        with runner.turn():
            runner.awaited = 0
            data = bytes(runner.received[:size])
            del runner.received[:size]
        return data

    def _wait_for(self, size: int, seconds: float) -> None:
        runner = self._runner
        while seconds > 1e-6 and self.is_open and not self._cancelled:
            with runner.turn() as machine:
                had = len(runner.received)
                if had >= size:
                    return
                start, host_start = machine.seconds, time.monotonic()
                runner.run(seconds, wanted_bytes=size - had)
                spent = machine.seconds - start
                is_quiet = len(runner.received) == had and not machine.unsent
                is_paced = is_quiet and (seconds == math.inf or runner.is_shared)
            seconds -= spent
            if is_paced:  # Another thread may yet write, so a quiet line passes in real time.
                time.sleep(max(0.0, spent - (time.monotonic() - host_start)))
        self._cancelled = False

    def cancel_read(self) -> None:
        self._cancelled = True

    def write(self, data: Any) -> int:
        runner = self._open_runner()
        payload = to_bytes(data)
        with runner.turn() as machine:
            self._live_through_pause()
            runner.unsent += payload
            del runner.unsent[: machine.send(runner.unsent)]
        while self._write_timeout != 0 and self.is_open and self._drain():
            pass
        runner.forget_pause()
        self._has_just_written = True
        return len(payload)

    def _drain(self) -> bool:
        """Let the wire take what keeps a write waiting. Nothing is read meanwhile."""
        runner = self._runner
        with runner.turn() as machine:
            excess = len(runner.unsent) + machine.unsent - _QUEUED_BYTES + 1
            if excess > 0:
                runner.run(excess * (1 + self._bytesize + self._stopbits) / self._baudrate)
        return excess > 0

    def flush(self) -> None:
        while self.out_waiting:
            pass

    def reset_input_buffer(self) -> None:
        runner = self._open_runner()
        with runner.turn():
            runner.catch_up(runner.pause)
            runner.received.clear()

    def reset_output_buffer(self) -> None:
        runner = self._open_runner()
        with runner.turn() as machine:
            runner.unsent.clear()
            machine.discard_unsent()

    def _ignore_line(self) -> None:
        """The cable has only TX, RX and ground."""

    _update_break_state = _update_rts_state = _update_dtr_state = _ignore_line
    cts = dsr = ri = cd = False
