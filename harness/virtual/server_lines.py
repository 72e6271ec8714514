"""The far end of a served board's serial cable: a loopback TCP port, or a pseudo-terminal."""

import os
import select
import socket
import sys
from abc import ABC, abstractmethod
from contextlib import suppress

from harness.core.errors import InputError, RigError

LOOPBACK = "127.0.0.1"

_BUFFER_BYTES = 1 << 16


class Line(ABC):
    """As with a real adapter, what nobody reads is lost, and the board never waits for it."""

    url: str

    def __init__(self) -> None:
        self._unsent = bytearray()

    def send(self, data: bytes) -> None:
        """Pass on the board's output, and whatever there was no room for before."""
        self._unsent += data
        if self._unsent:
            with suppress(BlockingIOError):
                del self._unsent[: self._write(bytes(self._unsent))]
            del self._unsent[_BUFFER_BYTES:]

    @abstractmethod
    def receive(self, seconds: float) -> bytes:
        """Input for the board, waited for at most so long."""

    @abstractmethod
    def close(self) -> None:
        """Take the line away."""

    @abstractmethod
    def _write(self, data: bytes) -> int: ...


class SocketLine(Line):
    """One client at a time. Another is turned away while the first stays."""

    def __init__(self, port: int) -> None:
        super().__init__()
        try:
            self._listener = socket.create_server((LOOPBACK, port))
        except OSError as error:
            reason = os.strerror(error.errno or 0)
            raise RigError(
                f"cannot listen on {LOOPBACK}:{port} ({reason}); choose another port, or 0"
            ) from error
        self._client: socket.socket | None = None
        self.url = f"socket://{LOOPBACK}:{self._listener.getsockname()[1]}"

    def receive(self, seconds: float) -> bytes:
        watched = [self._listener, self._client] if self._client else [self._listener]
        ready, _, _ = select.select(watched, [], [], seconds)
        if self._client and self._client in ready:
            with suppress(OSError):
                if data := self._client.recv(_BUFFER_BYTES):
                    return data
            self._hang_up()
        elif ready:
            with suppress(OSError):
                self._answer(self._listener.accept()[0])
        return b""

    def close(self) -> None:
        self._hang_up()
        self._listener.close()

    def _answer(self, caller: socket.socket) -> None:
        if self._client:
            caller.close()
            return
        self._client = caller
        caller.setblocking(False)
        caller.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def _hang_up(self) -> None:
        if self._client:
            self._client.close()
        self._client = None

    def _write(self, data: bytes) -> int:
        with suppress(ConnectionError):
            if self._client:
                return self._client.send(data)
        return len(data)


class TerminalLine(Line):
    """A device under /dev, for programs that take no URL."""

    def __init__(self) -> None:
        super().__init__()
        if sys.platform == "win32":
            raise InputError("Windows has no pseudo-terminals; leave out --pty")
        import tty

        # The device is held open here too, so that it outlasts each client.
        self._near, self._device = os.openpty()
        tty.setraw(self._device)
        os.set_blocking(self._near, False)
        self.url = os.ttyname(self._device)

    def receive(self, seconds: float) -> bytes:
        select.select([self._near], [], [], seconds)
        with suppress(BlockingIOError):
            return os.read(self._near, _BUFFER_BYTES)
        return b""

    def close(self) -> None:
        os.close(self._near)
        os.close(self._device)

    def _write(self, data: bytes) -> int:
        return os.write(self._near, data)
