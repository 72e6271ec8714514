"""Taking the board that the options ask for."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from harness.bench.handover import HANDED, receive
from harness.bench.options.rig import chosen_rig, given_wiring
from harness.bench.options.table import Values
from harness.board import Board
from harness.build import BuildSettings
from harness.rig import lease_boards
from harness.rig.addresses import VIRTUAL

__all__ = ["VIRTUAL", "HeldBoard", "take_board"]


@dataclass(frozen=True)
class HeldBoard:
    """A board that is ours for now, and the settings that firmware for it is built with."""

    probe: str
    port: str
    settings: BuildSettings
    board: Board


@contextmanager
def take_board(values: Values, settings: BuildSettings) -> Iterator[HeldBoard]:
    """A board that is there and that nobody else has; the virtual one only if none is named."""
    given = given_wiring(values)
    with ExitStack() as resources:
        if handed := values.get(HANDED):
            lease = receive(handed)
        else:
            (lease,) = resources.enter_context(lease_boards(chosen_rig(values)))
        settings = lease.wiring.overridden_by(given).applied_to(settings)
        with lease.board(settings.baud, allow_erase=bool(values.get("allow_erase"))) as board:
            yield HeldBoard(lease.probe, lease.port, settings, board)
