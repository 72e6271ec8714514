"""The pytest plug-in. It loads in every pytest run, so it imports nothing heavy until used."""

from collections.abc import Generator
from contextlib import suppress
from functools import partial

import pytest

from harness.bench.options.session import PYTEST_OPTIONS
from harness.core.errors import HilError, RigError
from harness.plugin import state
from harness.plugin.board_clock import use_board_clock
from harness.plugin.collector import Collector, attach
from harness.plugin.commands import accept_command
from harness.plugin.coverage import Counting
from harness.plugin.fixtures import (
    hil_benchmark,
    hil_board,
    hil_filter,
    hil_firmware,
    hil_scenario,
)
from harness.plugin.workers import WorkerBoards

__all__ = ["hil_benchmark", "hil_board", "hil_filter", "hil_firmware", "hil_scenario"]

_MARKERS = (
    "hil: uses a board; given to such tests by itself, for use with -m",
    "hil_silicon: needs cycles measured on silicon, and is skipped on a virtual board",
    "hil_virtual: needs the deterministic cycles of a virtual board, and is skipped on silicon",
)


class _Specifications:
    @pytest.hookspec
    def pytest_hil_progress(self, done: int, total: int) -> None:
        """Called while a run streams, with the samples done so far."""


def pytest_addhooks(pluginmanager: pytest.PytestPluginManager) -> None:
    pluginmanager.add_hookspecs(_Specifications)


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("imu-hil", "hardware-in-the-loop tests of IMU firmware")
    for option in PYTEST_OPTIONS:
        group.addoption(f"--hil-{option.name}", **option.keywords())


def pytest_configure(config: pytest.Config) -> None:
    for marker in _MARKERS:
        config.addinivalue_line("markers", marker)
    if config.getoption("hil_coverage"):
        config.pluginmanager.register(Counting())
    if not hasattr(config, "workerinput"):  # xdist's workers send their results to this one
        config.pluginmanager.register(Collector(config), Collector.NAME)
        config.pluginmanager.register(WorkerBoards(state.values_of(config)))


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    if "hil_filter" not in metafunc.fixturenames:
        return
    markers = metafunc.definition.iter_markers("parametrize")
    if any("hil_filter" in marker.args[0] for marker in markers if marker.args):
        return
    names = ["no_board"]  # the test then fails with the reason, as it sets up
    with suppress(HilError):
        names = state.session_of(metafunc.config).bench().filters
    metafunc.parametrize("hil_filter", names, indirect=True)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    for item in items:
        fixtures = getattr(item, "fixturenames", ())
        if "hil_board" in fixtures:
            item.add_marker("hil")
        if "hil_benchmark" in fixtures:
            use_board_clock(item)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None]:
    __tracebackhide__ = True
    try:
        yield
    finally:
        if session := state.existing_session(item.config):
            session.judge_regressions(partial(accept_command, item, session.values))
    if session:
        session.enforce()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(
    item: pytest.Item, call: pytest.CallInfo[None]
) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    session = state.existing_session(item.config)
    report = yield
    if session is None:
        return report
    error = call.excinfo.value if call.excinfo else None
    # A fixture's runs wait for the test, which may still assert things about them.
    results = [] if call.when == "setup" and report.passed else session.take_results()
    attach(item, report, results, error)
    if report.failed and (session.is_lost or isinstance(error, RigError)):
        item.session.shouldfail = "imu-hil stopped: no further test could use the board"
    return report
