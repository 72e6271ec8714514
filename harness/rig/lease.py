"""The right to use a board, and the board as it is used under that right."""

from collections.abc import Callable
from typing import Any

from harness.board import Board
from harness.board.recovery import Result, Step
from harness.core.errors import HilError, RigError
from harness.core.schema import Schema
from harness.rig.coordinator import Claim
from harness.rig.power import cycle_power
from harness.rig.presence import GRACE_SECONDS, AbsentError, require_port, require_probe
from harness.rig.rig_file import BoardEntry
from harness.rig.wiring import Wiring

RETURN_SECONDS = 5.0
"""How long a probe and a port may take to return after a power cycle."""


class Lease(Schema):
    """A board that is ours for now. It is plain data, so it can be handed to another process."""

    name: str
    probe: str
    port: str
    wiring: Wiring
    power_cycle: tuple[str, ...] = ()
    claim: Claim | None = None
    """The labgrid place, if the board is one."""
    recoveries: tuple[str, ...] = ()
    """What had to be done to get the board. The first run reports it."""

    def board(self, baud: int, **options: Any) -> Board:
        """The board, which stops working if its place is lost. The options are `Board`'s."""
        return _LeasedBoard(self, baud, options)

    def noting(self, recoveries: list[str]) -> "Lease":
        """The same lease with more to report."""
        return self.model_copy(update={"recoveries": (*recoveries, *self.recoveries)})


def locate(name: str, entry: BoardEntry, claim: Claim | None = None) -> Lease:
    """A lease on a board that we hold, once it is seen to be there, if need be by a power cycle."""
    recoveries = []
    try:
        port = _find(entry, GRACE_SECONDS)
    except AbsentError as absence:
        if not entry.power_cycle:
            raise
        try:
            _switch(entry.power_cycle, claim)
            port = _find(entry, RETURN_SECONDS)
        except RigError as error:
            sequel = "" if str(error) == str(absence) else f"; in the end, {error}"
            raise AbsentError(f"{absence}{sequel} (tried: {Step.POWER_CYCLE})") from error
        recoveries.append(f"{Step.POWER_CYCLE}: {absence}")
    return Lease(
        name=name,
        probe=entry.probe,
        port=port,
        wiring=Wiring(**entry.stated()),
        power_cycle=entry.power_cycle,
        claim=claim,
        recoveries=tuple(recoveries),
    )


def _find(entry: BoardEntry, seconds: float) -> str:
    require_probe(entry.probe, seconds)
    if entry.late_port and entry.url:
        return entry.url
    return require_port(entry.probe, entry.url, seconds)


def _switch(command: tuple[str, ...], claim: Claim | None) -> None:
    cycle_power(command, claim.environment() if claim else {})


class _LeasedBoard(Board):
    def __init__(self, lease: Lease, baud: int, options: dict[str, Any]) -> None:
        switch = (lambda: _switch(lease.power_cycle, lease.claim)) if lease.power_cycle else None
        super().__init__(lease.probe, lease.port, baud=baud, power_cycle=switch, **options)
        self._claim = lease.claim
        self._recoveries += lease.recoveries

    def _recovering(self, work: Callable[[], Result]) -> Result:
        """Neither a result nor a crash counts, and no step is taken, on another job's board."""
        if (claim := self._claim) is None:
            return super()._recovering(work)

        def while_ours() -> Result:
            claim.confirm()
            try:
                result = work()
            except HilError:
                claim.confirm()
                raise
            claim.confirm()
            return result

        return super()._recovering(while_ours)
