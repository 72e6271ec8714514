"""The charts that a report shows for one run."""

from collections.abc import Iterator

from harness.report.chart import Chart
from harness.report.wording import cycle_kinds, judged_angle
from harness.results.history import Trend
from harness.verdict.outcome import RunResult, Series, Trace

_GOLDEN = "Board against golden (°)"
_NEAR = 3
"""A budget more than this many times the worst case is named but not drawn, to keep the detail."""


def charts_of(run: RunResult, trend: Trend | None) -> Iterator[Chart]:
    """Sensors, errors, cycles and the trend: whichever the run has."""
    if (trace := run.trace) is not None:
        curves: dict[str, dict[str, Series | None]] = {
            "Gyroscope norm (rad/s)": {"": trace.gyr_norm},
            "Accelerometer norm (m/s²)": {"": trace.acc_norm},
            "Magnetometer norm (µT)": {"": trace.mag_norm},
            "Error against truth (°)": {
                "heading": trace.heading_error_deg,
                "inclination": trace.inclination_error_deg,
            },
            _GOLDEN: {"": trace.golden_deg},
        }
        for title, named in curves.items():
            if present := {name: series for name, series in named.items() if series}:
                drawn = _over_time(title, trace, present)
                if title == _GOLDEN and judged_angle(run) == run.golden.window_max_deg:
                    drawn.note = "running freely, which is not judged"
                yield drawn
        yield from _cycles(run, trace)
    if trend is not None and len(trend.points) > 1:
        yield _trend(run, trend)


def _over_time(
    title: str, trace: Trace, curves: dict[str, Series], also: float | None = None
) -> Chart:
    values = [also, *(value for series in curves.values() for value in series)]
    chart = Chart.over(f"{title} by time (s)", trace.time, values)
    for kind, start, end in trace.disturbances:
        chart.add_shade(kind, start, end)
    for name, series in curves.items():
        chart.add_line(name, trace.time, series)
    return chart


def _cycles(run: RunResult, trace: Trace) -> Iterator[Chart]:
    kind, budget = cycle_kinds([run]).capitalize(), run.budget_cycles
    drawn = budget if budget and run.cycles and budget <= _NEAR * run.cycles.max else None
    over_time = _over_time(f"{kind} cycles", trace, {"": trace.cycles}, drawn)
    over_time.add_limit(y=drawn)

    reach = (
        [0, *trace.histogram_edges, budget and budget * 1.03] if budget else trace.histogram_edges
    )
    spread = Chart.over(f"Updates by {kind.lower()} cycles", reach, [0, *trace.histogram_counts])
    spread.add_bars(trace.histogram_edges, trace.histogram_counts)
    spread.add_limit(x=budget)
    if budget:
        spread.note = f"dashed: budget {budget:,.0f}"
        over_time.note = spread.note if drawn else f"budget {budget:,.0f}, above the chart"
    yield from (over_time, spread)


def _trend(run: RunResult, trend: Trend) -> Chart:
    means = [point.entry.cycles.mean for point in trend.points]
    places = range(len(means))
    title = f"Mean {cycle_kinds([run])} cycles by commit"
    chart = Chart.over(title, [-0.12 * places[-1], 1.12 * places[-1]], means)
    chart.add_line("", places, means)
    chart.dots = [
        (chart.x(place), chart.y(mean), f"{point.label} {point.commit.subject}: {mean:,.1f}")
        for place, mean, point in zip(places, means, trend.points, strict=True)
    ]
    chart.x_ticks = [(chart.x(place), trend.points[place].label) for place in (0, places[-1])]
    return chart
