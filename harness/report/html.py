"""The report: one HTML file that needs no script, font or network."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import TypeVar

import jinja2
from markupsafe import Markup, escape

from harness.core.text import command_line
from harness.report import chart, coverage, findings, wording
from harness.report.overview import Overview
from harness.report.run_charts import charts_of
from harness.results.baseline import Entry
from harness.results.history import Trend
from harness.results.results_file import Results
from harness.verdict.outcome import RunResult

TREND_SESSIONS = 40
"""How many of the history's newest sessions a report reads."""
_FEWEST_ROWS = 10
"""Of a block of the matrix."""

_Row = TypeVar("_Row")


class _Drawings:
    """Keeps each piece of SVG once. An input's curves and most axes recur in many charts."""

    def __init__(self) -> None:
        self.numbers: dict[Markup, int] = {}

    def use(self, caller: jinja2.runtime.Macro) -> Markup:
        """For a template's call block: a reference in place of its content."""
        if not (piece := Markup(caller().replace("\n", ""))):
            return piece
        number = self.numbers.setdefault(piece, len(self.numbers))
        return Markup('<use href="#d{}"/>').format(number)


def _blocks(rows: Sequence[_Row], columns: int) -> list[Sequence[_Row]]:
    """A long matrix in as many parts as stand side by side on a desktop's screen."""
    abreast = 3 if columns <= 2 else 2
    size = math.ceil(len(rows) / max(min(abreast, len(rows) // _FEWEST_ROWS), 1))
    return [rows[start : start + size] for start in range(0, len(rows), size)]


def _prose(text: str) -> Markup:
    """A message, with what stands between backticks set as code."""
    return Markup(re.sub(r"`([^`\n]+)`", r"<code>\1</code>", str(escape(text))))


def render_html(results: Results, trends: Iterable[Trend] = ()) -> str:
    """The report of a session: an overview, and a page for each run that its cell opens."""
    by_series = {trend.latest.series: trend for trend in trends}
    anchors = {id(run): f"run{number}" for number, run in enumerate(results.runs, 1)}

    def charts(run: RunResult) -> Iterable[chart.Chart]:
        return charts_of(run, by_series.get(Entry.of(run).series) if run.cycles else None)

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("harness.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["css_class"] = lambda status: status.replace(" ", "-")
    environment.filters["prose"] = _prose
    environment.globals.update(
        wording=wording,
        findings=findings,
        coverage=coverage,
        frame=chart,
        command_line=command_line,
        drawings=_Drawings(),
        blocks=_blocks,
        anchor=lambda run: anchors[id(run)],
        charts=charts,
    )
    page = environment.get_template("report.html")
    return page.render(results=results, runs=results.runs, overview=Overview(results.runs))
