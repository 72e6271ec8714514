"""Spreads a long session on a virtual board over the machine's cores.

A forked process has a copy of the flashed board and of all that is loaded, so it starts at once and
gives the very results that this one would. They are reported in the order of the tests.
"""

import json
import math
import multiprocessing
import os
import signal
import sys
import time
import warnings
from collections.abc import Callable, Generator, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any

import pytest
from _pytest.runner import runtestprotocol

CAN_FORK = sys.platform == "linux"
"""Elsewhere the system's libraries do not survive it."""
WORTH_SPREADING_SECONDS = 5.0
_WARM_UP_SECONDS = 10.0  # that the first test may spend on loading and compiling
_MOST_CORES = 16
_QUOTA = Path("/sys/fs/cgroup/cpu.max")

_Reports = list[dict[str, Any]]


def usable_cores() -> int:
    """How many this process may use."""
    cores = min(len(os.sched_getaffinity(0)), _MOST_CORES)
    with suppress(OSError, ValueError):  # a container's share, if it has one
        quota, period = map(int, _QUOTA.read_text("ascii").split())
        cores = min(cores, math.ceil(quota / period))
    return cores


class Cores:
    """A plug-in that runs the tests, alone until the rest promise to take long."""

    def __init__(self, count: int, quiet: Callable[[], AbstractContextManager[object]]) -> None:
        """While `quiet` lasts, no other thread of ours runs, and so none holds a lock."""
        self._count, self._quiet = count, quiet
        self._has_crashed = False

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        self._has_crashed |= _tells_of_crash(report)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool | None:
        if session.testsfailed:  # in collection, which pytest's own loop reports
            return None
        items, done, seconds = session.items, 0, []
        while done < len(items):
            self._has_crashed, start = False, time.monotonic()
            following = items[done + 1] if done + 1 < len(items) else None
            session.config.hook.pytest_runtest_protocol(item=items[done], nextitem=following)
            if session.shouldfail:
                raise session.Failed(session.shouldfail)
            done += 1
            seconds.append(time.monotonic() - start)
            if not self._has_crashed and _is_worth_spreading(seconds, len(items) - done):
                done += self._spread(items[done:])
        return True

    def _spread(self, items: list[pytest.Item]) -> int:
        """Run them up to one that this process has to see to itself, and return how many."""
        finished: dict[int, _Reports | None] = {}
        done = 0
        try:
            with closing(self._results(items)) as results:
                for number, reports in results:
                    finished[number] = reports
                    while done in finished:
                        if (next_reports := finished.pop(done)) is None:
                            return done
                        _report(items[done], next_reports)
                        done += 1
        except KeyboardInterrupt:
            for number in sorted(finished):
                _report(items[number], finished[number] or [])
            raise
        return done

    def _results(self, items: list[pytest.Item]) -> Generator[tuple[int, _Reports | None]]:
        context = multiprocessing.get_context("fork")
        numbers, pipes, workers = iter(range(len(items))), list[Connection](), []
        try:
            with self._quiet(), _forking(), suppress(OSError):
                for _ in range(min(self._count, len(items))):
                    ours, theirs = context.Pipe()
                    worker = context.Process(target=_work, args=(items, theirs, [*pipes, ours]))
                    with theirs:
                        worker.start()
                    workers.append(worker)
                    pipes.append(ours)
            busy: dict[Any, int] = {}
            free: list[Any] = pipes
            while True:
                for pipe, number in zip(free, numbers, strict=False):
                    busy[pipe] = number
                    with suppress(OSError):
                        pipe.send(number)
                if not busy:
                    return
                free = wait(list(busy))
                for pipe in free:
                    yield busy.pop(pipe), _receive(pipe)
        finally:
            for worker in workers:
                worker.kill()
                worker.join()


@contextmanager
def _forking() -> Iterator[None]:
    """Workers inherit deafness to interrupts: this process keeps the results, and ends them."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, (signal.SIGINT, signal.SIGTERM))
    try:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of threads
            yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _is_worth_spreading(seconds: list[float], left: int) -> bool:
    each = min(seconds[-2:]) if len(seconds) > 1 else seconds[0] - _WARM_UP_SECONDS
    return left > 1 and each * left > WORTH_SPREADING_SECONDS


def _tells_of_crash(report: pytest.TestReport) -> bool:
    """Crashes in a row end the session, so one process has to see them all."""
    runs = map(json.loads, getattr(report, "hil_runs", ()) if report.failed else ())
    return any(
        (each["check"], each["status"]) == ("execution", "failed")
        for run in runs
        for each in run["verdicts"]
    )


def _work(items: list[pytest.Item], pipe: Connection, parents: list[Connection]) -> None:
    for each in parents:
        each.close()
    with suppress(EOFError, OSError):
        while True:
            item = items[pipe.recv()]
            session, config = item.session, item.config
            reports = runtestprotocol(item, log=False, nextitem=session)
            serialise = config.hook.pytest_report_to_serializable
            is_plain = not session.shouldfail and not any(map(_tells_of_crash, reports))
            pipe.send(
                [serialise(config=config, report=each) for each in reports] if is_plain else None
            )


def _receive(pipe: Any) -> _Reports | None:
    """None if the worker has died, too."""
    try:
        reports: _Reports | None = pipe.recv()
    except (EOFError, OSError):
        return None
    return reports


def _report(item: pytest.Item, reports: _Reports) -> None:
    hook = item.ihook
    hook.pytest_runtest_logstart(nodeid=item.nodeid, location=item.location)
    for each in reports:
        hook.pytest_runtest_logreport(
            report=hook.pytest_report_from_serializable(config=item.config, data=each)
        )
    hook.pytest_runtest_logfinish(nodeid=item.nodeid, location=item.location)
