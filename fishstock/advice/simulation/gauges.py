"""Observation models: how each index follows the stock, as the fit and its history imply."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.advice.simulation.past import Past
from fishstock.advice.simulation.settings import Observation
from fishstock.data.index import Index
from fishstock.data.stock import Stock
from fishstock.dynamics.catch import CatchEquation
from fishstock.errors import InputError
from fishstock.estimation.indices import rates
from fishstock.estimation.result import Result
from fishstock.likelihood.normal_errors import (
    closed_form_catchability,
    closed_form_sd,
    log_sd_from_cv,
)

_LEAST_SD = 0.05


@dataclass(frozen=True, eq=False, kw_only=True)
class Gauge:
    """One index, ready to simulate.

    Attributes:
        index: The real values, and what they measure.
        sds: The log SDs that a future year draws from.
        by_age: For an index at age summed to biomass, catchability × mass at each age.
        catchability: In the years ahead, at the fit's estimates.
        level: The mean log abundance in the years observed, at those estimates.
    """

    index: Index
    settings: Observation
    sds: Array
    by_age: Array | None = None
    catchability: float = 1.0
    level: float = 0.0

    @property
    def lag(self) -> int:
        return self.index.lag

    @cached_property
    def observed(self) -> tuple[Array, Array]:
        """The years and the values of the real index, out of pandas for the sake of speed."""
        values = self.index.values
        return values.index.to_numpy(), values.to_numpy()

    def weights(self, past: Past, stock: Stock, fishing_years: int) -> Array:
        """What one fish of each age adds to the index in the years ahead.

        Another history keeps the fitted index at the same height, by a change of catchability.
        An index of spawning biomass has its catchability alone.
        """
        scale = np.exp(self.level - np.log(_pairs(self, past, stock)[1]).mean())
        if self.index.measures == "spawning_biomass":
            return np.array([self.catchability * scale])
        return self.catchability * scale * _weights(self, past, stock)[-fishing_years:].mean(axis=0)


def seen(equation: CatchEquation, index: Index, f: Array, m: Array) -> Array:
    """The share of the fish at the start of the year that an index of biomass finds alive."""
    if index.timing is not None:
        return equation.alive(f, m, *index.timing)
    return equation.expose(f, m, 1 - 1e-12).available


def gauge(name: str, result: Result, past: Past, settings: Observation) -> Gauge:
    """The observation model of an index: the ASPM's own if it was fitted, or else closed-form."""
    stock, value = result.stock, result.estimates["value"]
    index, by_age = (
        (stock.indices[name], None) if name in stock.indices else _sum(name, stock, past)
    )
    earliest = index.lag + (index.measures != "recruitment")
    if settings.delay < earliest:
        raise InputError(
            f"must be at least {earliest}, or a rule would see a year that has not yet passed",
            ("delay",),
        )
    draft = Gauge(index=index, settings=settings, sds=np.zeros(1), by_age=by_age)
    observed, abundance = _pairs(draft, past, stock)
    label = f"index.{name}"
    if result.method == "aspm" and f"{label}.catchability" in value:
        catchability = value[f"{label}.catchability"] * _change(name, result, past, draft)
        sds = np.array([value.get(f"{label}.sd", np.nan)])
        if index.cv is not None and f"{label}.additional_sd" in value:
            cv = index.cv[observed.index].to_numpy()
            sds = log_sd_from_cv(cv, value[f"{label}.additional_sd"])
    else:
        catchability = closed_form_catchability(observed.to_numpy(), abundance)
        residuals = np.log(observed.to_numpy() / (catchability * abundance))
        sds = np.array([closed_form_sd(residuals, _LEAST_SD)])
        if index.cv is not None:
            cv = index.cv[observed.index].to_numpy()
            excess = max(sds[0] ** 2 - np.mean(log_sd_from_cv(cv) ** 2), 0.0)
            sds = log_sd_from_cv(cv, np.sqrt(excess))
    return replace(
        draft,
        sds=sds if settings.sd is None else np.array([settings.sd]),
        catchability=float(catchability) * settings.multiplier,
        level=float(np.log(abundance).mean()),
    )


