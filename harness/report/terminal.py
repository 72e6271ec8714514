"""The closing table and messages of a session."""

import io
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from harness.core.text import command_line, printable
from harness.report import coverage, findings, wording
from harness.report.overview import costs
from harness.results.results_file import Results
from harness.verdict.outcome import RunResult, Status

_LOG_WIDTH = 160
_MOST_ROWS = 30
"""With more runs than this the table has a row for each filter instead."""
_STYLES = {
    Status.PASSED: "green",
    Status.IMPROVED: "green",
    Status.KNOWN_LIMIT: "yellow",
    Status.WAIVED: "yellow",
    Status.NOT_APPLICABLE: "yellow",
    Status.NOT_CHECKED: "yellow",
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
    remarks = [str(each) for each in (*findings.remarks(runs), *findings.gaps(results))]
    lines = [*(["", *remarks] if remarks else ()), *(_failures(runs) if failures else ())]
    lines += coverage.summary(results.coverage)
    lines += ["", *(wording.describe(setup) for setup in wording.setups(results))]
    lines += [*written, *wording.wider_suites(results)]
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
        outcome = Text(wording.outcome(run), _STYLES[run.status])
        table.add_row(run.filter, run.scenario, outcome, *wording.figures(run))
    return table


def _filter_table(runs: list[RunResult]) -> Table:
    numbers = _stacked(runs, wording.FIGURE_HEADINGS[:4])
    table = plain_table("filter", "verdicts", *numbers, labels=2)
    for cost in costs(runs):
        status = Status.PASSED if all(run.status.passes for run in cost.runs) else Status.FAILED
        tally = Text(wording.tally(cost.runs).replace("; ", "\n"), _STYLES[status])
        table.add_row(cost.filter, tally, *cost.figures)
    return table


def _recovery_table(runs: list[RunResult]) -> Table:
    filters = list(dict.fromkeys(run.filter for run in runs))
    table = plain_table("seconds to recover", *filters)
    rows: dict[str, dict[str, str]] = defaultdict(dict)
    for run in runs:
        seconds = run.accuracy.get("recovery_s")
        rows[run.scenario][run.filter] = "never" if seconds is None else f"{seconds:.1f}"
    for scenario, cells in rows.items():
        table.add_row(scenario, *(cells.get(name, "-") for name in filters))
    return table


def _failures(runs: list[RunResult]) -> Iterator[str]:
    """A block for each cause. Those of a single run share one."""
    blocks = defaultdict(list)
    for number, failure in enumerate(findings.failures(runs)):
        blocks[failure.title if len(failure.inputs) == 1 else number].append(failure)
    for block in blocks.values():
        failure = block[0]
        yield f"\n{failure.title}"
        if failure.headline:
            yield f"  cause: {failure.headline}"
        # A mark before each further line, since a CI log acts on some text even behind spaces.
        lines = (line for each in block for _, line in each.examples)
        yield from ("  " + line.replace("\n", "\n  | ") for line in lines)
        first = failure.examples[0][0]
        if all(each.may_be_waived for each in block):
            entries = (f'{json.dumps(name, ensure_ascii=False)} = "why"' for name in failure.inputs)
            yield f"  if that cannot matter: waive = {{ {', '.join(entries)} }}"
        if first.command:
            yield f"  repeat with: {first.command}"
        if first.replay:
            yield f"  or without the board: {command_line(['imu-hil', 'replay', first.replay])}"
