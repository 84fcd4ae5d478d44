"""Selectivity, recruitment, yield and status."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, MaxNLocator

from fishstock.errors import spans
from fishstock.estimation.intervals import Z, log_interval
from fishstock.estimation.quantities import label
from fishstock.estimation.result import Result
from fishstock.estimation.text import number
from fishstock.plots import style


@style.styled
def selectivity(result: Result) -> Figure:
    """Each fleet's selectivity, with one line and its interval for each block of years."""
    fleets = list(result.tables["selectivity"].groupby("fleet", sort=False))
    figure, axes = style.panels(len(fleets), 3 if len(fleets) != 4 else 2, 3.6)
    for panel, (fleet, table) in zip(axes, fleets, strict=True):
        blocks = table.groupby(["first_year", "last_year"])
        for position, (_, rows) in enumerate(blocks):
            years = spans(range(rows["first_year"].iloc[0], rows["last_year"].iloc[0] + 1))
            (line,) = panel.plot(
                rows["at"], rows["selectivity"], label=years, **style.line_style(position)
            )
            band = log_interval(rows["selectivity"].to_numpy(), rows["se"].to_numpy())
            upper = np.minimum(band[1], rows["selectivity"] + Z * rows["se"])
            panel.fill_between(rows["at"], band[0], upper, color=line.get_color(), alpha=0.12, lw=0)
        panel.xaxis.set_major_locator(MaxNLocator(nbins=6, integer=True, steps=[1, 2, 5, 10]))
        panel.set(title=fleet, xlabel=style.size_label(table["by"].iloc[0], result.stock))
        panel.set_ylim(0, 1.25 * np.nanmax([table["selectivity"].max(), 1e-9]))
        panel.legend(
            loc="upper center", bbox_to_anchor=(0.5, -0.22), ncols=2, fontsize=8, columnspacing=1
        )
    figure.supylabel("Selectivity")
    return figure


@style.styled
def stock_recruit(result: Result) -> Figure:
    """Recruits against the spawning biomass that produced them, with the curve."""
    figure, (axes,) = style.panels(height=3.8)
    pairs, curve = result.tables["stock_recruit"], result.tables["stock_recruit_curve"]
    free = pairs["residual"].notna()
    axes.plot(curve["ssb"], curve["recruits"], color=style.BLUE, label="Stock-recruit curve")
    for rows, marker, face, text in (
        (pairs[free], "o", style.INK, "Estimated recruitment"),
        (pairs[~free], "s", "white", "Years held to the curve"),
    ):
        if len(rows):
            axes.plot(
                rows["ssb"],
                rows["recruits"],
                marker,
                ms=4,
                mfc=face,
                mec=style.INK,
                mew=0.7,
                label=text,
            )
    for row in pairs[free].nlargest(3, "recruits").to_dict("records"):
        axes.annotate(
            str(row["year"]),
            (row["ssb"], row["recruits"]),
            (5, 0),
            textcoords="offset points",
            fontsize=8,
            va="center",
        )
    axes.xaxis.set_major_formatter(FuncFormatter(style.tick_label))
    axes.set(xlabel=label("ssb", result.stock), ylabel=label("recruits", result.stock))
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
    style.legend_above(axes)
    return figure


@style.styled
def yield_curve(result: Result) -> Figure:
    """Equilibrium catch against fishing mortality and against spawning biomass."""
    figure, axes = style.panels(2, 2, sharey=True)
    curve, values = result.tables["yield_curve"], result.estimates["value"]
    for panel, name in zip(axes, ("f", "ssb"), strict=True):
        panel.plot(curve[name], curve["catch"], color=style.BLUE, label="Equilibrium catch")
        text = f"MSY, {number(values['msy'])} {result.stock.units.biomass}"
        panel.plot(values[f"{name}_msy"], values["msy"], "o", color=style.INK, label=text)
        panel.axvline(
            values[f"{name}_final"], color=style.INK, lw=1, ls="--", label="Latest estimate"
        )
        panel.xaxis.set_major_formatter(FuncFormatter(style.tick_label))
        panel.xaxis.set_major_locator(MaxNLocator(nbins=5, steps=[1, 2, 5, 10]))
        panel.set_xlabel(label(name, result.stock, method=result.method))
        panel.set_xlim(left=0)
    axes[0].set_ylabel(label("catch", result.stock))
    axes[0].set_ylim(bottom=0)
    style.figure_legend(axes[0], 3)
    return figure


@style.styled
def kobe(result: Result) -> Figure:
    """Biomass and fishing intensity relative to MSY, with the last year's intervals."""
    figure, (axes,) = style.panels(height=5.0)
    x, y = "ssb_over_ssb_msy", "intensity_over_msy"
    table = result.timeseries.dropna(subset=[x, y])
    right, top = (1.12 * np.nanmax([1.8, table[name].clip(upper=1e6).max()]) for name in (x, y))
    for left, bottom, colour, text in (
        (0, 1, style.VERMILION, "Overfished,\noverfishing"),
        (1, 1, style.YELLOW, "Overfishing"),
        (0, 0, style.YELLOW, "Overfished"),
        (1, 0, style.GREEN, "Neither"),
    ):
        width, height = (right - 1 if left else 1), (top - 1 if bottom else 1)
        axes.add_patch(Rectangle((left, bottom), width, height, color=colour, alpha=0.2, lw=0))
        corner = (0.99 if left else 0.01, 0.98 if bottom else 0.02)
        align = {"ha": "right" if left else "left", "va": "top" if bottom else "bottom"}
        axes.text(*corner, text, align, transform=axes.transAxes, color="#444444", fontsize=9)
    axes.axhline(1, color=style.INK, lw=0.8)
    axes.axvline(1, color=style.INK, lw=0.8)
    axes.plot(table[x], table[y], "-o", color=style.GREY, lw=0.9, ms=2.5, label="Each year")
    if len(table):
        first, last = table.iloc[0], table.iloc[-1]
        axes.plot(first[x], first[y], "s", mfc="white", mec=style.INK, ms=7, label=str(first.name))
        axes.plot([last[f"{x}_lower"], last[f"{x}_upper"]], [last[y]] * 2, color=style.BLUE)
        axes.plot([last[x]] * 2, [last[f"{y}_lower"], last[f"{y}_upper"]], color=style.BLUE)
        axes.plot(
            last[x], last[y], "o", color=style.BLUE, ms=8, label=f"{last.name}, with 95% intervals"
        )
    axes.grid(visible=False)
    axes.set(xlim=(0, right), ylim=(0, top), xlabel=label(x, result.stock, method=result.method))
    by_spr = "Fishing intensity, (1 − SPR) / (1 − SPR at MSY)"
    axes.set_ylabel(by_spr if "spr" in table else label(y, result.stock, method=result.method))
    style.legend_above(axes)
    return figure
