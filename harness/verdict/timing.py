"""Execution time: the mean against its budgets, the worst case against the sample period."""

import numpy as np

from harness.core.arrays import Integers
from harness.verdict.capture import Budget, Capture
from harness.verdict.outcome import Cycles, Status, Verdict

PAPER_MILLISECONDS = {
    "gd": 0.053,
    "cgd": 0.059,
    "doe": 0.075,
    "cdoe": 0.080,
    "eskf": 2.515,
    "mkmc": 3.536,
}
"""The paper's mean time of an update on an STM32F405."""


def budgets_for(
    filter_name: str, clock_hz: int, cycles: float | None = None, microseconds: float | None = None
) -> list[Budget]:
    """The paper's budget for a filter at this clock, and beside it those that the user set."""
    budgets = []
    published = "cdoe" if filter_name == "acdoe" else filter_name  # it takes CDOE's place
    if published in PAPER_MILLISECONDS:
        time = PAPER_MILLISECONDS[published]
        owner = f"the paper's {time} ms for {published}"
        budgets.append(Budget(owner=owner, cycles=round(time * clock_hz / 1e3, 3)))
    if cycles is not None:
        budgets.append(Budget(owner="your budget", cycles=cycles))
    if microseconds is not None:
        owner = f"your {microseconds:g} µs"
        budgets.append(Budget(owner=owner, cycles=round(microseconds * clock_hz / 1e6, 3)))
    return budgets


def summarise(cycles: Integers) -> Cycles:
    """The figures that results and baselines keep."""
    median, p99 = np.percentile(cycles, (50, 99))
    return Cycles(
        mean=round(float(cycles.mean()), 2),
        median=round(float(median), 2),
        p99=round(float(p99), 2),
        max=float(cycles.max()),
    )


def spread(repeats: list[Cycles]) -> Cycles:
    """The range of each figure over repeated runs."""
    figures = {name: [getattr(each, name) for each in repeats] for name in Cycles.model_fields}
    return Cycles(**{name: round(max(seen) - min(seen), 2) for name, seen in figures.items()})


def judge_timing(capture: Capture, budgets: list[Budget]) -> Verdict:
    """Whether the updates were fast enough, on average and at worst."""
    cycles, setup = capture.cycles, capture.setup
    if cycles.min() <= 0:
        message = (
            f"an update took no cycles at {capture.where(int(cycles.argmin()))}: the DWT counter "
            "is not running (set DEMCR.TRCENA and DWT_CTRL.CYCCNTENA), or the update is empty"
        )
        return Verdict(check="timing", status=Status.FAILED, message=message)

    mean, worst = float(cycles.mean()), int(cycles.max())
    period = capture.recording.period * setup.clock_hz
    measured = (
        f"the mean is {mean:,.0f} cycles ({mean / setup.clock_hz * 1e6:,.1f} µs at "
        f"{setup.clock_hz / 1e6:g} MHz, {setup.cycle_label})"
    )
    faults = [
        f"{measured}, {mean / budget.cycles - 1:.1%} over {budget.owner} "
        f"({budget.cycles:,.0f} cycles)"
        for budget in budgets
        if mean > budget.cycles
    ]
    if worst > period:
        faults.append(
            f"the update at {capture.where(int(cycles.argmax()))} takes {worst:,} cycles "
            f"({setup.cycle_label}), but a sample comes every {period:,.0f}"
        )
    if faults:
        message = "; ".join(faults + _costliest(capture.functions))
        return Verdict(check="timing", status=Status.FAILED, message=message)

    shares = [f"{mean / budget.cycles:.1%} of {budget.owner}" for budget in budgets]
    message = (
        f"{measured}, {' and '.join(shares) or 'with no budget to check it against'}; "
        f"the worst case takes {worst / period:.1%} of the sample period"
    )
    return Verdict(check="timing", status=Status.PASSED, message=message)


def _costliest(functions: dict[str, float]) -> list[str]:
    top = sorted(functions.items(), key=lambda item: -item[1])[:3]
    listing = ", ".join(f"{name} ({cycles:,.0f})" for name, cycles in top)
    return [f"most cycles go to {listing}"] if top else []
