"""A run against its baseline."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from pydantic import NonNegativeFloat

from harness.core.schema import Schema
from harness.results.baseline import FIRST_SUITE, Baseline, Entry
from harness.verdict.outcome import Cycles, Status, Verdict

OTHER_AGENT_PERCENT = 2.5
"""Another agent may leave a filter elsewhere in its flash lines, which moves its cycles."""
OTHER_AGENT_STACK_BYTES = 128


class Thresholds(Schema):
    """How much worse a figure may get: the `[regression]` table of imu-hil.toml."""

    model_percent: NonNegativeFloat = 0.25
    """Modelled cycles do not vary between runs, so any change is the firmware's."""
    silicon_percent: NonNegativeFloat = 1.0
    """The least allowance for measured cycles."""
    spread_factor: NonNegativeFloat = 3.0
    """Cycles may also grow by this many times their range over the baseline's repeated runs."""
    flash_percent: NonNegativeFloat = 5.0
    stack_percent: NonNegativeFloat = 10.0
    accuracy_percent: NonNegativeFloat = 10.0
    accuracy_deg: NonNegativeFloat = 0.05
    """An error has to grow by both the share and this angle."""
    allow_incomparable: bool = False
    """Report a run without a comparable entry as not checked, instead of refusing to pass."""


@dataclass(frozen=True)
class Change:
    """One figure, then and now."""

    figure: str
    before: float
    after: float
    allowance: float

    def __str__(self) -> str:
        share = f" ({self.after / self.before - 1:+.1%})" if self.before else ""
        return f"{self.figure} {self.before:,.10g} → {self.after:,.10g}{share}"

    @property
    def worse(self) -> bool:
        """Whether it grew by more than is allowed."""
        return self.after - self.before > self.allowance

    @property
    def better(self) -> bool:
        """Whether it shrank by as much."""
        return self.before - self.after > self.allowance


def cycle_changes(before: Entry, after: Entry, thresholds: Thresholds) -> list[Change]:
    """The mean, median, 99th percentile and maximum of the cycles, then the getter's mean."""
    modelled = before.conditions.cycle_source == "model"
    share = (thresholds.model_percent if modelled else thresholds.silicon_percent) / 100
    if before.agent != after.agent:
        share = max(share, OTHER_AGENT_PERCENT / 100)
    changes = []
    for name in Cycles.model_fields:
        was = getattr(before.cycles, name)
        spread = getattr(before.cycle_spread, name, 0.0)
        allowance = max(share * was, thresholds.spread_factor * spread)
        changes.append(Change(f"{name} cycles", was, getattr(after.cycles, name), allowance))
    if before.readout_cycles is not None and after.readout_cycles is not None:
        allowance = max(changes[0].allowance, share * before.readout_cycles)
        changes.append(
            Change("getter cycles", before.readout_cycles, after.readout_cycles, allowance)
        )
    return changes


def _size_changes(before: Entry, after: Entry, thresholds: Thresholds) -> Iterator[Change]:
    """What imu-hil's own code takes is not held against the filter."""
    other_agent = before.agent != after.agent
    if before.agent_bytes is not None and after.agent_bytes is not None:
        ours = after.agent_bytes - before.agent_bytes
    elif other_agent:  # it is known only that the filter's code was smaller than the whole
        ours = max(after.flash_bytes - before.flash_bytes, 0)
        ours = min(ours, after.agent_bytes or ours)
    else:
        ours = 0
    allowance = before.flash_bytes * thresholds.flash_percent / 100
    yield Change("flash bytes", before.flash_bytes, after.flash_bytes - ours, allowance)
    if before.stack_bytes is not None and after.stack_bytes is not None:
        allowance = before.stack_bytes * thresholds.stack_percent / 100
        allowance += OTHER_AGENT_STACK_BYTES * other_agent
        yield Change("stack bytes", before.stack_bytes, after.stack_bytes, allowance)


def _other_changes(before: Entry, after: Entry, thresholds: Thresholds) -> list[Change]:
    changes = list(_size_changes(before, after, thresholds))
    for metric, error in before.accuracy.items():
        allowance = max(error * thresholds.accuracy_percent / 100, thresholds.accuracy_deg)
        changes.append(Change(metric, error, after.accuracy.get(metric, error), allowance))
    return changes


def grown_functions(before: Entry, after: Entry) -> str:
    """The functions that account for added cycles; empty unless both runs were profiled."""
    if not (before.functions and after.functions):
        return ""
    growth = {name: now - before.functions.get(name, 0) for name, now in after.functions.items()}
    largest = max(growth.values())
    grown = [name for name, added in growth.items() if added > 0 and added >= largest / 5]
    return ", ".join(
        f"{name} (+{growth[name]:,.1f} cycles{'' if name in before.functions else ', new'})"
        for name in sorted(grown, key=lambda name: -growth[name])[:5]
    )


def judge_regression(
    now: Entry, baseline: Baseline, thresholds: Thresholds, accept: str, *, shipped: bool = False
) -> Verdict:
    """Whether a run is as good as its baseline. `accept` is the command that updates that."""

    def verdict(status: Status, message: str, **more: Any) -> Verdict:
        return Verdict(check="regression", status=status, message=message, **more)

    before = baseline.counterpart(now)
    if before is None and shipped and now.scenario not in FIRST_SUITE:
        reason = f"the baseline has no line for this newer scenario; add one with: {accept}"
        return verdict(Status.NOT_CHECKED, reason)
    obstacles = before.conditions.differences(now.conditions) if before else ["it has no such run"]
    if before is None or obstacles:
        status = Status.NOT_CHECKED if thresholds.allow_incomparable else Status.NOT_COMPARABLE
        reason = ", ".join(obstacles)
        message = f"the baseline does not apply: {reason}; renew it with: {accept}"
        return verdict(status, message, cause="the baseline does not apply", declared=True)

    verdict = partial(verdict, baseline_mean=before.cycles.mean)
    cycles = cycle_changes(before, now, thresholds)
    changes = cycles + _other_changes(before, now, thresholds)
    if worse := ", ".join(str(change) for change in changes if change.worse):
        slower = any(change.worse for change in cycles)
        grown = grown_functions(before, now) if slower else ""
        cause = f"; grown: {grown}" if grown else ""
        message = f"{worse}{cause}; if intended, accept it with: {accept}"
        kind = "slower" if slower else "larger or less accurate"
        return verdict(Status.FAILED, message, cause=f"it is {kind} than its baseline")
    if better := ", ".join(str(change) for change in changes if change.better):
        return verdict(Status.IMPROVED, f"{better}; accept it with: {accept}")
    moved = ", ".join(str(change) for change in changes if change.after != change.before)
    message = f"within the thresholds: {moved}" if moved else "no difference"
    if before.agent != now.agent:
        message += f"; these are wider, since the agent has changed, until you run: {accept}"
    return verdict(Status.PASSED, message)
