"""A virtual board for other processes: a pyOCD probe server, and its serial line."""

import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any, NoReturn

import serial
from pyocd.probe.tcp_probe_server import DebugProbeRequestHandler, TCPProbeServer

from harness.virtual.probe import VirtualProbe
from harness.virtual.runner import MOST_UNREAD, SLICE_SECONDS
from harness.virtual.server_lines import LOOPBACK, Line, bind_error

_GATHER_SECONDS = 0.002  # of the board's time: its output is passed on in pieces this long
_MOST_BYTES = 1 << 16
_IDLE_AFTER_SECONDS = 2.0
_IDLE_STEP_SECONDS = 0.25  # the board makes up for such a pause, and input ends it at once


class _Handler(DebugProbeRequestHandler):  # type: ignore[misc]
    disable_nagle_algorithm = True

    def finish(self) -> None:
        try:
            super().finish()
        finally:
            self._probe.close()


class _ProbeServer(TCPProbeServer):  # type: ignore[misc]
    """Each client has its own probe: pyOCD's shared one stays locked if a client is killed."""

    daemon_threads = True

    def __init__(self, name: str, port: int, session: Any) -> None:
        super().__init__((LOOPBACK, port), session, None)
        self.RequestHandlerClass = _Handler
        self._name = name

    @property
    def probe(self) -> VirtualProbe:
        return VirtualProbe(self._name)


@contextmanager
def serving_probe(name: str, port: int, session: Any) -> Iterator[str]:
    """Serve a board's probe on a loopback port, or on any free one for 0. Gives the probe's ID."""
    with _ProbeServer(name, port, session) as server:
        try:
            server.server_bind()
            server.server_activate()
        except OSError as error:
            raise bind_error(port, error) from error
        threading.Thread(target=server.serve_forever, args=(0.1,), daemon=True).start()
        try:
            yield f"remote:{LOOPBACK}:{server.server_address[1]}"
        finally:
            server.shutdown()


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
