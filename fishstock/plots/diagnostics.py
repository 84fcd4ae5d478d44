"""The figure of each diagnostic."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from fishstock.diagnostics.diagnosis.profile_walk import CUT, HEIGHT, OWN_COLUMNS
from fishstock.diagnostics.diagnosis.refits import judged_series, short_label
from fishstock.diagnostics.diagnosis.residuals import LEVEL
from fishstock.diagnostics.diagnosis.verdicts import Diagnostic
from fishstock.estimation.quantities import label
from fishstock.plots import style
from fishstock.plots.fits import bubble_legend, bubbles

__all__ = [
    "hindcast",
    "jitter",
    "leave_one_out",
    "profile",
    "residuals",
    "retrospective",
    "self_test",
]

_RECENT_YEARS = 20
_MOST_PANELS = 12


@style.styled
def residuals(found: Diagnostic) -> Figure:
    """The residuals of each series through time, and those of an index at age as bubbles."""
    tests = found.tables["tests"].set_index("series")
    groups = list(found.tables["residuals"].groupby("group", sort=False))
    aged = any(rows["age"].notna().any() for _, rows in groups)
    figure, axes = style.panels(len(groups), 1 if aged else 2, 2.0 + 0.8 / len(groups) + 0.5 * aged)
    for panel, (name, rows) in zip(axes, groups, strict=True):
        p = tests["p"][rows["series"].unique()]
        if rows["age"].notna().any():
            sizes = rows["standardised"].fillna(rows["residual"] / rows["residual"].std())
            bubbles(panel, rows["year"], rows["age"], sizes)
            panel.yaxis.set_major_locator(MaxNLocator(integer=True))
            panel.set(ylabel="Age", ylim=(rows["age"].min() - 0.7, rows["age"].max() + 0.7))
            panel.set_title(
                f"{name}: too few runs at {(p < LEVEL).sum()} of {p.count()} ages tested"
            )
        else:
            colour = style.VERMILION if p.iloc[0] < LEVEL else style.INK
            panel.axhline(0, color=style.GREY, lw=0.8)
            panel.vlines(rows["year"], 0, rows["residual"], color=colour, lw=0.8)
            panel.plot(rows["year"], rows["residual"], "o", color=colour, ms=4)
            reach = 1.15 * rows["residual"].abs().max() or 1.0
            outcome = "too short to test" if np.isnan(p.iloc[0]) else f"p = {p.iloc[0]:.2g}"
            panel.set(title=f"{name}: {outcome}", ylabel="Residual", ylim=(-reach, reach))
        style.year_axis(panel, "")
    if aged:
        bubble_legend(figure)
    return figure


@style.styled
def retrospective(found: Diagnostic) -> Figure:
    """The recent years of the full fit and of each peel, which ends in a dot."""
    table, rho = found.tables["series"], found.statistics["rho"]
    names = [name for name in table if name not in ("peel", "year")]
    first = table["peel"].min() - _RECENT_YEARS + 5
    figure, axes = style.panels(len(names), height=2.4, sharex=True)
    for panel, name in zip(axes, names, strict=True):
        _runs(panel, found, table[table["year"] >= first], "peel", str(name), "To {}")
        panel.set_title(f"Mohn's rho {rho[name]:+.2f}" if name in rho else "")
    style.year_axis(axes[-1])
    style.figure_legend(axes[0], 4)
    return figure


@style.styled
def leave_one_out(found: Diagnostic) -> Figure:
    """Biomass with every index, and without each."""
    figure, (axes,) = style.panels(height=3.6)
    _runs(axes, found, found.tables["series"], "without", judged_series(found.fit)[0], "Without {}")
    style.year_axis(axes)
    style.figure_legend(axes, 3)
    return figure


def _runs(
    axes: Axes, found: Diagnostic, table: pd.DataFrame, by: str, name: str, legend: str
) -> None:
    """The first run is the full fit, which is drawn with its interval."""
    fit, (_, *others) = found.fit, table.groupby(by, sort=False)
    full = fit.timeseries.loc[table["year"].min() : table["year"].max()]
    style.line_with_interval(axes, full, name, "Full fit")
    axes.lines[-1].set(color="black", linewidth=2.2, zorder=3)
    for position, (run, rows) in enumerate(others):
        look = style.line_style(position + 1)
        axes.plot(rows["year"], rows[name], lw=1.3, label=legend.format(run), **look)
        axes.plot(
            rows["year"].iloc[-1], rows[name].iloc[-1], "o", ms=5, color=look["color"], zorder=4
        )
    axes.set_ylim(0, max(axes.get_ylim()[1], 1.08 * table[name].max()))
    axes.set_ylabel(label(name, fit.stock, method=fit.method).replace(" (", "\n("))


@style.styled
def hindcast(found: Diagnostic) -> Figure:
    """Each index, and the prediction of each value from the year before.

    An index at age is shown as its geometric mean over the ages that were predicted.
    """
    predictions, observed = found.tables["predictions"], found.tables["observed"]
    scores = found.statistics["by_index"]
    groups = list(predictions.groupby("index"))[:_MOST_PANELS]
    figure, axes = style.panels(len(groups), 2, 2.4 + 0.6 / len(groups))
    for panel, (name, rows) in zip(axes, groups, strict=True):
        pairs = rows.set_index("year")[["observed", "predicted"]]
        means = pairs.apply(np.log).groupby("year").mean().apply(np.exp)
        seen = observed[(observed["index"] == name) & (observed["year"] >= means.index[0] - 8)]
        logs = np.log(seen.pivot(index="year", columns="age", values="observed"))
        logs = logs.loc[:, logs.columns.isin(rows["age"]) | logs.columns.isna()]
        series = means["observed"].combine_first(np.exp(logs.dropna().mean(axis=1)))
        panel.plot(series, "o-", color=style.INK, ms=4, lw=0.8, label="Observed")
        panel.vlines(means.index, means["observed"], means["predicted"], style.VERMILION, lw=0.8)
        panel.plot(means["predicted"], "D", color=style.VERMILION, ms=5, label="Predicted")
        top = 1.1 * max(series.max(), means["predicted"].max())
        panel.set(title=f"{name}: MASE {scores[name]:.2f}", ylabel="Index", ylim=(0, top))
        style.year_axis(panel, "")
    style.figure_legend(axes[0], 2)
    return figure


@style.styled
def jitter(found: Diagnostic) -> Figure:
    """The objective at which each search ended, less the fit's."""
    table = found.tables["runs"]
    figure, (axes,) = style.panels(height=2.6)
    axes.axhline(0, color=style.GREY, lw=0.8)
    for outcome, text, marker, colour in (
        ("same", "Same fit", "o", style.BLUE),
        ("worse", "Worse minimum", "^", style.GREY),
        ("ridge", "As good, at another biomass", "s", style.ORANGE),
        ("better", "Better", "v", style.VERMILION),
    ):
        if len(rows := table[table["outcome"] == outcome]):
            axes.plot(rows["run"], rows["change"], marker, color=colour, label=text)
    axes.set_yscale("symlog", linthresh=1)
    axes.yaxis.set_major_formatter(FuncFormatter(style.tick_label))
    axes.set_ylim(min(-1, 2 * table["change"].min()), max(1, 2 * table["change"].max()))
    axes.set_ylabel("Objective less the fit's")
    style.year_axis(axes, "Search")
    style.legend_above(axes)
    return figure


