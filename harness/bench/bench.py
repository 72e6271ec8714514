"""A board with firmware on it, ready to run filters."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from harness.bench.boards import HeldBoard, given_firmware, take_board
from harness.bench.experiments import Experiments, Inquiry
from harness.bench.fitting import check_named_filters, fit, stray_waivers
from harness.bench.follow_ups import follow_ups
from harness.bench.gate import Vintage
from harness.bench.goldens import Goldens
from harness.bench.options.bench import given_parameters
from harness.bench.options.firmware import build_settings
from harness.bench.options.inputs import read_options
from harness.bench.options.table import Values
from harness.bench.parameters import check_given, overrides_for
from harness.bench.project import Project
from harness.bench.streamer import Streamer, Timing
from harness.bench.subject import Subject
from harness.board import BoardInfo
from harness.build import Firmware
from harness.core.arrays import Floats, Singles
from harness.core.errors import FirmwareError, InputError, suggest
from harness.core.recording import Recording
from harness.scenario import Scenario, load_scenario
from harness.verdict.outcome import Setup, Status, Verdict
from harness.verdict.run import Run
from harness.virtual.profile import CycleCauses

Input = Scenario | Recording | str | Path


class BenchRun(Run):
    """A run that was just made."""

    profile: dict[str, CycleCauses]
    """Cycles per update by function and cause. Empty unless the board is a local virtual one."""
    scenario: Scenario
    """The input as it was asked for."""

    def estimate(self) -> tuple[Recording, Singles | Floats]:
        """The input, and the orientation after each of its samples."""
        return self.recording, self.quaternions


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
        self._streamer = Streamer(held, firmware, vintage.cycle_model if vintage else None)
        self._prepare(values, project, firmware, self._streamer.info)

    def _prepare(
        self, values: Values, project: Project, firmware: Firmware, info: BoardInfo
    ) -> None:
        self.project = project
        self.firmware = firmware
        self.repeats = 1
        """How often each run is timed."""
        self.progress: Callable[[int, int], None] = lambda done, total: None
        self._values = values
        self._given = given_parameters(values)
        self.info = info
        self.resources = ExitStack()
        """What the golden models hold."""
        self.goldens = Goldens(project, self.resources)
        self._experiments: dict[object, Experiments] = {}
        selected = dict.fromkeys(values.get("filter") or self.info.filters)
        self.filters = [self._known(name) for name in selected]
        """The filters that the options select, or else all."""
        self._check_names()

    @classmethod
    @contextmanager
    def from_options(cls, values: Values, project: Project | None = None) -> Iterator["Bench"]:
        """Take the board, build or read the firmware, and flash it."""
        project = project or Project.find(values)
        if project.file.image:
            from harness.bench.image.bench import ImageBench

            with ImageBench.of(values, project) as on_image:
                yield on_image
            return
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

    @property
    def setup(self) -> Setup:
        """Which firmware runs on which board."""
        return self._streamer.setup

    def reset(self) -> None:
        """Restart the firmware, unless nothing has run since it started."""
        self._streamer.reset()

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
        subject = self.subject(filter, self.overrides(filter, asked, parameters))
        settings = subject.settings
        notes = check_named_filters(asked, filter, self.info.filters) + stray_waivers(settings)
        scenario = fit(asked, settings)
        criteria = subject.criteria(scenario)
        if not lead_in:
            criteria = criteria.model_copy(update={"settle_s": settings.settle_s, "golden": None})
        timing = Timing(self.repeats, bool(self._values.get("realtime")), self.progress)
        capture = subject.capture(scenario, settings.settle_s if lead_in else 0.0, timing)
        broken, warnings = self._streamer.view.take_findings()
        key = filter, tuple(subject.overrides.items()), scenario.raw
        experiments = self._experiments.setdefault(key, Experiments(subject, scenario.raw))
        run = BenchRun(
            replace(capture, notes=(*notes, *capture.notes, *warnings)),
            criteria,
            program=subject.golden.program,
            investigator=Inquiry(experiments, asked),
        )
        run.profile, run.scenario = self._streamer.profile, asked
        if broken:
            run.record(Verdict(check="chip rules", status=Status.FAILED, message="; ".join(broken)))
        run.record(*follow_ups(self, subject, scenario, run))
        return run

    def subject(self, name: str, overrides: dict[str, float]) -> Subject:
        """A filter with these parameters, ready to be run."""
        golden = self.goldens.choose(name, self.info.filters[name].parameters, overrides)
        settings, strict = self.project.settings_of(name), bool(self._values.get("strict"))
        return Subject(name, overrides, settings, golden, strict, self._streamer)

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
