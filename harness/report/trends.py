"""The history on the terminal and as CSV."""

from rich.console import Console

from harness.core.text import printable
from harness.report.exports import csv_text
from harness.report.terminal import plain_table
from harness.results.history import Step, Trend
from harness.results.regression import Thresholds

_LEVELS = "▁▂▃▄▅▆▇█"
_SPARK_LENGTH = 24


def _spark(values: list[float]) -> str:
    low, span = min(values), max(values) - min(values)
    return "".join(
        _LEVELS[round((each - low) / (span or 1) * (len(_LEVELS) - 1))] for each in values
    )


def _describe(step: Step) -> str:
    entry = step.after.entry
    grown = f"; grown: {step.grown}" if step.grown else ""
    return f"  {entry.filter} on {entry.scenario}, since {step.before.label}: {step.change}{grown}"


def show_trends(console: Console, trends: list[Trend], thresholds: Thresholds) -> None:
    """A row for each trend, and then each commit at which one stepped."""
    table = plain_table(
        "filter", "input", "cycles", "toolchain", "trend", "commits", "first", "latest", labels=5
    )
    steps: dict[tuple[str, str], list[Step]] = {}
    for trend in trends:
        entry, means = trend.latest, [point.entry.cycles.mean for point in trend.points]
        table.add_row(
            *map(printable, (entry.filter, entry.scenario)),
            "modelled" if entry.conditions.cycle_source == "model" else "silicon",
            printable(entry.conditions.toolchain),
            _spark(means[-_SPARK_LENGTH:]),
            *(f"{number:,.0f}" for number in (len(means), means[0], means[-1])),
        )
        for step in trend.steps(thresholds):
            direction = "slower" if step.change.worse else "faster"
            steps.setdefault((direction, step.after.label), []).append(step)
    console.print(table)
    for (direction, label), found in sorted(
        steps.items(), key=lambda each: each[1][0].after.commit.time
    ):
        commit = found[0].after.commit
        subject = f"changes on top of {commit.id[:8]}" if commit.dirty else commit.subject
        lines = [f"\n{direction} at {label}: {subject}", *map(_describe, found)]
        console.print(printable("\n".join(lines)), soft_wrap=True)
    if not steps:
        console.print("\nNo mean stepped by more than the threshold.")


def trends_csv(trends: list[Trend]) -> str:
    """A row for each point of each trend."""
    header = ["filter", "scenario", "commit", "uncommitted", "subject", "cycle_source", "toolchain"]
    header += ["mean_cycles", "max_cycles", "flash_bytes", "stack_bytes"]
    rows = (
        [
            *(entry.filter, entry.scenario, commit.id, commit.dirty, commit.subject),
            *(entry.conditions.cycle_source, entry.conditions.toolchain),
            *(entry.cycles.mean, entry.cycles.max, entry.flash_bytes, entry.stack_bytes),
        ]
        for trend in trends
        for commit, entry in ((point.commit, point.entry) for point in trend.points)
    )
    return csv_text([header, *rows])