def _change(name: str, result: Result, past: Past, draft: Gauge) -> float:
    """The factor by which an ASPM's changes of catchability carry into the future."""
    value, stock = result.estimates["value"], result.stock
    if draft.settings.catchability == "latest":
        fits, last = result.tables["index_fits"], stock.years[-1]
        row = fits[(fits["index"] == name) & (fits["year"] == last - draft.index.lag)]
        fitted = row["fitted"].iloc[0] / _abundance(draft, past, stock)[last]
        return fitted / value[f"index.{name}.catchability"]
    settings = result.settings.to_table()["indices"].get(name, {})
    lasting = [c["start"] for c in settings.get("catchability_changes", ()) if "end" not in c]
    return float(np.prod([value[f"index.{name}.catchability_multiplier.{y}"] for y in lasting]))


def _weights(gauge: Gauge, past: Past, stock: Stock) -> Array:
    """By year and age, before catchability."""
    if gauge.by_age is not None:
        return np.broadcast_to(gauge.by_age, past.f.shape)
    if gauge.index.measures == "recruitment":
        return np.broadcast_to(np.eye(len(stock.ages))[0], past.f.shape)
    if gauge.index.measures == "total_biomass":
        return stock.table("stock_weight").to_numpy() * stock.units.mass_factor
    fleet = stock.fleet_of(gauge.index)
    if fleet not in past.gears:
        raise InputError(f"the fit has no selectivity for the fleet '{fleet}'")
    return past.gears[fleet]


def _abundance(gauge: Gauge, past: Past, stock: Stock) -> pd.Series[float]:
    """What the index measures, by the year measured."""
    if gauge.index.measures == "recruitment":
        values = past.numbers[:, 0]
    elif gauge.index.measures == "spawning_biomass":
        values = past.ssb
    else:
        share = seen(past.conditions.dynamics.catch_equation, gauge.index, past.f, past.m)
        values = np.sum(past.fished * share * _weights(gauge, past, stock), axis=-1)
    return pd.Series(values, stock.years[0] + np.arange(len(values)))


def _pairs(gauge: Gauge, past: Past, stock: Stock) -> tuple[pd.Series[float], Array]:
    """The values above zero, and the abundance that each measures."""
    observed = gauge.index.values
    abundance = _abundance(gauge, past, stock).reindex(observed.index + gauge.index.lag).to_numpy()
    usable = (observed.to_numpy() > 0) & (abundance > 0)
    if not usable.any():
        raise InputError("the index has no value above zero in the years of the fit")
    return observed[usable], abundance[usable]


def _sum(name: str, stock: Stock, past: Past) -> tuple[Index, Array]:
    """An index at age as one of biomass, in the years that have all its ages."""
    source, ages = stock.age_indices[name], np.array(stock.ages)
    values = rates(source).loc[:, source.values.columns.isin(ages)]
    columns = values.columns.to_numpy()
    if values.dropna().empty:
        raise InputError("the index has no year with a value at each of its ages")
    members = np.array([ages == age for age in columns], float)
    if source.plus_group:
        members[-1] = ages >= columns[-1]
    alive = past.conditions.dynamics.catch_equation.alive(past.f, past.m, *source.timing)
    present = pd.DataFrame((past.fished * alive) @ members.T, list(stock.years), values.columns)
    ratios = (values / present).where(lambda table: (table > 0) & (table < np.inf))
    catchability = np.nan_to_num(np.exp(ratios.map(np.log).mean().to_numpy()))
    mass = past.conditions.stock_mass[columns - ages[0]]
    index = Index(values=values.dropna() @ mass, measures="total_biomass", timing=source.timing)
    return index, (catchability * mass) @ members
