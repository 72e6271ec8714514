"""Whether a probe and a port are there, found out before any time is spent on a build."""

import os
import socket
import time
from collections.abc import Callable

import serial

from harness.board import list_ports, list_probes
from harness.board.discovery import find_probe
from harness.board.protocol_swd import SWD
from harness.core.errors import RigError
from harness.rig.addresses import REMOTE, USB, VIRTUAL, is_swd, probe_serial, server_address
from harness.rig.permissions import port_remedy, probe_remedies
from harness.rig.protocol_usb import device_of, devices_with

GRACE_SECONDS = 1.0
"""For a device that is still enumerating after the last job's reset."""

_CONNECT_SECONDS = 3.0
_POLL_SECONDS = 0.2


class AbsentError(RigError):
    """A probe or a port that cannot be had. Whoever reports it adds what is `attached`."""


class _NoPortError(AbsentError):
    """The probe has no serial port, or it has yet to appear."""


def attached() -> str:
    """What this machine has, for an error message."""
    probes = [f"{probe.id} ({probe.description})" for probe in list_probes()]
    ports = [
        f"{port.device} ({port.description}, usb_serial {port.usb_serial})"
        if port.usb_serial
        else port.device
        for port in list_ports()
    ]
    listing = (
        f"attached probes: {', '.join(probes) or 'none'}",
        f"attached ports: {', '.join(ports) or 'none'}",
    )
    return "; ".join((*probe_remedies(), *listing))


def own_port(probe: str) -> str | None:
    """The serial port that is part of a probe, as on an ST-Link V2-1 or a DAPLink."""
    if probe.startswith(VIRTUAL):
        return probe.replace(":", "://", 1)
    return f"{USB}{probe_serial(probe)}" if devices_with(probe_serial(probe)) else None


def own_probe(url: str) -> str:
    """The probe that a serial port is part of. No guess is made: its chip would be flashed."""
    if url.startswith(f"{VIRTUAL}//"):
        return url.replace("://", ":", 1).partition("?")[0].rstrip("/")
    try:
        device = os.path.realpath(_wait_for(lambda: _open_port(url), GRACE_SECONDS))
        for port in list_ports():
            is_this = os.path.realpath(port.device) == device
            if is_this and port.usb_serial and find_probe(port.usb_serial):
                return port.usb_serial
        raise AbsentError(f"the serial port {url} is no part of a debug probe; give --probe too")
    except AbsentError as error:
        raise RigError(f"{error}; {attached()}") from error


def require_probe(probe: str, seconds: float) -> None:
    """Raise AbsentError unless the probe turns up within this time. Its chip is left alone."""
    _wait_for(lambda: _find_probe(probe), seconds)


def require_port(probe: str, url: str | None, seconds: float) -> str:
    """The URL, or else the probe's own port, once it can be opened; or else the probe itself."""

    def find() -> str:
        found = url or own_port(probe)
        if found is None:
            raise _NoPortError
        _open_port(found)
        return found

    if is_swd(url):
        if url != SWD:
            raise AbsentError(f"there is no serial port {url}; write {SWD} alone, with --probe")
        return SWD
    try:
        return _wait_for(find, seconds)
    except _NoPortError:
        return SWD


def _wait_for(find: Callable[[], str], seconds: float) -> str:
    deadline = time.monotonic() + seconds
    while True:
        try:
            return find()
        except AbsentError:
            if time.monotonic() >= deadline:
                raise
        time.sleep(_POLL_SECONDS)


def _find_probe(probe: str) -> str:
    if not probe.startswith(REMOTE):
        if find_probe(probe) is None:
            raise AbsentError(f"no debug probe has the ID '{probe}'")
        return probe
    host, port = server_address(probe)
    if not (host and port.isascii() and port.isdigit() and int(port[:6]) < 1 << 16):
        raise AbsentError(f"no debug probe has the ID '{probe}'; write remote:HOST:PORT")
    try:
        socket.create_connection((host, int(port)), _CONNECT_SECONDS).close()
    except (OSError, UnicodeError) as error:
        raise AbsentError(
            f"no probe server answers at {probe} ({error}); start 'pyocd server' there"
        ) from error
    return probe


def _open_port(url: str) -> str:
    """Returns the device. Nothing is sent."""
    try:
        device = device_of(url)
        if "://" in device or os.name != "posix":
            serial.serial_for_url(device).close()
        elif not os.path.exists(device):  # noqa: PTH110 (Path.exists raises on a closed folder)
            raise AbsentError(f"there is no serial port {url}")
        elif remedy := port_remedy(device):
            raise AbsentError(remedy)
    except (OSError, ValueError) as error:
        raise AbsentError(f"cannot open the serial port {url}: {error}") from error
    return device
