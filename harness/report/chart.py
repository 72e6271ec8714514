"""The geometry of small SVG charts.

A whole suite has over a thousand of them, which matplotlib would take minutes and tens of
megabytes to draw. The template turns these into markup, and escapes all text.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

WIDTH, HEIGHT = 340, 150
LEFT, RIGHT, TOP, BOTTOM = 48, 332, 8, 130


@dataclass(frozen=True)
class Axis:
    """Maps values from `low` to `high` onto the picture, from `start` to `end`."""

    low: float
    high: float
    start: float
    end: float

    def __call__(self, value: float) -> int:
        return round(self.places([value])[0])

    def places(self, values: Sequence[float | None]) -> list[float]:
        """Where values lie, kept within the picture. NaN for one that is missing."""
        numbers = np.array(values, dtype=float)
        found: list[float] = np.interp(
            numbers, (self.low, self.high), (self.start, self.end)
        ).tolist()
        return found

    def ticks(self) -> list[tuple[int, str]]:
        """Two to five round values, each as its place and its label."""
        rough = (self.high - self.low) / 4
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * each for each in (1, 2, 5, 10) if power * each >= rough)
        steps = range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        return [(self(each * step), _label(each * step)) for each in steps]


def _label(value: float) -> str:
    if value and not 1e-3 <= abs(value) < 1e6:
        return f"{value:.3g}".replace("e-0", "e-").replace("e+0", "e")
    return f"{value:,.6g}"


def _axis(values: Sequence[float], start: float, end: float, margin: float = 0.0) -> Axis:
    low, high = min(values, default=0.0), max(values, default=1.0)
    room = (high - low) * margin if high > low else abs(high) * 0.05 or 1.0
    return Axis(max(low - room, 0) if low >= 0 else low - room, high + room, start, end)


def _path(points: list[tuple[float, float]]) -> str:
    """A curve in few characters: steps of whole pixels, those in one direction joined."""
    pixels = np.rint(points).astype(int)
    steps = [step for step in np.diff(pixels, axis=0).tolist() if any(step)]
    runs = groupby(steps, key=lambda step: math.atan2(*step))
    numbers = [sum(part) for _, run in runs for part in zip(*run, strict=True)] or [1, 0]
    return "M{} {}l".format(*pixels[0]) + " ".join(map(str, numbers)).replace(" -", "-")


@dataclass
class Chart:
    """One chart. Its axes cover the values given; add the marks afterwards."""

    title: str
    x: Axis
    y: Axis
    x_ticks: list[tuple[int, str]]
    lines: list[tuple[str, str]] = field(default_factory=list)
    """Each curve's name and SVG path."""
    dots: list[tuple[float, float, str]] = field(default_factory=list)
    shades: list[tuple[float, float, str]] = field(default_factory=list)
    bars: str = ""
    limit: str = ""
    note: str = ""

    @classmethod
    def over(cls, title: str, xs: Sequence[float | None], ys: Sequence[float | None]) -> "Chart":
        """An empty chart with room for these values."""
        x = _axis([each for each in xs if each is not None], LEFT, RIGHT)
        y = _axis([each for each in ys if each is not None], BOTTOM, TOP, margin=0.06)
        return cls(title, x, y, x.ticks())

    def add_line(self, name: str, xs: Sequence[float | None], ys: Sequence[float | None]) -> None:
        """A curve, broken where a value is missing."""
        points = zip(self.x.places(xs), self.y.places(ys), strict=False)
        stretches = groupby(points, key=lambda point: math.isnan(sum(point)))
        path = "".join(_path(list(stretch)) for is_missing, stretch in stretches if not is_missing)
        self.lines.append((name, path))

    def add_shade(self, name: str, start: float, end: float) -> None:
        """A band over a stretch of the x axis."""
        left = self.x(start)
        self.shades.append((left, max(self.x(end) - left, 1), name))

    def add_bars(self, edges: Sequence[float], heights: Sequence[float]) -> None:
        """A histogram. Every bar that is not empty stays visible."""
        for left, right, height in zip(edges, edges[1:], heights, strict=False):
            if height:
                start, top = self.x(left), min(self.y(height), BOTTOM - 2)
                self.bars += f"M{start} {BOTTOM}V{top}h{max(self.x(right) - start, 2)}V{BOTTOM}z"

    def add_limit(self, *, x: float | None = None, y: float | None = None) -> None:
        """A dashed line across the chart."""
        if x is not None:
            self.limit = f"M{self.x(x)},{TOP}V{BOTTOM}"
        if y is not None:
            self.limit = f"M{LEFT},{self.y(y)}H{RIGHT}"
