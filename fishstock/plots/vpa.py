"""Figures of back-calculations: tables by year and age, tuning, and the separable surface."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from fishstock.estimation.result import Result
from fishstock.plots import style
from fishstock.plots.fits import bubble_legend, bubbles

__all__ = [
    "age_index_residuals",
    "catchability",
    "f_at_age",
    "sensitivity",
    "separable_effects",
    "separable_surface",
    "tuning",
]


@style.styled
def f_at_age(result: Result) -> Figure:
    """F by year and age."""
    figure, (axes,) = style.panels(height=2.8)
    table = result.fishing_mortality
    _shade(figure, axes, table, "F (per year)", float(np.nanquantile(table, 0.99)))
    style.year_axis(axes)
    return figure


@style.styled
def sensitivity(result: Result) -> Figure:
    """Cumulative F, and the per cent change in each cell's numbers for 1% more terminal F or M."""
    cells = result.tables["sensitivity"].set_index(["year", "age"])
    figure, axes = style.panels(3, height=2.1, sharex=True)
    panels = (
        ("cumulative_f", "Cumulative F", "F to the end of the cohort"),
        ("to_terminal_f", "Fall in numbers for 1% more terminal F", "%"),
        ("to_natural_mortality", "Rise in numbers for 1% more M", "%"),
    )
    for panel, (column, title, unit) in zip(axes, panels, strict=True):
        table = cells[column].unstack() * (-1 if column == "to_terminal_f" else 1)
        _shade(figure, panel, table, unit, float(table.max().max()))
        panel.set_title(title)
    style.year_axis(axes[-1])
    return figure


@style.styled
def tuning(result: Result) -> Figure:
    """The regression that set the terminal F, and its R² at other values."""
    points, profile = result.tables["tuning"], result.tables["tuning_profile"]
    figure, (left, right) = style.panels(2, 2)
    ordered, last = points.sort_values("series"), points["year"] == result.stock.years[-1]
    left.plot(ordered["series"], ordered["line"], color=style.BLUE, label="Line")
    left.plot(
        points["series"][~last],
        points["estimate"][~last],
        "o",
        color=style.INK,
        ms=4,
        label="Earlier",
    )
    left.plot(
        points["series"][last],
        points["estimate"][last],
        "D",
        color=style.VERMILION,
        label="Last year",
    )
    x, y = (
        str(points[name].iloc[0]).removeprefix("the ") for name in ("series_name", "estimate_name")
    )
    left.set(xlabel=x[0].upper() + x[1:50], ylabel=y[0].upper() + y[1:])
    right.plot(profile["terminal_f"], profile["r_squared"], color=style.BLUE)
    chosen = result.estimates["value"]["terminal_f"]
    right.axvline(chosen, color=style.INK, lw=1, ls="--", label="Chosen")
    right.set(xlabel="Terminal F (per year)", ylabel="R²", xscale="log", ylim=(0, 1))
    right.xaxis.set_major_formatter(FuncFormatter(style.tick_label))
    for panel in (left, right):
        style.legend_above(panel)
    return figure


@style.styled
def age_index_residuals(result: Result) -> Figure:
    """Standardised residuals of each index at age, as bubbles whose area is their size."""
    groups = list(
        result.tables["age_index_fits"].dropna(subset="observed").groupby("index", sort=False)
    )
    figure, axes = style.panels(len(groups), height=1.9 + 0.9 / len(groups), sharex=True)
    for panel, (name, rows) in zip(axes, groups, strict=True):
        _bubbles(panel, rows, rows["standardised"])
        panel.set_title(str(name)[:80])
    style.year_axis(axes[-1])
    bubble_legend(figure)
    return figure


@style.styled
def catchability(result: Result) -> Figure:
    """Each index's log catchability by age, less its mean so that the shapes can be compared."""
    figure, (axes,) = style.panels(height=3)
    table = result.tables["catchability"].dropna(subset="age")
    if "model" in table:
        table = table[table["model"] != "power"]
    for position, (name, rows) in enumerate(table.groupby("index", sort=False)):
        shape = rows["log_q"] - rows["log_q"].mean()
        axes.plot(
            rows["age"], shape, marker="o", ms=4, label=str(name), **style.line_style(position)
        )
    axes.set_ylabel("Log catchability, less its mean")
    style.year_axis(axes, "Age (years)")
    if len(table):
        style.legend_above(axes, 3)
    return figure


@style.styled
def separable_effects(result: Result) -> Figure:
    """The year and age effects, and the residuals of the catch ratios."""
    figure, (years, ages, misfit) = style.panels(3, 3, height=2.9)
    by_year, by_age = result.tables["separable_years"], result.tables["separable_ages"]
    years.plot(by_year["year"], by_year["f"], "o-", color=style.BLUE, ms=4)
    ages.plot(by_age["age"], by_age["selection"], "o-", color=style.BLUE, ms=4)
    years.set(ylabel="F at the reference age", ylim=(0, None))
    ages.set(ylabel="Selection", ylim=(0, None))
    ratios = result.tables["catch_ratios"]
    _bubbles(misfit, ratios, ratios["residual"] / max(ratios["residual"].std(), 1e-6))
    misfit.margins(x=0.12)
    for panel, name in ((years, "Year"), (ages, "Age (years)"), (misfit, "Year")):
        style.year_axis(panel, name)
    return figure


