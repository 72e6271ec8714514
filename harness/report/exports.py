"""Results in the formats that other tools read."""

import csv
import io
import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence

from harness.report import findings, wording
from harness.results.results_file import Results
from harness.verdict.accuracy import METRICS
from harness.verdict.outcome import Cycles, RunResult

_MOST_MARKDOWN_ROWS = 40
"""GitHub refuses a comment of more than 65,536 characters."""
_MOST_MARKDOWN_REMARKS = 20


def _named(results: Results) -> Iterator[tuple[str, RunResult, Cycles]]:
    """Each finished run under a name of its own, which keeps modelled and silicon series apart."""
    seen: Counter[str] = Counter()
    for run in results.runs:
        if run.cycles:
            name = f"{run.filter}/{run.scenario} ({run.cycle_source})"
            seen[name] += 1
            yield (name if seen[name] == 1 else f"{name} #{seen[name]}"), run, run.cycles


def to_github(results: Results) -> str:
    """github-action-benchmark's `customSmallerIsBetter`."""
    points = [
        {
            "name": name,
            "unit": f"{wording.cycle_kinds([run])} cycles",
            "value": cycles.mean,
            "extra": f"p99 {cycles.p99:,.0f}, max {cycles.max:,.0f}; {run.setup.toolchain}",
        }
        for name, run, cycles in _named(results)
    ]
    return json.dumps(points, indent=2) + "\n"


def to_bencher(results: Results) -> str:
    """The Bencher Metric Format. Its `latency` is in nanoseconds."""
    benchmarks = {}
    for name, run, cycles in _named(results):
        measures = {
            "latency": round(cycles.mean / run.setup.clock_hz * 1e9, 1),
            "cycles": cycles.mean,
            "max-cycles": cycles.max,
            "flash-bytes": run.setup.flash_bytes,
            "stack-bytes": run.stack_bytes,
        }
        benchmarks[name] = {
            measure: {"value": value} for measure, value in measures.items() if value is not None
        }
    return json.dumps(benchmarks, indent=2) + "\n"


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """CSV in which no text is taken for a formula by a spreadsheet."""

    def as_text(cell: object) -> object:
        risky = isinstance(cell, str) and cell.lstrip(" ").startswith(tuple("=+-@\t\r\n"))
        return f"'{cell}" if risky else cell

    text = io.StringIO()
    csv.writer(text).writerows([as_text(cell) for cell in row] for row in rows)
    return text.getvalue()


def to_csv(results: Results) -> str:
    """A row for each run."""
    columns: dict[str, Callable[[RunResult], object]] = {
        "filter": lambda run: run.filter,
        "scenario": lambda run: run.scenario,
        "status": lambda run: run.status,
        "samples": lambda run: run.samples,
        "cycle_source": lambda run: run.cycle_source,
        "clock_hz": lambda run: run.setup.clock_hz,
        "toolchain": lambda run: run.setup.toolchain,
        "flash_bytes": lambda run: run.setup.flash_bytes,
        "stack_bytes": lambda run: run.stack_bytes,
        "golden_max_deg": lambda run: run.golden.max_deg,
        "budget_cycles": lambda run: run.budget_cycles,
    }
    header = [*columns, *(f"{name}_cycles" for name in Cycles.model_fields), *METRICS]
    header += ["readout_cycles", "not_checked"]
    rows = (
        [
            *(cell(run) for cell in columns.values()),
            *(getattr(run.cycles, name, None) for name in Cycles.model_fields),
            *(run.accuracy.get(metric) for metric in METRICS),
            run.readout_cycles,
            " | ".join(f"{each.check} {each.status}: {each.message}" for each in run.gaps),
        ]
        for run in results.runs
    )
    return csv_text([header, *rows])


def _literal(text: str) -> str:
    """Text that Markdown shows as it is, on one line."""
    escaped = re.sub(r"([\\`*_\[\]|~$#@!])", r"\\\1", " ".join(text.split()))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _row(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |"


def to_markdown(results: Results) -> str:
    """A summary for a pull request."""
    runs = wording.gravest_first(results.runs)
    lines = [f"### imu-hil {wording.ending(results)}: {_literal(wording.tally(runs))}", ""]
    lines += [f"{_literal(wording.describe(setup))}\n" for setup in wording.setups(results)]
    remarks = [f"- {_literal(problem.message)}" for problem in results.problems]
    remarks += [
        f"- **{_literal(failure.title)}**: "
        + _literal("; ".join(filter(None, (failure.headline, failure.examples[0][1]))))
        for failure in findings.failures(runs)
    ]
    gaps = [f"- {_literal(line)}" for line in (*findings.gaps(results), *findings.remarks(runs))]
    for part in (remarks, gaps):
        lines += [*part[:_MOST_MARKDOWN_REMARKS], ""] if part else []
    lines.append(_row(("filter", "input", "verdict", *wording.FIGURE_HEADINGS)))
    lines.append(_row(["---"] * 3 + ["---:"] * len(wording.FIGURE_HEADINGS)))
    for run in runs[:_MOST_MARKDOWN_ROWS]:
        names = _literal(run.filter), _literal(run.scenario)
        lines.append(_row((*names, _literal(wording.outcome(run)), *wording.figures(run))))
    if len(runs) > _MOST_MARKDOWN_ROWS or max(len(remarks), len(gaps)) > _MOST_MARKDOWN_REMARKS:
        lines += ["", f"Shortened: the HTML report has all {len(runs)} runs."]
    return "\n".join(lines) + "\n"


EXPORTS: dict[str, Callable[[Results], str]] = {
    "markdown": to_markdown,
    "csv": to_csv,
    "github": to_github,
    "bencher": to_bencher,
}
