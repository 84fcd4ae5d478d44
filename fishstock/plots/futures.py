"""Figures of simulated futures: fan charts, worm plots, trade-offs and robustness."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, PercentFormatter

from fishstock.advice.mse import Evaluation
from fishstock.advice.projection import Projection
from fishstock.errors import InputError, unknown
from fishstock.plots import style

__all__ = ["fan_chart", "medians", "robustness", "trade_offs", "worm_plot"]

# How many years of the fit lead up to a projection.
_PAST = 15
_MOST_PANELS = 12
_MARKERS = "osD^vP*X"


@style.styled
def fan_chart(
    outlook: Projection | Evaluation, series: str = "depletion", *, model: str | None = None
) -> Figure:
    """The median and the central 50% and 90% of runs, for each of the first twelve cases."""
    figure, cases = _by_case(outlook, outlook.quantiles, series, model)
    for axes, rows in cases:
        for low, high, alpha, text in (("p05", "p95", 0.16, "90%"), ("p25", "p75", 0.3, "50%")):
            look: dict[str, Any] = {"color": style.BLUE, "alpha": alpha, "lw": 0}
            axes.fill_between(rows["year"], rows[low], rows[high], label=f"{text} of runs", **look)
        axes.plot(rows["year"], rows["median"], color=style.BLUE, label="Median")
    return _finished(figure)


@style.styled
def worm_plot(
    outlook: Projection | Evaluation, series: str = "depletion", *, model: str | None = None
) -> Figure:
    """A few single runs, which a median hides. A colour is the same run in every panel."""
    figure, cases = _by_case(outlook, outlook.worms, series, model)
    for axes, rows in cases:
        for position, (_, run) in enumerate(list(rows.groupby("run"))[:6]):
            axes.plot(run["year"], run["value"], lw=1.0, **style.line_style(position))
    return _finished(figure)


@style.styled
def medians(outlook: Projection | Evaluation, series: str = "depletion") -> Figure:
    """The median of every scenario or rule, with a panel for each model."""
    models = list(outlook.assumptions.index)
    figure, panels = style.panels(
        len(models), 2, 2.7 if models[1:] else 4, sharex=True, sharey=True
    )
    for axes, model in zip(panels, models, strict=True):
        rows = _rows(outlook.quantiles, series, model)
        _history(axes, outlook, series, model)
        for position, (name, case) in enumerate(rows.groupby(_case(outlook), sort=False)):
            look = style.line_style(position)
            axes.plot(case["year"], case["median"], lw=1.3, label=str(name), **look)
        axes.set_title(model)
    figure.supylabel(_label(outlook, series))
    return _finished(figure, columns=3)


@style.styled
def trade_offs(evaluation: Evaluation) -> Figure:
    """Each rule's catch against its other statistics, with Monte Carlo intervals."""
    names = [name for name in evaluation.main if name != "mean_catch"]
    names = ["mean_disruption" if name == "disruption" else name for name in names]
    figure, panels = style.panels(len(names), 2, 2.8, sharex=True)
    for axes, name in zip(panels, names, strict=True):
        for position, rule in enumerate(evaluation.rules):
            rows = evaluation.statistics.xs(rule).T
            x, y = rows["mean_catch"], rows[name]
            axes.errorbar(
                x["value"],
                y["value"],
                xerr=_arms(x["value"], x["lower"], x["upper"]),
                yerr=_arms(y["value"], y["lower"], y["upper"]),
                fmt=_MARKERS[position % len(_MARKERS)],
                color=style.line_style(position)["color"],
                elinewidth=1,
                label=rule,
            )
        if name == "risk":
            target = evaluation.settings.target_risk
            axes.axhline(target, color=style.GREY, ls="--", lw=1, label="Target for low B/K")
        if name != "catch_range":
            axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.xaxis.set_major_formatter(FuncFormatter(style.tick_label))
        axes.locator_params(axis="x", nbins=5)
        axes.set_title("Low B/K (higher is safer)" if name == "risk" else evaluation.label(name))
    figure.supxlabel(f"Mean yearly catch ({evaluation.unit})")
    style.figure_legend(panels[0], 5)
    return figure


