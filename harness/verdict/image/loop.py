"""A firmware's main loop: its rate, its delay, the samples that it uses, and its load."""

from dataclasses import dataclass

import numpy as np

from harness.core.arrays import Floats, Integers
from harness.verdict.figures import beside
from harness.verdict.outcome import Status, Verdict

RATE_TOLERANCE = 0.05
"""A sensor's own oscillator may be some percent off."""
MISSED_PERCENT = 1.0
"""What a firmware that follows the sensor's pace may miss, or use twice, unless it says."""
_STALL_S, _STALL_PERIODS = 0.1, 10
_NAMES = {
    "jitter_us": "the jitter",
    "delay_us": "the delay from data-ready to output",
    "load_percent": "the processor's load",
    "missed_percent": "the share of samples missed",
    "repeated_percent": "the share of samples read twice",
}
_CAUSES = {
    "jitter_us": "the loop's jitter is over its budget",
    "delay_us": "the delay from data-ready to output is over its budget",
    "load_percent": "the processor's load is over its budget",
    "missed_percent": "samples are missed: the next is ready before the firmware has used one",
    "repeated_percent": "samples are read twice: the firmware does not wait for a new one",
}


@dataclass(frozen=True, eq=False)
class Loop:
    """The updates of one run. Times are seconds of the input."""

    starts: Floats
    span: tuple[float, float]
    """When the input begins and ends."""
    used: Integers
    """The number of the gyroscope's sample that each update had."""
    read: Integers
    """That of each reading."""
    delays: Floats
    """From each update's sample to its output; NaN where that cannot be told."""
    sample_rate: float
    is_paced: bool
    """Whether the firmware follows the sensor's pace, one update to a sample."""
    load: float
    excused: tuple[tuple[float, float], ...] = ()
    """When the sensor or its bus is made to fail."""

    @property
    def rate(self) -> float:
        return float((len(self.starts) - 1) / (self.starts[-1] - self.starts[0]))

    @property
    def figures(self) -> dict[str, float]:
        """By name, as results keep them."""
        steps, samples = np.diff(self.starts), self.used if self.is_paced else self.read
        distinct = len(np.unique(samples))
        known = self.delays[np.isfinite(self.delays)]
        figures = {
            "loop_rate_hz": self.rate,
            "jitter_us": np.abs(steps - 1 / self.rate).max() * 1e6,
            **({"delay_us": known.max() * 1e6} if known.size else {}),
            "missed_percent": 100 * (1 - distinct / (np.ptp(samples) + 1)),
            "repeated_percent": 100 * (1 - distinct / len(samples)),
            "load_percent": 100 * self.load,
        }
        return {name: round(float(value), 3) for name, value in figures.items()}

    def stall(self) -> tuple[float, float] | None:
        """The longest time without an update on a new sample, if it is far beyond the usual."""
        fresh = self.starts[np.diff(self.used, prepend=-1) != 0]
        edges = np.concatenate((self.span[:1], fresh, self.span[1:]))
        gaps = np.diff(edges)
        usual = float(np.median(gaps))
        for start, end in self.excused:
            gaps[(edges[:-1] < end) & (edges[1:] > start) & (edges[1:] < edges[-1])] = 0
        at = int(gaps.argmax())
        is_long = gaps[at] > max(_STALL_S, _STALL_PERIODS * usual)
        return (float(edges[at]), float(edges[at + 1])) if is_long else None


def judge_loop(loop: Loop, rate_hz: float | None, budgets: dict[str, float]) -> Verdict:
    """Whether the loop keeps going, at its declared rate and within `budgets`, by figure."""
    figures, faults = loop.figures, {}
    if stall := loop.stall():
        until = "on" if stall[1] >= loop.span[1] else f"for {1e3 * (stall[1] - stall[0]):,.0f} ms"
        faults["the loop stalls"] = f"no new sample is used from t = {stall[0]:.3f} s {until}"
    if loop.excused:  # what the fault costs says nothing of the firmware
        rate_hz, budgets = None, {}
    elif loop.is_paced or "missed_percent" in budgets:
        most = budgets.get("missed_percent", MISSED_PERCENT)
        budgets = {"missed_percent": most, "repeated_percent": most} | budgets
    for name, budget in budgets.items():
        if figures.get(name, 0) > budget:
            found, limit = beside(figures[name], budget)
            unit = " µs" if name.endswith("_us") else "%"
            key = f"budget_{name.replace('repeated', 'missed')}"
            faults[_CAUSES[name]] = f"{_NAMES[name]} is {found}{unit} (`{key}` is {limit})"
    if rate_hz and abs(loop.rate / rate_hz - 1) > RATE_TOLERANCE:
        faults["the loop does not run at its declared rate"] = (
            f"the loop runs at {loop.rate:.4g} Hz, where `rate_hz` is {rate_hz:g} and the "
            f"gyroscope is set to {loop.sample_rate:.4g} Hz"
        )
    if faults:
        verdict = Verdict(check="loop", status=Status.FAILED, message="; ".join(faults.values()))
        return verdict.explained(next(iter(faults)))
    if unknown := budgets.keys() - figures.keys():
        message = f"{_NAMES[unknown.pop()]} cannot be told: the output never changes"
        return Verdict(check="loop", status=Status.NOT_APPLICABLE, message=message)
    return Verdict(check="loop", status=Status.PASSED, message=_describe(loop))


def _describe(loop: Loop) -> str:
    figures = loop.figures
    delay = figures.get("delay_us")
    parts = (
        f"{loop.rate:,.1f} Hz with a jitter of {figures['jitter_us']:,.1f} µs",
        f"at most {delay:,.0f} µs from data-ready to output" if delay else "",
        f"of the gyroscope's {loop.sample_rate:,.0f} samples a second "
        f"{figures['missed_percent']:.3g}% are missed and {figures['repeated_percent']:.3g}% read "
        "twice",
        f"the core is awake {loop.load:.1%} of the time (modelled)",
    )
    return "; ".join(filter(None, parts))
