"""pyOCD's probe server, with a probe of its own for each client.

`pyocd server` picks its USB device once, so it is stranded when the probe loses its power. Its one
probe also stays locked if a client is killed.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from pyocd.probe.tcp_probe_server import DebugProbeRequestHandler, TCPProbeServer

from harness.board.discovery import isolated_session
from harness.core.errors import RigError
from harness.rig.addresses import REMOTE


class _Handler(DebugProbeRequestHandler):  # type: ignore[misc]
    disable_nagle_algorithm = True

    def finish(self) -> None:
        with suppress(Exception):  # the probe may be gone, or never have been opened
            super().finish()
        with suppress(Exception):
            self._probe.close()


class _ProbeServer(TCPProbeServer):  # type: ignore[misc]
    daemon_threads = True

    def __init__(self, address: tuple[str, int], find: Callable[[], Any]) -> None:
        super().__init__(address, isolated_session(None, {}), None)
        self.RequestHandlerClass = _Handler
        self._find = find

    @property
    def probe(self) -> Any:
        if (probe := self._find()) is None:
            raise RigError("the probe is not attached")  # which hangs up on this client
        return probe


@contextmanager
def serving_probe(find: Callable[[], Any], host: str, port: int) -> Iterator[str]:
    """Serve whichever probe `find` gives, on this port or on any free one for 0. Gives its ID."""
    with _ProbeServer((host, port), find) as server:
        try:
            server.server_bind()
            server.server_activate()
        except OSError as error:
            raise RigError(
                f"cannot listen on {host}:{port} ({error.strerror}); choose another port, or 0"
            ) from error
        threading.Thread(target=server.serve_forever, args=(0.1,), daemon=True).start()
        try:
            yield f"{REMOTE}{host}:{server.server_address[1]}"
        finally:
            server.shutdown()
