"""A board with firmware on it, ready to run filters."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Self

from harness.bench.boards import HeldBoard, given_firmware, take_board
from harness.bench.experiments import Experiments, Inquiry
from harness.bench.fitting import check_named_filters, fit, limits_of, stray_waivers
from harness.bench.gate import Vintage
from harness.bench.goldens import Choice, Goldens
from harness.bench.options.bench import given_parameters
from harness.bench.options.firmware import build_settings
from harness.bench.options.inputs import read_options
from harness.bench.options.table import Values
from harness.bench.parameters import check_given, overrides_for
from harness.bench.project import Project
from harness.bench.virtual_view import VirtualView
from harness.board import BoardInfo, BoardOutput
from harness.build import Firmware
from harness.build.agent_size import agent_bytes
from harness.core.arrays import Octets
from harness.core.errors import FirmwareError, InputError, suggest
from harness.core.recording import Recording
from harness.scenario import Scenario, icm20948, load_scenario, scenario_names
from harness.scenario.lead_in import with_lead_in
from harness.verdict.capture import Capture, Criteria
from harness.verdict.outcome import Setup, Status, Verdict
from harness.verdict.run import Run
from harness.verdict.timing import budgets_for, spread, summarise
from harness.virtual.profile import CycleCauses

Input = Scenario | Recording | str | Path

_CLOCK_TOLERANCE = 0.03
"""The internal oscillator may be 1% off, and the host's timing of silicon as much again."""
_NO_GENERAL_LIMITS = "sound filters differ too much on this scenario for it to have general limits"


class BenchRun(Run):
    """A run that was just made."""

    profile: dict[str, CycleCauses]
    """Cycles per update by function and cause. Empty unless the board is a local virtual one."""
    scenario: Scenario
    """The input as it was asked for."""


