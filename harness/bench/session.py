"""A series of runs on one board, test by test. Under xdist each worker has one."""

import re
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path

import numpy as np

from harness.bench.bench import Bench, BenchRun, Input
from harness.bench.fitting import NotApplicableError
from harness.bench.inputs import chosen_inputs, is_excluded
from harness.bench.options.inputs import read_options
from harness.bench.options.session import count, results_folder
from harness.bench.options.table import Values
from harness.bench.project import Project
from harness.core.errors import FirmwareError, HilError, InputError, explain
from harness.results.baseline import Baseline, Entry, load_baseline
from harness.results.regression import judge_regression
from harness.results.saved_run import save_run
from harness.scenario import Scenario, load_scenario
from harness.scenario.suites import shipped_files
from harness.verdict.capture import Criteria
from harness.verdict.outcome import RunResult, Status, Verdict
from harness.verdict.run import CheckFailedError, Run
from harness.verdict.waivers import as_declared

RepeatCommand = Callable[[Mapping[str, float]], str]
"""Gives the command that repeats a run with these parameters."""

_SILICON_REPEATS = 5
_MOST_REPEATS = 1000
_CRASHES_IN_A_ROW = 3
"""After these the session stops: each further hang would cost another time-out."""
_UNTIMED = Verdict(
    check="regression",
    status=Status.NOT_COMPARABLE,
    message="a baseline holds cycles, and no function of the image is timed; name its `function`",
)


class SkippedError(InputError):
    """An input gave no run, and the project or the options say that this is no fault."""


