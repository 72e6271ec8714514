"""The outcome of tuning: a table with lines to paste, and a figure."""

import io
from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter

from harness.golden import MODELS
from harness.tuning.bandwidths import BANDWIDTHS, Tuning
from harness.tuning.methods import NARROWEST, Sweep

IMAGE_FORMATS = ("png", "svg", "pdf")

_STYLES = {
    "default": ("#777777", "s"),
    "rule": ("#0072b2", "o"),
    "likelihood": ("#009e73", "^"),
    "search": ("#d55e00", "*"),
}


def describe(tuning: Tuning) -> Iterator[str]:
    """The lines to print for one filter."""
    names = list(tuning.residuals)
    headings = [*names, *(f"{name.removeprefix('sigma_')} rejected" for name in names)]
    rows = {tuning.filter: headings + ["total RMSE"] * bool(tuning.sweep)}
    for method, choice in tuning.choices.items():
        rows[f"  {method}"] = [
            *(f"{choice.bandwidths[name]:g}" for name in names),
            *(f"{choice.rejected[name]:.1%}" for name in names),
            *([] if choice.error_deg is None else [f"{choice.error_deg:.2f} deg"]),
        ]
    for label, cells in rows.items():
        yield f"{label:<12}" + "".join(f"{cell:>14}" for cell in cells)
    yield from (f"  Warning: {warning}" for warning in tuning.warnings)

    chosen = (tuning.settings | tuning.choices[tuning.recommended].bandwidths).items()
    yield f"  By {tuning.recommended}, for a command, and for imu-hil.toml or a scenario:"
    yield f"    --filter {tuning.filter} " + " ".join(f"--param {n}={v!r}" for n, v in chosen)
    yield f"    [filter.{tuning.filter}]"
    yield "    parameters = { " + ", ".join(f"{n} = {v!r}" for n, v in chosen) + " }"


def draw(tunings: Sequence[Tuning], image_format: str) -> bytes:
    """A row for each filter: the residuals of each kernel, the likelihood, and the search."""
    columns = max(len(each.residuals) + 1 + bool(each.sweep) for each in tunings)
    figure = Figure(figsize=(4.2 * columns, 3.4 * len(tunings)), layout="constrained")
    grid = figure.subplots(len(tunings), columns, squeeze=False)
    for tuning, row in zip(tunings, grid, strict=True):
        panels = iter(row)
        for name in tuning.residuals:
            _draw_residuals(next(panels), tuning, name)
        _draw_likelihood(next(panels), tuning)
        if tuning.sweep:
            _draw_sweep(next(panels), tuning, tuning.sweep)
    image = io.BytesIO()
    figure.savefig(image, format=image_format, dpi=110)
    return image.getvalue()


def _draw_residuals(axes: Axes, tuning: Tuning, name: str) -> None:
    """On a logarithmic axis, since bandwidths and outliers lie decades apart."""
    sizes = np.maximum(np.abs(tuning.residuals[name].weighed.ravel()), NARROWEST)
    edges = np.geomspace(np.quantile(sizes, 0.01) / 1.1, sizes.max() * 1.1, 70)
    axes.stairs(np.histogram(sizes, edges)[0], edges, fill=True, color="#cccccc")
    for method, choice in tuning.choices.items():
        colour, marker = _STYLES[method]
        sigma = choice.bandwidths[name]
        axes.axvline(sigma, color=colour, marker=marker, label=f"{method} {sigma:g}")
    unit = next(each.unit for each in MODELS[tuning.filter].parameters if each.name == name)
    axes.set(xscale="log", title=f"{tuning.filter}: residuals and {name}", ylabel="count")
    axes.set_xlabel("size of the residual" + ("" if unit == "1" else f" ({unit})"))
    axes.legend(fontsize="small", loc="upper left")


def _draw_likelihood(axes: Axes, tuning: Tuning) -> None:
    for (name, fit), style in zip(tuning.fits.items(), ("-", "--"), strict=False):
        axes.plot(fit.sigmas, fit.gains, style, color="black", label=name)
        colour, marker = _STYLES["likelihood"]
        axes.plot(fit.sigma, fit.gains.max(), marker, color=colour)
    highest = max(0.05, *(fit.gains.max() for fit in tuning.fits.values()))
    axes.axhline(0, color="#777777", linewidth=0.8)
    axes.set(xscale="log", ylim=(-1.5 * highest, 1.3 * highest), xlabel="bandwidth")
    axes.set(title=f"{tuning.filter}: likelihood", ylabel="log-likelihood over least squares")
    axes.legend(fontsize="small")


def _draw_sweep(axes: Axes, tuning: Tuning, sweep: Sweep) -> None:
    across, *others = sweep.axes
    if others:
        edges = (np.append(each / 2**0.5, each[-1] * 2**0.5) for each in sweep.axes.values())
        errors = np.maximum(sweep.errors.T, NARROWEST)
        mesh = axes.pcolormesh(*edges, errors, norm=LogNorm(), cmap="Greys")
        bar = axes.figure.colorbar(mesh, label="total RMSE (deg)")
        bar.ax.yaxis.set_major_formatter("{x:g}")
        bar.ax.yaxis.set_minor_formatter(_PlainTicks(minor_thresholds=(2, 0.5)))
        axes.set(yscale="log", ylabel=BANDWIDTHS[1])
    else:
        axes.plot(sweep.axes[across], sweep.errors, color="black")
        axes.set_ylabel("total RMSE (deg)")
    for method, choice in tuning.choices.items():
        colour, marker = _STYLES[method]
        height = choice.bandwidths[others[0]] if others else choice.error_deg or 0.0
        axes.plot(choice.bandwidths[across], height, marker, color=colour, ms=10, mec="white")
    axes.set(xscale="log", xlabel=across, title=f"{tuning.filter}: search")


class _PlainTicks(LogFormatter):
    """Labels as many ticks of a logarithmic axis as fit, as plain numbers."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:g}" if super().__call__(x, pos) else ""
