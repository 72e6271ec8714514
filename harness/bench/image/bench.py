"""A bench for an image without the agent."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from harness.bench.bench import Bench, BenchRun, Input
from harness.bench.fitting import check_named_filters, stray_waivers
from harness.bench.image.capture import Timeline
from harness.bench.image.criteria import broken_rules, criteria_for
from harness.bench.image.inputs import check_applies, rest_before
from harness.bench.image.inquiry import DriverInquiry
from harness.bench.image.settling import is_cut_short
from harness.bench.image.subject import Image, ImageSubject
from harness.bench.options.firmware import build_settings
from harness.bench.options.rig import BOOT_LOADER, is_only_virtual
from harness.bench.options.table import Values
from harness.bench.project import Project
from harness.bench.subject import Subject
from harness.bench.virtual_view import by_function
from harness.board import BoardInfo, FilterInfo
from harness.build import load_firmware
from harness.build.fit import check_fit
from harness.chips import chip_named
from harness.chips.unique_id import virtual_uid
from harness.core.arrays import Floats
from harness.core.errors import InputError
from harness.core.recording import Recording
from harness.verdict.image.loop import judge_loop
from harness.verdict.image.run import NO_AGENT, ImageRun, Whole
from harness.verdict.outcome import Setup, Verdict
from harness.virtual.board import chip_of
from harness.virtual.cycle_model import MODEL_VERSION, uncompared
from harness.virtual.image.observer import CALL

_FLASH_ACR = 0x4002_3C00
_RELATIVE = "its output follows no magnetometer, so its heading counts from the start"
_SETTLING = "its output is still settling at the end of the warm-up; raise `warm_up_s`"


class ImageBenchRun(ImageRun, BenchRun):
    """A run of an image that was just made."""

    at_each_sample: Floats
    """The output at the times of the input's own samples."""

    def estimate(self) -> tuple[Recording, Floats]:
        return self.scenario.recording(), self.at_each_sample


def open_image(values: Values, project: Project) -> Image:
    """The project's image, or the one of `--firmware` in its place, with its sensors."""
    table = project.file.image
    assert table is not None
    if not is_only_virtual(values) or values.get("target"):
        raise InputError(
            f"{project.path}: an [image] runs on the virtual board only, since its sensors are "
            "simulated; leave out --probe, --port, --rig, --labgrid and --target, or link the "
            "agent in to run on silicon"
        )
    for name in (*Bench.BUILD_OPTIONS, "realtime"):
        if values.get(name):
            raise InputError(f"--{name} has no effect on an [image]; drop it")
    settings = build_settings(values, project.build_settings)
    if values.get("crystal"):
        table = table.model_copy(update={"crystal_mhz": settings.crystal_mhz})
    path = values.get("firmware") or project.path.parent / table.path
    firmware = load_firmware(path, boot_loader=values.get(BOOT_LOADER.key))
    probed = chip_of(str(values.get("probe")).removeprefix("virtual:"))
    chip = probed or chip_named(settings.chip or table.chip or firmware.chip)
    check_fit(firmware, chip)
    return Image(firmware, chip, table, project.path)