class Session:
    """Opens the board on first use, flashes it once, and follows the runs of each test."""

    def __init__(
        self,
        values: Values,
        folder: Path,
        *,
        project_folder: Path,
        progress: Callable[[int, int], None],
    ) -> None:
        """Files go to `folder`, and imu-hil.toml is looked for from `project_folder` upwards."""
        self.values = values
        self._folder, self._project_folder, self._progress = folder, project_folder, progress
        self._resources = ExitStack()
        self._bench: Bench | None = None
        self._failure: HilError | None = None
        self._inputs: dict[str | Path, Scenario] = {}
        self._runs: list[BenchRun] = []
        self._unfinished: list[RunResult] = []
        self._crash_streak = 0

    def close(self) -> None:
        """Free the board."""
        self._resources.close()

    @property
    def is_lost(self) -> bool:
        """Whether further tests could only fail in the same way."""
        return self._failure is not None or self._crash_streak >= _CRASHES_IN_A_ROW

    @cached_property
    def project(self) -> Project:
        """The project that the tests belong to."""
        return Project.find(self.values, self._project_folder)

    @cached_property
    def baseline(self) -> Baseline | None:
        """The baseline that runs are held against."""
        return load_baseline(Path(path)) if (path := self.values["baseline"]) else None

    def scenario(self, source: str | Path) -> Scenario:
        """A scenario or recording. The shipped ones and those that the options name are kept."""
        if isinstance(source, str) and source not in self._inputs and source in shipped_files():
            self._inputs[source] = load_scenario(source, read_options(self.values))
        return self._inputs.get(source) or load_scenario(source, read_options(self.values))

    def bench(self) -> Bench:
        """The flashed board. If it cannot be had, every call raises the same error."""
        if self._failure is not None:
            raise self._failure
        if self._bench is None:
            try:
                self._bench = self._open()
            except HilError as error:
                self._failure = error
                raise
            except Exception as error:  # ours, and met while pytest collects
                self._failure = explain(error)
                raise self._failure from error
        return self._bench

    def require_registered_models(self) -> None:
        """Stop if the project seems to register a golden model, and that has not happened."""
        bench = self.bench()
        try:
            bench.goldens.check_all_were_loaded(bench.filters)
        except InputError as error:
            self._failure = error
            raise

    def _open(self) -> Bench:
        # Whatever can be wrong with the input comes first, since building and flashing take time.
        repeats = count(self.values, "repeat", _MOST_REPEATS)
        for source in chosen_inputs(self.values) if self.values["input"] else ():
            self._inputs[source] = self.scenario(source)
            self._inputs[source].recording()
        bench = self._resources.enter_context(Bench.from_options(self.values, self.project))
        learns_spread = self.values["save_baseline"] and bench.info.cycle_source == "silicon"
        bench.repeats = repeats or (_SILICON_REPEATS if learns_spread else 1)
        bench.progress = self._progress
        return bench

    def run(
        self, name: str, source: Input, parameters: Mapping[str, float], command: RepeatCommand
    ) -> Run:
        """Make a run for a test, and keep it for the results."""
        __tracebackhide__ = True
        bench = self.bench()
        scenario = (
            self.scenario(source) if isinstance(source, str | Path) else bench.scenario(source)
        )
        if is_excluded(scenario.name, self.values):
            raise SkippedError(f"{scenario.name} is excluded")
        try:
            run = bench.run(name, scenario, parameters)
        except NotApplicableError as error:
            raise self._record_unfinished(name, scenario, error.verdict, command) from error
        except FirmwareError as error:
            verdict = self._crash_verdict(name, scenario, error)
            raise self._record_unfinished(name, scenario, verdict, command) from error
        self._crash_streak = 0
        run.command = command(run.capture.parameters)
        self._runs.append(run)
        run.require(*run.verdicts.values())
        return run

    def _crash_verdict(self, name: str, scenario: Scenario, error: FirmwareError) -> Verdict:
        settings, message = self.project.settings_of(name), str(error)
        if not (settings.finite_inputs or np.isfinite(scenario.recording().samples()).all()):
            message += "; this input has NaN or infinite readings, which `finite_inputs` rules out"
        verdict = Verdict(check="execution", status=Status.FAILED, message=message)
        return as_declared(verdict, Criteria(waiver=settings.waiver_for(scenario.name)))

    def _record_unfinished(
        self, name: str, scenario: Scenario, verdict: Verdict, command: RepeatCommand
    ) -> HilError:
        result = RunResult(
            filter=name,
            scenario=scenario.name,
            samples=len(scenario.recording()),
            verdicts=[verdict],
            input_hash=scenario.recording().digest(),
            setup=self.bench().setup,
            command=command(self.bench().overrides(name, scenario)),
        )
        self._unfinished.append(result)
        title = f"{name} on {scenario.name}"
        if verdict.status.passes:
            return SkippedError(f"{title}: {verdict.status}: {verdict.message}")
        self._crash_streak += verdict.check == "execution"
        return CheckFailedError(f"{title}: {verdict.message}\nrepeat with: {result.command}")

    def judge_regressions(self, accept_command: Callable[[], str]) -> None:
        """Hold the runs of a test against the baseline. Only records: see `enforce`."""
        if self._runs and (baseline := self.baseline) is not None:
            thresholds, accept = self.project.file.regression, accept_command()
            for run in self._runs:
                if run.result.cycles is None:
                    run.record(_UNTIMED)
                    continue
                now, shipped = self._entry(run, baseline), run.scenario.is_shipped
                run.record(judge_regression(now, baseline, thresholds, accept, shipped=shipped))

    def _entry(self, run: BenchRun, baseline: Baseline) -> Entry:
        """A run's figures. If its line is from before there were lead-ins, those without one."""
        entry = Entry.of(run.result)
        before = baseline.counterpart(entry)
        if (
            before
            and before.agent == 1
            and run.streamed.lead_in
            and not before.conditions.lead_in_s
        ):
            bench, made = self.bench(), run.capture
            bench.reset()
            return Entry.of(
                bench.run(made.filter, run.scenario, made.parameters, lead_in=False).result
            )
        return entry

    def enforce(self) -> None:
        """Fail the test if one of its runs regressed or, in strict mode, was never judged."""
        __tracebackhide__ = True
        for run in self._runs:
            if verdict := run.verdicts.get("regression"):
                run.require(verdict)
            if not run.verdicts:
                run.require(*run.result.gaps)

    def take_results(self) -> list[RunResult]:
        """The results of the test that just ended. A failed run is saved for replay."""
        runs, results = self._runs, self._unfinished
        self._runs, self._unfinished = [], []
        return results + [self._keep(run) for run in runs]

    def _keep(self, run: Run) -> RunResult:
        result = run.result
        if not any(verdict.status is Status.FAILED for verdict in result.verdicts):
            return result
        name = re.sub(r"[^\w+.-]", "_", f"{result.filter}-{result.scenario}")[:80]
        path = results_folder(self.values) / "failed" / f"{name}-{result.input_hash[:8]}.npz"
        try:
            save_run(run, self._folder / path)
        except InputError as error:
            return result.model_copy(update={"notes": [*result.notes, str(error)]})
        return result.model_copy(update={"replay": str(path)})
