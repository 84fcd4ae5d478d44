"""Stock-recruit fits, reference points and risk."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from fishstock.advice.refpoints.result import ReferencePoints, point_label
from fishstock.estimation.analysis import Analysis
from fishstock.estimation.intervals import LEVEL, Z
from fishstock.estimation.quantities import worded
from fishstock.estimation.text import number
from fishstock.plots import style
from fishstock.recruitment import RecruitFit

__all__ = ["collapse_risk", "equilibria", "recruit_curves", "recruit_residuals"]

_MARKERS = "osD^vP*Xph"


@style.styled
def recruit_curves(fit: RecruitFit) -> Figure:
    """The pairs with the chosen mean curve and its interval, and the other candidates."""
    figure, (axes,) = style.panels(height=4.6)
    pairs = fit.pairs
    right = 1.15 * pairs["ssb"].max()
    right = np.fmax(right, np.minimum(1.05 * fit.estimates["value"].get("k", np.nan), 2 * right))
    ssb = np.linspace(0, right, 201)[1:]
    chosen = np.asarray(fit.curve.recruits(ssb))
    axes.plot(ssb, chosen, color=style.BLUE, lw=2.4, label=fit.name, zorder=3)
    if len(fit.replicates):
        drawn = fit.curves(fit.replicates.head(2000)).recruits(ssb)
        band = np.nanquantile(drawn, [0.5 - LEVEL / 2, 0.5 + LEVEL / 2], axis=0)
        axes.fill_between(ssb, *band, color=style.BLUE, alpha=0.18, lw=0, label="95% interval")
    for position, name in enumerate(fit.ranking.index.drop(fit.name), start=1):
        other = np.ravel(fit.curves(fit.ranking.loc[[name]], name).recruits(ssb))
        axes.plot(ssb, other, lw=1.1, label=name, **style.line_style(position))
    if fit.spawners_per_recruit:
        replacement = ssb / fit.spawners_per_recruit
        axes.plot(ssb, replacement, color=style.GREY, lw=1, label="Replacement, unfished")
    axes.plot(
        pairs["ssb"], pairs["recruits"], "o", color=style.INK, ms=4, label="Year classes", zorder=4
    )
    for year in {pairs.index[0], pairs.index[-1], pairs.index[int(pairs["recruits"].argmax())]}:
        place = (pairs["ssb"][year], pairs["recruits"][year])
        axes.annotate(str(year), place, (5, 3), textcoords="offset points", fontsize=8)
    numbers = f" ({fit.units.numbers})" if fit.units else ""
    _x_axis(axes, _in_mass("Spawning biomass", fit), right)
    axes.set_ylabel(f"Recruits, age {fit.recruit_age}{numbers}")
    axes.set_ylim(0, 1.1 * max(pairs["recruits"].max(), chosen.max()))
    style.legend_above(axes)
    return figure


@style.styled
def recruit_residuals(fit: RecruitFit) -> Figure:
    """Log residuals from the median curve, through time and against spawning biomass."""
    figure, axes = style.panels(2, 2, 3.0, sharey=True)
    pairs = fit.pairs
    axes[0].vlines(pairs.index, 0, pairs["residual"], color=style.BLUE, lw=1)
    for panel, along in zip(axes, (pairs.index.to_numpy(), pairs["ssb"].to_numpy()), strict=True):
        panel.axhline(0, color=style.GREY, lw=0.8)
        panel.plot(along, pairs["residual"], "o", color=style.BLUE, ms=4)
    style.year_axis(axes[0], "Year class")
    _x_axis(axes[1], _in_mass("Spawning biomass", fit))
    axes[0].set_ylabel("Residual (log scale)")
    return figure


@style.styled
def equilibria(points: ReferencePoints) -> Figure:
    """Yield and spawning per recruit and at equilibrium, against F, with the points marked."""
    titles = {
        "yield_per_recruit": "Yield per recruit",
        "spr": "Spawning potential ratio",
        "catch": _in_mass("Equilibrium catch", points),
        "ssb": _in_mass(worded("Equilibrium spawning biomass", points.method), points),
    }
    curve = points.curve
    names = [name for name in titles if name in curve]
    figure, axes = style.panels(len(names), 2, 3.0 + 0.6 * (len(names) < 3), sharex=True)
    marked = points.points.drop(index="unfished")
    marked = marked[marked["f"] <= 1.001 * curve["f"].max()]
    for panel, name in zip(axes, names, strict=True):
        panel.plot(curve["f"], curve[name], color=style.INK, lw=1.3)
        for position, (point, row) in enumerate(marked.iterrows()):
            look = {"color": style.line_style(position)["color"], "marker": _MARKERS[position % 10]}
            panel.plot(
                row["f"],
                row[name],
                ls="",
                ms=6.5,
                label=point_label(str(point)),
                clip_on=False,
                **look,
            )
        panel.set(title=titles[name], xlim=(0, 1.02 * curve["f"].max()))
        panel.set_ylim(bottom=0)
    figure.supxlabel(worded("Fishing mortality (per year)", points.method))
    style.figure_legend(axes[0], 5)
    return figure


@style.styled
def collapse_risk(points: ReferencePoints) -> Figure:
    """The risk of each constant catch, with its Monte Carlo interval."""
    figure, (axes,) = style.panels()
    table, risk, values = points.risk, points.settings.risk, points.estimates["value"]
    axes.plot(table["catch"], table["risk"], "-o", color=style.BLUE, ms=3, label="Risk")
    band = (table["risk"] - Z * table["se"], table["risk"] + Z * table["se"])
    axes.fill_between(table["catch"], *band, color=style.BLUE, alpha=0.2, lw=0)
    axes.axhline(risk.level, color=style.GREY, lw=0.8)
    for name, words, dashes in (
        ("catch_at_risk", f"{100 * risk.level:g}% risk", "--"),
        ("msy", "MSY", ":"),
    ):
        if np.isfinite(values[name]):
            text = f"{words}, {number(values[name])}"
            axes.axvline(values[name], color=style.INK, lw=1, ls=dashes, label=text)
    _x_axis(axes, _in_mass("Constant catch", points))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set(ylim=(0, 1.02), ylabel=f"Below {risk.threshold:g} K within {risk.years} years")
    style.legend_above(axes)
    return figure


def _in_mass(words: str, analysis: Analysis) -> str:
    return f"{words} ({analysis.units.biomass})" if analysis.units else words


def _x_axis(axes: Axes, label: str, right: float | None = None) -> None:
    axes.xaxis.set_major_formatter(FuncFormatter(style.tick_label))
    axes.xaxis.set_major_locator(MaxNLocator(nbins=5, steps=[1, 2, 2.5, 5, 10]))
    axes.set_xlabel(label)
    axes.set_xlim(0, right)
