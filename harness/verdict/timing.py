"""Execution time: the mean against its budgets, the worst case against the sample period."""

import math

import numpy as np

from harness.core.arrays import Integers
from harness.verdict.capture import Budget, Capture
from harness.verdict.figures import beside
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
COPY_CYCLES = 100
"""A getter that only copies takes about 30 cycles, and under this even when not optimised."""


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


def counted_readout(readout_cycles: float | None) -> float:
    """The cycles that getting the orientation adds to an update: none if it only copies."""
    return readout_cycles if readout_cycles and readout_cycles > COPY_CYCLES else 0.0


def judge_timing(streamed: Capture, budgets: list[Budget]) -> Verdict:
    """Whether the updates were fast enough, on average and at worst, the lead-in's included."""
    cycles, setup = streamed.cycles, streamed.setup
    readout = counted_readout(streamed.readout_cycles)
    if cycles.min() <= 0 and not readout:
        message = f"an update took no cycles at {streamed.where(int(cycles.argmin()))}"
        return Verdict(check="timing", status=Status.FAILED, message=message).explained(
            "the DWT counter is not running (set DEMCR.TRCENA and DWT_CTRL.CYCCNTENA), "
            "or the update is empty"
        )

    mean = float(streamed.without_lead_in.cycles.mean()) + readout
    worst = (streamed.longest_cycles if readout else None) or int(cycles.max())
    period = streamed.recording.period * setup.clock_hz
    measured = (
        f"the mean is {mean:,.0f} cycles ({mean / setup.clock_hz * 1e6:,.1f} µs at "
        f"{setup.clock_hz / 1e6:g} MHz, {setup.cycle_label})"
    )
    if readout:
        measured += f", {readout:,.0f} of them in the getter, which does more than copy"
    faults = {
        f"the mean is over {budget.owner}": f"{measured}, "
        f"{beside(100 * (mean / budget.cycles - 1), 0)[0]}% over {budget.owner} "
        f"({budget.cycles:,.10g} cycles)"
        for budget in budgets
        if mean > budget.cycles
    }
    if worst > period:
        which = "the longest update with its getter" if readout else "the update"
        place = "" if readout else f" at {streamed.where(int(cycles.argmax()))}"
        faults["an update outlasts the sample period"] = (
            f"{which}{place} takes {worst:,} cycles ({setup.cycle_label}), but a sample comes "
            f"every {math.floor(period + 1e-3):,} (if it never runs so fast, declare `max_rate_hz` "
            "or `rate_hz`)"
        )
    details = [*faults.values(), *_costliest(streamed.functions)] if faults else [measured]
    if setup.stated_clock_hz:
        cause = (
            f"the core runs at {setup.clock_hz / 1e6:.4g} MHz, but the firmware's clock_hz says "
            f"{setup.stated_clock_hz / 1e6:.4g}; check the crystal and the PLL, or correct clock_hz"
        )
        details.insert(0, cause)
    else:
        cause = " and ".join(faults)
    if cause:
        text = "; ".join(details)
        return Verdict(check="timing", status=Status.FAILED, message=text, cause=cause, size=mean)

    shares = [f"{mean / budget.cycles:.1%} of {budget.owner}" for budget in budgets]
    text = (
        f"{measured}, {' and '.join(shares) or 'with no budget to check it against'}; "
        f"the worst case takes {worst / period:.1%} of the sample period"
    )
    return Verdict(check="timing", status=Status.PASSED, message=text)


def untimed_readout(capture: Capture) -> Verdict | None:
    """That work in the getter would have gone unseen, if it would."""
    if capture.readout_cycles is not None:
        return None
    reason = (
        "the agent of imu-hil 0.1.0 does not time get_quaternion; rebuild the firmware, and save "
        "any baseline of that version anew"
    )
    return Verdict(check="readout", status=Status.NOT_CHECKED, message=reason)


def _costliest(functions: dict[str, float]) -> list[str]:
    top = sorted(functions.items(), key=lambda item: -item[1])[:3]
    listing = ", ".join(f"{name} ({cycles:,.0f})" for name, cycles in top)
    return [f"most cycles go to {listing}"] if top else []
