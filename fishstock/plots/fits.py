"""Observations beside the values that a model fitted to them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fishstock.errors import InputError, unknown
from fishstock.estimation.intervals import Z
from fishstock.estimation.result import Result
from fishstock.plots import style

_MOST_TICKS = 10


@style.styled
def index_fits(result: Result) -> Figure:
    """Each index with its fit, and its standardised residuals beside it."""
    groups = []
    for name, rows in result.tables["index_fits"].groupby("index", sort=False):
        index = result.stock.indices.get(str(name))
        groups.append((name, f"Index ({index.unit if index and index.unit else 'relative'})", rows))
    return _lognormal_fits(groups)


@style.styled
def fishing_fits(result: Result) -> Figure:
    """The catches and the effort with their fits, for a method that takes them to have error."""
    units = {"mass": result.stock.units.biomass, "numbers": result.stock.units.numbers}
    groups = [
        (f"Catch in {measure}", f"Catch ({units[str(measure)]})", rows)
        for measure, rows in result.tables["catch_fits"].groupby("measure", sort=False)
    ]
    if "effort_fits" in result.tables:
        groups.append(("Effort, fitted by F", "Effort", result.tables["effort_fits"]))
    return _lognormal_fits(groups)


def _lognormal_fits(groups: Sequence[tuple[Any, str, pd.DataFrame]]) -> Figure:
    """A row of panels for each title, axis label and table of fits."""
    figure, axes = style.panels(2 * len(groups), 2, 2.4 + 0.4 / len(groups), width_ratios=[3, 2])
    for (name, axis_label, rows), left, right in zip(groups, axes[::2], axes[1::2], strict=True):
        table = rows.set_index("year")
        seen = table.dropna(subset="observed")
        style.line_with_interval(
            left, table.loc[seen.index[0] - 2 : seen.index[-1] + 2], "fitted", "Fit"
        )
        spread = np.exp(Z * seen["sd"])
        left.vlines(
            seen.index, seen["observed"] / spread, seen["observed"] * spread, style.GREY, lw=0.8
        )
        left.plot(seen.index, seen["observed"], "o", color=style.INK, ms=4, label="Observed")
        top = min((seen["observed"] * spread).max(), 2 * seen["observed"].max())
        left.set_ylim(0, max(left.get_ylim()[1], 1.05 * np.nanmax([top, seen["observed"].max()])))
        left.set(title=name, ylabel=axis_label)
        _residuals(right, seen["standardised"])
        for panel in (left, right):
            style.year_axis(panel, "Year" if panel in axes[-2:] else "")
    style.figure_legend(axes[0], 3)
    return figure


@style.styled
def composition_fits(result: Result, name: str) -> Figure:
    """One composition's observed proportions (bars) and fit (line): all years, then each."""
    table, axis_label = _composition(result, name)
    bins = list(table["bin"].unique())
    overall = table.groupby("bin", sort=False)[["observed", "fitted"]].mean()
    parts = [("Mean", overall), *table.groupby("year")]
    columns = 5 if len(parts) <= 30 else 7
    height = (6.5 + 3.5 / math.ceil(len(parts) / columns)) / columns
    figure, axes = style.panels(len(parts), columns, height)
    positions, every = np.arange(len(bins)), math.ceil(len(bins) * columns / 5 / _MOST_TICKS)
    # Limits are set by hand, because sharing axes among many panels is slow.
    top = 1.05 * np.nanmax([table["observed"].max(), table["fitted"].max()])
    for number, (panel, (title, rows)) in enumerate(zip(axes, parts, strict=True)):
        panel.stairs(
            rows["observed"],
            np.arange(len(bins) + 1) - 0.5,
            fill=True,
            color="#BBBBBB",
            label="Observed",
        )
        panel.plot(positions, rows["fitted"], color=style.BLUE, lw=1.4, label="Fit")
        panel.set(ylim=(0, top), xlim=(-0.5, len(bins) - 0.5))
        panel.set_title(str(title), fontsize=9, pad=3, y=1.0)
        panel.grid(visible=False)
        panel.tick_params(labelsize=8)
        at_foot = number // columns == (len(parts) - 1) // columns
        ticks = slice(None, None, every) if at_foot else slice(0)
        panel.set_xticks(
            positions[ticks], bins[ticks], rotation=90 if len(max(bins, key=len)) > 3 else 0
        )
        if number % columns:
            panel.set_yticks([])
    figure.supxlabel(axis_label)
    figure.supylabel("Proportion")
    style.figure_legend(axes[0], 2)
    return figure


@style.styled
def composition_residuals(result: Result) -> Figure:
    """Standardised residuals of every composition, as bubbles whose area is their size."""
    names = list(result.tables["composition_fits"]["composition"].unique())
    figure, axes = style.panels(len(names), height=2.2 + 1.2 / len(names), sharex=True)
    for panel, name in zip(axes, names, strict=True):
        table, axis_label = _composition(result, name)
        bins = list(table["bin"].unique())
        rows = table["bin"].map(bins.index)
        bubbles(panel, table["year"], rows, table["standardised"])
        every = math.ceil(len(bins) / 12)
        panel.set_yticks(range(0, len(bins), every), bins[::every])
        panel.set(title=name, ylabel=axis_label, ylim=(-0.8, len(bins) - 0.2))
    style.year_axis(axes[-1])
    bubble_legend(figure)
    return figure


def bubbles(axes: Axes, x: pd.Series[int], y: pd.Series[int], residuals: pd.Series[float]) -> None:
    """Filled bubbles for positive residuals and open ones for negative, capped at size 6."""
    above = residuals > 0
    axes.scatter(
        x,
        y,
        s=_area(residuals.abs().clip(upper=6).fillna(0)),
        facecolors=[style.BLUE if positive else "white" for positive in above],
        edgecolors=[style.BLUE if positive else style.VERMILION for positive in above],
        linewidths=0.9,
        alpha=0.85,
    )


def bubble_legend(figure: Figure) -> None:
    keys = [
        Line2D(
            [],
            [],
            ls="",
            marker="o",
            ms=math.sqrt(_area(abs(size))),
            mfc=face,
            mec=edge,
            label=text,
        )
        for size, face, edge, text in (
            (2, style.BLUE, style.BLUE, "+2 (observed above the fit)"),
            (1, style.BLUE, style.BLUE, "+1"),
            (1, "white", style.VERMILION, "−1"),
            (2, "white", style.VERMILION, "−2 (observed below the fit)"),
        )
    ]
    figure.legend(handles=keys, loc="outside upper left", ncols=4)


def _area(size: float | pd.Series[float]) -> float:
    return 35 * size  # type: ignore[return-value]


def _residuals(axes: Axes, residuals: pd.Series[float]) -> None:
    axes.axhline(0, color=style.GREY, lw=0.8)
    axes.vlines(residuals.index, 0, residuals, color=style.INK, lw=0.8)
    axes.plot(residuals.index, residuals, "o", color=style.INK, ms=4)
    reach = 1.1 * np.nanmax([2.5, residuals.abs().clip(upper=1e6).max()])
    axes.set(ylim=(-reach, reach), ylabel="Standardised residual")


def _composition(result: Result, name: str) -> tuple[pd.DataFrame, str]:
    table = result.tables["composition_fits"]
    rows = table[table["composition"] == name]
    if rows.empty:
        raise InputError(unknown("composition", name, table["composition"].unique()))
    return rows, style.size_label(rows["by"].iloc[0], result.stock)
