"""The board: load firmware, then stream samples through its filters."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Self

from harness.board.attempts import Attempts
from harness.board.bring_up import BringUp, Greeting
from harness.board.debugger import Debugger
from harness.board.frames import Message
from harness.board.job import prepare_job
from harness.board.link import Link
from harness.board.protocol import Request, new_token
from harness.board.recovery import Result, climb
from harness.board.requests import ask
from harness.board.results import BoardInfo, BoardOutput, Chip
from harness.build import Firmware
from harness.build.settings import START_UP_SECONDS
from harness.chips import DEFAULT_CHIP, chip_named
from harness.chips.target import other_chip
from harness.chips.unique_id import MODEL_WINDOW, UID_BYTES
from harness.core.arrays import Octets, Singles
from harness.core.errors import FirmwareError, InputError
from harness.core.text import one_line

_CLOCK_TRIALS = 3
_LAST_WORDS = 200


class Board:
    """A chip behind a pyOCD probe and a pyserial port. Nothing is opened until it is used.

    `chip` is the one that it must be; `target` is pyOCD's name for one that we do not describe.

    Every method raises FirmwareError for a crash or a hang, RigError for a fault of the rig that
    the recovery ladder could not cure, and InputError for a bad argument.
    """

    def __init__(
        self,
        probe: str,
        port: str,
        *,
        baud: int = 2_000_000,
        power_cycle: Callable[[], None] | None = None,
        allow_erase: bool = False,
        chip: str | None = None,
        target: str | None = None,
        start_up_s: float = START_UP_SECONDS,
    ) -> None:
        if baud <= 0:
            raise InputError(f"the baud rate is {baud}; give a positive one, such as 2000000")
        if chip and target:
            raise InputError(f"the chip is given as {chip} and as the target {target}; drop one")
        self._debugger = Debugger(probe, other_chip(target) if target else DEFAULT_CHIP)
        self._link = Link(port, baud)
        self._bring_up = BringUp(
            self._debugger,
            self._link,
            power_cycle,
            allow_erase=allow_erase,
            chip=chip and chip_named(chip).name,
            start_up_s=start_up_s,
        )
        self._loaded: tuple[Firmware, Greeting] | None = None
        self._recoveries: list[str] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        self.close()

    @property
    def info(self) -> BoardInfo:
        """What `load` last returned."""
        return self._require_loaded()[1].info

    def identify(self) -> Chip:
        """The chip behind the probe. This needs no firmware and no serial port."""
        return self._recovering(self._bring_up.chip)

    def load(self, firmware: Firmware) -> BoardInfo:
        """Flash the image if it differs, reset, and check who answers."""
        self._loaded = None
        self._bring_up.require_comparison()
        self._loaded = firmware, self._recovering(lambda: self._bring_up.greet(firmware))
        return self.info

    def reset(self) -> None:
        """Reset the chip and wait until the firmware answers."""
        firmware, _ = self._require_loaded()
        self._bring_up.require_reset()
        self._recovering(lambda: self._bring_up.greet(firmware))

    def stream(
        self,
        filter: str,
        samples: Singles,
        parameters: Mapping[str, float],
        *,
        registers: Octets | None = None,
        realtime: bool = False,
        progress: Callable[[int], None] | None = None,
        period: float | None = None,
    ) -> BoardOutput:
        """Run a filter from its reset over (n, 10) samples of dt, gyr, acc and mag.

        With `registers`, those bytes go through the firmware's decoder and only dt is taken from
        the samples. `progress` is given the count of samples done, which falls if the run restarts.
        `period` is the usual dt that the filter is told at its reset, by default from the samples.
        """
        firmware, greeting = self._require_loaded()
        job = prepare_job(
            greeting.description, filter, samples, parameters, registers, realtime, period
        )
        attempts = Attempts(job, firmware, self._bring_up, self._link)
        self._link.resent = 0
        output = self._recovering(lambda: attempts.attempt(progress))
        self._check_stack(firmware, filter, output)
        if self._link.resent:
            self._recoveries.insert(0, f"retry: {self._link.resent:,} requests were sent again")
        return replace(output, recoveries=self.take_recoveries(), log=self._link.log.take())

    def take_recoveries(self) -> tuple[str, ...]:
        """What had to be done about the rig since the last run or call."""
        recoveries, self._recoveries = tuple(self._recoveries), []
        return recoveries

    def measure_clock(self, seconds: float = 0.15) -> float:
        """The core's clock in Hz: as a virtual board shows it, or else by the host's clock.

        Silicon counts off a long and a short spell, three times; their difference is free of link
        latency, and a millisecond of the host's jitter remains.
        """
        if not 0 < seconds <= 2:
            raise InputError(f"the clock is measured for up to 2 s, not {seconds}")
        firmware, _ = self._require_loaded()

        def measure() -> float:
            greeting = self._bring_up.greet(firmware)
            if greeting.info.cycle_source == "model":
                return self._debugger.read_word(MODEL_WINDOW + UID_BYTES)
            short_took, short = min(self._spin(greeting, 0) for _ in range(_CLOCK_TRIALS))
            long_took, long = min(self._spin(greeting, seconds) for _ in range(_CLOCK_TRIALS))
            return (long - short) / (long_took - short_took)

        return self._recovering(measure)

    def close(self) -> None:
        """Let go of the port and the probe. The firmware is left running."""
        self._bring_up.require_comparison()
        try:
            self._link.close()
        finally:
            self._debugger.close()

    def _require_loaded(self) -> tuple[Firmware, Greeting]:
        if self._loaded is None:
            raise InputError("the board has no firmware yet; call load first")
        return self._loaded

    def _recovering(self, work: Callable[[], Result]) -> Result:
        try:
            return climb(work, self._bring_up.steps, self._bring_up.take, self._recoveries)
        except BaseException as error:
            self._bring_up.require_reset()
            self._link.close()
            self._recoveries.clear()  # they belong to no result
            last_line = self._link.log.take().strip().rpartition("\n")[2][-_LAST_WORDS:]
            if last_line and isinstance(error, FirmwareError):
                raise type(error)(f"{error}; it last printed '{one_line(last_line)}'") from error
            raise

    def _spin(self, greeting: Greeting, seconds: float) -> tuple[float, int]:
        cycles = round(seconds * greeting.info.clock_hz)
        request = Message(Request.SPIN, 0, new_token(), cycles.to_bytes(4, "little"))
        start = time.perf_counter()
        body = ask(self._link, greeting.watch, request, 4, busy=seconds)
        return time.perf_counter() - start, int.from_bytes(body, "little")

    def _check_stack(self, firmware: Firmware, filter: str, output: BoardOutput) -> None:
        """Where a stack lies above variables, it overflows without a fault."""
        stack = firmware.stack
        if stack and output.stack_bytes == stack[1] - stack[0]:
            self._bring_up.require_reset()
            raise FirmwareError(
                f"stack overflow while running '{filter}': all {output.stack_bytes:,} bytes of the"
                " stack were used; enlarge it"
            )
