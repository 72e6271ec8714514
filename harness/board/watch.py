"""Why a board is silent: slow, crashed, hung, or cut off. The probe tells them apart."""

from contextlib import suppress
from math import inf

from harness.board import registers
from harness.board.activity import Activity, Place, blame_link, find_signature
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


class UnexplainedSilenceError(RecoverableError):
    """The board is silent and the probe cannot see why, so the firmware may have crashed."""


class HangError(FirmwareError):
    """The core runs, and gets nowhere."""


class _HaltedError(RecoverableError):
    pass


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
        self._signature, self._address = find_signature(firmware)
        self._start_up_s = start_up_s
        self._clock_hz: int | None = None  # until the first answer
        self.note_progress()

    def note_progress(self) -> None:
        """The board has given an answer that was waited for."""
        self._link.waited = 0.0
        self._heard_before = self._link.bytes_heard
        self._text_before = self._link.log.bytes_kept
        self._silent_seconds = 0.0
        self._retries = 0
        self._first: Activity | None = None
        self._last: Activity | None = None
        self._cycle_count = 0
        self._still_cycles = 0
        self._still_seconds = 0.0

    def note_greeting(self, clock_hz: int) -> None:
        """The start-up is over."""
        self._clock_hz = clock_hz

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
        in_filter = self.filter is not None and activity.place != Place.AGENT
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

    def _sample(self, seconds: float) -> Activity:
        """Read the agent's counters, and keep track of how long they have stood still."""
        if self._address is None:
            raise FirmwareError(
                f"{self._firmware.path.name} does not contain the imu-hil agent, so it cannot"
                f" answer (it is running {self._position()}); link the agent in, as"
                " docs/guides/agent.md describes"
            )
        cycle_count = self._debugger.read_word(registers.DWT_CYCCNT)
        activity = Activity(*self._debugger.read_words(self._address, len(Activity._fields)))
        if activity == self._last:
            self._still_cycles += (cycle_count - self._cycle_count) % 2**32
            self._still_seconds += seconds
        else:
            self._still_cycles, self._still_seconds = 0, 0.0
        self._first = self._first or activity
        self._last, self._cycle_count = activity, cycle_count
        return activity

    def _is_starting(self, activity: Activity) -> bool:
        """Whether the agent has yet to take a turn. Raises once that is overdue.

        Until the start-up code has cleared them, the counters may be those of the last run.
        """
        if self._clock_hz is not None:
            return False
        if activity.signature == self._signature and activity.polls:
            is_polled = activity != self._first and not self._still_seconds
            if is_polled or self._debugger.is_asleep():  # it may be waiting for a byte
                return False
        if self._silent_seconds < self._start_up_s:
            return True
        raise HangError(
            f"the firmware hung outside any filter, {self._position()}, {self._start_up_s:g} s"
            " after its reset; if its start-up takes longer, give --start-up SECONDS"
        )

    def _is_within_time(self, activity: Activity) -> bool:
        """Whether an agent that stands still deserves more time. Raises if it has hung."""
        if self._still_seconds == 0:
            return False
        in_filter = self.filter is not None and activity.place != Place.AGENT
        limit = HUNG_UPDATE_CYCLES if in_filter else HUNG_SECONDS * (self._clock_hz or inf)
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
            activity = Activity(*self._debugger.read_words(self._address, len(Activity._fields)))
            if activity.place == Place.RESET:
                return f" while resetting '{self.filter}'"
            if activity.place == Place.BATCH:
                return f" in '{self.filter}' at sample {activity.samples_done:,}"
        return f" while running '{self.filter}'"

    def _position(self) -> str:
        try:
            return describe_position(self._debugger, self._firmware)
        except RecoverableError:
            return "at a place that the probe could not read"

    def _describe_link(self, before: Activity | None, now: Activity) -> str:
        first = self._first or now
        return blame_link(
            self._link,
            sleeps=before is not None and now.polls == before.polls,
            # Over the whole spell: a board that works off a backlog reads nothing for a while.
            is_deaf=before is not None and now.bytes_received == first.bytes_received,
            heard=self._link.bytes_heard - self._heard_before,
            text=self._link.log.bytes_kept - self._text_before,
        )
