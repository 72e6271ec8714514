"""From whatever state a board is in to one that answers, redoing only what is in doubt."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from harness.board.debugger import Debugger
from harness.board.description import Description
from harness.board.flashing import flash_if_different, read_chip
from harness.board.identity import check_identity, check_unchanged
from harness.board.link import Link
from harness.board.protocol_swd import lending
from harness.board.recovery import RecoverableError, Step
from harness.board.requests import greet
from harness.board.results import BoardInfo, Chip
from harness.board.watch import Watch
from harness.build import Firmware


class Greeting(NamedTuple):
    """A running firmware whose identity has been checked."""

    description: Description
    info: BoardInfo
    watch: Watch


class BringUp:
    """Knows how far the board has been brought, and what each step of the ladder undoes."""

    def __init__(
        self,
        debugger: Debugger,
        link: Link,
        power_cycle: Callable[[], None] | None,
        *,
        allow_erase: bool,
        chip: str | None,
        start_up_s: float,
    ) -> None:
        self._debugger = debugger
        self._link = link
        self._power_cycle = power_cycle
        self._allow_erase = allow_erase
        self._wanted_chip = chip
        self._start_up_s = start_up_s
        self._chip: Chip | None = None
        self._flashed: Firmware | None = None
        self._first_heard: Description | None = None  # since the flash was last compared
        self._watch: Watch | None = None  # there is one while the firmware is believed to run

    @property
    def steps(self) -> list[Step]:
        """The steps of the ladder that this board has."""
        return [step for step in Step if step != Step.POWER_CYCLE or self._power_cycle]

    @property
    def is_running(self) -> bool:
        """False if the next greeting will begin with a reset."""
        return self._watch is not None

    def require_reset(self) -> None:
        """Let the next greeting begin with a reset."""
        self._watch = None

    def require_comparison(self) -> None:
        """Let the next greeting begin by comparing the flash with the image."""
        self._chip = self._flashed = self._watch = None

    def chip(self) -> Chip:
        """The chip behind the probe."""
        if self._chip is None:
            self._chip = read_chip(self._debugger, self._wanted_chip, allow_erase=self._allow_erase)
        return self._chip

    def greet(self, firmware: Firmware) -> Greeting:
        """Flash and reset as far as is needed, then hear who is on the line."""
        chip = self.chip()
        self._link.check_reaches(firmware)
        if self._flashed is not firmware:
            self._flashed = self._first_heard = self._watch = None
            flash_if_different(self._debugger, firmware, allow_erase=self._allow_erase)
            self._flashed = firmware
        if self._watch is None:
            if self._link.is_swd:  # its turn ends with the firmware
                self._link.close()
            self._debugger.restart()
            self._watch = Watch(self._debugger, self._link, firmware, self._start_up_s)
        with lending(self._debugger):
            self._link.open()
        heard = greet(self._link, self._watch)
        self._watch.note_greeting(heard.clock_hz)
        probe, port = self._debugger.probe_id, self._link.url
        info = check_identity(heard, chip, firmware, self._watch, probe=probe, port=port)
        self._first_heard = self._first_heard or heard
        check_unchanged(self._first_heard, heard)
        return Greeting(heard, info, self._watch)

    def take(self, step: Step) -> None:
        """Take a step of the ladder, but never one that would wipe out the evidence of a crash."""
        self._link.close()
        if step == Step.RESYNCHRONISE:
            return
        if self._watch is not None:
            with suppress(RecoverableError):
                self._watch.check_for_crash()
        self._chip = self._watch = None
        if step >= Step.REFLASH:
            self._flashed = None
        if step == Step.POWER_CYCLE and self._power_cycle:
            self._debugger.close()
            self._power_cycle()
        if step >= Step.CONNECT_UNDER_RESET:
            self._debugger.connect(under_reset=True)
