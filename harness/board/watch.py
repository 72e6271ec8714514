"""Why a board is silent: slow, crashed, hung, or cut off. The probe tells them apart."""

from contextlib import suppress
from enum import IntEnum
from typing import NamedTuple

from harness.board import registers
from harness.board.crash import FAULT_EXCEPTIONS, describe_crash, describe_position
from harness.board.debugger import Debugger
from harness.board.link import Link
from harness.board.recovery import RecoverableError, Step
from harness.build import Firmware
from harness.chips import Microcontroller
from harness.core.errors import FirmwareError

HUNG_UPDATE_CYCLES = 84_000_000
"""Half a second at 168 MHz. It is in cycles so that a slow host or emulator cannot reach it."""
HUNG_SECONDS = 3.0
"""How long the agent may go without a turn, once it has started, if cycles cannot be counted."""
LONGEST_SILENCE_SECONDS = 60.0
RETRIES = 4

_SIGNATURE = b"imu-hil agent\xa5\x5a\0"
_CYCLES_PER_SECOND = 168_000_000


class UnexplainedSilenceError(RecoverableError):
    """The board is silent and the probe cannot see why, so the firmware may have crashed."""


class HangError(FirmwareError):
    """The core runs, and gets nowhere."""


class _HaltedError(RecoverableError):
    pass


class _Place(IntEnum):
    AGENT = 0
    RESET = 1
    BATCH = 2


class _Activity(NamedTuple):
    """The agent's HilActivity."""

    polls: int
    bytes_received: int
    samples_done: int
    place: int
    signature: int
    """Its address in the image, once the agent has started."""


