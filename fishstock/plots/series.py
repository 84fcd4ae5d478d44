"""The stock through time."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishstock.estimation.quantities import label
from fishstock.estimation.result import Result
from fishstock.plots import style


@style.styled
def catches(result: Result) -> Figure:
    """Recorded catch by fleet, and what the model took in any year where that differs."""
    figure, (axes,) = style.panels()
    total = result.timeseries["catch"].dropna()
    if "catches" in result.tables:
        long = result.tables["catches"]
        table = long.pivot(index="year", columns="fleet", values="observed")[long["fleet"].unique()]
    else:
        table = total.to_frame("Catch")
    bottom = np.zeros(len(table))
    for position, (fleet, catch) in enumerate(table.items()):
        colour = (style.BLUE, style.ORANGE, style.SKY, style.GREEN, style.PURPLE, style.YELLOW)[
            position % 6
        ]
        hatch = style.HATCHES[position % len(style.HATCHES)]
        axes.bar(table.index, catch, 0.85, bottom, label=fleet, color=colour, hatch=hatch, lw=0)
        bottom = bottom + catch.fillna(0).to_numpy()
    differs = ~np.isclose(total.reindex(table.index), bottom, rtol=0.005)
    if differs.any():
        fitted = total.reindex(table.index)[differs]
        axes.plot(
            fitted.index, fitted, "_", color=style.INK, ms=7, mew=2, label="Taken in the model"
        )
    _reference(axes, result, "msy", "MSY")
    axes.set_ylim(0, 1.05 * max(bottom.max(), axes.get_ylim()[1]))
    axes.set_ylabel(label("catch", result.stock, method=result.method))
    style.year_axis(axes)
    style.legend_above(axes, 5)
    return figure


@style.styled
def biomass(result: Result) -> Figure:
    """Spawning biomass with its interval, against K and the biomass at MSY where they are known."""
    figure, (axes,) = style.panels()
    _series(axes, result, "ssb", ("k", "K", ":"), ("ssb_msy", "MSYL", "--"))
    return figure


@style.styled
def fishing_mortality(result: Result) -> Figure:
    """The summary F with its interval."""
    figure, (axes,) = style.panels()
    _series(axes, result, "f", ("f_msy", "F at MSY", "--"))
    if result.fishing_mortality.empty:
        return figure
    ages = result.stock.f_ages
    summary = f"Mean F at ages {ages[0]}-{ages[1]}" if ages else "Highest F at any age"
    axes.set_ylabel(f"{summary} (per year)")
    return figure


@style.styled
def recruitment(result: Result) -> Figure:
    """Recruits with their interval, and below them any residuals from the stock-recruit curve."""
    parameters = result.parameters
    residuals = parameters[
        [str(name).startswith("recruitment_residual.") for name in parameters.index]
    ]
    figure, axes = style.panels(2, height=2.5, sharex=True) if len(residuals) else style.panels()
    _series(axes[0], result, "recruits")
    axes[0].set_ylabel(f"Recruits, age {result.stock.ages[0]} ({result.stock.units.numbers})")
    if len(residuals):
        years = [int(name.rpartition(".")[2]) for name in residuals.index]
        axes[1].axhline(0, color=style.GREY, lw=0.8)
        axes[1].vlines(years, residuals["lower"], residuals["upper"], color=style.BLUE, lw=1)
        axes[1].plot(years, residuals["value"], "o", color=style.BLUE, ms=4)
        axes[1].set_ylabel("Residual (log scale)")
        axes[0].set_xlabel("")
        style.year_axis(axes[1])
    return figure


def _series(axes: Axes, result: Result, name: str, *references: tuple[str, str, str]) -> None:
    style.line_with_interval(axes, result.timeseries, name)
    for reference in references:
        _reference(axes, result, *reference)
    axes.set_ylabel(label(name, result.stock, method=result.method))
    style.year_axis(axes)
    style.legend_above(axes)


def _reference(axes: Axes, result: Result, name: str, text: str, dashes: str = "--") -> None:
    value = result.estimates["value"].get(name, np.nan)
    if np.isfinite(value):
        axes.axhline(value, color=style.INK, lw=1, linestyle=dashes, label=text)
        axes.set_ylim(top=max(axes.get_ylim()[1], 1.05 * value))