@style.styled
def robustness(evaluation: Evaluation) -> Figure:
    """The chosen rule's risk and catch in each trial."""
    trials = evaluation.trials
    if trials.empty:
        raise InputError("the evaluation ran no robustness trials")
    figure, (left, right) = style.panels(2, 2, 1.0 + 0.22 * len(trials), sharey=True)
    rows = np.arange(len(trials))
    looks = {
        "meets": (style.BLUE, "o"),
        "borderline": (style.ORANGE, "s"),
        "misses": (style.VERMILION, "X"),
        "fit failed": (style.GREY, "v"),
    }
    for verdict, (colour, marker) in looks.items():
        chosen = (trials["verdict"] == verdict).to_numpy()
        if chosen.any():
            part = trials[chosen]
            arms = _arms(part["risk"], part["risk_lower"], part["risk_upper"])
            left.errorbar(
                part["risk"], rows[chosen], xerr=arms, fmt=marker, c=colour, label=verdict
            )
            right.plot(part["mean_catch"], rows[chosen], marker, color=colour)
    left.axvline(evaluation.settings.target_risk, color=style.GREY, ls="--", lw=1, label="Target")
    left.set_yticks(rows, list(trials.index))
    left.set(xlabel="Low B/K (higher is safer)", xlim=(0, None), ylim=(len(trials) - 0.5, -0.5))
    left.xaxis.set_major_formatter(PercentFormatter(1))
    right.set_xlabel(f"Mean yearly catch ({evaluation.unit})")
    right.xaxis.set_major_formatter(FuncFormatter(style.tick_label))
    right.locator_params(axis="x", nbins=5)
    style.figure_legend(left, 5)
    return figure


def _arms(value: Any, lower: Any, upper: Any) -> Any:
    return np.maximum(np.reshape([value - lower, upper - value], (2, -1)), 0.0)


def _case(outlook: Projection | Evaluation) -> str:
    return "scenario" if isinstance(outlook, Projection) else "rule"


def _rows(table: pd.DataFrame, series: str, model: str) -> pd.DataFrame:
    for column, name in (("model", model), ("series", series)):
        if name not in set(table[column]):
            raise InputError(unknown(column, name, table[column].unique()))
    return table[(table["model"] == model) & (table["series"] == series)]


def _by_case(
    outlook: Projection | Evaluation, table: pd.DataFrame, series: str, model: str | None
) -> tuple[Figure, Sequence[tuple[Axes, pd.DataFrame]]]:
    """A panel for each case of one model, with the fit's history drawn in it."""
    model = model or outlook.assumptions.index[0]
    cases = list(_rows(table, series, model).groupby(_case(outlook), sort=False))[:_MOST_PANELS]
    height = 3.4 if len(cases) == 1 else 2.4 if len(cases) < 5 else 1.8
    figure, panels = style.panels(len(cases), 2, height, sharex=True, sharey=True)
    for axes, (name, _) in zip(panels, cases, strict=True):
        _history(axes, outlook, series, model)
        axes.set_title(str(name))
    figure.supylabel(_label(outlook, series))
    return figure, [(axes, rows) for axes, (_, rows) in zip(panels, cases, strict=True)]


def _history(axes: Axes, outlook: Projection | Evaluation, series: str, model: str) -> None:
    past = outlook.history
    recent = past["year"] >= outlook.years[0] - _PAST
    past = past[recent & (past["model"] == model) & (past["series"] == series)]
    observed = series.startswith("index.")
    line = {"marker": "o", "ms": 3, "ls": ""} if observed else {"lw": 1.3}
    text = "Observed" if observed or series.startswith("catch") else "Fitted"
    axes.plot(past["year"], past["value"], color=style.INK, label=text, **line)
    if series == "depletion":
        if isinstance(outlook, Projection):
            level, text = outlook.settings.depletion_limit, "Limit"
        else:
            level, text = outlook.settings.target_risk, "Target for low B/K"
        axes.axhline(level, color=style.GREY, ls="--", lw=1, label=text)


def _label(outlook: Projection | Evaluation, series: str) -> str:
    kind, _, name = series.partition(".")
    words = {
        "depletion": "Spawning biomass / K",
        "ssb": f"Spawning biomass ({outlook.unit})",
        "recruits": f"Recruits ({outlook.units.numbers})" if outlook.units else "Recruits",
        "f": "Fishing mortality (per year)",
        "index": "Index",
    }.get(kind, f"{kind.capitalize()} ({outlook.unit})")
    return f"{words}: {name}" if name else words


def _finished(figure: Figure, columns: int = 5) -> Figure:
    figure.axes[0].set_ylim(bottom=0)
    for axes in figure.axes:
        style.year_axis(axes, "")
    style.figure_legend(figure.axes[0], columns)
    return figure
