"""Taking free boards from a rig."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress

from harness.core.errors import RigError
from harness.rig import locks
from harness.rig.addresses import VIRTUAL, is_swd, port_identity, probe_identity
from harness.rig.lease import Lease, locate
from harness.rig.places import lease_places
from harness.rig.presence import AbsentError, attached, own_port
from harness.rig.protocol_usb import device_of
from harness.rig.rig_file import BoardEntry, Rig
from harness.rig.waiting import Patience

_END_IT = "end that process (its lock goes with it, so there is no file to delete)"


@contextmanager
def lease_boards(rig: Rig, most: int = 1) -> Iterator[list[Lease]]:
    """One board, waited for if need be, and up to `most` if more are free at that moment.

    Since nobody waits while holding a board, jobs that each want several cannot deadlock.
    """
    patience = Patience(rig.wait_s)
    with ExitStack() as held:
        if rig.labgrid:
            yield lease_places(rig.labgrid, most, patience, held)
        else:
            yield _lease_local(rig.board, most, patience, held)


def _lease_local(
    boards: Mapping[str, BoardEntry], most: int, patience: Patience, held: ExitStack
) -> list[Lease]:
    leases: list[Lease] = []
    faults: dict[str, str] = {}
    while True:
        busy = []
        for name, entry in boards.items():
            if name in faults or len(leases) == most:
                continue
            label = "" if name == entry.probe else f"board {name}: "
            try:
                leases.append(_take(name, entry, held))
            except locks.BusyError as error:
                busy.append(f"{label}{error}")
            except AbsentError as error:
                faults[name] = f"{label}{error}"
        if leases:
            passed_over = [f"passed over: {fault}" for fault in faults.values()]
            return [leases[0].noting(passed_over), *leases[1:]]
        if not busy:
            raise RigError("; ".join((*faults.values(), attached())))
        patience.wait([*busy, *faults.values()], _END_IT)


def _take(name: str, entry: BoardEntry, held: ExitStack) -> Lease:
    """The locks come first: not even a look is taken at a board that somebody else has."""
    with ExitStack() as this:
        if not entry.probe.startswith(VIRTUAL):
            this.enter_context(locks.hold(probe_identity(entry.probe)))
        url = entry.url or own_port(entry.probe)
        if url and not (url.startswith(VIRTUAL) or is_swd(url)):
            with suppress(OSError):  # it is not there yet
                url = device_of(url)
            this.enter_context(locks.hold(port_identity(url)))
        lease = locate(name, entry)
        held.push(this.pop_all())
    return lease
