"""Figures of a screening."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator

from fishstock.plots import style
from fishstock.screening.correlation import paired
from fishstock.screening.result import Screening

__all__ = ["coherency", "cohorts", "correlations", "periodograms", "series"]


@style.styled
def series(result: Screening) -> Figure:
    """The series in standard units, with the candidate moved to the years that it predicts."""
    figure, (axes,) = style.panels()
    lag, table = result.lag or 0, result.series
    labels = {**result.names, "predicted": "Recruits grown up"}
    labels["candidate"] += f", moved {lag:+} year(s)" * bool(lag)
    moved = {role: table[role].dropna() for role in table.columns}
    moved["candidate"].index += lag
    # A long target would squeeze the years that matter into a corner.
    first = min(values.index[0] for role, values in moved.items() if role != "target") - 5
    for position, (role, values) in enumerate(moved.items()):
        values = values.loc[first:]
        scores = (values - values.mean()) / (values.std() or 1)
        scores = scores.reindex(range(values.index[0], values.index[-1] + 1))
        axes.plot(scores, marker="o", ms=3, label=labels[role], **style.line_style(position))
    axes.set_ylabel("SDs from the mean")
    style.year_axis(axes)
    style.legend_above(axes)
    return figure


@style.styled
def correlations(result: Screening) -> Figure:
    """r at each lag with its interval, and the pairs at the best lag with their regression."""
    figure, (by_lag, scatter) = style.panels(2, columns=2)
    table, lag = result.correlations, result.lag or 0
    pairs = paired(result.series["candidate"], result.series["target"], lag)
    odd = pairs.index.isin(result.outliers)
    kinds = [("", "All years", pairs), ("_without", "Without outliers", pairs[~odd])]
    by_lag.axhline(0, color=style.GREY, lw=0.8)
    for position, (ending, label, some) in enumerate(kinds[: 1 + bool(result.outliers)]):
        look, at = style.line_style(position), table.index + 0.1 * position
        by_lag.vlines(at, table[f"lower{ending}"], table[f"upper{ending}"], lw=1, **look)
        by_lag.plot(at, table[f"r{ending}"], "os"[position], color=look["color"], label=label)
        if some["candidate"].nunique() > 1:
            line = np.polynomial.Polynomial.fit(some["candidate"], some["target"], 1)
            scatter.plot(*line.linspace(2), lw=1.2, **look)
    by_lag.set(xlabel="Lag (years)", ylabel="Correlation", ylim=(-1.05, 1.05))
    by_lag.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    style.legend_above(by_lag)
    scatter.plot(pairs["candidate"], pairs["target"], "o", color=style.INK, ms=4)
    for year, (x, y) in pairs[odd].iterrows():
        scatter.annotate(str(year), (x, y), xytext=(-6, 0), textcoords="offset points", ha="right")
    scatter.xaxis.set_major_locator(MaxNLocator(4))
    scatter.xaxis.set_major_formatter(FuncFormatter(style.tick_label))
    scatter.set(xlabel=result.names["candidate"], ylabel=result.names["target"], title=f"Lag {lag}")
    return figure


@style.styled
def periodograms(result: Screening) -> Figure:
    """Each period's share of the variance, with the 5% level of each ranked peak."""
    roles = result.periodograms.index.unique("series")
    figure, panels = style.panels(len(roles), columns=2, height=3.2)
    for axes, role in zip(panels, roles, strict=True):
        table = pd.DataFrame(result.periodograms.xs(role))
        axes.vlines(table.index, 0, table["share"], color=style.BLUE, lw=1.5)
        axes.plot(table["critical"], "_", color=style.VERMILION, ms=7, mew=1.3)
        axes.plot(table["share"][table["significant"]], "o", color=style.BLUE, ms=5)
        axes.set(title=result.names[role], ylabel="Share of variance")
        axes.set_ylim(bottom=0)
        _period_axis(axes)
    return figure


@style.styled
def coherency(result: Screening) -> Figure:
    """Squared coherency by period, with its 5% level."""
    figure, (axes,) = style.panels(height=3)
    axes.plot(result.coherency["coherency"], "o-", color=style.BLUE, ms=3, label="Coherency")
    axes.plot(result.coherency["critical"], "--", color=style.VERMILION, lw=1.2, label="5% level")
    axes.set(ylabel="Squared coherency", ylim=(0, 1.02))
    _period_axis(axes)
    style.legend_above(axes)
    return figure


@style.styled
def cohorts(result: Screening) -> Figure:
    """The correlation for each span of ages: a line for each youngest age."""
    figure, (axes,) = style.panels()
    table = result.cohorts["r"]
    for position, youngest in enumerate(table.index.unique("youngest")):
        look = style.line_style(position)
        axes.plot(table[youngest], marker="o", ms=3, lw=1.2, label=str(youngest), **look)
    axes.set_ylabel("Correlation")
    style.year_axis(axes, "Oldest age")
    style.figure_legend(axes, 1, beside=True, title="Youngest age")
    return figure


def _period_axis(axes: Axes) -> None:
    axes.set(xscale="log", xlabel="Period (years)")
    axes.xaxis.set_major_locator(FixedLocator([2, 3, 5, 7, 10, 20, 50, 100, 200, 500]))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter(FuncFormatter(style.tick_label))
