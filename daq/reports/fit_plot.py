"""The picture of a fit: data, curve and bands above, residuals below."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from daq.reports.plot_files import ALARM, CURVE, DATA, MUTED, save_plot
from fitting import Fit
from fitting.arrays import Array

_FEW = 300  # Points that can be told apart, each with its error bar.


def save_fit_plot(fit: Fit, path: Path, x_label: str, y_label: str, probability: float = 0.95) -> None:
    save_plot(path, lambda: fit_figure(fit, x_label, y_label, probability))


def fit_figure(fit: Fit, x_label: str, y_label: str, probability: float = 0.95) -> Figure:
    """With several columns of x, the readings are drawn against their fitted values."""
    figure = Figure(figsize=(8, 6), layout="constrained")
    upper, lower = figure.subplots(2, sharex=True, height_ratios=(2, 1))
    fitted = fit.curve(fit.x)
    rows = np.linspace(*fit.reach, 400) if fit.x.ndim == 1 else fit.x[np.argsort(fitted)]
    curve = fit.curve(rows)
    along, grid = (fit.x, rows) if fit.x.ndim == 1 else (fitted, curve)
    bands = [
        (
            f"{probability * 100:g} % band of {name}",
            fit.coverage_factor(probability) * fit.band(rows, new_reading=new),
            alpha,
        )
        for name, new, alpha in (("a new reading", True, 0.1), ("the curve", False, 0.25))
    ]
    for axes, centre, values in ((upper, curve, fit.y), (lower, 0 * curve, fit.y - fitted)):
        for label, half, alpha in bands if fit.determined and fit.x.ndim == 1 else ():
            if np.isfinite(half).all():
                axes.fill_between(
                    grid, centre - half, centre + half, color=CURVE, alpha=alpha, lw=0, label=label
                )
        _draw_points(axes, fit, along, values)
        axes.plot(
            grid, centre, color=CURVE, linewidth=1.3, label=f"{fit.model} ({fit.method})"[:60], zorder=3
        )
        axes.grid(alpha=0.25)
    upper.set_ylabel(y_label)
    lower.set(xlabel=x_label if fit.x.ndim == 1 else f"fitted {y_label}", ylabel="residual")
    figure.legend(*upper.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    if fit.determined:
        upper.set_title(fit.equation if len(fit.equation) <= 100 else fit.model[:100], fontsize=10)
    else:
        upper.set_title("Not determined: do not use this fit", color=ALARM)
    return figure


def _draw_points(axes: Axes, fit: Fit, x: Array, y: Array) -> None:
    if fit.n > _FEW:
        axes.plot(x, y, ".", color=MUTED, markersize=2, zorder=0.5, rasterized=True, label="readings")
    else:
        label = "readings" if fit.uy is None else "readings ± u"
        axes.errorbar(
            x, y, fit.uy, fmt="o", color=DATA, markersize=3.5, elinewidth=0.8, label=label, zorder=4
        )
    if far := list(fit.discounted):
        axes.plot(x[far], y[far], "o", color=ALARM, fillstyle="none", markersize=9, label="discounted")
