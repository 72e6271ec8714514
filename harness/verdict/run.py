"""One filter's run on one input, with the assertions that a test makes about it."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from harness.core.arrays import Floats, Integers, Singles
from harness.core.errors import FirmwareError, InputError, suggest
from harness.core.recording import Recording
from harness.verdict.agreement.comparison import Agreement, judge_agreement
from harness.verdict.agreement.diagnosis import diagnose
from harness.verdict.agreement.references import Reference, find_golden, golden_names
from harness.verdict.capture import Capture, Criteria
from harness.verdict.invariants import judge_output
from harness.verdict.limits import accuracy_of, judge_accuracy
from harness.verdict.outcome import GoldenFigures, RunResult, Status, Verdict
from harness.verdict.timing import budgets_for, judge_timing, summarise
from harness.verdict.trace import make_trace


class CheckFailedError(FirmwareError, AssertionError):
    """A run got a failing verdict."""


class Run:
    """What a board made of an input. Each assertion leaves its verdict in the run's result."""

    def __init__(self, capture: Capture, criteria: Criteria, command: str = "") -> None:
        self.capture = capture
        self.criteria = criteria
        self.command = command
        self.verdicts: dict[str, Verdict] = {}

    @property
    def recording(self) -> Recording:
        """The input."""
        return self.capture.recording

    @property
    def quaternions(self) -> Singles:
        """The board's orientation after each sample, shape (n, 4)."""
        return self.capture.quaternions

    @property
    def cycles(self) -> Integers:
        """The cycles of each update, shape (n,). `result.cycle_source` says of which kind."""
        return self.capture.cycles

    @property
    def golden(self) -> Floats | None:
        """The golden model's orientation after each sample, if there is a model."""
        return None if self._agreement is None else self._agreement.golden

    @cached_property
    def accuracy(self) -> dict[str, float]:
        """The errors against ground truth, by metric; empty without truth."""
        return accuracy_of(self.capture, self.criteria)

    @property
    def result(self) -> RunResult:
        """The figures and the verdicts so far."""
        return self._figures.model_copy(
            update={
                "verdicts": list(self.verdicts.values()),
                "limits": self.criteria.limits,
                "budget_cycles": min((each.cycles for each in self.criteria.budgets), default=None),
            }
        )

    def assert_matches_golden(self) -> None:
        """The quaternions are finite, of unit length, and the golden model's up to rounding."""
        __tracebackhide__ = True
        if self.criteria.golden is None:
            raise InputError(
                f"'{self.capture.filter}' has no golden model; call harness.register_golden in "
                "conftest.py, or name one of ours as `golden` in imu-hil.toml"
            )
        self._require_judged(self._judge_agreement())
        self.require(self._judge_output(), self._judge_agreement())

    def assert_accuracy(self, **limits: float) -> None:
        """Each metric, such as `heading_rmse_deg`, is within its limit: these or the scenario's."""
        __tracebackhide__ = True
        if limits:
            self.criteria = self.criteria.model_copy(update={"limits": limits, "known_limit": None})
        verdict = judge_accuracy(self.capture, self.criteria, self.accuracy)
        self._require_judged(verdict)
        if unmeasured := sorted(set(limits) - set(self.accuracy)):
            raise InputError(f"{self._title}: {unmeasured[0]} cannot be measured on this input")
        self.require(verdict)

    def assert_within_budget(
        self, *, cycles: float | None = None, microseconds: float | None = None
    ) -> None:
        """The mean is within every budget, these too, and no update outlasts a sample period."""
        __tracebackhide__ = True
        own = budgets_for("", self.capture.setup.clock_hz, cycles, microseconds)
        self.criteria = self.criteria.model_copy(update={"budgets": self.criteria.budgets + own})
        self.require(judge_timing(self.capture, self.criteria.budgets))

    def assert_passes(self) -> None:
        """Every check passes that can be made. The result says which could not."""
        __tracebackhide__ = True
        self.require(*self.judge())

    def judge(self) -> list[Verdict]:
        """The verdicts of `assert_passes`, without recording or raising."""
        return [
            self._judge_output(),
            self._judge_agreement(),
            judge_accuracy(self.capture, self.criteria, self.accuracy),
            judge_timing(self.capture, self.criteria.budgets),
        ]

    def record(self, *verdicts: Verdict) -> None:
        """Add verdicts to the result. A later one never replaces a failure of the same check."""
        for verdict in verdicts:
            earlier = self.verdicts.get(verdict.check)
            if earlier is None or earlier.status.passes:
                self.verdicts[verdict.check] = verdict

    def require(self, *verdicts: Verdict) -> None:
        """Record verdicts, and raise if any does not pass."""
        __tracebackhide__ = True
        self.record(*verdicts)
        faults = [verdict for verdict in verdicts if not verdict.status.passes]
        if any(verdict.status is Status.FAILED for verdict in faults):
            raise CheckFailedError(self._report(faults))
        if faults:
            raise InputError(self._report(faults))

    @property
    def _title(self) -> str:
        return f"{self.capture.filter} on {self.recording.name}"

    def _report(self, faults: Iterable[Verdict]) -> str:
        lines = [f"{self._title}: {each.check} {each.status}: {each.message}" for each in faults]
        return "\n".join([*lines, f"repeat with: {self.command}"] if self.command else lines)

    def _require_judged(self, verdict: Verdict) -> None:
        """An assertion that was asked for by name must not pass for want of something to check."""
        if verdict.status is Status.NOT_CHECKED:
            raise InputError(f"{self._title}: {verdict.check} cannot be judged: {verdict.message}")

    def _judge_output(self) -> Verdict:
        return judge_output(self.capture, self.criteria.norm_tolerance)

    def _judge_agreement(self) -> Verdict:
        if self._agreement is not None:
            return self._agreement.verdict
        reason = (
            "the input ends within the declared start-up"
            if self.criteria.golden
            else "this filter has no golden model"
        )
        return Verdict(check="agreement", status=Status.NOT_CHECKED, message=reason)

    @cached_property
    def _agreement(self) -> Agreement | None:
        name, first = self.criteria.golden, self.criteria.first_judged(self.recording)
        if name is None or first >= len(self.recording):
            return None
        golden = find_golden(name)
        if golden is None:
            raise InputError(f"there is no golden model '{name}'; {suggest(name, golden_names())}")
        reference = Reference(name, golden, self.criteria.golden_parameters)
        found = judge_agreement(self.capture, reference, first)
        if found.mismatch is None or not np.isfinite(self.quaternions).all():
            return found
        cause = diagnose(self.capture, reference, first, found.mismatch.sample)
        message = f"{found.verdict.message}; {cause}"
        return replace(found, verdict=found.verdict.model_copy(update={"message": message}))

    @cached_property
    def _figures(self) -> RunResult:
        capture = self.capture
        try:
            agreement = self._agreement
        except InputError:  # a broken golden model: the assertion that needs it says so
            agreement = None
        golden_deg = agreement.degrees if agreement else None
        return RunResult(
            filter=capture.filter,
            scenario=self.recording.name,
            samples=len(self.recording),
            verdicts=[],
            cycles=summarise(capture.cycles),
            golden=agreement.figures if agreement else GoldenFigures(),
            accuracy={
                metric: round(value, 4) if math.isfinite(value) else None
                for metric, value in self.accuracy.items()
            },
            cycle_spread=capture.cycle_spread,
            functions=capture.functions,
            stack_bytes=capture.stack_bytes,
            missed_deadlines=capture.missed_deadlines,
            recoveries=list(capture.recoveries),
            log=capture.log,
            notes=[*self.recording.notes, *capture.notes],
            parameters=capture.parameters,
            input_hash=self.recording.digest(),
            setup=capture.setup,
            command=self.command,
            trace=make_trace(capture, golden_deg, self.criteria.true_heading),
        )
