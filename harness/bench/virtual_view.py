"""What only a virtual board in this process can tell: broken rules and cycles by function."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np

from harness.bench.boards import VIRTUAL, HeldBoard
from harness.board.watch import HangError
from harness.build import Firmware
from harness.core.errors import FirmwareError, RigError
from harness.virtual.profile import CycleCauses

_UNMODELLED = "unmodelled-peripheral"


class VirtualView:
    """A view into a virtual board. Of any other board it sees nothing."""

    def __init__(self, held: HeldBoard, firmware: Firmware) -> None:
        self._firmware = firmware
        self._board = None
        if held.probe.startswith(VIRTUAL):
            from harness.virtual import virtual_board

            self._board = virtual_board(held.probe.removeprefix(VIRTUAL))
            self._board.clear_findings()

    def use_cycle_model(self, version: int | None) -> None:
        """Before the firmware is loaded. None, or an unknown version, gives the newest."""
        if self._board is not None:
            self._board.use_cycle_model(version)
            self._board.clear_findings()

    def take_findings(self) -> tuple[list[str], list[str]]:
        """The broken rules and the warnings since the last call, each placed in the source."""
        if self._board is None:
            return [], []
        found = {self._place(each.message, each.pc): each.fatal for each in self._board.findings}
        self._board.clear_findings()
        return [text for text in found if found[text]], [text for text in found if not found[text]]

    def _place(self, message: str, address: int) -> str:
        parts = (self._firmware.function_at(address), self._firmware.source_line(address))
        place = ", ".join(part for part in parts if part)
        return f"{message} (in {place})" if place else message

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Name a broken rule as the cause if the board stops answering."""
        try:
            yield
        except (FirmwareError, RigError) as error:
            if self._board is None:
                raise
            unmodelled = [each for each in self._board.findings if each.rule == _UNMODELLED]
            if broken := self.take_findings()[0]:
                raise FirmwareError(
                    f"{error}; the virtual board saw: {'; '.join(broken)}"
                ) from error
            if isinstance(error, HangError) and (register := self._board.polled_register):
                raise RigError(
                    f"the firmware keeps polling {register}, which the virtual board does not"
                    " model, so there is no verdict; leave that code out of this build, or use a"
                    f" real board ({error})"
                ) from error
            if isinstance(error, HangError) and unmodelled:  # a driver may have given up on one
                notes = "; ".join(self._place(each.message, each.pc) for each in unmodelled)
                raise FirmwareError(
                    f"{error}; the virtual board may be the cause: {notes}"
                ) from error
            raise

    @contextmanager
    def profiling(self, updates: int) -> Iterator[dict[str, CycleCauses]]:
        """Gives a table that, at the end, holds each function's cycles per update."""
        profile: dict[str, CycleCauses] = {}
        if self._board is None:
            yield profile
            return
        self._board.start_profile()
        try:
            yield profile
        finally:
            by_address = self._board.stop_profile()
        profile |= by_function(by_address, self._firmware, updates)


def by_function(
    by_address: Mapping[int, CycleCauses], firmware: Firmware, updates: int
) -> dict[str, CycleCauses]:
    """Each function's cycles per update."""
    rows = defaultdict(list)
    for address, causes in by_address.items():
        rows[firmware.function_at(address) or "(no symbol)"].append(causes)
    return {
        name: CycleCauses(*(np.sum(counted, axis=0) / updates).tolist())
        for name, counted in rows.items()
    }
