"""Filters and builds side by side: accuracy against cycles."""

import io
from dataclasses import dataclass
from statistics import fmean

from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter
from rich.table import Table

from harness.core.text import printable
from harness.report.terminal import plain_table
from harness.report.wording import cycle_kinds, figure
from harness.verdict.outcome import RunResult

IMAGE_FORMATS = ("png", "svg", "pdf")
_ERRORS = ("total", "heading", "inclination")
_MARKERS = "os^Dv<>p"


@dataclass(frozen=True)
class Contender:
    """One filter of one build, on all the inputs."""

    build: str
    filter: str
    runs: list[RunResult]

    @property
    def cycles(self) -> float:
        """The mean of the inputs' mean cycles."""
        return fmean(run.cycles.mean for run in self.runs if run.cycles)

    def error(self, kind: str = "total") -> float | None:
        """The mean RMSE in degrees over the inputs that have ground truth."""
        found = [run.accuracy.get(f"{kind}_rmse_deg") for run in self.runs]
        known = [each for each in found if each is not None]
        return fmean(known) if known else None


def comparison_table(contenders: list[Contender]) -> Table:
    """A row for each, the most accurate first."""
    numbers = [f"{cycle_kinds(contenders[0].runs)}\nmean cycles", "max\ncycles", "stack\nbytes"]
    numbers += [f"{kind}\nRMSE °" for kind in _ERRORS]
    table = plain_table("filter", "build", "failed checks", *numbers, labels=3)
    for each in sorted(contenders, key=lambda each: (each.error() or 0, each.cycles)):
        failed = {v.check for run in each.runs for v in run.verdicts if not v.status.passes}
        table.add_row(
            *map(printable, (each.filter, each.build, ", ".join(sorted(failed)) or "none")),
            figure(each.cycles, ",.0f"),
            figure(max(run.cycles.max for run in each.runs if run.cycles), ",.0f"),
            figure(max(run.stack_bytes or 0 for run in each.runs) or None, ","),
            *(figure(each.error(kind), ".2f") for kind in _ERRORS),
        )
    return table


def draw_comparison(contenders: list[Contender], image_format: str) -> bytes:
    """The plot: a point for each, and a line through the builds of a filter."""
    picture = Figure(figsize=(7.5, 4.8), layout="constrained")
    axes = picture.subplots()
    builds = list(dict.fromkeys(each.build for each in contenders))
    ranked = sorted(contenders, key=lambda each: each.cycles)
    by_cycles = list(dict.fromkeys(each.filter for each in ranked))
    for number, name in enumerate(dict.fromkeys(each.filter for each in contenders)):
        own = [each for each in contenders if each.filter == name]
        points = [(each.cycles, each.error() or 0.0) for each in own]
        axes.plot(*zip(*points, strict=True), color=f"C{number}", linewidth=0.8, alpha=0.5)
        for each, point in zip(own, points, strict=True):
            axes.plot(
                *point, _MARKERS[builds.index(each.build) % len(_MARKERS)], color=f"C{number}"
            )
        # Above and below in turn, so that the labels of neighbours do not meet.
        offset = (0, -12 if by_cycles.index(name) % 2 else 11)
        label = axes.annotate(name, points[0], offset, textcoords="offset points")
        label.set(ha="center", va="center", parse_math=False)
    if len(builds) > 1:
        keys = [
            axes.plot([], [], _MARKERS[n % len(_MARKERS)], color="grey")[0]
            for n in range(len(builds))
        ]
        for text in axes.legend(keys, builds, title="build").get_texts():
            text.set_parse_math(False)
    runs = contenders[0].runs
    axes.set(
        xscale="log",
        xlabel=f"mean cycles per update ({cycle_kinds(runs)})",
        ylabel="total error, RMSE (°)",
        title=f"Accuracy against cycles, mean of {len(runs)} input{'s' * (len(runs) > 1)}",
    )
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5, 7)))
    axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.margins(x=0.15, y=0.1)
    axes.set_ylim(bottom=0)
    axes.grid(alpha=0.3)
    image = io.BytesIO()
    picture.savefig(image, format=image_format, dpi=130)
    return image.getvalue()
