"""A run's modelled cycles by function and by cause."""

from collections.abc import Mapping, Sequence

from rich.console import Console
from rich.table import Table

from harness.core.text import one_line
from harness.report.terminal import plain_table
from harness.verdict.capture import Capture

CAUSES = ("execution", "flash", "FPU stall")

Profile = Mapping[str, Sequence[float]]
"""Each function's cycles per update, in the order of `CAUSES`."""

_SMALLEST_SHOWN = 0.05
"""Less, such as a filter's start spread over a long run, would print as 0.0."""


def show_profile(console: Console, run: Capture, profile: Profile, most_rows: int) -> None:
    """Print the costliest functions, the rest as one row, and how the sum relates to the run."""
    title = f"{run.filter} on {run.recording.name}: modelled cycles per update"
    totals = _add(list(profile.values()))
    mean = run.cycles.mean()
    console.print(one_line(title), style="bold", soft_wrap=True)
    console.print(_table(_rows(profile, most_rows), totals))
    closing = f"{len(run.cycles):,} updates: mean {mean:,.1f}, at most {run.cycles.max():,}."
    if run.setup.agent:
        closing += (
            f" The total is {sum(totals) - mean:,.0f} more: it includes reading each quaternion"
            " out, and the code that times both."
        )
    console.print(closing, soft_wrap=True)


def _add(rows: Sequence[Sequence[float]]) -> list[float]:
    return [sum(column) for column in zip(*rows, strict=True)]


def _rows(profile: Profile, most_rows: int) -> list[tuple[str, Sequence[float]]]:
    ranked = sorted(profile.items(), key=lambda row: (-sum(row[1]), row[0]))
    shown = [row for row in ranked[:most_rows] if sum(row[1]) >= _SMALLEST_SHOWN]
    if rest := [causes for _, causes in ranked[len(shown) :]]:
        shown.append((f"({len(rest)} more)", _add(rest)))
    return shown


def _table(rows: Sequence[tuple[str, Sequence[float]]], totals: Sequence[float]) -> Table:
    table = plain_table("function", "cycles", "share", *CAUSES)
    whole = sum(totals)
    for name, causes in [*rows, ("total", totals)]:
        cycles = (f"{each:,.1f}" for each in causes)
        table.add_row(one_line(name), f"{sum(causes):,.1f}", f"{sum(causes) / whole:.1%}", *cycles)
    table.rows[-1].style = "bold"
    table.add_row("share", "", "", *(f"{each / whole:.1%}" for each in totals))
    return table
