"""In words, where the methods agree and where they part."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import pandas as pd

from fishstock.diagnostics.compare.settings import Settings
from fishstock.errors import spans
from fishstock.estimation.fitted import doubted_year
from fishstock.estimation.result import Result
from fishstock.estimation.text import number

_SUBJECTS = {"ssb": "Spawning biomass", "f": "Fishing mortality", "recruits": "Recruitment"}
_BACKWARDS = ("cohort", "vpa", "separable", "xsa", "adapt")
# A change by less than this factor counts as level.
_LEVEL = 1.1
_RECENT = 5


def findings(
    series: pd.DataFrame,
    estimates: pd.DataFrame,
    results: Mapping[str, Result],
    year: int,
    settings: Settings,
) -> Iterator[str]:
    """The project's caveats, and then sentences on the fits that converged."""
    for name, result in results.items():
        if result.method in settings.caveats:
            yield f"On {name}: {settings.caveats[result.method]}"
    usable = {name: result for name, result in results.items() if result.converged}
    if len(usable) < 2:
        yield "Fewer than two fits converged, so nothing can be said about their agreement."
        return
    wide = series["value"].unstack("fit").reindex(columns=list(usable))

    def having(name: str) -> pd.DataFrame:
        table = pd.DataFrame(
            wide[wide.index.get_level_values("series") == name].droplevel("series")
        )
        return table.dropna(how="all", axis=1).where(lambda t: t > 0).dropna()

    doubters = [name for name, result in usable.items() if doubted_year(result) == year]
    for name, subject in _SUBJECTS.items():
        table, doubted = having(name), name == "recruits" and doubters
        table = table.drop(index=year, errors="ignore") if doubted else table
        if table.shape[1] > 1 and len(table):
            text = _spread(subject, table, settings.agreement)
            if doubted:
                text += (
                    f" This leaves out {year}, which the checks of {_joined(doubters)} distrust."
                )
            yield text + (_camps(table, settings.agreement) if name == "ssb" else "")
    pooled = [name for name, result in usable.items() if result.method == "production"]
    trends = having("ssb").join(having("midyear_biomass").filter(pooled), how="outer").dropna()
    if trends.shape[1] > 1 and len(trends) > _RECENT:
        yield _trend(trends)
    final = estimates["value"].unstack("fit").reindex(columns=list(usable))
    msy = final.T["msy"].dropna()
    if len(msy) > 1:
        unit = next(iter(usable.values())).stock.units.biomass
        verdict = "agree" if msy.max() <= settings.agreement * msy.min() else "part"
        yield (
            f"MSY: the methods {verdict}. It runs from {number(msy.min())} {unit} ({msy.idxmin()}) "
            f"to {number(msy.max())} {unit} ({msy.idxmax()})."
        )
    for name, subject in (
        ("ssb_over_ssb_msy_final", f"Biomass in {year}"),
        ("f_over_f_msy_final", f"Fishing in {year}"),
    ):
        ratios = pd.DataFrame(estimates.xs(name, level="name")).loc[list(usable)]
        if len(ratios := ratios.dropna(subset="value")) > 1:
            yield _status(subject, ratios)
    if sum(result.method in _BACKWARDS for result in usable.values()) > 1:
        yield (
            "Methods that work backwards through the same catches with the same M converge in the "
            "early years by construction, so their agreement there is not independent evidence."
        )


def _joined(names: Iterable[object]) -> str:
    *first, last = map(str, names)
    return f"{', '.join(first)} and {last}" if first else last


def _spread(subject: str, table: pd.DataFrame, agreement: float) -> str:
    factor = table.max(axis=1) / table.min(axis=1)
    close, last = factor.index[factor <= agreement], factor.index[-1]
    worst = int(factor.index[int(factor.argmax())])
    within = f"within a factor of {agreement:g}"
    if len(close) == len(factor):
        return f"{subject}: the {table.shape[1]} methods agree {within} in every year."
    runs = spans(close)
    years = runs if runs.count(",") < 4 else f"{len(close)} of {len(factor)} years"
    text = f"{subject}: the {table.shape[1]} methods "
    only = "only " * (2 * len(close) < len(factor))
    text += f"agree {within} {only}in {years}." if len(close) else f"are never all {within}."
    text += (
        f" They part most in {worst}, when {table.idxmax(axis=1)[worst]} is "
        f"{number(factor[worst], 2)} times {table.idxmin(axis=1)[worst]}"
    )
    return text + (
        "." if worst == last else f"; in {last} the factor is {number(factor[last], 2)}."
    )


def _camps(table: pd.DataFrame, agreement: float) -> str:
    """Groups within which every two methods agree in nine years out of ten."""
    groups: list[list[str]] = []
    for name in table:
        ratios = np.abs(np.log(table.div(table[name], axis=0).to_numpy()))
        near = dict(zip(table, np.quantile(ratios, 0.9, axis=0) <= np.log(agreement), strict=True))
        group = next((g for g in groups if all(near[other] for other in g)), None)
        if group is None:
            groups.append([str(name)])
        else:
            group.append(str(name))
    together = [_joined(group) for group in groups if len(group) > 1]
    if len(groups) == 1 or not together:
        return ""
    return f" These stay together in nine years out of ten: {'; '.join(together)}."


def _trend(table: pd.DataFrame) -> str:
    change = table.iloc[-1] / table.iloc[-1 - _RECENT]
    sides = {
        "rose": change.index[change > _LEVEL],
        "changed little": change.index[change.between(1 / _LEVEL, _LEVEL)],
        "fell": change.index[change < 1 / _LEVEL],
    }
    return _sides(f"From {table.index[-1 - _RECENT]} to {table.index[-1]} biomass", sides)


def _status(subject: str, table: pd.DataFrame) -> str:
    ratios, unsure = table["value"], table.index[(table["lower"] < 1) & (table["upper"] > 1)]
    sides = {
        "is above its level at MSY": ratios.index[ratios > 1],
        "is below its level at MSY": ratios.index[ratios <= 1],
    }
    ends = f"{number(ratios.min(), 2)} to {number(ratios.max(), 2)}"
    doubt = f" That level is within the interval of {_joined(unsure)}." if len(unsure) else ""
    return f"{_sides(subject, sides)} The ratios run from {ends}.{doubt}"


def _sides(subject: str, sides: Mapping[str, pd.Index[str]]) -> str:
    taken = {words: names for words, names in sides.items() if len(names)}
    if len(taken) == 1:
        ((words, names),) = taken.items()
        every = "both" if len(names) == 2 else f"all {len(names)}"
        return f"{subject} {words} according to {every} methods."
    return (
        f"{subject} "
        + ", but ".join(f"{w} according to {_joined(n)}" for w, n in taken.items())
        + "."
    )
