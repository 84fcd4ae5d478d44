"""Figures of a CPUE standardisation."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtri

from fishstock.glm.result import Standardisation
from fishstock.plots import style

__all__ = ["comparison", "delta_parts", "effects", "index", "influence", "residuals", "steps"]

_MOST_POINTS = 5000
_MOST_LEVELS = 40
_RELATIVE = "CPUE over its mean"


@style.styled
def index(result: Standardisation) -> Figure:
    """The standardised index beside nominal CPUE, each over its mean."""
    figure, (axes,) = style.panels()
    table = result.timeseries
    _estimates(axes, table, "relative", "Standardised")
    nominal = table["nominal"] / table["nominal"].mean()
    axes.plot(nominal, "o--", color=style.VERMILION, lw=1, ms=4, label="Nominal")
    axes.set_ylim(0, max(axes.get_ylim()[1], 1.05 * nominal.max()))
    axes.set_ylabel(_RELATIVE)
    style.year_axis(axes)
    style.legend_above(axes)
    return figure


@style.styled
def delta_parts(result: Standardisation) -> Figure:
    """The two factors of a delta model's index."""
    figure, panels = style.panels(2, columns=2, height=3)
    titles = {"probability": "Probability of a catch", "positive": "CPUE when there is a catch"}
    for axes, (name, title) in zip(panels, titles.items(), strict=True):
        _estimates(axes, result.timeseries, name, title)
        axes.set_title(title)
        style.year_axis(axes)
    panels[1].set_ylabel(result.hauls.unit)
    return figure


@style.styled
def comparison(result: Standardisation) -> Figure:
    """The index under each family and θ in ``settings.compare``. The fit itself is heavier."""
    table = result.comparison["relative"]
    return _lines({str(name): table[name] for name in table.index.unique("model")}, heavy=0)


@style.styled
def steps(table: pd.DataFrame) -> Figure:
    """The table of ``Standardisation.steps``. The full model is heavier."""
    return _lines({name: table[name] for name in table.columns}, heavy=len(table.columns) - 1)


@style.styled
def influence(table: pd.DataFrame) -> Figure:
    """The table of ``Standardisation.influence``, with a panel for each part."""
    parts = table.index.unique("part")
    figure, panels = style.panels(len(parts), height=3, sharex=True)
    for axes, part in zip(panels, parts, strict=True):
        axes.axhline(1, color=style.GREY, lw=0.8)
        for position, (term, values) in enumerate(table.xs(part).items()):
            axes.plot(values, marker="o", ms=3, label=str(term), **style.line_style(position))
        axes.set_ylabel("Influence on the odds" if part == "presence" else "Influence on CPUE")
    style.year_axis(panels[-1])
    style.legend_above(panels[0], columns=5)
    return figure


@style.styled
def effects(result: Standardisation) -> Figure:
    """Each factor's levels against its reference level, with 95% intervals."""
    chosen = factor_effects(result)
    figure, panels = style.panels(len(chosen), columns=2, height=2.9)
    for axes, (title, table) in zip(panels, chosen.items(), strict=True):
        value, lower, upper = (np.exp(table[c].clip(-30, 30)) for c in ("value", "lower", "upper"))
        places = range(len(table))
        axes.axhline(1, color=style.GREY, lw=0.8)
        axes.errorbar(
            places, value, [value - lower, upper - value], fmt="o", color=style.BLUE, ms=4
        )
        labels = [str(level)[:16] for level in table.index]
        axes.set_xticks(places, labels, rotation=90 * (sum(map(len, labels)) > 40))
        axes.set_ylim(0, 1.05 * min(upper.max(), 3 * value.max()))
        axes.set_title(title)
        axes.set_ylabel("Odds ratio" if title.endswith("(presence)") else "Multiplier")
    return figure


def factor_effects(result: Standardisation) -> dict[str, pd.DataFrame]:
    """The coefficients of each factor that is worth a panel, with its reference level at zero."""
    coefficients, found = result.coefficients.reset_index(), {}
    for (part, term), table in coefficients.groupby(["part", "term"], sort=False):
        levels = result.levels.get(str(term), ())
        if term != result.terms[0] and 1 < len(levels) <= _MOST_LEVELS:
            table = table.set_index("level")[["value", "lower", "upper"]]
            reference = result.reference[str(term)]
            is_baseline = len(table) == len(levels) - 1 and reference not in table.index
            shown = levels if is_baseline else table.index
            found[f"{term}" + f" ({part})" * (part != "cpue")] = table.reindex(shown, fill_value=0)
    return found