class ImageBench(Bench):
    """Runs an image on a virtual board of its own, with simulated sensors."""

    def __init__(self, values: Values, project: Project, image: Image) -> None:
        self.image = image
        tables = project.file.filter
        self._subjects = {name: ImageSubject(image, name, tables[name]) for name in tables}
        self._inquiries = {name: DriverInquiry(each) for name, each in self._subjects.items()}
        self._setup = setup = self._describe(next(iter(self._subjects.values())))
        filters = {
            name: FilterInfo({}, 0, each.uses_field, NO_AGENT)
            for name, each in self._subjects.items()
        }
        shared = setup.model_dump(include=set(BoardInfo.__dataclass_fields__))
        info = BoardInfo(protocol=0, raw_format=None, filters=filters, **shared)
        self._prepare(values, project, image.firmware, info)

    @classmethod
    @contextmanager
    def of(cls, values: Values, project: Project) -> Iterator["ImageBench"]:
        """Read the image, wire its sensors, and boot it."""
        bench = cls(values, project, open_image(values, project))
        with bench.resources:
            bench.goldens.prepare(bench.filters, bench.info.filters, project.build_settings)
            yield bench

    @property
    def setup(self) -> Setup:
        return self._setup

    def reset(self) -> None:
        """Every run starts from the end of a warm-up, so there is nothing to do."""

    def subject(self, name: str, overrides: dict[str, float]) -> Subject:
        raise InputError(f"{self.project.path}: this takes the agent, and an [image] has none")

    def run(
        self,
        filter: str,
        scenario: Input,
        parameters: Mapping[str, float] | None = None,
        *,
        lead_in: bool = True,
    ) -> ImageBenchRun:
        """Move the sensors through an input. Only broken rules are judged yet."""
        asked = self.scenario(scenario)
        self.overrides(filter, asked, parameters)
        subject, has_field = self._subjects[filter], self.info.filters[filter].uses_mag
        settings, source = subject.settings, asked.recording()
        notes = check_named_filters(asked, filter, self.info.filters) + stray_waivers(settings)
        used = {k: v for k, v in subject.first_boot.deliveries.items() if has_field or k != "mag"}
        check_applies(asked, used)
        warm_up_s = self.image.settings.warm_up_s
        outcome = subject.run(
            rest_before(asked, warm_up_s, has_field),
            source,
            lambda share: self.progress(round(share * len(source)), len(source)),
        )
        timeline = Timeline(subject, outcome, source)
        wants_north = "heading" in settings.model_fields_set and settings.heading == "north"
        capture = timeline.capture(
            self.setup, (has_field or wants_north) and source.mag is not None
        )
        calls = max(int((outcome.motion.log["kind"] == CALL).sum()), 1)
        profile = by_function(outcome.motion.profile, self.firmware, calls)
        notes += [self.image.tell(each) for each in outcome.motion.findings if not each.fatal]
        notes += [] if has_field or "heading" in settings.model_fields_set else [_RELATIVE]
        notes += self._inquiries[filter].accelerometer_scale
        notes += uncompared(MODEL_VERSION, self.setup.chip, self.setup.flash_acr)
        functions = {name: total for name, e in profile.items() if (total := round(e.total, 1))}
        loop = timeline.loop()
        judged = judge_loop(loop, settings.rate_hz, settings.loop_budgets)
        strict = bool(self._values.get("strict"))
        run = ImageBenchRun(
            replace(capture, notes=tuple(notes), functions=functions),
            criteria_for(subject, asked, self.goldens.choose(filter, {}, {}), strict),
            Whole(source.digest(), warm_up_s, loop.figures, judged),
            fault=partial(
                self._fault, filter, judged, asked.synthetic and is_cut_short(subject, outcome)
            ),
        )
        run.profile, run.scenario, run.at_each_sample = profile, asked, timeline.at_each_sample()
        run.record(*broken_rules(subject, outcome))
        return run

    def _fault(self, name: str, loop: Verdict, is_settling: bool) -> str | None:
        inquiry = self._inquiries[name]
        if cause := "; ".join(inquiry.faults) or loop.cause:
            return cause
        doubts = inquiry.doubts or [_SETTLING] * is_settling
        return "; ".join(inquiry.accelerometer_scale + doubts) if doubts else None

    def _describe(self, subject: ImageSubject) -> Setup:
        image, firmware = self.image, self.image.firmware
        image.player.boot(subject.watch, image.level_rest)
        digest = hashlib.sha256(b"".join(data for _, data in firmware.segments)).digest()[:20]
        return Setup(
            cycle_source="model",
            cycle_model=MODEL_VERSION,
            clock_hz=subject.clock_hz,
            flash_acr=image.player.circuit.machine.read(_FLASH_ACR, 4, 4, 1)[0],
            idcode=image.chip.idcode,
            uid=virtual_uid(image.chip.short_name, MODEL_VERSION).hex(),
            probe=f"virtual:{image.chip.short_name}",
            port="simulated " + ", ".join(each.chip for each in image.settings.sensor),
            build_id=(firmware.build_id or digest).hex(),
            toolchain=firmware.toolchain,
            flash_bytes=firmware.flash_bytes,
            chip=image.chip.name,
            agent=NO_AGENT,
        )
