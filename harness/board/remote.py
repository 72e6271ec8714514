"""A probe behind `pyocd server`. pyOCD's own client waits for ever on a server that has gone."""

import socket

from pyocd.core.exceptions import ProbeDisconnected
from pyocd.probe.tcp_client_probe import TCPClientProbe

ANSWER_SECONDS = 6.0


class _Connection:
    """Stands in for pyOCD's ClientSocket. After one failure, every later call fails at once."""

    def __init__(self, host: str, port: int) -> None:
        self._address = (host, port)

    def connect(self) -> None:
        self._socket = socket.create_connection(self._address, ANSWER_SECONDS)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._lines = self._socket.makefile("rb")

    def set_timeout(self, seconds: float) -> None:
        """pyOCD asks for a polling interval, which this class has no use for."""

    def write(self, data: bytes) -> None:
        try:
            self._socket.sendall(data)
        except OSError as error:
            self.close()
            raise ProbeDisconnected("the connection to the probe server is lost") from error

    def readline(self) -> bytes:
        line = b""
        try:
            line = self._lines.readline()
        except OSError as error:
            raise ProbeDisconnected(f"the probe server does not answer ({error})") from error
        finally:
            if not line:  # also after Ctrl-C: the next answer would be taken for another request's
                self.close()
        if not line:
            raise ProbeDisconnected("the probe server closed the connection")
        return line

    def close(self) -> None:
        self._lines.close()
        self._socket.close()


class RemoteProbe(TCPClientProbe):  # type: ignore[misc]
    """`remote:host:port`, with a bound on every wait."""

    _is_open: bool

    def __init__(self, address: str) -> None:
        super().__init__(address)
        self._socket = _Connection(*self._extract_address(address))

    def open(self) -> None:
        """pyOCD's counts as open once it has a socket, even if the server has lost its probe."""
        try:
            super().open()
        except Exception:
            if self._is_open:
                self._socket.close()
                self._is_open = False
            raise

    def close(self) -> None:
        """Close the socket even if the server can no longer be told."""
        try:
            super().close()
        finally:
            if self.is_open:
                self._socket.close()
                self._is_open = False
