"""Results in the formats that other tools read."""

import csv
import io
import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from harness.report import wording
from harness.report.markdown import to_markdown
from harness.results.results_file import Results
from harness.verdict.accuracy import METRICS
from harness.verdict.outcome import Cycles, RunResult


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
    header += ["readout_cycles", "not_checked", "golden_judged_deg"]
    rows = (
        [
            *(cell(run) for cell in columns.values()),
            *(getattr(run.cycles, name, None) for name in Cycles.model_fields),
            *(run.accuracy.get(metric) for metric in METRICS),
            run.readout_cycles,
            " | ".join(f"{each.check} {each.status}: {each.message}" for each in run.gaps),
            wording.judged_angle(run),
        ]
        for run in results.runs
    )
    return csv_text([header, *rows])


EXPORTS: dict[str, Callable[[Results], str]] = {
    "markdown": to_markdown,
    "csv": to_csv,
    "github": to_github,
    "bencher": to_bencher,
}
