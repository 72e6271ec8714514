"""Puts what a test made the board execute on the test's report, as `hil_counts`."""

import json
from collections.abc import Callable, Generator
from contextlib import ExitStack
from typing import TYPE_CHECKING

import pytest

from harness.core.errors import InputError
from harness.plugin import state

if TYPE_CHECKING:
    from harness.bench.coverage import Sources
    from harness.virtual.coverage import Counts


class Counting:
    """A plug-in for `--hil-coverage`, in each process that runs tests."""

    def __init__(self) -> None:
        self._board: tuple[Sources, Callable[[], Counts]] | None = None

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(
        self, fixturedef: pytest.FixtureDef[object], request: pytest.FixtureRequest
    ) -> Generator[None, object, object]:
        value = yield
        if fixturedef.argname == "hil_board" and self._board is None:
            try:
                self._start(request.config)
            except InputError:
                request.session.shouldfail = "imu-hil stopped: there can be no coverage"
                raise
        return value

    def _start(self, config: pytest.Config) -> None:
        from harness.bench.coverage import Sources, machine_of
        from harness.virtual.coverage import counting

        session = state.session_of(config)
        sources = Sources.of(session.bench(), session.values)
        if machine := machine_of(session.bench()):
            resources = ExitStack()
            config.add_cleanup(resources.close)
            self._board = sources, resources.enter_context(counting(machine))

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        if self._board:
            sources, take = self._board
            addresses, times, _ = take()
            vars(report)["hil_counts"] = json.dumps([sources, addresses.tolist(), times.tolist()])
        return report
