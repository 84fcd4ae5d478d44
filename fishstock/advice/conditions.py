"""The biology, gear and fishing that an age-structured fit implies for the years ahead."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from fishstock._arrays import Array, Real
from fishstock.data.stock import Quantity, Stock
from fishstock.dynamics.catch import BARANOV, CATCH_EQUATIONS
from fishstock.dynamics.population import Dynamics, Schedule
from fishstock.dynamics.recruitment import BevertonHolt, Ricker, StockRecruit
from fishstock.errors import InputError, Key, spans, within
from fishstock.estimation.fitted import natural_mortality, trusted_f
from fishstock.estimation.result import Result
from fishstock.estimation.text import number

# The name of the one fleet of a method that does not tell fleets apart.
ALL_FLEETS = "total"
# Such a method has no limit of its own, and this one (an F of 9.2) leaves yield curves whole.
_NO_LIMIT = 0.9999


@dataclass(frozen=True, eq=False, kw_only=True)
class Conditions:
    """What equilibria and projections need of a fit. Masses are in the stock's unit of biomass.

    Attributes:
        dynamics: The rules of the population.
        schedule: Recent biology and gear.
        fleets: The names of the rows of the schedule's selectivity.
        rate: Each fleet's recent rate of fishing. With the fleet ``"total"`` it is the stock's
            summary F, and the selectivity has a summary of one.
        mix: The fleets' shares of the rate at MSY, which sum to one.
        stock_mass: Of one unit of numbers at the start of the year, by age.
    """

    dynamics: Dynamics
    schedule: Schedule
    fleets: tuple[str, ...]
    rate: Array
    mix: Array
    stock_mass: Array


class NoCurve:
    """Stands in for a stock-recruit curve where only per-recruit quantities are wanted."""

    def recruits(self, spawning_biomass: Real) -> NoReturn:
        raise InputError("this needs a stock-recruit curve, and the fit has none")

    def equilibrium_biomass(self, spawners_per_recruit: Real) -> NoReturn:
        self.recruits(spawners_per_recruit)


def conditions(
    result: Result,
    *,
    stock_recruit: StockRecruit | None = None,
    biology_years: int | None = None,
    fishing_years: int | None = None,
    table: Key = (),
) -> Conditions:
    """The conditions at the end of an age-structured fit.

    Args:
        result: A fit with F at age.
        stock_recruit: The curve. An ASPM has its own, which this replaces; other methods have
            ``NoCurve`` without it.
        biology_years: How many last years of M, maturity, weights and spawning times to average.
        fishing_years: The same for selectivity and the rate of fishing. Both are 1 for an ASPM,
            as in its own MSY, and 3 for other methods.
        table: Holds those two settings, for errors to point to.
    """
    if result.fishing_mortality.empty:
        raise InputError(
            f"the method '{result.method}' has no ages; this needs an age-structured fit"
        )
    stock, production = result.stock, result.method == "aspm"
    default = 1 if production else min(3, len(stock.years))
    with within(*table):
        biology = _last(stock, default if biology_years is None else biology_years, "biology_years")
        fishing = _last(stock, default if fishing_years is None else fishing_years, "fishing_years")
        if not production:
            _require_fishing(result, fishing)
    build = _of_aspm if production else _of_f_at_age
    return build(result, stock_recruit, biology, fishing)


def k_notes(result: Result, k: float) -> tuple[str, ...]:
    """A note if an ASPM's own curve has another ``k`` under recent biology than the fit reports."""
    own = result.estimates["value"]["k"]
    if np.isclose(k, own, rtol=1e-3):
        return ()
    return (
        f"K is {number(k)} with recent biology. The fit's own K of {number(own)} has that of "
        f"{result.stock.years[0]}, so its depletion differs too.",
    )


