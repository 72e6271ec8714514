"""Carries results from each test to the end of the session, also from xdist's workers.

They travel as text on the test's report, which xdist sends on as it is.
"""

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING

import pytest

from harness.core.errors import (
    FirmwareError,
    HilError,
    InputError,
    InternalError,
    RigError,
    explain,
)
from harness.plugin import state
from harness.plugin.commands import in_suite

if TYPE_CHECKING:
    from harness.bench.coverage import Tally
    from harness.bench.outputs import Outcome
    from harness.verdict.outcome import RunResult

INTERRUPTED = 130
_FAULTS = ("failed", "not comparable")
_PRECEDENCE = [each.exit_status for each in (FirmwareError, RigError, InputError, InternalError)]
"""A firmware fault stands whatever else went wrong, so that no CI retries it as a rig fault."""


def attach(
    item: pytest.Item,
    report: pytest.TestReport,
    results: "list[RunResult]",
    error: BaseException | None,
) -> None:
    """Put a test's results and its error on its report, and the figures in its JUnit properties."""
    if results or item.get_closest_marker("hil") or isinstance(error, HilError):
        vars(report)["hil_runs"] = [result.model_dump_json() for result in results]
    if report.failed and error and in_suite(item):  # it blames firmware only through our errors
        error = explain(error)
    if report.failed and isinstance(error, HilError):
        vars(report)["hil_error"] = (error.exit_status, str(error))
        if not item.config.getoption("fulltrace", False):
            report.longrepr = str(error)
    waived = [each for run in results for each in run.verdicts if each.status == "waived"]
    if waived and report.passed and report.when == "call":
        report.outcome, report.wasxfail = "skipped", f"waived: {waived[0].cause}"
    for number, result in enumerate(results, start=1):
        prefix = f"hil.{number}." if len(results) > 1 else "hil."
        item.user_properties += [(prefix + key, value) for key, value in _properties(result)]


def _properties(result: "RunResult") -> Iterator[tuple[str, object]]:
    figures = result.model_dump(
        mode="json",
        include={"filter", "scenario", "status", "samples", "stack_bytes", "readout_cycles"},
    )
    figures |= result.setup.model_dump() | result.accuracy
    figures |= {f"cycles_{name}": value for name, value in result.cycles or ()}
    figures |= {f"golden_{name}": value for name, value in result.golden}
    figures |= {verdict.check: verdict.status.value for verdict in result.verdicts}
    figures |= {f"{each.check}_reason": each.message for each in result.gaps}
    return ((key, value) for key, value in figures.items() if value is not None)


class Collector:
    """Gathers the session's results, decides its exit status, and has them written and shown."""

    NAME = "imu-hil-collector"

    def __init__(self, config: pytest.Config) -> None:
        self._config = config
        self._values = state.values_of(config)
        self._active = any(self._values.values())
        self._runs: list[str] = []
        self._problems: list[tuple[int, str]] = []
        self._statuses: set[int] = set()
        self._interrupted = False
        self._tally: Tally | None = None
        self.outcome: Outcome | None = None

    def pytest_sessionstart(self) -> None:
        if self._active:
            state.interrupt_on_sigterm(self._config)
            from harness.bench.outputs import check_baselines

            try:
                check_baselines(self._values)
            except InputError as error:
                pytest.exit(str(error), error.exit_status)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        runs = getattr(report, "hil_runs", None)
        if runs is not None and not self._runs:
            self._active = True
            state.interrupt_on_sigterm(self._config)
        self._runs += runs or []
        if counts := getattr(report, "hil_counts", None):
            self._add_counts(counts)
        if not report.failed:
            return
        lines = report.longreprtext.strip().splitlines() or [""]
        status, message = getattr(report, "hil_error", (1, f"{report.nodeid} failed: {lines[-1]}"))
        self._statuses.add(status)
        told_by_a_run = any(json.loads(run)["status"] in _FAULTS for run in runs or ())
        if not told_by_a_run or status in (RigError.exit_status, InternalError.exit_status):
            self._problems.append((status, message))

    def _add_counts(self, counts: str) -> None:
        from harness.bench.coverage import Sources, Tally

        (image, reference, folders), addresses, times = json.loads(counts)
        self._tally = self._tally or Tally(Sources(image, reference, tuple(folders)))
        self._tally.add(addresses, times)

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        if report.failed:
            self._problems.append((InputError.exit_status, report.longreprtext))

    def pytest_keyboard_interrupt(self, excinfo: pytest.ExceptionInfo[BaseException]) -> None:
        # pytest and xdist stop a session early through subclasses of KeyboardInterrupt.
        self._interrupted = excinfo.type is KeyboardInterrupt

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if not self._active or self._config.getoption("collectonly"):
            return
        from harness.bench.outputs import finish

        found = next((each for each in _PRECEDENCE if each in self._statuses), session.exitstatus)
        if session.exitstatus == pytest.ExitCode.INTERNAL_ERROR and found not in self._statuses:
            found = InternalError.exit_status  # pytest's own number is ours for a rig fault
        status = INTERRUPTED if self._interrupted else int(found)
        folder = self._config.invocation_params.dir
        self.outcome = finish(self._values, folder, self._runs, self._problems, status, self._tally)
        session.exitstatus = self.outcome.results.exit_status

    def pytest_terminal_summary(self, terminalreporter: pytest.TerminalReporter) -> None:
        if self.outcome and self.outcome.results.runs:
            from harness.report.terminal import summary_text

            terminalreporter.section("imu-hil")
            terminalreporter.write(summary_text(self.outcome.results, self.outcome.written))
