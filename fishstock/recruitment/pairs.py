"""Recruits paired with the spawning biomass that produced them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fishstock.data.validation import by_year
from fishstock.dynamics.population import spawners
from fishstock.dynamics.survival import survivorship
from fishstock.errors import InputError, spans
from fishstock.estimation.fitted import doubted_year, natural_mortality
from fishstock.estimation.result import Result
from fishstock.recruitment.settings import Settings

FEWEST_PAIRS = 5


def recruit_age(source: Result | pd.DataFrame, settings: Settings) -> int:
    """The years from spawning to recruitment."""
    if not isinstance(source, Result):
        return settings.recruit_age or 0
    age = source.stock.ages[0]
    if settings.recruit_age not in (None, age):
        raise InputError(f"this stock recruits at age {age}", ("recruit", "recruit_age"))
    return age


def paired(source: Result | pd.DataFrame, settings: Settings) -> tuple[pd.DataFrame, list[str]]:
    """``ssb`` and ``recruits`` by year class, and a note on each pair left out."""
    series, notes = _of_fit(source) if isinstance(source, Result) else _of_table(source, settings)
    recruits = series["recruits"].dropna()
    recruits.index = recruits.index - recruit_age(source, settings)
    ssb = series["ssb"].dropna()
    pairs = pd.DataFrame({"ssb": ssb, "recruits": recruits}).dropna().sort_index()
    if len(pairs):
        gaps = set(range(pairs.index[0], pairs.index[-1])) - set(pairs.index)
        if gaps:
            notes.append(f"Year class {spans(gaps)} lacks spawning biomass or recruits.")
    if settings.omit_last and len(pairs):
        newest = pairs.index[-1]
        if isinstance(source, Result):
            newest = source.stock.years[-1] - source.stock.ages[0]
        pairs = pairs.loc[: newest - settings.omit_last]
    if settings.year_classes:
        pairs = pairs.loc[settings.year_classes[0] : settings.year_classes[1]]
    zero = (pairs == 0).any(axis=1)
    if zero.any():
        where = f"{zero.sum()} pair(s) with a zero, of year class {spans(pairs.index[zero])}"
        if settings.zeros == "refuse":
            raise InputError(f"there are {where}", ("recruit", "zeros"))
        notes.append(f"Left out {where}, as a zero has no logarithm.")
    pairs = pairs[~zero].rename_axis("year_class")
    if len(pairs) < FEWEST_PAIRS:
        raise InputError(
            f"a stock-recruit curve needs at least {FEWEST_PAIRS} pairs of spawning biomass and "
            f"recruits, and there are {len(pairs)}. {' '.join(notes)}".rstrip()
        )
    if np.ptp(np.log(pairs["ssb"])) < 1e-6:
        raise InputError("spawning biomass is the same in every year, so no curve can be fitted")
    return pairs, notes


def _of_table(table: pd.DataFrame, settings: Settings) -> tuple[pd.DataFrame, list[str]]:
    table = table.set_index("year") if "year" in table else table
    for name in ("ssb", "recruits"):
        if name not in table:
            raise InputError(f"the table needs a column called '{name}'")
    table = pd.DataFrame({name: by_year(table[name], name) for name in ("ssb", "recruits")})
    note = "Recruits were paired with the spawners of the same row; set recruit_age to lag them."
    return table, [note] * (settings.recruit_age is None)


def _of_fit(result: Result) -> tuple[pd.DataFrame, list[str]]:
    series, notes = result.timeseries, []
    for name in ("ssb", "recruits"):
        if name not in series or series[name].isna().all():
            cause = f"this {result.method} fit has no series of {name} to fit a curve to"
            needs = "; it needs biology.stock_weight and biology.maturity" * (name == "ssb")
            raise InputError(cause + needs * (result.method != "production"))
    # The recruits of the year after the catches are a forecast.
    estimated = series.index <= result.stock.years[-1]
    if (year := doubted_year(result)) is not None:
        estimated &= series.index < year
        notes.append(
            f"Left out the recruits of {year}, which the assessment itself does not trust."
        )
    if "stock_recruit" in result.tables:
        own = result.tables["stock_recruit"]
        estimated &= series.index.isin(own.loc[own["residual"].notna(), "year"])
        notes.append(
            f"The {result.method} fit drew its recruits towards a curve of its own, so they are "
            "not independent evidence of one. Only years with an estimated residual are used."
        )
    return series.assign(recruits=series["recruits"].where(estimated)), notes


def unfished_spawners(source: Result | pd.DataFrame, settings: Settings) -> float | None:
    """Unfished spawning biomass per recruit, from the mean biology of the last three years."""
    if settings.spawners_per_recruit or not isinstance(source, Result):
        return settings.spawners_per_recruit
    stock = source.stock
    before, maturity, weight = (
        stock.table(name).to_numpy()[-3:].mean(axis=0)
        for name in ("m_before_spawning", "maturity", "stock_weight")
    )
    m = natural_mortality(source)[-3:].mean(axis=0)
    # An ASPM counts its spawners at the start of the year.
    timing = None if source.method == "aspm" else before
    each = spawners(maturity * weight * stock.units.mass_factor, m, 0.0, m_before=timing)
    return float(survivorship(np.exp(-m), plus_group=stock.plus_group) @ each)
