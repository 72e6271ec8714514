"""The report: one HTML file that needs no script, font or network."""

from collections.abc import Iterable

import jinja2

from harness.core.text import command_line
from harness.report import chart, findings, wording
from harness.report.run_charts import charts_of
from harness.results.baseline import Entry
from harness.results.history import Trend
from harness.results.results_file import Results
from harness.verdict.outcome import RunResult

TREND_SESSIONS = 40
"""How many of the history's newest sessions a report reads."""


def render_html(results: Results, trends: Iterable[Trend] = ()) -> str:
    """The report of a session: verdicts first, and failures on top."""
    by_series = {trend.latest.series: trend for trend in trends}

    def charts(run: RunResult) -> Iterable[chart.Chart]:
        return charts_of(run, by_series.get(Entry.of(run).series) if run.cycles else None)

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("harness.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        wording=wording, findings=findings, frame=chart, command_line=command_line
    )
    runs = wording.gravest_first(results.runs)
    return environment.get_template("report.html").render(results=results, runs=runs, charts=charts)
