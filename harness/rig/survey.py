"""Finding the boards of a machine that has no rig file yet."""

from typing import NamedTuple

from harness.board import PortInfo, list_ports, list_probes
from harness.board.protocol_swd import SWD
from harness.rig import locks
from harness.rig.addresses import REMOTE
from harness.rig.checkup import Finding
from harness.rig.permissions import port_remedy, probe_remedies
from harness.rig.presence import own_port
from harness.rig.rig_file import BoardEntry

_NO_PROBE = (
    "none is attached; plug one in (on Windows it needs a WinUSB driver), or try"
    " 'imu-hil doctor --probe virtual:f405'"
)


class Survey(NamedTuple):
    """What is attached, and the boards that can be told from it."""

    findings: list[Finding]
    boards: dict[str, BoardEntry]


def survey() -> Survey:
    """List the probes and ports, unless that could disturb a job, and pair them where it can."""
    if busy := _probes_in_use():
        remedy = "looking for probes could disturb that job, so let it end or name a board"
        return Survey([Finding("probe", f"{each}; {remedy}", is_fault=True) for each in busy], {})
    probes, ports = list_probes(), list_ports()
    closed = probe_remedies()
    findings = [Finding("probe", f"{probe.id} ({probe.description})") for probe in probes]
    findings += [Finding("probe", remedy, is_fault=True) for remedy in closed]
    if not (probes or closed):
        findings.append(Finding("probe", _NO_PROBE, is_fault=True))
    findings += map(_describe, ports)

    boards = {probe.id: BoardEntry(probe=probe.id) for probe in probes if own_port(probe.id)}
    lonely = [probe.id for probe in probes if probe.id not in boards]
    spare = [port for port in ports if _is_usb(port) and port.usb_serial not in boards]
    if len(lonely) == len(spare) == 1:
        probe = lonely.pop()
        boards[probe] = lasting(BoardEntry(probe=probe, port=spare[0].device))
    for probe in lonely:
        boards[probe] = BoardEntry(probe=probe, port=SWD)
        text = f"no port is known to go with {probe}, so samples go through the probe ({SWD})"
        findings.append(Finding("pairing", text))
    return Survey(findings, boards)


def lasting(entry: BoardEntry) -> BoardEntry:
    """The entry with its port named by USB serial number, where that names just this port."""
    ports = list_ports()
    serial = next((port.usb_serial for port in ports if port.device == entry.port), None)
    if serial and sum(port.usb_serial == serial for port in ports) == 1:
        return entry.model_copy(update={"port": None, "usb_serial": serial})
    return entry


def _probes_in_use() -> list[str]:
    return [
        f"the {name} is held by {holder}"
        for name, holder in locks.holders().items()
        if name.startswith("probe ") and not name.startswith(f"probe {REMOTE}")
    ]


def _is_usb(port: PortInfo) -> bool:
    """A cheap adapter has no serial number, and shows only in its name."""
    return bool(port.usb_serial) or "usb" in f"{port.device} {port.description}".lower()


def _describe(port: PortInfo) -> Finding:
    if _is_usb(port) and port.device.startswith("/") and (remedy := port_remedy(port.device)):
        return Finding("port", remedy, is_fault=True)
    serial = f", usb_serial {port.usb_serial}" if port.usb_serial else ""
    return Finding("port", f"{port.device} ({port.description}{serial})")
