"""A board with firmware on it, ready to run filters."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Self

from harness.bench.boards import HeldBoard, take_board
from harness.bench.gate import Vintage
from harness.bench.options.bench import given_parameters
from harness.bench.options.firmware import build_settings
from harness.bench.options.inputs import read_options
from harness.bench.options.table import Values
from harness.bench.parameters import check_given, golden_for, overrides_for
from harness.bench.project import Project
from harness.bench.virtual_view import VirtualView
from harness.board import BoardInfo, BoardOutput
from harness.build import Firmware, load_firmware
from harness.build.agent_size import agent_bytes
from harness.core.arrays import Octets
from harness.core.errors import FirmwareError, InputError, suggest
from harness.core.recording import Recording
from harness.scenario import Scenario, icm20948, load_scenario, scenario_names
from harness.verdict.capture import Capture, Criteria
from harness.verdict.outcome import Setup, Status, Verdict
from harness.verdict.run import Run
from harness.verdict.timing import budgets_for, spread, summarise
from harness.virtual.profile import CycleCauses

Input = Scenario | Recording | str | Path


class BenchRun(Run):
    """A run that was just made."""

    profile: dict[str, CycleCauses]
    """Cycles per update by function and cause. Empty unless the board is a local virtual one."""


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
        selected = dict.fromkeys(values.get("filter") or self.info.filters)
        self.filters = [self._known(name) for name in selected]
        """The filters that the options select, or else all."""
        self._check_names()

    @classmethod
    @contextmanager
    def from_options(cls, values: Values, project: Project | None = None) -> Iterator[Self]:
        """Take the board, build or read the firmware, and flash it."""
        project = project or Project.find(values)
        project.register_goldens()
        settings = build_settings(values, project.build_settings)
        firmware, vintage = None, Vintage.of(values)
        if path := values.get("firmware"):
            if idle := [name for name in cls.BUILD_OPTIONS if values.get(name)]:
                raise InputError(f"--{idle[0]} cannot change a given --firmware; drop one of them")
            firmware = load_firmware(Path(path))
        with take_board(values, settings) as held:
            yield cls(values, project, held, firmware or vintage.build(held.settings), vintage)

    @cached_property
    def setup(self) -> Setup:
        """Which firmware runs on which board."""
        info = self.info
        return Setup(
            cycle_source=info.cycle_source,
            cycle_model=info.cycle_model,
            clock_hz=info.clock_hz,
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
        self, filter: str, scenario: Input, parameters: Mapping[str, float] | None = None
    ) -> BenchRun:
        """Stream an input through a filter. Only a broken rule of the chip is judged yet."""
        scenario = self.scenario(scenario)
        overrides = self.overrides(filter, scenario, parameters)
        criteria = self._criteria(filter, scenario, overrides)
        recording, registers, notes = self._as_sent(scenario)
        if not self.info.filters[filter].uses_mag:  # nor may its golden model see the field
            recording = replace(recording, mag=None)

        stream = partial(self._stream, filter, recording, overrides, registers)
        with self._view.profiling(len(recording)) as profile:
            output = stream()
        timings = [summarise(stream().cycles) for _ in range(self.repeats - 1)]
        broken, warnings = self._view.take_findings()
        capture = Capture(
            filter=filter,
            recording=recording,
            parameters=overrides,
            setup=self.setup,
            quaternions=output.quaternions,
            cycles=output.cycles,
            state_index=output.state_index,
            states=output.states,
            stack_bytes=output.stack_bytes,
            missed_deadlines=output.missed_deadlines,
            recoveries=output.recoveries,
            log=output.log,
            notes=(*notes, *warnings),
            cycle_spread=spread([summarise(output.cycles), *timings]) if timings else None,
            functions={name: n for name, each in profile.items() if (n := round(each.total, 1))},
        )
        run = BenchRun(capture, criteria)
        run.profile = profile
        if broken:
            run.record(Verdict(check="chip rules", status=Status.FAILED, message="; ".join(broken)))
        return run

    def _stream(
        self,
        filter: str,
        recording: Recording,
        overrides: Mapping[str, float],
        registers: Octets | None,
    ) -> BoardOutput:
        self._used = True
        with self._view.explaining():
            return self._held.board.stream(
                filter,
                recording.samples(),
                overrides,
                registers=registers,
                realtime=bool(self._values.get("realtime")),
                progress=lambda done: self.progress(done, len(recording)),
            )

    def _as_sent(self, scenario: Scenario) -> tuple[Recording, Octets | None, list[str]]:
        """What the filter should come to see, the registers that stand for it, and notes."""
        if not scenario.raw:
            return scenario.recording(), None, []
        registers, decoded = icm20948.encode(scenario.recording())
        if self.info.raw_format == icm20948.FORMAT:
            return decoded, registers, []
        note = "the firmware has no ICM-20948 decoder, so no scaling or axis mapping was checked"
        return decoded, None, [note]

    def _criteria(self, name: str, scenario: Scenario, overrides: Mapping[str, float]) -> Criteria:
        settings, about = self.project.settings_of(name), self.info.filters[name]
        golden, golden_parameters = golden_for(name, self.project, about.parameters, overrides)
        # The suite's limits for a named filter are measured at its defaults, and fit no others.
        retuned = scenario.name in scenario_names() and overrides != scenario.parameters_for(name)
        return Criteria(
            golden=golden,
            golden_parameters=golden_parameters,
            budgets=budgets_for(
                name, self.info.clock_hz, settings.budget_cycles, settings.budget_us
            ),
            limits=scenario.limits_for("" if retuned else name),
            known_limit=scenario.known_limit(name) or scenario.known_limit(golden or name),
            settle_s=settings.settle_s,
            true_heading=about.uses_mag and settings.heading == "north",
            norm_tolerance=settings.norm_tolerance,
        )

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