class Watch:
    """Judges each spell of silence, without disturbing a core that is still at work."""

    def __init__(
        self, debugger: Debugger, link: Link, firmware: Firmware, start_up_s: float
    ) -> None:
        self.filter: str | None = None
        """The filter whose run is under way."""
        self._debugger = debugger
        self._link = link
        self._firmware = firmware
        self._signature, self._address = _find_signature(firmware)
        self._start_up_s = start_up_s
        self._has_answered = False
        self.note_progress()

    def note_progress(self) -> None:
        """The board has given an answer that was waited for."""
        self._link.waited = 0.0
        self._heard_before = self._link.bytes_heard
        self._text_before = self._link.log.bytes_kept
        self._silent_seconds = 0.0
        self._retries = 0
        self._first: _Activity | None = None
        self._last: _Activity | None = None
        self._cycle_count = 0
        self._still_cycles = 0
        self._still_seconds = 0.0

    def note_greeting(self) -> None:
        """The start-up is over."""
        self._has_answered = True

    def has_received(self) -> bool:
        """Whether a byte has reached the agent behind the probe since its reset."""
        activity = self._sample(0)
        return activity.signature == self._signature and activity.bytes_received > 0

    def should_retry(self) -> bool:
        """After silence: True to send again, False to wait on. Raises once neither can help."""
        seconds, self._link.waited = self._link.waited, 0.0
        self._silent_seconds += seconds
        before = self._last
        try:
            self.check_for_crash()
            activity = self._sample(seconds)
            waiting = self._is_starting(activity) or self._is_within_time(activity)
        except _HaltedError:
            raise
        except RecoverableError as fault:
            if self._retries >= RETRIES:
                message = f"the board is silent, and {fault}"
                raise UnexplainedSilenceError(message, fault.remedy) from fault
            self._retries += 1
            return True
        in_filter = self.filter is not None and activity.place != _Place.AGENT
        working = before is not None and activity.samples_done != before.samples_done
        self._retries += not (in_filter or working or waiting)
        if (
            self._retries > RETRIES
            or self._silent_seconds > LONGEST_SILENCE_SECONDS + self._start_up_s
        ):
            raise RecoverableError(self._describe_link(before, activity), Step.RESYNCHRONISE)
        return not (in_filter or working)

    def check_for_crash(self) -> None:
        """Raise FirmwareError if the core is in a fault, at a breakpoint or reset by a watchdog."""
        status = self._debugger.read_word(registers.DHCSR)
        exception = self._debugger.read_word(registers.ICSR) & registers.ICSR_VECTACTIVE
        if status & registers.DHCSR_S_LOCKUP or exception in FAULT_EXCEPTIONS:
            cause = "the probe failed before the cause could be read"
            with suppress(RecoverableError):
                cause = describe_crash(self._debugger, self._firmware)
            raise FirmwareError(f"the firmware crashed{self._when()}: {cause}")
        if self._reset_flags() & registers.RCC_CSR_WATCHDOG:
            during = f" while running '{self.filter}'" if self.filter else ""
            raise FirmwareError(f"the firmware was reset by its watchdog{during}")
        if status & registers.DHCSR_S_HALT:
            if self._debugger.read_word(registers.DFSR) & registers.DFSR_BKPT:
                raise FirmwareError(
                    f"the firmware stopped{self._when()} on a breakpoint instruction, such as an"
                    f" assertion or semihosting, {self._position()}"
                )
            raise _HaltedError("another debugger has halted the core", Step.RESET)

    def reset_from_outside(self) -> str | None:
        """What reset the chip, if that was its supply or its reset pin."""
        flags = self._reset_flags()
        if flags & (registers.RCC_CSR_SOFTWARE | registers.RCC_CSR_WATCHDOG):
            return None
        if flags & registers.RCC_CSR_POWER:
            return "a loss of power"
        return "its reset pin" if flags & registers.RCC_CSR_PIN else None

    def _reset_flags(self) -> int:
        """None are known of another chip, so any reset of it may be the firmware's doing."""
        is_known = isinstance(self._debugger.chip, Microcontroller)
        return self._debugger.read_word(registers.RCC_CSR) if is_known else 0

    def _sample(self, seconds: float) -> _Activity:
        """Read the agent's counters, and keep track of how long they have stood still."""
        if self._address is None:
            raise FirmwareError(
                f"{self._firmware.path.name} does not contain the imu-hil agent, so it cannot"
                f" answer (it is running {self._position()}); link the agent in, as"
                " docs/agent.md describes"
            )
        cycle_count = self._debugger.read_word(registers.DWT_CYCCNT)
        activity = _Activity(*self._debugger.read_words(self._address, len(_Activity._fields)))
        if activity == self._last:
            self._still_cycles += (cycle_count - self._cycle_count) % 2**32
            self._still_seconds += seconds
        else:
            self._still_cycles, self._still_seconds = 0, 0.0
        self._first = self._first or activity
        self._last, self._cycle_count = activity, cycle_count
        return activity

    def _is_starting(self, activity: _Activity) -> bool:
        """Whether the agent has yet to take a turn. Raises once that is overdue.

        Until the start-up code has cleared them, the counters may be those of the last run.
        """
        is_polled = self._first is not None and activity.polls != self._first.polls
        if self._has_answered or (
            activity.signature == self._signature and is_polled and not self._still_seconds
        ):
            return False
        if self._silent_seconds < self._start_up_s:
            return True
        raise HangError(
            f"the firmware hung outside any filter, {self._position()}, {self._start_up_s:g} s"
            " after its reset; if its start-up takes longer, give --start-up SECONDS"
        )

    def _is_within_time(self, activity: _Activity) -> bool:
        """Whether an agent that stands still deserves more time. Raises if it has hung."""
        if self._still_seconds == 0:
            return False
        in_filter = self.filter is not None and activity.place != _Place.AGENT
        limit = HUNG_UPDATE_CYCLES if in_filter else HUNG_SECONDS * _CYCLES_PER_SECOND
        asleep = self._debugger.read_word(registers.DHCSR) & registers.DHCSR_S_SLEEP
        by_cycles = self._still_cycles >= limit
        by_time = self._still_seconds >= HUNG_SECONDS and (asleep or self._still_cycles == 0)
        if not (by_cycles or by_time):
            return True
        if in_filter:
            raise HangError(f"the firmware hung{self._when()}, {self._position()}")
        if asleep:  # as it would be if it waits for a byte that a broken wire never brings
            return False
        raise HangError(
            f"the firmware hung outside any filter, {self._position()};"
            " it must keep calling hil_agent_poll"
        )

    def _when(self) -> str:
        if self.filter is None or self._address is None:
            return ""
        with suppress(RecoverableError):
            activity = _Activity(*self._debugger.read_words(self._address, len(_Activity._fields)))
            if activity.place == _Place.RESET:
                return f" while resetting '{self.filter}'"
            if activity.place == _Place.BATCH:
                return f" in '{self.filter}' at sample {activity.samples_done:,}"
        return f" while running '{self.filter}'"

    def _position(self) -> str:
        try:
            return describe_position(self._debugger, self._firmware)
        except RecoverableError:
            return "at a place that the probe could not read"

    def _describe_link(self, before: _Activity | None, now: _Activity) -> str:
        silence = f"no answer on {self._link.url}"
        if self._link.is_swd:
            return f"{silence}, though the firmware runs; check that nothing else writes DCRDR"
        if before is not None and now.polls == before.polls:
            return (
                f"{silence}: the firmware sleeps and never calls hil_agent_poll; check the wire"
                " to the board's RX pin, and that a byte wakes the main loop"
            )
        # Over the whole spell: a board that is working off a backlog reads nothing for a while.
        if before and self._first and now.bytes_received == self._first.bytes_received:
            return (
                f"{silence}: the firmware runs but receives nothing; check that this is the"
                " board's port, the wire to its RX pin, and the UART that it was built for"
            )
        if self._link.bytes_heard == self._heard_before:
            return (
                f"{silence}: the firmware receives bytes but none come back; check the wire from"
                f" the board's TX pin, and that it was built for {self._link.baud:,} baud and for"
                " this board's crystal"
            )
        heard = self._link.bytes_heard - self._heard_before
        if self._link.log.bytes_kept - self._text_before > heard / 4:
            return (
                f"{silence}, only text; check that the agent writes to this UART, and that no"
                " interrupt or other task prints into its frames"
            )
        return (
            f"{silence}, only damaged frames; check the ground wire, and that both ends can"
            f" do {self._link.baud:,} baud"
        )


def _find_signature(firmware: Firmware) -> tuple[int, int | None]:
    """Where it is in the image, and the word after it: where the agent keeps its counters."""
    for start, data in reversed(firmware.segments):  # an application's, before its boot loader's
        if (at := data.find(_SIGNATURE)) >= 0:
            return start + at, int.from_bytes(data[at + len(_SIGNATURE) :][:4], "little")
    return 0, None
