"""A progress bar on the terminal, for a command or as a pytest plug-in."""

from collections.abc import Iterator
from contextlib import contextmanager
from types import TracebackType
from typing import Self

import pytest
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from harness.core.text import one_line
from harness.report.terminal import make_console


class ProgressBar:
    """Follows tests and the samples within each. It draws nothing where stderr is no terminal."""

    def __init__(self) -> None:
        console = make_console(stderr=True)
        self._display = Progress(
            BarColumn(),
            TaskProgressColumn(),
            TimeElapsedColumn(),
            TextColumn("{task.description}", markup=False),
            console=console,
            transient=True,
            disable=not console.is_terminal,
            refresh_per_second=5,
        )
        self._task = self._display.add_task("building and flashing the firmware", total=None)
        self._finished = 0

    def __enter__(self) -> Self:
        self._display.start()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        if not self._display.disable:
            self._display.stop()

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Without the thread that draws it, and with the streams that it borrows given back."""
        self.__exit__(None, None, None)
        try:
            yield
        finally:
            self.__enter__()

    def begin(self, description: str, steps: int = 1) -> None:
        """Say what is under way, out of how many steps in all."""
        self._display.update(self._task, description=one_line(description), total=steps)

    @pytest.hookimpl(optionalhook=True)
    def pytest_hil_progress(self, done: int, total: int) -> None:
        self._display.update(self._task, completed=self._finished + done / total)

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        self.begin("starting", len(session.items))

    @pytest.hookimpl(optionalhook=True)
    def pytest_xdist_node_collection_finished(self, ids: list[str]) -> None:
        self.begin("starting", len(ids))

    def pytest_runtest_logstart(self, nodeid: str) -> None:
        self._display.update(self._task, description=one_line(nodeid.partition("[")[2][:-1]))

    def pytest_runtest_logfinish(self) -> None:
        self._finished += 1
        self._display.update(self._task, completed=self._finished)