@style.styled
def residuals(table: pd.DataFrame) -> Figure:
    """Histogram, Q-Q plot, and residuals by fitted value and year, of ``residuals()``.

    Residuals of presence say little one by one, so it gets a plot of calibration.
    """
    presence = table[table["part"] == "presence"]
    table = table[table["part"] != "presence"].dropna(subset="residual")
    figure, panels = style.panels(4 + (not presence.empty), columns=2, height=2.9)
    histogram, quantiles, by_fit, by_year = panels[:4]
    values = np.sort(table["residual"].to_numpy())
    histogram.hist(values, bins=40, density=True, color=style.SKY)
    grid = np.linspace(-4, 4, 200)
    histogram.plot(grid, np.exp(-(grid**2) / 2) / np.sqrt(2 * np.pi), color=style.INK, lw=1)
    histogram.set(title="Histogram", xlabel="Standardised residual", ylabel="Density")

    # Evenly spaced normal scores keep both tails of a long table.
    scores = ndtri((np.arange(len(values)) + 0.5) / len(values))
    shown = np.unique(np.searchsorted(scores, np.linspace(scores[0], scores[-1], 600)))
    quantiles.axline((0, 0), slope=1, color=style.INK, lw=1)
    quantiles.plot(scores[shown], values[shown], ".", color=style.BLUE, ms=4)
    quantiles.set(title="Q-Q plot", xlabel="Normal quantile", ylabel="Standardised residual")

    some = table.iloc[:: -(-len(table) // _MOST_POINTS)]
    by_fit.plot(some["fitted"], some["residual"], ".", color=style.BLUE, ms=3, alpha=0.3, mew=0)
    means = _tenths(table, ["fitted", "residual"]).mean()
    by_fit.plot(means["fitted"], means["residual"], "o-", color=style.VERMILION, ms=3, lw=1.2)
    by_fit.set(title="By fitted value", xlabel="Fitted value", ylabel="Standardised residual")

    spread = table.groupby("year")["residual"].quantile(np.array([0.05, 0.25, 0.5, 0.75, 0.95]))
    low, lower, middle, upper, high = spread.unstack().to_numpy().T
    years = spread.index.unique("year")
    by_year.vlines(years, low, high, color=style.BLUE, lw=1)
    by_year.vlines(years, lower, upper, color=style.BLUE, lw=4)
    by_year.plot(years, middle, "o", color="white", mec=style.INK, ms=4)
    by_year.set(title="By year", ylabel="Standardised residual")
    style.year_axis(by_year)
    for axes in (by_fit, by_year):
        axes.axhline(0, color=style.INK, lw=0.8)
    if not presence.empty:
        _calibration(panels[4], presence)
    return figure


def _estimates(axes: Axes, table: pd.DataFrame, name: str, label: str) -> None:
    """A dot and a bar for each year too: a line hides which years have hauls, and any lone one."""
    style.line_with_interval(axes, table, name, label)
    axes.plot(table[name], "o", color=style.BLUE, ms=3)
    ends = table[f"{name}_lower"], table[f"{name}_upper"]
    axes.vlines(table.index, *ends, color=style.BLUE, lw=0.8, alpha=0.5)


def _tenths(table: pd.DataFrame, columns: list[str]) -> pd.api.typing.DataFrameGroupBy:  # type: ignore[type-arg]
    return table.groupby(np.ceil(10 * table["fitted"].rank(pct=True).to_numpy()))[columns]


def _calibration(axes: Axes, presence: pd.DataFrame) -> None:
    groups = _tenths(presence, ["fitted", "observed"])
    fitted, observed = groups.mean().to_numpy().T
    reach = 2 * np.sqrt(fitted * (1 - fitted) / groups.size().to_numpy())
    axes.errorbar(fitted, observed, reach, fmt="o", color=style.BLUE, ms=4, lw=1)
    axes.plot(fitted, fitted, color=style.INK, lw=1)
    axes.set(title="Presence", xlabel="Fitted probability", ylabel="Share with a catch")


def _lines(series: dict[str, pd.Series[float]], heavy: int) -> Figure:
    figure, (axes,) = style.panels(height=3.8)
    for position, (name, values) in enumerate(series.items()):
        look = {"color": "black", "lw": 2.4, "zorder": 1.9}
        if position != heavy:
            look = {"lw": 1.3, **style.line_style(position - (position > heavy))}
        axes.plot(values, label=str(name), **look)  # type: ignore[arg-type]
    axes.set_ylim(bottom=0)
    axes.set_ylabel(_RELATIVE)
    style.year_axis(axes)
    style.figure_legend(axes, 1, beside=True)
    return figure
