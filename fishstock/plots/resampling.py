"""Figures of bootstraps and of simulation tests."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from fishstock.diagnostics.simulate import Simulation
from fishstock.estimation.quantities import label
from fishstock.estimation.result import Result
from fishstock.plots import style


@style.styled
def bootstrap_series(result: Result) -> Figure:
    """Biomass, recruitment and F with both kinds of interval, and both kinds of CV beside them."""
    table = result.timeseries
    names = [name for name in ("ssb", "recruits", "f") if f"{name}_bootstrap_cv" in table]
    figure, axes = style.panels(2 * len(names), 2, 2.5, width_ratios=[3, 2])
    for name, left, right in zip(names, axes[::2], axes[1::2], strict=True):
        lower, upper = (table[f"{name}_bootstrap_{end}"] for end in ("lower", "upper"))
        left.fill_between(
            table.index, lower, upper, color=style.ORANGE, alpha=0.35, lw=0, label="Bootstrap"
        )
        right.plot(table.index, table[f"{name}_bootstrap_cv"], color=style.ORANGE)
        cvs = table[[f"{name}_bootstrap_cv"]]
        if f"{name}_se" in table:
            delta: dict[str, Any] = {"color": style.BLUE, "ls": "--", "lw": 1.0}
            left.plot(table.index, table[f"{name}_lower"], label="Delta method", **delta)
            left.plot(table.index, table[f"{name}_upper"], **delta)
            cvs = cvs.assign(delta=table[f"{name}_se"] / table[name])
            right.plot(table.index, cvs["delta"], **delta)
        left.plot(table.index, table[name], color=style.INK, lw=1.3, label="Estimate")
        left.set(title=label(name, result.stock), ylim=(0, _top(upper, 3 * table[name].max())))
        right.set(title="CV", ylim=(0, _top(cvs, 2.0)))
        _per_cent(right)
        for panel in (left, right):
            style.year_axis(panel, "Year" if panel in axes[-2:] else "")
    style.figure_legend(axes[0], 3)
    return figure


@style.styled
def simulated_fits(simulation: Simulation, method: str, quantity: str = "ssb") -> Figure:
    """One method's estimates about the truth, with their bias, CV and coverage by year."""
    fits, table, level = simulation.fits, simulation.performance, simulation.settings.level
    fits = fits[(fits["method"] == method) & (fits["quantity"] == quantity) & fits["converged"]]
    table = table[(table["method"] == method) & (table["quantity"] == quantity)]
    years = table["year"].to_numpy(int)
    lower, upper = (
        fits.groupby("year")["estimate"].quantile(q) for q in ((1 - level) / 2, (1 + level) / 2)
    )
    figure, (spread, bias, cv, coverage) = style.panels(4, 2, 2.9)
    spread.fill_between(
        years, lower, upper, color=style.BLUE, alpha=0.25, lw=0, label=f"{level:.0%} of the fits"
    )
    spread.plot(years, table["truth"], color=style.INK, label="Truth")
    spread.set(
        ylabel=label(quantity, simulation.stock), ylim=(0, _top(upper, 4 * table["truth"].max()))
    )
    bias.axhline(0, color=style.GREY, lw=0.8)
    coverage.axhline(level, color=style.GREY, lw=0.8, label="Nominal")
    coverage.set_ylim(0, 1.02)
    for panel, name, lines in (
        (bias, "Bias", {"bias": "Mean", "median_bias": "Median"}),
        (cv, "CV", {"cv": "Actual", "delta_cv": "Delta", "bootstrap_cv": "Bootstrap"}),
        (coverage, "Coverage", {"": "", "coverage": "Delta", "bootstrap_coverage": "Bootstrap"}),
    ):
        for position, (column, words) in enumerate(lines.items()):
            if column in table and table[column].notna().any():
                panel.plot(years, table[column], label=words, **style.line_style(position))
        panel.set_ylabel(name)
        _per_cent(panel)
    cv.set_ylim(bottom=0)
    for panel in (spread, bias, cv, coverage):
        style.legend_above(panel, 3)
        style.year_axis(panel, "Year" if panel in (cv, coverage) else "")
    # A method without intervals has no coverage.
    coverage.set_visible(bool(table.filter(like="coverage").notna().any(axis=None)))
    return figure


def _top(values: pd.Series[float] | pd.DataFrame, most: float) -> float:
    """An upper limit that shows the values, unless a few vast ones would flatten the rest."""
    highest = np.max(np.nan_to_num(values.to_numpy()), initial=0.0)
    return 1.05 * float(min(highest, most) or 1.0)


def _per_cent(axes: Axes) -> None:
    axes.yaxis.set_major_formatter(PercentFormatter(1.0))