def gear(result: Result, fleet: str) -> Array:
    """An ASPM fleet's selectivity by year and age, stacked on that times the mass of a fish."""
    table, stock = result.tables["selectivity_at_age"], result.stock
    rows = table[table["fleet"] == fleet]
    selectivity = rows["selectivity"].to_numpy().reshape(len(stock.years), -1)
    mass = rows["catch_weight"].to_numpy().reshape(selectivity.shape) * stock.units.mass_factor
    return np.array([selectivity, selectivity * mass])


def _last(stock: Stock, count: int, key: str) -> range:
    if not 1 <= count <= len(stock.years):
        raise InputError(f"must be from 1 to {len(stock.years)}, not {count}", (key,))
    return stock.years[-count:]


def _mean(stock: Stock, quantity: Quantity, years: range) -> Array:
    return stock.table(quantity).loc[list(years)].to_numpy().mean(axis=0)


def _mean_f(result: Result, years: range) -> Array:
    return trusted_f(result)[-len(years) :].mean(axis=0)


def _require_fishing(result: Result, years: range) -> None:
    f = _mean_f(result, years)
    if not (np.isfinite(f).all() and result.stock.summary_f(f) > 0):
        raise InputError(
            f"the fit's F at age in {spans(years)} is missing or zero, so has no selectivity",
            ("fishing_years",),
        )


def _of_aspm(
    result: Result, curve: StockRecruit | None, biology: range, fishing: range
) -> Conditions:
    stock, settings = result.stock, result.settings.to_table()
    value = result.estimates["value"]
    if curve is None:
        form = Ricker if settings["recruitment"]["curve"] == "ricker" else BevertonHolt
        curve = form.from_steepness(value["steepness"], value["k"], value["r0"])
    catches = result.tables["catches"]
    fleets = tuple(dict.fromkeys(catches["fleet"]))
    rates = catches["rate"].to_numpy().reshape(len(stock.years), len(fleets))
    if "msy_fleet" in settings:
        mix = np.array([fleet == settings["msy_fleet"] for fleet in fleets], float)
    else:
        mix = rates[rates.any(axis=1)][-len(fishing) :].mean(axis=0)
    mass = _mean(stock, "stock_weight", biology) * stock.units.mass_factor
    gears = np.array([gear(result, fleet)[:, -len(fishing) :].mean(axis=1) for fleet in fleets])
    return Conditions(
        dynamics=Dynamics(
            curve,
            CATCH_EQUATIONS[settings["catch_equation"]],
            stock.ages[0],
            stock.plus_group,
            settings["harvest_limit"],
        ),
        schedule=Schedule(
            natural_mortality(result)[-len(biology) :].mean(axis=0),
            _mean(stock, "maturity", biology) * mass,
            gears[:, 0],
            gears[:, 1],
        ),
        fleets=fleets,
        rate=rates[-len(fishing) :].mean(axis=0),
        mix=mix / mix.sum(),
        stock_mass=mass,
    )


def _of_f_at_age(
    result: Result, curve: StockRecruit | None, biology: range, fishing: range
) -> Conditions:
    stock = result.stock
    f = _mean_f(result, fishing)
    level = float(stock.summary_f(f))
    mass = _mean(stock, "stock_weight", biology) * stock.units.mass_factor
    catch_mass = _mean(stock, "catch_weight", biology) * stock.units.mass_factor
    m = natural_mortality(result)[-len(biology) :].mean(axis=0)
    timing = [_mean(stock, key, biology) for key in ("f_before_spawning", "m_before_spawning")]
    selectivity = f[None, :] / level
    return Conditions(
        dynamics=Dynamics(curve or NoCurve(), BARANOV, stock.ages[0], stock.plus_group, _NO_LIMIT),
        schedule=Schedule(
            m,
            _mean(stock, "maturity", biology) * mass,
            selectivity,
            selectivity * catch_mass,
            *(share if share.any() else None for share in timing),
        ),
        fleets=(ALL_FLEETS,),
        rate=np.array([level]),
        mix=np.ones(1),
        stock_mass=mass,
    )
