"""Probe IDs and port URLs, and which spellings mean the same device."""

import os

from harness.board.protocol_swd import SWD

VIRTUAL = "virtual:"
REMOTE = "remote:"
USB = "usb://"
SER2NET = "ser2net://"

_PROBE_SERVER_PORT = "5555"


def probe_serial(probe: str) -> str:
    """The ID without the name of its driver. For a USB probe that is its serial number."""
    return probe.partition(":")[2] or probe


def is_swd(url: str | None) -> bool:
    """Whether samples go through the probe, so that there is no port to find or lock."""
    return url is not None and url.strip().lower().startswith(SWD)


def server_address(probe: str) -> tuple[str, str]:
    """The host and the port of `remote:HOST[:PORT]`."""
    host, _, port = probe.removeprefix(REMOTE).partition(":")
    return host, port or _PROBE_SERVER_PORT


def probe_identity(probe: str) -> str:
    """One name for all spellings of a probe."""
    if probe.startswith(REMOTE):
        probe = REMOTE + _plain_host(":".join(server_address(probe)))
    elif not probe.startswith(VIRTUAL):
        probe = probe_serial(probe)
    return f"probe {probe}"


def port_identity(url: str) -> str:
    """One name for all spellings of a port: without options, and with links followed."""
    if url.startswith(USB):
        return f"port {USB}{url.removeprefix(USB).upper()}"
    if "://" not in url:
        return f"port {os.path.realpath(url) if os.name == 'posix' else url.upper()}"
    return f"port {_plain_host(url.partition('?')[0].rstrip('/'))}"


def _plain_host(address: str) -> str:
    return address.replace("localhost:", "127.0.0.1:")