class Bench:
    """Runs the filters of one firmware on one board."""

    BUILD_OPTIONS = ("toolchain", "cflags", "source", "include", "define")
    """Those that mean nothing for a firmware that is given ready built."""

    def __init__(
        self,
        values: Values,
        project: Project,
        held: HeldBoard,
        firmware: Firmware,
        vintage: Vintage | None = None,
    ) -> None:
        self.project = project
        self.firmware = firmware
        self.repeats = 1
        """How often each run is timed."""
        self.progress: Callable[[int, int], None] = lambda done, total: None
        self._values, self._held = values, held
        self._given = given_parameters(values)
        self._view = VirtualView(held, firmware)
        self._baseline_model = vintage.cycle_model if vintage else None
        with self._view.explaining():
            self.info: BoardInfo = held.board.load(firmware)
        self._used = False
        self.resources = ExitStack()
        """What the golden models hold."""
        self.goldens = Goldens(project, self.resources)
        self._profile: dict[str, CycleCauses] = {}
        self._experiments: dict[object, Experiments] = {}
        selected = dict.fromkeys(values.get("filter") or self.info.filters)
        self.filters = [self._known(name) for name in selected]
        """The filters that the options select, or else all."""
        self._check_names()

    @classmethod
    @contextmanager
    def from_options(cls, values: Values, project: Project | None = None) -> Iterator[Self]:
        """Take the board, build or read the firmware, and flash it."""
        project = project or Project.find(values)
        settings = build_settings(values, project.build_settings)
        idle = [name for name in cls.BUILD_OPTIONS if values.get(name)]
        if idle and values.get("firmware"):
            raise InputError(f"--{idle[0]} cannot change a given --firmware; drop one of them")
        firmware, vintage = given_firmware(values, settings), Vintage.of(values)
        with take_board(values, settings, firmware) as held:
            bench = cls(values, project, held, firmware or vintage.build(held), vintage)
            with bench.resources:
                bench.goldens.prepare(bench.filters, bench.info.filters, held.settings)
                yield bench

    @cached_property
    def setup(self) -> Setup:
        """Which firmware runs on which board."""
        info = self.info
        measured_hz = self._wrong_clock()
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
            toolchain=self.firmware.toolchain,
            flash_bytes=self.firmware.flash_bytes,
            chip=info.chip,
            agent=min(each.agent for each in info.filters.values()),
            agent_bytes=agent_bytes(self.firmware),
        )

    def reset(self) -> None:
        """Restart the firmware, unless nothing has run since it started."""
        if self._used:
            with self._view.explaining():
                self._held.board.reset()
            self._used = False

    def scenario(self, source: Input) -> Scenario:
        """Any input as a scenario."""
        if isinstance(source, Recording):
            return Scenario.from_recording(source)
        if isinstance(source, Scenario):
            return source
        return load_scenario(source, read_options(self._values))

    def overrides(
        self, filter: str, scenario: Scenario, asked: Mapping[str, float] | None = None
    ) -> dict[str, float]:
        """The parameters of a run that are not the firmware's defaults."""
        known = self.info.filters[self._known(filter)].parameters
        return overrides_for(filter, known, self.project, scenario, self._given, asked)

    def run(
        self,
        filter: str,
        scenario: Input,
        parameters: Mapping[str, float] | None = None,
        *,
        lead_in: bool = True,
    ) -> BenchRun:
        """Stream an input through a filter. Only a broken rule of the chip is judged yet.

        Without a `lead_in`, a filter's `settle_s` is taken from the input, as imu-hil 0.1.0 did.
        """
        asked = self.scenario(scenario)
        overrides, settings = (
            self.overrides(filter, asked, parameters),
            self.project.settings_of(filter),
        )
        notes = check_named_filters(asked, filter, self.info.filters) + stray_waivers(settings)
        scenario = fit(asked, settings)
        criteria = self.criteria(filter, scenario, overrides)
        if not lead_in:
            criteria = criteria.model_copy(update={"settle_s": settings.settle_s, "golden": None})
        capture = self.capture(filter, scenario, overrides, settings.settle_s * lead_in)
        broken, warnings = self._view.take_findings()
        key = filter, tuple(overrides.items()), scenario.raw
        if key not in self._experiments:
            self._experiments[key] = Experiments(self, filter, overrides, scenario.raw)
        run = BenchRun(
            replace(capture, notes=(*notes, *capture.notes, *warnings)),
            criteria,
            program=self.golden_of(filter, overrides).program,
            investigator=Inquiry(self._experiments[key], asked),
        )
        run.profile, run.scenario = self._profile, asked
        if broken:
            run.record(Verdict(check="chip rules", status=Status.FAILED, message="; ".join(broken)))
        return run

    def capture(
        self,
        filter: str,
        scenario: Scenario,
        overrides: dict[str, float],
        settle_s: float,
        *,
        timed: bool = True,
    ) -> Capture:
        """What a filter makes of an input as it stands. Unless `timed`, only its output matters."""
        recording, lead_in = with_lead_in(scenario.recording(), settle_s)
        recording, registers, notes = self._as_sent(recording, scenario.raw)
        if not self.info.filters[filter].uses_mag:  # nor may its golden model see the field
            recording = replace(recording, mag=None)
        setup, stream = self.setup, partial(self._stream, filter, recording, overrides, registers)
        if timed:
            with self._view.profiling(len(recording)) as self._profile:
                output = stream(timed=True)
            again = [stream(timed=True) for _ in range(self.repeats - 1)]
        else:
            output, again = stream(timed=False), []
            self._view.take_findings()
        timings = [summarise(each.cycles[lead_in:]) for each in (output, *again)]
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
            notes=tuple(notes),
            cycle_spread=spread(timings) if again else None,
            functions={
                name: n for name, each in self._profile.items() if (n := round(each.total, 1))
            },
            readout_cycles=output.readout_cycles,
            longest_cycles=output.longest_cycles,
            gyr_bias=output.gyr_bias,
            lead_in=lead_in,
        )

    def criteria(self, name: str, scenario: Scenario, overrides: Mapping[str, float]) -> Criteria:
        """What a filter has to meet on an input."""
        settings, golden = self.project.settings_of(name), self.golden_of(name, overrides)
        limits = limits_of(scenario, name, is_retuned=overrides != scenario.parameters_for(name))
        bias_error = limits.pop("gyr_bias_error_deg_s", None)
        return Criteria(
            golden=golden.name,
            golden_is_program=golden.program is not None,
            golden_parameters=golden.parameters,
            agreement_deg=settings.agreement_deg,
            budgets=budgets_for(
                name, self.setup.clock_hz, settings.budget_cycles, settings.budget_us
            ),
            times_readout=True,
            limits=limits,
            known_limit=scenario.known_limit(name) or scenario.known_limit(golden.name or name),
            unlimited=_NO_GENERAL_LIMITS if scenario.name in scenario_names() else None,
            gyr_bias=scenario.gyr_bias(),
            gyr_bias_error_deg_s=bias_error,
            true_heading=self.knows_north(name),
            norm_tolerance=settings.norm_tolerance,
            waiver=settings.waiver_for(scenario.name),
            unchecked=settings.unchecked,
            strict=bool(self._values.get("strict")),
        )

    def golden_of(self, name: str, overrides: Mapping[str, float]) -> Choice:
        """A filter's golden model."""
        return self.goldens.choose(name, self.info.filters[name].parameters, overrides)

    def knows_north(self, name: str) -> bool:
        """Whether a filter's heading is held against the true one."""
        return (
            self.info.filters[name].uses_mag and self.project.settings_of(name).heading == "north"
        )

    def _stream(
        self,
        filter: str,
        recording: Recording,
        overrides: Mapping[str, float],
        registers: Octets | None,
        *,
        timed: bool,
    ) -> BoardOutput:
        if self.project.settings_of(filter).restart:
            self.reset()
        self._used = True
        with self._view.explaining():
            return self._held.board.stream(
                filter,
                recording.samples(),
                overrides,
                registers=registers,
                realtime=timed and bool(self._values.get("realtime")),
                progress=(lambda done: self.progress(done, len(recording))) if timed else None,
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
            with self._view.explaining():
                measured = self._held.board.measure_clock(seconds)
            if abs(measured / self.info.clock_hz - 1) <= _CLOCK_TOLERANCE:
                return None
        return round(float(f"{measured:.3g}"))

    def _known(self, name: str) -> str:
        if name not in self.info.filters:
            remedy = suggest(name, self.info.filters)
            raise InputError(f"the firmware has no filter '{name}'; {remedy}")
        return name

    def _check_names(self) -> None:
        if not self.filters:
            raise FirmwareError(f"{self.firmware.path}: it lists no filter; add one to hil_filters")
        for name in self.project.file.filter:
            if name not in self.info.filters:
                raise InputError(
                    f"{self.project.path}: filter.{name}: the firmware has no such filter; "
                    f"{suggest(name, self.info.filters)}"
                )
        check_given(
            self._given, {name: self.info.filters[name].parameters for name in self.filters}
        )
