"""Which golden model each filter of a firmware is held against."""

import difflib
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field

from harness.bench.conftests import load_conftests, scripts_that_register
from harness.bench.programs import EarlierImage, HostBuild, take_earlier_board
from harness.bench.project import Project
from harness.board import Board, FilterInfo
from harness.build import BuildSettings
from harness.core.errors import InputError, suggest
from harness.golden import MODELS, GoldenModel
from harness.verdict.agreement.references import Program, parameter_names
from harness.verdict.agreement.registry import find_golden, golden_names, registered_under

HOST = "host"


@dataclass(frozen=True)
class Choice:
    """A filter's golden model, with its parameters. Without a name there is none."""

    name: str | None = None
    parameters: dict[str, float] = field(default_factory=dict)
    program: Program | None = None


class Goldens:
    """Finds the models of a project, and builds or flashes those that are programs."""

    def __init__(self, project: Project, resources: ExitStack) -> None:
        self._project, self._resources = project, resources
        self._conftest_error = load_conftests(project.path.parent)
        self._programs: dict[str, EarlierImage | HostBuild] = {}
        self._boards: dict[object, Board] = {}
        self._settings = BuildSettings()

    def prepare(
        self,
        selected: list[str],
        filters: Mapping[str, FilterInfo],
        settings: BuildSettings,
    ) -> None:
        """Make the programs ready, and refuse a model that was meant for a filter but misses it."""
        self._settings = settings
        for name in selected:
            own = self._project.settings_of(name)
            if path := own.golden_firmware:
                image = self._project.path.parent / path
                if image not in self._boards:
                    board = take_earlier_board(image, settings, len(self._boards))
                    self._boards[image] = self._resources.enter_context(board)
                self._programs[name] = EarlierImage(self._boards[image], image, name)
            elif own.golden == HOST and not find_golden(HOST):
                self._programs[name] = self.host_build(name, filters[name].parameters)
        bare = [name for name in selected if self._lacks_model(name)]
        if error := self._conftest_error:
            mentioned = next(scripts_that_register(self._project.path.parent), None)
            if bare or mentioned:
                raise error
        self._check_registered(bare, filters)

    def host_build(self, name: str, defaults: Mapping[str, float]) -> HostBuild:
        """A filter's sources, compiled for this computer."""
        if not self._settings.sources and name not in MODELS:
            raise InputError(
                f'{self._project.path}: filter.{name}.golden: "host" compiles the '
                "filter's sources; list them under [firmware], or use golden_firmware"
            )
        return HostBuild(self._settings, name, defaults)

    def check_all_were_loaded(self, selected: list[str]) -> None:
        """For the shipped suite, in which no test or fixture of the project can register one."""
        folder = self._project.path.parent
        if any(map(self._lacks_model, selected)) and not registered_under(folder):
            for path in scripts_that_register(folder):
                raise InputError(
                    f"{path}: its call of register_golden has not run; make it, or import the "
                    f"file, at the top level of {folder / 'conftest.py'}"
                )

    def choose(
        self, filter_name: str, defaults: Mapping[str, float], overrides: Mapping[str, float]
    ) -> Choice:
        """The model for a run.

        One of our filters must also have our defaults, so a wrong default fails agreement. So must
        a filter keep those of an earlier image. For any other the firmware's `defaults` count.
        """
        settings = self._project.settings_of(filter_name)
        place = f"{self._project.path}: filter.{filter_name}"
        program = self._programs.get(filter_name)
        name = program.name if program else settings.golden or filter_name
        golden = program or find_golden(name)
        if golden is None:
            if settings.golden:
                remedy = suggest(name, [*golden_names(), HOST])
                raise InputError(f"{place}.golden: no model '{name}'; {remedy}")
            return Choice()
        ours = settings.golden is None and golden is MODELS.get(filter_name)
        values = {**({} if ours else program.defaults if program else defaults), **overrides}
        if (known := list(program.defaults) if program else parameter_names(golden)) is not None:
            values = {key: value for key, value in values.items() if key in known}
            for key in settings.golden_parameters.keys() - known:
                raise InputError(f"{place}.golden_parameters: no '{key}'; {suggest(key, known)}")
        values |= settings.golden_parameters
        resolved = golden.resolve(values) if isinstance(golden, GoldenModel) else values
        return Choice(name, resolved, program)

    def _lacks_model(self, name: str) -> bool:
        wanted = self._project.settings_of(name).golden or name
        return name not in self._programs and find_golden(wanted) is None

    def _check_registered(self, bare: list[str], filters: Mapping[str, FilterInfo]) -> None:
        registered = registered_under(self._project.path.parent)
        claimed = {each.golden for each in self._project.file.filter.values()}
        without_own = [name for name in filters if name not in registered]
        for name in sorted(registered.keys() - filters.keys() - claimed):
            alike = difflib.get_close_matches(name, without_own, cutoff=0.8)
            if (
                candidates := [each for each in bare if not self._project.settings_of(each).golden]
                or alike
            ):
                raise InputError(
                    f"{registered[name]}: the golden model '{name}' is registered for no filter "
                    f"of the firmware; {suggest(name, candidates)}"
                )
