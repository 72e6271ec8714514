"""One filter with one set of parameters: how it is run, and what it has to meet."""

from dataclasses import dataclass, replace

from harness.bench.fitting import limits_of
from harness.bench.goldens import Choice
from harness.bench.project import FilterSettings
from harness.bench.streamer import Streamer, Timing
from harness.board import FilterInfo
from harness.scenario import Scenario
from harness.verdict.agreement.references import Reference
from harness.verdict.agreement.registry import find_golden
from harness.verdict.capture import Capture, Criteria
from harness.verdict.timing import budgets_for

NO_GENERAL_LIMITS = "sound filters differ too much on this scenario for it to have general limits"


@dataclass(frozen=True)
class Subject:
    """A filter under test."""

    name: str
    overrides: dict[str, float]
    settings: FilterSettings
    golden: Choice
    strict: bool
    streamer: Streamer

    @property
    def info(self) -> FilterInfo:
        """How the firmware describes it."""
        return self.streamer.info.filters[self.name]

    @property
    def knows_north(self) -> bool:
        """Whether its heading is held against the true one."""
        return self.info.uses_mag and self.settings.heading == "north"

    def capture(self, scenario: Scenario, settle_s: float, timing: Timing | None = None) -> Capture:
        """What it makes of an input. An untimed run is an experiment, and starts afresh."""
        restart = self.settings.restart or timing is None
        if timing and scenario.soak:  # its progress is that of the laps which follow
            timing = replace(timing, progress=lambda done, total: None)
        return self.streamer.capture(self.name, scenario, self.overrides, settle_s, restart, timing)

    def reference(self, capture: Capture) -> Reference | None:
        """Its golden model, if it has one, set up for a run."""
        name = self.golden.name
        golden = self.golden.program or find_golden(name or "")
        if name is None or golden is None:
            return None
        return Reference(name, golden, self.golden.parameters, capture.period)

    def criteria(self, scenario: Scenario) -> Criteria:
        """What it has to meet on an input."""
        name, settings, golden = self.name, self.settings, self.golden
        is_retuned = self.overrides != scenario.parameters_for(name)
        limits = limits_of(scenario, name, is_retuned)
        bias_error = limits.pop("gyr_bias_error_deg_s", None)
        if scenario.is_shipped and not self.info.gives_bias:  # the getter is optional
            bias_error = None
        clock_hz = self.streamer.setup.clock_hz
        return Criteria(
            golden=golden.name,
            golden_is_program=golden.program is not None,
            golden_parameters=golden.parameters,
            agreement_deg=settings.agreement_deg,
            budgets=budgets_for(name, clock_hz, settings.budget_cycles, settings.budget_us),
            stack_budget_bytes=settings.budget_stack_bytes,
            exposes=scenario.exposes,
            times_readout=True,
            limits=limits,
            known_limit=scenario.known_limit(name) or scenario.known_limit(golden.name or name),
            unlimited=NO_GENERAL_LIMITS if scenario.is_shipped else None,
            gyr_bias=scenario.gyr_bias(),
            gyr_bias_error_deg_s=bias_error,
            true_heading=self.knows_north,
            norm_tolerance=settings.norm_tolerance,
            waiver=settings.waiver_for(scenario.name),
            waived_by_pattern=scenario.name not in settings.waive,
            unchecked=settings.unchecked,
            strict=self.strict,
        )