@style.styled
def profile(found: Diagnostic, parameter: str) -> Figure:
    """The rise of the objective, and of each component that moves, along one profile."""
    points = found.tables["points"].query("parameter == @parameter").set_index("value")
    ends = found.statistics["intervals"][parameter]
    figure, (axes,) = style.panels(height=3.9)
    axes.plot(points["total"], color="black", lw=2.4, label="Total", zorder=3)
    shown = points[points["total"] <= 2 * HEIGHT]
    moving = [c for c in points if c not in OWN_COLUMNS and shown[c].abs().max() > 0.01]
    for position, component in enumerate(moving):
        axes.plot(points[component], lw=1.3, label=component, **style.line_style(position))
    axes.axhline(CUT, color=style.GREY, lw=0.8, ls="--")
    lower, upper = (
        default if np.isnan(ends[end]) else ends[end]
        for end, default in (("lower", points.index[0]), ("upper", points.index[-1]))
    )
    axes.axvspan(lower, upper, color=style.BLUE, alpha=0.08, lw=0, label="95% interval")
    if points.index[0] > 0 and points.index[-1] > 20 * points.index[0]:
        axes.set_xscale("log")
    axes.xaxis.set_major_formatter(FuncFormatter(style.tick_label))
    if axes.get_xscale() == "linear":
        axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.set_ylim(1.1 * shown[["total", *moving]].to_numpy().min() - 0.2, HEIGHT)
    axes.set_xlabel(label(parameter, found.fit.stock, method=found.fit.method))
    axes.set_ylabel("Change in the objective")
    style.figure_legend(axes, 1, beside=True)
    return figure


@style.styled
def self_test(found: Diagnostic) -> Figure:
    """The relative error of the refits in each year."""
    groups = list(found.tables["errors"].groupby("series", sort=False))
    figure, axes = style.panels(len(groups), height=1.9, sharex=True)
    for panel, (name, rows) in zip(axes, groups, strict=True):
        band = rows["year"], rows["lower"], rows["upper"]
        panel.fill_between(*band, color=style.BLUE, alpha=0.2, lw=0, label="95% of refits")
        panel.plot(rows["year"], rows["median"], color=style.BLUE, label="Median")
        panel.axhline(0, color=style.INK, lw=0.8)
        # One wild year must not flatten the rest.
        top = min(rows["upper"].max(), max(2.0, 1.2 * rows["median"].max()))
        panel.set_ylim(1.1 * min(rows["lower"].min(), -0.01), 1.1 * max(top, 0.01))
        panel.yaxis.set_major_formatter(PercentFormatter(1.0))
        panel.set(title=short_label(name, found.fit), ylabel="Error")
    style.year_axis(axes[-1])
    style.figure_legend(axes[0], 2)
    return figure
