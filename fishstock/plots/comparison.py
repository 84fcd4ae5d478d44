"""Several fits on the same axes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from fishstock.estimation.quantities import label
from fishstock.estimation.result import Result
from fishstock.plots import style

if TYPE_CHECKING:
    from fishstock.diagnostics.compare import Comparison

__all__ = ["estimates", "methods", "trajectories"]


@style.styled
def trajectories(results: Mapping[str, Result], series: str = "ssb") -> Figure:
    """One time series of each fit that has it. The first fit is drawn heavier."""
    figure, (axes,) = style.panels(height=4.2)
    having = {name: result for name, result in results.items() if series in result.timeseries}
    for position, (name, result) in enumerate(having.items()):
        look = style.line_style(position - 1) if position else {"color": "black", "zorder": 3}
        text = name if result.converged else f"{name} (not converged)"
        axes.plot(result.timeseries[series], lw=1.2 if position else 2.4, label=text, **look)
        axes.set_ylabel(label(series, result.stock, method=result.method))
    # A runaway fit must not flatten the rest.
    tops = [result.timeseries[series].max() for result in having.values()]
    axes.set_ylim(0, 1.05 * min(max(tops), 4 * np.median(tops)) if tops else 1)
    style.year_axis(axes)
    style.figure_legend(axes, 1 + len(having) // 21, beside=True)
    return figure


@style.styled
def methods(comparison: Comparison, series: str) -> Figure:
    """One series of every fit with its interval, and any reference lines in black."""
    figure, (axes,) = style.panels(height=4.2)
    table = pd.DataFrame(comparison.series.xs(series, level="series"))
    tops = [line.max() for line in comparison.references(series).values()]
    for position, (name, result) in enumerate(comparison.results.items()):
        if name not in table.index.get_level_values("fit"):
            continue
        rows, look = table.xs(name, level="fit"), _look(position)
        pooled = " (exploitable)" * (result.method == "production" and series == "midyear_biomass")
        text, faint = comparison.shown_as(name) + pooled, 1.0 if result.converged else 0.4
        axes.plot(rows["value"], lw=1.5, label=text, alpha=faint, **look)
        if result.converged or not comparison.converged:
            axes.fill_between(
                rows.index, rows["lower"], rows["upper"], color=look["color"], alpha=0.1, lw=0
            )
            tops.append(rows["value"].max())
    for position, (name, line) in enumerate(comparison.references(series).items()):
        marker = "osD^v"[position % 5]
        axes.plot(line, color="black", lw=0.7, marker=marker, ms=3.5, mfc="white", label=name)
    if series == "ssb_over_ssb_msy":
        axes.axhline(1, color=style.INK, lw=0.8)
    # One runaway fit must not flatten the rest.
    if tops and (top := min(max(tops), 4 * np.median(tops))) > 0:
        axes.set_ylim(0, 1.1 * top)
    stock = next(iter(comparison.results.values())).stock
    own = {"f": f"{comparison.f_definition} (per year)", "ssb_over_ssb_msy": "B / B_MSY"}
    axes.set_ylabel(own.get(series) or label(series, stock))
    style.year_axis(axes)
    style.figure_legend(axes, 4)
    return figure


@style.styled
def estimates(comparison: Comparison) -> Figure:
    """MSY and status by each fit that converged, with intervals and any reference figures."""
    unit = f" ({comparison.units.biomass})" if comparison.units else ""
    titles = {
        "msy": f"MSY{unit}",
        "ssb_over_ssb_msy_final": f"B / B_MSY in {comparison.year}",
        "f_over_f_msy_final": f"F / F_MSY in {comparison.year}",
    }
    fits, given = comparison.results, comparison.settings.references
    given = {name: found for name, found in given.items() if found.estimates.keys() & titles.keys()}
    names = [*(name for name in fits if fits[name].converged), *given]
    figure, axes = style.panels(3, 3, 1.2 + 0.3 * len(names), sharey=True)
    for panel, (quantity, title) in zip(axes, titles.items(), strict=True):
        table = pd.DataFrame(comparison.estimates.xs(quantity, level="name"))
        for name, reference in given.items():
            table.loc[name, "value"] = reference.to_table()["estimates"].get(quantity, np.nan)
        table = table.reindex(names)
        for row, (value, lower, upper) in enumerate(table.to_numpy()):
            fitted = names[row] in fits
            colour = _look(list(fits).index(names[row]))["color"] if fitted else "black"
            panel.plot([lower, upper], [row, row], color=colour)
            panel.plot(value, row, "o", color=colour, mfc=colour if fitted else "white", ms=6)
        least = float(quantity != "msy")
        if least:
            panel.axvline(1, color=style.INK, lw=0.8)
        right = np.nanmax(
            [least, 1e-9, *table["value"], *table["upper"].clip(upper=2 * table["value"].max())]
        )
        panel.set(title=title, xlim=(0, 1.08 * right))
        panel.xaxis.set_major_formatter(FuncFormatter(style.tick_label))
        panel.xaxis.set_major_locator(MaxNLocator(nbins=3, steps=[1, 2, 5, 10]))
    axes[0].set_yticks(range(len(names)), names)
    axes[0].set_ylim(len(names) - 0.5, -0.6)
    return figure


def _look(position: int) -> dict[str, Any]:
    """As ``style.line_style``, but black is kept for the reference lines."""
    colours = (*style.COLOURS[:-1], style.GREY, "#882255")
    return {**style.line_style(position), "color": colours[position % len(colours)]}
