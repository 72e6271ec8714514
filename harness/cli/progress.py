"""Progress with an estimate, for a command or as a pytest plug-in: a bar, or lines in a log."""

import mmap
import threading
import time
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from types import TracebackType
from typing import Self

import pytest
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from harness.core.text import one_line
from harness.report.terminal import make_console

LOG_EVERY_SECONDS = 30.0
_TICK_SECONDS = 0.2
_LEAST_SECONDS = 3.0
"""Of progress, before the pace means anything."""


class Estimate:
    """The time left, at the pace of the later half of the work: the start is slower."""

    def __init__(self) -> None:
        self._times: list[float] = []
        self._shares: list[float] = []

    def seconds_left(self, now: float, share: float) -> float | None:
        """Take note of the share that is done by now. None while it is too early to tell."""
        if share <= 0:
            return None
        if not self._shares or share != self._shares[-1]:
            self._times.append(now)
            self._shares.append(share)
        halfway = bisect_right(self._times, (self._times[0] + now) / 2) - 1
        gained = share - self._shares[halfway]
        if now - self._times[0] < _LEAST_SECONDS or gained <= 0:
            return None
        return (1 - share) * (now - self._times[halfway]) / gained


def _clock_time(seconds: float) -> str:
    return "{}:{:02}".format(*divmod(round(seconds), 60))


class ProgressBar:
    """Follows tests and the samples within each. Where stderr is a log, it adds a line at times."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._console = make_console(stderr=True)
        self._display = Progress(
            BarColumn(),
            TaskProgressColumn(),
            TimeElapsedColumn(),
            TextColumn("{task.description}", markup=False),
            console=self._console,
            transient=True,
            disable=not self._console.is_terminal,
            auto_refresh=False,
        )
        self._task = self._display.add_task("", total=None)
        self._clock, self._stop = clock, threading.Event()
        self._started = self._logged = clock()
        self._follow("preparing the firmware (slow the first time)", [])

    def __enter__(self) -> Self:
        self._display.start()
        self._stop.clear()
        self._ticker = threading.Thread(target=self._keep_ticking, daemon=True)
        self._ticker.start()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        self._stop.set()
        self._ticker.join()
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

    def begin(self, description: str) -> None:
        """Start anew on one piece of work."""
        self._follow(description, [description])

    def tick(self) -> None:
        """Show how far the work is."""
        now, shares = self._clock(), self._shares
        share = sum(shares) / len(shares)
        left = self._estimate.seconds_left(now, share)
        words = self._doing if left is None else f"about {_clock_time(left)} left; {self._doing}"
        total = 1 if self._places else None
        self._display.update(
            self._task, description=words, completed=share, total=total, refresh=True
        )
        if self._display.disable and now - self._logged >= LOG_EVERY_SECONDS:
            self._logged = now
            done = f"{share:.0%} done after {_clock_time(now - self._started)}"
            self._console.print(f"imu-hil: {done}, {words}", soft_wrap=True)

    def _keep_ticking(self) -> None:
        while not self._stop.wait(_TICK_SECONDS):
            self.tick()

    def _follow(self, doing: str, steps: Sequence[str]) -> None:
        """Each step's share is kept in memory that forked workers write to as well."""
        self._doing, self._estimate, self._current = one_line(doing), Estimate(), 0
        self._places = {step: place for place, step in enumerate(steps)}
        self._shares = memoryview(mmap.mmap(-1, 8 * max(len(steps), 1))).cast("d")

    @pytest.hookimpl(optionalhook=True)
    def pytest_hil_progress(self, done: int, total: int) -> None:
        self._shares[self._current] = max(self._shares[self._current], done / total)

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        self._follow("starting", [item.nodeid for item in session.items])

    @pytest.hookimpl(optionalhook=True)
    def pytest_xdist_node_collection_finished(self, ids: list[str]) -> None:
        self._follow("starting", ids)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_setup(self, item: pytest.Item) -> None:
        self._current = self._places[item.nodeid]

    def pytest_runtest_logstart(self, nodeid: str) -> None:
        self._doing = one_line(nodeid.partition("[")[2][:-1])

    def pytest_runtest_logfinish(self, nodeid: str) -> None:
        self._shares[self._places[nodeid]] = 1.0
