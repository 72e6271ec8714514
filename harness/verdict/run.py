"""One filter's run on one input, with the assertions that a test makes about it."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Protocol

from harness.core.arrays import Floats, Integers, Singles
from harness.core.errors import FirmwareError, InputError, InputReportError, suggest
from harness.core.recording import Recording
from harness.verdict.agreement.causes import Trial, explain_disagreement, with_hint
from harness.verdict.agreement.comparison import Agreement, judge_agreement
from harness.verdict.agreement.references import Program, Reference
from harness.verdict.agreement.registry import find_golden, golden_names
from harness.verdict.bias import judge_bias
from harness.verdict.capture import Capture, Criteria
from harness.verdict.invariants import judge_output, non_finite_cause
from harness.verdict.limits import accuracy_of, judge_accuracy, meets_limits
from harness.verdict.outcome import GoldenFigures, RunResult, Status, Verdict
from harness.verdict.stack import judge_stack
from harness.verdict.timing import budgets_for, judge_timing, summarise, untimed_readout
from harness.verdict.trace import make_trace
from harness.verdict.waivers import as_declared, declaration_for, is_waived, needless_waiver

NO_GOLDEN = 'this filter has no golden model; `golden = "host"` in imu-hil.toml gives it one'
_ORDER = ("output", "agreement", "accuracy", "timing")


class CheckFailedError(FirmwareError, AssertionError):
    """A run got a failing verdict."""


class Investigator(Protocol):
    """Makes further runs of a filter, to find out why one has failed."""

    def trial(self) -> Trial | None:
        """The filter on the short trial that tells the usual suspects apart."""

    def cause_of_error(self, capture: Capture, criteria: Criteria, check: str) -> str | None:
        """The convention or declaration that brings the filter to the truth, if there is one."""


class Run:
    """What a board made of an input. Each assertion leaves its verdict in the run's result."""

    def __init__(
        self,
        capture: Capture,
        criteria: Criteria,
        command: str = "",
        *,
        program: Program | None = None,
        investigator: Investigator | None = None,
    ) -> None:
        self.streamed = capture
        self.capture = capture.without_lead_in
        self.criteria = criteria
        self.command = command
        self.verdicts: dict[str, Verdict] = {}
        self._program, self._investigator = program, investigator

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
        found = self._agreement
        return found.golden[self.streamed.lead_in :] if isinstance(found, Agreement) else None

    @cached_property
    def accuracy(self) -> dict[str, float]:
        """The errors against ground truth, by metric; empty without truth."""
        return accuracy_of(self.capture, self.criteria)

    @property
    def result(self) -> RunResult:
        """The figures and the verdicts so far."""
        checks = [check for check in _ORDER if check in self.verdicts]
        verdicts = [self.verdicts[check] for check in dict.fromkeys([*checks, *self.verdicts])]
        reminder = needless_waiver(verdicts, self.criteria)
        return self._figures.model_copy(
            update={
                "verdicts": [*verdicts, reminder] if reminder else verdicts,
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
                "conftest.py, or set `golden` or `golden_firmware` in imu-hil.toml"
            )
        self.require(self._judge_output(), self._judge_agreement())
        self._require_judged(self._judge_agreement())

    def assert_accuracy(self, **limits: float) -> None:
        """Each metric, such as `heading_rmse_deg`, is within its limit: these or the scenario's."""
        __tracebackhide__ = True
        if limits:
            self.criteria = self.criteria.model_copy(update={"limits": limits, "known_limit": None})
        verdict = judge_accuracy(self.capture, self.criteria, self.accuracy)
        self.require(verdict)
        self._require_judged(verdict)
        if unmeasured := sorted(set(limits) - set(self.accuracy)):
            raise InputError(f"{self._title}: {unmeasured[0]} cannot be measured on this input")

    def assert_within_budget(
        self, *, cycles: float | None = None, microseconds: float | None = None
    ) -> None:
        """The mean is within every budget, these too, and no update outlasts a sample period."""
        __tracebackhide__ = True
        own = budgets_for("", self.capture.setup.clock_hz, cycles, microseconds)
        self.criteria = self.criteria.model_copy(update={"budgets": self.criteria.budgets + own})
        stack = judge_stack(self.capture.stack_bytes, self.criteria.stack_budget_bytes)
        self.require(*self._judge_timing(), *filter(None, [stack]))

    def assert_passes(self) -> None:
        """Every check passes that can be made. The result says which could not."""
        __tracebackhide__ = True
        self.require(*self.judge())

    def judge(self) -> list[Verdict]:
        """The verdicts of `assert_passes`, without recording or raising."""
        verdicts = [
            self._judge_output(),
            self._judge_agreement(),
            judge_accuracy(self.capture, self.criteria, self.accuracy),
            *self._judge_timing(),
            judge_stack(self.capture.stack_bytes, self.criteria.stack_budget_bytes),
            judge_bias(self.capture, self.criteria),
        ]
        return [self._settled(each) for each in verdicts if each]

    def record(self, *verdicts: Verdict) -> None:
        """Add verdicts to the result. A later one never replaces a failure of the same check."""
        for verdict in map(self._settled, verdicts):
            earlier = self.verdicts.get(verdict.check)
            if earlier is None or earlier.status.passes:
                self.verdicts[verdict.check] = verdict

    def require(self, *verdicts: Verdict) -> None:
        """Record verdicts, and raise if any does not pass."""
        __tracebackhide__ = True
        settled = [self._settled(each) for each in verdicts]
        self.record(*settled)
        faults = [verdict for verdict in settled if not verdict.status.passes]
        if any(verdict.status is Status.FAILED for verdict in faults):
            raise CheckFailedError(self._report(faults))
        if faults:
            raise InputReportError(self._report(faults))

    @property
    def _title(self) -> str:
        return f"{self.capture.filter} on {self.recording.name}"

    def _report(self, faults: Iterable[Verdict]) -> str:
        lines = [f"{self._title}: {each.check} {each.status}: {each.message}" for each in faults]
        return "\n".join([*lines, f"repeat with: {self.command}"] if self.command else lines)

    def _require_judged(self, verdict: Verdict) -> None:
        """An assertion that was asked for by name must not pass for want of something to check."""
        if verdict.status is Status.NOT_CHECKED and not declaration_for(verdict, self.criteria):
            raise InputError(f"{self._title}: {verdict.check} cannot be judged: {verdict.message}")

    def _judge_output(self) -> Verdict:
        return judge_output(self.capture, self.criteria.norm_tolerance)

    def _judge_timing(self) -> list[Verdict]:
        gap = untimed_readout(self.capture) if self.criteria.times_readout else None
        return [judge_timing(self.streamed, self.criteria.budgets), *([gap] if gap else [])]

    def _settled(self, verdict: Verdict) -> Verdict:
        """A verdict with its cause, as the project's declarations leave it."""
        is_astray = verdict.check in ("accuracy", "sample rate") and not verdict.status.passes
        if is_astray and verdict.cause is None and not is_waived(verdict, self.criteria):
            verdict = self._explain_error(verdict)
        return as_declared(with_hint(verdict, self.criteria.exposes), self.criteria)

    def _explain_error(self, verdict: Verdict) -> Verdict:
        found, cause = self._agreement, non_finite_cause(self.capture)
        if not cause and isinstance(found, Agreement) and found.mismatch:
            as_meant = replace(self.capture, quaternions=self.golden)  # type: ignore[arg-type]
            cause = found.verdict.cause if meets_limits(as_meant, self.criteria) else None
        if cause:  # which another verdict tells
            return verdict.model_copy(update={"cause": cause})
        if self._investigator:
            cause = self._investigator.cause_of_error(self.capture, self.criteria, verdict.check)
        return verdict.explained(cause) if cause else verdict.model_copy(update={"cause": ""})

    def _judge_agreement(self) -> Verdict:
        found = self._agreement
        return found.verdict if isinstance(found, Agreement) else found

    @cached_property
    def _agreement(self) -> Agreement | Verdict:
        """The comparison with the golden model, or why there is none."""
        first = self.streamed.lead_in or self.criteria.first_judged(self.recording)
        status = Status.NOT_CHECKED
        if self.criteria.golden is None:
            reason = NO_GOLDEN
        elif self.criteria.beyond_golden:
            status, reason = Status.NOT_APPLICABLE, self.criteria.beyond_golden
        elif first >= len(self.streamed.recording):
            reason = "the input ends within the declared start-up"
        else:
            try:
                return self._compare(self._reference(self.criteria.golden), first)
            except InputError as error:
                status, reason = Status.NOT_COMPARABLE, str(error)
        cause = None if status.passes else "the golden model failed"
        return Verdict(check="agreement", status=status, message=reason, cause=cause)

    def _reference(self, name: str) -> Reference:
        golden = self._program or find_golden(name)
        if golden is None:
            raise InputError(f"there is no golden model '{name}'; {suggest(name, golden_names())}")
        return Reference(name, golden, self.criteria.golden_parameters, self.streamed.period)

    def _compare(self, reference: Reference, first: int) -> Agreement:
        def trial() -> Trial | None:
            return self._investigator.trial() if self._investigator else None

        def is_hopeless() -> bool:
            return (made := trial()) is not None and made.is_hopeless()

        def works_elsewhere() -> bool:
            return (made := trial()) is not None and made.has_working_model

        streamed, own_deg = self.streamed, self.criteria.agreement_deg
        found = judge_agreement(streamed, reference, first, own_deg, is_hopeless, works_elsewhere)
        if found.mismatch is None or self.criteria.waiver:
            return found
        until_then = replace(
            streamed, quaternions=streamed.quaternions[: found.mismatch.sample + 1]
        )
        if cause := non_finite_cause(until_then):
            verdict = found.verdict.model_copy(update={"cause": cause})
        else:
            verdict = explain_disagreement(found, streamed, reference, first, own_deg, trial())
        return replace(found, verdict=verdict)

    @cached_property
    def _figures(self) -> RunResult:
        capture, streamed = self.capture, self.streamed
        agreement = self._agreement if isinstance(self._agreement, Agreement) else None
        golden_deg = agreement.degrees[streamed.lead_in :] if agreement else None
        return RunResult(
            filter=capture.filter,
            scenario=self.recording.name,
            samples=len(self.recording),
            verdicts=[],
            cycles=summarise(capture.cycles),
            readout_cycles=capture.readout_cycles and round(capture.readout_cycles, 2),
            lead_in_s=round(float(self.recording.time[0] - streamed.recording.time[0]), 3),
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