@style.styled
def separable_surface(result: Result) -> Figure:
    """The sum of squares over terminal F and selection, as per cent above its least value."""
    figure, (axes,) = style.panels(height=3.8, width=6)
    table = result.tables["surface"].pivot(
        index="terminal_selection", columns="terminal_f", values="sum_of_squares"
    )
    excess = 100 * (table / max(table.min().min(), 1e-12) - 1)
    mesh = axes.pcolormesh(np.ma.masked_invalid(excess), cmap="Blues", vmin=0, vmax=100)
    figure.colorbar(mesh, ax=axes, extend="max", label="Sum of squares, % above the least")
    middle = len(table) / 2
    axes.plot(middle, middle, "X", color=style.VERMILION, ms=10, label="Assumed")
    centres = np.arange(len(table)) + 0.5
    axes.set_xticks(centres, [f"{value:.2g}" for value in table.columns])
    axes.set_yticks(centres, [f"{value:.2g}" for value in table.index])
    axes.set(xlabel="Terminal F (per year)", ylabel="Terminal selection")
    axes.grid(visible=False)
    style.legend_above(axes)
    return figure


@style.styled
def total_mortality(table: pd.DataFrame) -> Figure:
    """Z from each kind of catch curve, with its 95% interval."""
    figure, (axes,) = style.panels()
    label = "year" if "year" in table else "year_class"
    for position, (method, rows) in enumerate(table.groupby("estimator", sort=False)):
        x, colour = rows[label] + 0.15 * position, style.COLOURS[position]
        axes.vlines(x, rows["lower"], rows["upper"], color=colour, lw=0.8, alpha=0.6)
        axes.plot(x, rows["z"], "osD"[position], color=colour, ms=4, label=method)
    if table["m"].notna().any():
        m = table.groupby(label)["m"].first()
        axes.plot(m.index, m, color=style.INK, lw=1, ls="--", label="M")
    reach = 1.5 * table["z"].abs().max()
    axes.set(ylabel="Z (per year)", ylim=(min(0, 1.5 * table["z"].min()), reach or 1))
    style.year_axis(axes, label.replace("_", " ").capitalize())
    style.legend_above(axes)
    return figure


@style.styled
def log_catches(catch: pd.DataFrame, ages: tuple[int, int]) -> Figure:
    """Each year's share of the catch by age on a log scale, with the ages used shaded."""
    figure, (axes,) = style.panels()
    shares = catch.div(catch.sum(axis=1), axis=0)
    axes.plot(shares.where(shares > 0).T, color=style.GREY, lw=0.6, alpha=0.5)
    axes.plot(shares.mean().where(shares.mean() > 0), color=style.BLUE, label="Mean of the years")
    axes.axvspan(ages[0] - 0.3, ages[1] + 0.3, color=style.SKY, alpha=0.15, lw=0, label="Ages used")
    axes.set(yscale="log", ylabel="Share of the year's catch")
    axes.yaxis.set_major_formatter(FuncFormatter(style.tick_label))
    axes.minorticks_off()
    style.year_axis(axes, "Age (years)")
    style.legend_above(axes)
    return figure


@style.styled
def length_classes(table: pd.DataFrame, unit: str) -> Figure:
    """The numbers that reach each length class, and its F."""
    figure, axes = style.panels(2, 2)
    for panel, column, name in zip(
        axes, ("numbers", "f"), ("Numbers reaching it", "F (per year)"), strict=True
    ):
        panel.plot(table["length"], table[column], "o-", color=style.BLUE, ms=4)
        panel.set(xlabel=f"Start of the class ({unit})", ylabel=name, ylim=(0, None))
    return figure


def _shade(figure: Figure, axes: Axes, table: pd.DataFrame, label: str, top: float) -> None:
    mesh = axes.pcolormesh(
        table.index, table.columns, table.T, shading="nearest", cmap="Blues", vmin=0, vmax=top or 1
    )
    figure.colorbar(mesh, ax=axes, label=label, pad=0.01, aspect=12)
    axes.grid(visible=False)
    _age_axis(axes)


def _bubbles(axes: Axes, rows: pd.DataFrame, sizes: pd.Series[float]) -> None:
    bubbles(axes, rows["year"], rows["age"], sizes)
    axes.set_ylim(rows["age"].min() - 0.8, rows["age"].max() + 0.8)
    _age_axis(axes)


def _age_axis(axes: Axes) -> None:
    axes.yaxis.set_major_locator(MaxNLocator(nbins=6, integer=True, min_n_ticks=1))
    axes.set_ylabel("Age (years)")
