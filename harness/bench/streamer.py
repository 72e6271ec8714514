"""A flashed board, which turns an input into a capture."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from harness.bench.boards import HeldBoard
from harness.bench.virtual_view import VirtualView
from harness.board import BoardInfo, BoardOutput
from harness.build import Firmware
from harness.build.agent_size import agent_bytes
from harness.core.arrays import Octets, Singles
from harness.core.recording import Recording
from harness.scenario import Scenario, icm20948
from harness.scenario.lead_in import with_lead_in
from harness.verdict.capture import Capture
from harness.verdict.outcome import Setup
from harness.verdict.timing import spread, summarise
from harness.virtual.cycle_model import uncompared
from harness.virtual.profile import CycleCauses

_CLOCK_TOLERANCE = 0.03
"""The internal oscillator may be 1% off, and the host's timing of silicon as much again."""


@dataclass(frozen=True)
class Timing:
    """How a run is timed, if it is one whose cycles matter."""

    repeats: int
    realtime: bool
    progress: Callable[[int, int], None]


class Streamer:
    """Flashes a firmware, and streams inputs through its filters."""

    def __init__(self, held: HeldBoard, firmware: Firmware, cycle_model: int | None) -> None:
        self._held, self._firmware = held, firmware
        self.view = VirtualView(held, firmware)
        self.view.use_cycle_model(cycle_model)
        with self.view.explaining():
            self.info: BoardInfo = held.board.load(firmware)
        self.profile: dict[str, CycleCauses] = {}
        """That of the last timed capture."""
        self._used = False

    @cached_property
    def setup(self) -> Setup:
        """Which firmware runs on which board."""
        info, measured_hz = self.info, self._wrong_clock()
        return Setup(
            cycle_source=info.cycle_source,
            cycle_model=info.cycle_model,
            clock_hz=measured_hz or info.clock_hz,
            stated_clock_hz=info.clock_hz if measured_hz else None,
            flash_acr=info.flash_acr,
            idcode=info.idcode,
            uid=info.uid,
            probe=self._held.probe,
            port=self._held.port,
            build_id=info.build_id,
            toolchain=self._firmware.toolchain,
            flash_bytes=self._firmware.flash_bytes,
            chip=info.chip,
            agent=min(each.agent for each in info.filters.values()),
            agent_bytes=agent_bytes(self._firmware),
        )

    def reset(self) -> None:
        """Restart the firmware, unless nothing has run since it started."""
        if self._used:
            with self.view.explaining():
                self._held.board.reset()
            self._used = False

    def capture(
        self,
        filter: str,
        scenario: Scenario,
        overrides: dict[str, float],
        settle_s: float,
        restart: bool,
        timing: Timing | None,
    ) -> Capture:
        """What a filter makes of an input. Without `timing`, only its output matters."""
        recording, lead_in = with_lead_in(scenario.recording(), settle_s)
        recording, registers, notes = self._as_sent(recording, scenario.raw)
        if not self.info.filters[filter].uses_mag:  # nor may its golden model see the field
            recording = replace(recording, mag=None)
        setup = self.setup

        def stream() -> BoardOutput:
            if restart:
                self.reset()
            return self._stream(filter, recording, overrides, registers, timing)

        if timing:
            with self.view.profiling(len(recording)) as self.profile:
                output = stream()
            again = [stream() for _ in range(timing.repeats - 1)]
        else:
            output, again = stream(), []
            self.view.take_findings()
        repeats = [summarise(each.cycles[lead_in:]) for each in (output, *again)]
        totals = {name: round(each.total, 1) for name, each in self.profile.items()}
        return Capture(
            filter=filter,
            recording=recording,
            parameters=overrides,
            setup=setup,
            quaternions=output.quaternions,
            cycles=output.cycles,
            state_index=output.state_index,
            states=output.states,
            stack_bytes=output.stack_bytes,
            missed_deadlines=output.missed_deadlines,
            recoveries=output.recoveries,
            log=output.log,
            notes=(*notes, *uncompared(setup.cycle_model, setup.chip, setup.flash_acr)),
            cycle_spread=spread(repeats) if again else None,
            functions={name: total for name, total in totals.items() if total and timing},
            readout_cycles=output.readout_cycles,
            longest_cycles=output.longest_cycles,
            gyr_bias=output.gyr_bias,
            lead_in=lead_in,
        )

    def stream(
        self,
        filter: str,
        samples: Singles,
        overrides: Mapping[str, float],
        period: float,
        progress: Callable[[int], None],
    ) -> BoardOutput:
        """The bare output of a freshly started firmware, for a run too long to be a capture."""
        self.reset()
        self._used = True
        try:
            with self.view.explaining():
                board = self._held.board
                return board.stream(filter, samples, overrides, progress=progress, period=period)
        finally:
            self.view.take_findings()

    def _stream(
        self,
        filter: str,
        recording: Recording,
        overrides: Mapping[str, float],
        registers: Octets | None,
        timing: Timing | None,
    ) -> BoardOutput:
        self._used = True
        with self.view.explaining():
            return self._held.board.stream(
                filter,
                recording.samples(),
                overrides,
                registers=registers,
                realtime=bool(timing and timing.realtime),
                progress=(lambda done: timing.progress(done, len(recording))) if timing else None,
            )

    def _as_sent(
        self, recording: Recording, raw: bool
    ) -> tuple[Recording, Octets | None, list[str]]:
        """What the filter should come to see, the registers that stand for it, and notes."""
        if not raw:
            return recording, None, []
        registers, decoded = icm20948.encode(recording)
        if self.info.raw_format == icm20948.FORMAT:
            return decoded, registers, []
        note = "the firmware has no ICM-20948 decoder, so no scaling or axis mapping was checked"
        return decoded, None, [note]

    def _wrong_clock(self) -> int | None:
        """The core's clock, if it is not what the firmware says. A longer look confirms that."""
        for seconds in (0.1, 2.0):
            with self.view.explaining():
                measured = self._held.board.measure_clock(seconds)
            if abs(measured / self.info.clock_hz - 1) <= _CLOCK_TOLERANCE:
                return None
        return round(float(f"{measured:.3g}"))
