"""What a run of an image is held to."""

from collections.abc import Iterator

from harness.bench.fitting import with_lag
from harness.bench.goldens import Choice
from harness.bench.image.subject import ImageSubject, Outcome
from harness.bench.subject import NO_GENERAL_LIMITS
from harness.scenario import Scenario
from harness.sensors import SensorFinding
from harness.verdict.capture import Criteria
from harness.verdict.outcome import Status, Verdict
from harness.verdict.timing import budgets_for

_OF_INCLINATION = ("inclination", "recovery")


def criteria_for(
    subject: ImageSubject, scenario: Scenario, golden: Choice, strict: bool
) -> Criteria:
    """The suite's limits for a named filter are for the agent's samples, and fit no image."""
    name, settings = subject.name, subject.settings
    limits = scenario.limits_for("" if scenario.is_shipped else name)
    limits.pop("gyr_bias_error_deg_s", None)
    if settings.lacks_yaw:
        limits = {key: each for key, each in limits.items() if key.startswith(_OF_INCLINATION)}
    if scenario.is_shipped and scenario.rate:
        limits = with_lag(limits, scenario.recording(), subject.period - 1 / scenario.rate)
    return Criteria(
        golden=golden.name,
        golden_parameters=golden.parameters,
        agreement_deg=settings.agreement_deg,
        budgets=budgets_for("", subject.clock_hz, settings.budget_cycles, settings.budget_us),
        stack_budget_bytes=settings.budget_stack_bytes,
        limits=limits,
        known_limit=scenario.known_limit(name) or scenario.known_limit(golden.name or name),
        unlimited=NO_GENERAL_LIMITS if scenario.is_shipped else None,
        true_heading=settings.heading == "north",
        norm_tolerance=settings.norm_tolerance,
        waiver=settings.waiver_for(scenario.name),
        unchecked=settings.unchecked,
        strict=strict,
    )


def broken_rules(subject: ImageSubject, outcome: Outcome) -> Iterator[Verdict]:
    """A verdict on those of the chip, and one on those of the sensors."""
    tolerated = subject.settings.tolerate
    broken = [each for each in outcome.motion.findings if each.fatal]
    for check, is_sensors in (("chip rules", False), ("driver", True)):
        own = [each for each in broken if isinstance(each, SensorFinding) == is_sensors]
        if faults := [each for each in own if each.rule not in tolerated]:
            message = "; ".join(map(subject.image.tell, faults))
            message += f' (if that is harmless, `tolerate = {{ {faults[0].rule} = "why" }}`)'
            cause = faults[0].message
            yield Verdict(check=check, status=Status.FAILED, message=message, cause=cause)
        elif own:
            why = tolerated[own[0].rule]
            message = f"{why} ({'; '.join(map(subject.image.tell, own))})"
            yield Verdict(check=check, status=Status.WAIVED, message=message, cause=why)
