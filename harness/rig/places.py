"""Boards that are labgrid places: reserved by tags, acquired, and always released."""

import os
import secrets
import socket
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress

from harness.board.protocol_swd import SWD
from harness.core.errors import InputError, RigError
from harness.core.schema import validate
from harness.rig import locks
from harness.rig.addresses import REMOTE, SER2NET
from harness.rig.coordinator import Claim, Coordinator, Place, Resource
from harness.rig.lease import Lease, locate
from harness.rig.rig_file import BoardEntry, LabgridEntry
from harness.rig.waiting import Patience, announce
from harness.rig.wiring import Wiring

PROBE_RESOURCE = "pyocd"

_DEFAULT_HOST, _DEFAULT_PORT = "127.0.0.1", 20408
_KICK = "free it with 'labgrid-client -p PLACE release --kick' if that job is gone"


def lease_places(
    entry: LabgridEntry, most: int, patience: Patience, held: ExitStack
) -> list[Lease]:
    """Wait for one working place, and take up to `most` if they are free."""
    coordinator = Coordinator(_address(entry), _new_owner())
    places = _matching(coordinator, entry.tags)
    held.enter_context(locks.hold(_lock_name(coordinator.owner), once=True))
    leases: list[Lease] = []
    faults: list[str] = []
    with ExitStack() as unwell:  # kept meanwhile, or the coordinator would offer them again
        while len(leases) < most and len(leases) + len(faults) < len(places):
            with ExitStack() as this:
                token = coordinator.reserve(entry.tags)
                this.callback(_giving_back, coordinator.cancel, token)
                while not (name := coordinator.allocation(token)) and not leases:
                    _wait(coordinator, entry.tags, patience, faults)
                if name is None:
                    break
                this.callback(_giving_back, coordinator.release, name, coordinator.owner)
                try:
                    leases.append(_acquire(coordinator, name, entry))
                    held.push(this.pop_all())
                except RigError as error:
                    faults.append(f"place {name}: {error}")
                    unwell.push(this.pop_all())
    if not leases:
        raise RigError("; ".join(faults))
    return [leases[0].noting([f"passed over: {fault}" for fault in faults]), *leases[1:]]


def _address(entry: LabgridEntry) -> str:
    address = entry.coordinator or os.environ.get("LG_COORDINATOR") or _DEFAULT_HOST
    return address if ":" in address.rpartition("]")[2] else f"{address}:{_DEFAULT_PORT}"


def _new_owner() -> str:
    """labgrid's HOST/USER, made unique: the jobs of a CI runner all have the same user."""
    host = os.environ.get("LG_HOSTNAME") or socket.gethostname()
    user = os.environ.get("LG_USERNAME") or locks.user_name()
    return f"{host}/{user}-imu-hil-{os.getpid()}-{secrets.token_hex(2)}"


def _lock_name(owner: str) -> str:
    return f"labgrid session {owner}"


def _matching(coordinator: Coordinator, tags: Mapping[str, str]) -> list[Place]:
    """The places with these tags. Any that a killed job of this machine still has are freed."""
    places = coordinator.places()
    found = [each for each in places if tags.items() <= ({"name": each.name} | each.tags).items()]
    if not found:
        listing = ", ".join(f"{each.name} ({_spell(each.tags) or 'no tags'})" for each in places)
        raise RigError(
            f"no labgrid place at {coordinator.address} has the tags {_spell(tags)};"
            f" places: {listing or 'none'}"
        )
    for place in found:
        if place.owner and locks.was_abandoned(_lock_name(place.owner)):
            announce(f"freeing the place {place.name}, since its job ({place.owner}) was killed")
            coordinator.release(place.name, place.owner)
            with suppress(RigError):  # another job has just done the same
                coordinator.cancel(place.reservation)
    return found


def _spell(tags: Mapping[str, str]) -> str:
    return ",".join(f"{key}={value}" for key, value in sorted(tags.items()))


def _wait(
    coordinator: Coordinator, tags: Mapping[str, str], patience: Patience, faults: list[str]
) -> None:
    reasons = [
        f"the place {place.name} is held by {place.owner or 'a reservation'}"
        for place in _matching(coordinator, tags)
        if place.owner != coordinator.owner
    ]
    patience.wait(reasons + faults, _KICK)


def _giving_back(call: Callable[..., None], *arguments: str) -> None:
    """A failure here must neither hide the job's own outcome nor keep other places held."""
    try:
        call(*arguments)
    except RigError as error:
        announce(str(error))


def _acquire(coordinator: Coordinator, name: str, entry: LabgridEntry) -> Lease:
    coordinator.acquire(name)
    tags = next((place.tags for place in coordinator.places() if place.name == name), {})
    try:
        board = _board_of(coordinator.resources_of(name), tags, entry)
    except InputError as error:  # the place is set up wrongly, which is no fault of this job
        raise RigError(str(error)) from error
    claim = Claim(coordinator=coordinator.address, place=name, owner=coordinator.owner)
    return locate(name, board, claim)


def _board_of(resources: list[Resource], tags: dict[str, str], entry: LabgridEntry) -> BoardEntry:
    line = None if tags.get("port") == "swd" else _only(resources, "NetworkSerialPort").parameters
    server = _only(resources, "NetworkService", PROBE_RESOURCE).parameters
    tagged = validate({"profile": tags.get("profile")}, Wiring, "its tag")
    keys = entry.overridden_by(tagged).stated() | {
        "probe": f"{REMOTE}{server.get('address')}:{server.get('port', '')}",
        "port": SWD,
        "power_cycle": entry.power_cycle,
    }
    if line is not None:
        address = f"{line.get('host')}:{line.get('port')}"
        keys["port"] = f"{SER2NET}{address}"
        if line.get("protocol") == "raw":  # which cannot set the speed
            keys |= {"port": f"socket://{address}", "baud": line.get("speed", keys.get("baud"))}
    return validate(keys, BoardEntry, "its serial port")


def _only(resources: list[Resource], kind: str, name: str | None = None) -> Resource:
    found = [each for each in resources if each.kind == kind and name in (None, each.name)]
    wanted = f"{kind} named {name}" if name else kind
    if len(found) != 1:
        raise RigError(
            f"it needs one {wanted} and has {len(found)}; check its matches and that its exporter"
            " runs"
        )
    if not found[0].is_available:
        raise RigError(f"its {wanted} is not available; check the cable at its exporter")
    return found[0]
