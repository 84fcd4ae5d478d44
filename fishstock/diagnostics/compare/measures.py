"""One fit's series and estimates, on the definitions that every method shares."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
import pandas as pd

from fishstock import recruitment
from fishstock.advice import refpoints
from fishstock.diagnostics.compare.settings import EstimateName, SeriesName
from fishstock.dynamics.population import spawners
from fishstock.errors import InputError
from fishstock.estimation.carried import Replicates, carried
from fishstock.estimation.fitted import doubted_year, natural_mortality, trusted_f
from fishstock.estimation.intervals import percentile_interval
from fishstock.estimation.result import Result

COLUMNS = ["value", "lower", "upper"]
SERIES: tuple[str, ...] = get_args(SeriesName)
ESTIMATES: tuple[str, ...] = get_args(EstimateName)


@dataclass(frozen=True)
class Measures:
    """``series`` is by series and year, and ``estimates`` by name; both have ``COLUMNS``."""

    series: pd.DataFrame
    estimates: pd.DataFrame
    basis: str
    caveats: list[str]
    notes: list[str]


def measure(
    result: Result,
    year: int,
    f_ages: tuple[int, int] | None,
    recruit: recruitment.Settings,
    points: refpoints.Settings,
) -> Measures:
    """Everything up to ``year``, with F as the mean over ``f_ages``."""
    own_f, replicates = f_ages == result.stock.f_ages, carried(result)
    if result.method == "production":
        series = {"midyear_biomass": _pooled_midyear(result)}
    else:
        result = replace(result, stock=replace(result.stock, f_ages=f_ages))
        series = _by_age(result, replicates, own_f=own_f)
    own = {name: _own(result, name, replicates) for name in ("ssb", "f")}
    estimates = {f"{name}_final": table.reindex([year]).iloc[0] for name, table in series.items()}

    quiet = {"current_year": year, "risk": {"runs": 0}}
    points = points.changed(quiet).model_copy(update={"current_ssb": None})
    if recruit.curve != "best":
        recruit = recruit.changed({"candidates": []})
    try:
        found = refpoints.calculate(result, points, recruit=recruit)
    except InputError as error:
        basis, notes = "No reference points", []
        caveats = [f"It has no reference points: {error}"]
    else:
        notes = [f"Stock-recruit fit: {note}" for note in found.notes]
        basis, known = found.basis, found.estimates[COLUMNS].T
        caveats = [found.undefined["msy"]] if "msy" in found.undefined else []
        caveats += [
            c.message
            for c in found.checks
            if c.status != "pass" and c.name in _TELLING and not caveats
        ]
        estimates |= {name: known[name] for name in ("msy", "ssb_msy", "k", "f_msy")}
        ratios = {"ssb": own["ssb"], "f": series.get("f", own["f"])}
        for name, table in ratios.items():
            ratio = _ratio(table, known[f"{name}_msy"])
            estimates[f"{name}_over_{name}_msy_final"] = ratio.reindex([year]).iloc[0]
            if name == "ssb":
                series["ssb_over_ssb_msy"] = ratio
        if replicates is not None or result.method in ("aspm", "production"):
            estimates |= _joint_status(result, year, found, replicates)
        if result.method == "production":
            # Its biomass and its harvest rate are not those of the other methods.
            estimates = {
                n: row for n, row in estimates.items() if n not in ("ssb_msy", "k", "f_msy")
            }
    whole = pd.concat({name: table.loc[:year] for name, table in series.items()}, names=["series"])
    table = pd.DataFrame(estimates).T.reindex(list(ESTIMATES)).rename_axis("name")
    return Measures(whole.dropna(subset="value"), table[COLUMNS], basis, caveats, notes)


_TELLING = ("interior_optimum", "outliers", "unfished_biomass", "msy", "intervals")


def _own(result: Result, name: str, replicates: Replicates | None) -> pd.DataFrame:
    """One of the fit's series, with the bootstrap's interval or else its own."""
    table = result.timeseries.reindex(columns=[name, f"{name}_lower", f"{name}_upper"])
    table.columns = pd.Index(COLUMNS)
    if replicates is not None and name in replicates.timeseries:
        drawn = replicates.timeseries[name].reindex(columns=table.index)
        table[COLUMNS[1:]] = percentile_interval(drawn.to_numpy(float)).T
    return table


def _rescaled(table: pd.DataFrame, value: pd.Series[float]) -> pd.DataFrame:
    """``value`` with the relative interval of a series that it closely follows."""
    table = table.reindex(value.index)
    return table.mul(value / table["value"], axis=0).assign(value=value)


def _by_age(
    result: Result, replicates: Replicates | None, *, own_f: bool
) -> dict[str, pd.DataFrame]:
    stock, years = result.stock, list(result.stock.years)
    numbers, f = (table.reindex(years) for table in (result.numbers, result.fishing_mortality))
    m = natural_mortality(result)
    series = {
        name: _own(result, name, replicates) for name in ("ssb", "midyear_biomass", "f", "recruits")
    }
    unknown = pd.DataFrame(np.nan, numbers.index, COLUMNS)
    summary = pd.Series(stock.summary_f(trusted_f(result)), numbers.index)
    if not own_f:
        series["f"] = unknown.assign(value=summary)
    elif doubted_year(result) is not None:
        series["f"] = _rescaled(series["f"], summary)
    weighed = stock.catch_weight is not None or stock.growth is not None
    if weighed and series["midyear_biomass"]["value"].isna().all():
        mass = (
            numbers * np.exp(-(f + m) / 2) * stock.table("catch_weight") * stock.units.mass_factor
        )
        total = _own(result, "total_biomass", replicates)
        series["midyear_biomass"] = _rescaled(total, mass.sum(axis=1, skipna=False))
    if result.method == "aspm":
        weight = stock.table("maturity") * stock.table("stock_weight") * stock.units.mass_factor
        before = (stock.table(key).to_numpy() for key in ("f_before_spawning", "m_before_spawning"))
        each = spawners(weight.to_numpy(), m, f.to_numpy(), *before)
        spawning = np.sum(numbers.to_numpy() * each, axis=-1)
        series["ssb"] = _rescaled(series["ssb"], pd.Series(spawning, numbers.index))
    return series


def _pooled_midyear(result: Result) -> pd.DataFrame:
    start = _own(result, "ssb", carried(result))
    return (start + start.shift(-1)) / 2


def _ratio(series: pd.DataFrame, level: pd.Series[float]) -> pd.DataFrame:
    """A series over a reference level. Their relative errors are combined as if independent."""
    ratio = pd.DataFrame({"value": series["value"] / level["value"]})
    for end, other, sign in (("lower", "upper", -1), ("upper", "lower", 1)):
        below = np.log(level[other] / level["value"])
        above = np.log(series[end] / series["value"])
        ratio[end] = ratio["value"] * np.exp(sign * np.hypot(above, below))
    return ratio


def _joint_status(
    result: Result, year: int, found: refpoints.ReferencePoints, replicates: Replicates | None
) -> dict[str, pd.Series[float]]:
    """Status with the correlation of biomass and B_MSY, where a bootstrap or the fit knows it."""
    name = "ssb_over_ssb_msy_final"
    status = found.estimates[COLUMNS].T[name]
    if replicates is not None:
        return {name: status}
    own = _own(result, "ssb_over_ssb_msy", None).reindex([year]).iloc[0]
    joint = {name: own} if np.isclose(own["value"], status["value"], rtol=1e-4) else {}
    if result.method == "production":
        joint["f_over_f_msy_final"] = (
            _own(result, "intensity_over_msy", None).reindex([year]).iloc[0]
        )
    return joint
