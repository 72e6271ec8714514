"""The closing table and messages of a session."""

import io
import shlex
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from statistics import fmean

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from harness.report import wording
from harness.report.wording import figure, printable
from harness.results.results_file import Results
from harness.verdict.outcome import RunResult, Status

_LOG_WIDTH = 160
_MOST_ROWS = 30
"""With more runs than this the table has a row for each filter instead."""
_MOST_LISTED = 8
_STYLES = {
    Status.PASSED: "green",
    Status.IMPROVED: "green",
    Status.KNOWN_LIMIT: "yellow",
    Status.FAILED: "bold red",
    Status.NOT_COMPARABLE: "bold red",
}


def make_console(*, stderr: bool = False) -> Console:
    """A console that takes all text literally, and does not squeeze what goes to a log."""
    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = _LOG_WIDTH
    if isinstance(console.file, io.TextIOWrapper):  # a legacy code page lacks some of our signs
        console.file.reconfigure(errors="backslashreplace")
    return console


def plain_table(*headings: str, labels: int = 1) -> Table:
    """A table whose first `labels` columns hold words, and the others numbers."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for place, heading in enumerate(headings):
        table.add_column(heading, justify="left" if place < labels else "right", overflow="fold")
    return table


def show_summary(
    console: Console, results: Results, written: Iterable[str] = (), *, failures: bool = True
) -> None:
    """Print the table, whatever needs acting on, and the session's verdict."""
    runs = results.runs
    console.print(_filter_table(runs) if len(runs) > _MOST_ROWS else _run_table(runs))
    if recoveries := [run for run in runs if run.accuracy and "recovery_s" in run.limits]:
        console.print()
        console.print(_recovery_table(recoveries))
    lines = [*_remarks(runs), *(_failures(runs) if failures else ())]
    lines += ["", *(wording.describe(setup) for setup in wording.setups(results)), *written]
    for line in lines:
        console.print(printable(line), soft_wrap=True)
    style = "bold red" if results.exit_status else "bold green"
    console.print(Text.assemble((wording.ending(results), style), f": {wording.tally(runs)}"))


def summary_text(results: Results, written: Iterable[str]) -> str:
    """The summary for pytest, which has shown the failures itself."""
    text = io.StringIO()
    console = Console(file=text, width=_LOG_WIDTH, markup=False, emoji=False, highlight=False)
    show_summary(console, results, written, failures=False)
    return text.getvalue()


def _stacked(runs: list[RunResult], headings: Iterable[str]) -> list[str]:
    """Headings on two lines, the first saying of which kind the cycles are."""
    first, *others = headings
    return [
        f"{wording.cycle_kinds(runs)}\n{first}",
        *(each.replace(" ", "\n", 1) for each in others),
    ]


def _run_table(runs: list[RunResult]) -> Table:
    numbers = _stacked(runs, wording.FIGURE_HEADINGS)
    table = plain_table("filter", "input", "verdict", *numbers, labels=3)
    for run in runs:
        status = wording.status_of(run)
        names = printable(run.filter), printable(run.scenario)
        table.add_row(*names, Text(status, _STYLES[status]), *wording.figures(run))
    return table


def _by_filter(runs: Iterable[RunResult]) -> dict[str, list[RunResult]]:
    groups = defaultdict(list)
    for run in runs:
        groups[run.filter].append(run)
    return groups


def _filter_table(runs: list[RunResult]) -> Table:
    numbers = _stacked(runs, wording.FIGURE_HEADINGS[:4])
    table = plain_table("filter", "verdicts", *numbers, labels=2)
    for name, group in _by_filter(runs).items():
        cycles = [run.cycles for run in group if run.cycles]
        shares = filter(None, map(wording.budget_share, group))
        apart = filter(None, (run.golden.max_deg for run in group))
        style = _STYLES[Status.PASSED if all(run.passed for run in group) else Status.FAILED]
        table.add_row(
            printable(name),
            Text(wording.tally(group), style),
            figure(fmean(each.mean for each in cycles) if cycles else None, ",.0f"),
            figure(max((each.max for each in cycles), default=None), ",.0f"),
            figure(max(shares, default=None), ".1%"),
            figure(max(apart, default=None), ".4f"),
        )
    return table


def _recovery_table(runs: list[RunResult]) -> Table:
    filters = list(_by_filter(runs))
    table = plain_table("seconds to recover", *map(printable, filters))
    rows: dict[str, dict[str, str]] = defaultdict(dict)
    for run in runs:
        seconds = run.accuracy["recovery_s"]
        rows[run.scenario][run.filter] = "never" if seconds is None else f"{seconds:.1f}"
    for scenario, cells in rows.items():
        table.add_row(printable(scenario), *(cells.get(name, "-") for name in filters))
    return table


def _some(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - _MOST_LISTED} more" if len(distinct) > _MOST_LISTED else ""
    return ", ".join(distinct[:_MOST_LISTED]) + more


def _remarks_on(run: RunResult) -> Iterator[str]:
    yield from (f"note: {note}" for note in run.notes)
    yield from (f"the rig needed recovery: {step}" for step in run.recoveries)
    if run.missed_deadlines is not None:
        yield f"in real time, {run.missed_deadlines:,} deadlines were missed"
    for verdict in run.verdicts:
        if verdict.status in (Status.NOT_CHECKED, Status.IMPROVED):
            yield f"{verdict.check} {verdict.status}: {verdict.message}"


def _remarks(runs: list[RunResult]) -> Iterator[str]:
    """What passed but should be known, each thing once, with the runs that it concerns."""
    concerned = defaultdict(list)
    for run in runs:
        for remark in _remarks_on(run):
            concerned[remark].append(run)
    limited = _by_filter(run for run in runs if wording.status_of(run) is Status.KNOWN_LIMIT)
    if concerned or limited:
        yield ""
    alike = defaultdict(list)
    for name, group in limited.items():
        alike[_some(run.scenario for run in group)].append(name)
    for inputs, names in alike.items():
        yield f"{_some(names)} on {inputs}: a known limit of the algorithm, not of the firmware"
    for remark, group in concerned.items():
        filters, inputs = _some(run.filter for run in group), _some(run.scenario for run in group)
        yield f"{filters} on {inputs}: {remark}"


def _failures(runs: list[RunResult]) -> Iterator[str]:
    # Each filter's first failure comes before any filter's second.
    rounds = zip_longest(*_by_filter(run for run in runs if not run.passed).values())
    failed = [run for each in rounds for run in each if run]
    for run in failed[:_MOST_LISTED]:
        yield f"\n{run.filter} on {run.scenario}"
        for verdict in run.verdicts:
            if not verdict.status.passes:
                yield f"  {verdict.check} {verdict.status}: {verdict.message}"
        yield f"  repeat with: {run.command}"
        if run.replay:
            yield f"  or without the board: imu-hil replay {shlex.quote(run.replay)}"
    if len(failed) > _MOST_LISTED:
        yield f"\n{len(failed) - _MOST_LISTED} more runs did not pass; the report has them all."
