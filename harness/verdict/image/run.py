"""A run of a whole firmware."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from harness.verdict.agreement.comparison import Agreement, judge_agreement
from harness.verdict.agreement.references import Reference
from harness.verdict.capture import Capture, Criteria
from harness.verdict.invariants import non_finite_cause
from harness.verdict.outcome import RunResult, Status, Verdict
from harness.verdict.run import Run

NO_AGENT = 0
"""`Setup.agent` of an image."""


@dataclass(frozen=True)
class Whole:
    """What is known of a run beyond its capture, which holds the samples as the firmware read."""

    input_hash: str
    """That of the input, which no change to the firmware moves."""
    warm_up_s: float
    figures: dict[str, float]
    loop: Verdict | None


class ImageRun(Run):
    """Its samples are the firmware's updates. If no function is timed, their cycles are zero."""

    def __init__(
        self,
        capture: Capture,
        criteria: Criteria,
        whole: Whole,
        command: str = "",
        fault: Callable[[], str | None] = lambda: None,
    ) -> None:
        """`fault` looks for what is wrong with the driver, once a check has failed."""
        super().__init__(capture, criteria, command)
        self._whole, self._fault = whole, fault

    @property
    def _is_timed(self) -> bool:
        return bool(self.capture.cycles.any())

    def assert_within_budget(
        self, *, cycles: float | None = None, microseconds: float | None = None
    ) -> None:
        """The function and the loop are within every budget, these too."""
        __tracebackhide__ = True
        super().assert_within_budget(cycles=cycles, microseconds=microseconds)
        if self.criteria.budgets:
            self._require_judged(self._judge_timing()[0])

    def _judge_timing(self) -> list[Verdict]:
        reason = "no function is timed; name the filter's update with `function` in imu-hil.toml"
        untimed = [Verdict(check="timing", status=Status.NOT_CHECKED, message=reason)]
        timing = super()._judge_timing() if self._is_timed else untimed
        return [*timing, *filter(None, [self._whole.loop])]

    def _judge_agreement(self) -> Verdict:
        verdict = super()._judge_agreement()
        if self.criteria.golden is None:
            reason = "this filter has no golden model; `golden` in imu-hil.toml names one"
            return verdict.model_copy(update={"message": reason})
        return verdict

    def _explain_error(self, verdict: Verdict) -> Verdict:
        cause = self._driver_fault()
        return verdict.explained(cause) if cause else super()._explain_error(verdict)

    def _driver_fault(self) -> str | None:
        """Trials cannot explain an output that is NaN."""
        return None if non_finite_cause(self.capture) else self._fault()

    def _compare(self, reference: Reference, first: int) -> Agreement:
        found = judge_agreement(self.streamed, reference, first, self.criteria.agreement_deg)
        if found.mismatch is None or self.criteria.waiver:
            return found
        if cause := self._driver_fault():
            return replace(found, verdict=found.verdict.explained(cause))
        return super()._compare(reference, first)

    @cached_property
    def _figures(self) -> RunResult:
        whole = self._whole
        own = {"input_hash": whole.input_hash, "lead_in_s": whole.warm_up_s}
        untimed = {} if self._is_timed else {"cycles": None}
        return super()._figures.model_copy(update={**own, "figures": whole.figures, **untimed})
