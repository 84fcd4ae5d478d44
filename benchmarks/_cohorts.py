"""A simulated stock with catch at age and indices, and its true numbers and F."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fishstock import AgeIndex, Fleet, Index, Stock
from fishstock.dynamics import baranov_catch, mean_survival
from fishstock.dynamics.survival import grow_older, survivorship

TIMINGS = {"spring": (0.2, 0.3), "autumn": (0.7, 0.8), "winter": (0.0, 0.0)}


class Simulated(NamedTuple):
    stock: Stock
    numbers: pd.DataFrame
    f: pd.DataFrame
    ssb: pd.Series
    selection: np.ndarray

    @property
    def true_inputs(self) -> dict:
        """The settings that start a VPA from the truth."""
        f = self.f.iloc[:, : len(self.stock.ages) - self.stock.plus_group]
        return {"terminal_f": list(f.iloc[-1]), "oldest_f": list(f.iloc[:, -1])}


def simulate(
    years=25, ages=8, *, first_age=1, plus_group=True, sd=0.0, seed=1, surveys=2, biomass=False
) -> Simulated:
    """Exact Baranov catches under a separable F, flat from the fourth age; ``sd`` blurs indices.

    F is 0.002 × the effort of the one fleet, and a quarter of F and half of M precede spawning.
    """
    rng, at = np.random.default_rng(seed), np.arange(ages)
    selection = np.minimum((at + 1) / 4, 1.0) ** 2
    year_f = 0.5 + 0.2 * np.sin(np.arange(years) / 3) + rng.uniform(-0.05, 0.05, years)
    f = np.outer(year_f, selection)
    m = np.outer(1 + 0.1 * np.cos(np.arange(years)), 0.18 + 0.08 * np.exp(-at))
    recruits = 1e5 * np.exp(rng.normal(0, 0.5, years))
    rows = [recruits[0] * survivorship(np.exp(-f[0] - m[0]), plus_group=plus_group)]
    for year in range(1, years):
        survivors = rows[-1] * np.exp(-f[year - 1] - m[year - 1])
        rows.append(np.r_[recruits[year], grow_older(survivors, plus_group=plus_group)])
    numbers, labels = np.array(rows), pd.Index(1960 + np.arange(years), name="year")

    def table(values):
        return pd.DataFrame(values, labels, first_age + at[: values.shape[1]])

    def seen(values):
        return values * np.exp(rng.normal(0, sd, values.shape))

    weight, maturity = 3 * (1 - np.exp(-0.3 * (at + 1))) ** 3, np.clip((at - 1) / 2, 0, 1)
    ssb = pd.Series((numbers * np.exp(-0.25 * f - 0.5 * m)) @ (weight * maturity), labels)
    catch, q = baranov_catch(numbers, f, m), 1e-3 * np.minimum((at + 1) / 3, 1)
    stock = Stock(
        name="Simulated",
        years=range(1960, 1960 + years),
        ages=range(first_age, first_age + ages),
        plus_group=plus_group,
        natural_mortality=table(m),
        maturity=list(maturity),
        stock_weight=list(weight),
        catch_weight=list(1.2 * weight),
        f_before_spawning=0.25,
        m_before_spawning=0.5,
        catch_numbers=table(catch),
        fleets={
            "trawl": Fleet(
                catch=pd.Series(catch @ (1.2 * weight), labels),
                effort=pd.Series(seen(year_f / 0.002), labels),
            )
        },
        age_indices={
            name: AgeIndex(
                values=table(
                    seen(q * numbers * mean_survival(f + m, *timing))[:, : ages - plus_group]
                ),
                timing=timing,
            )
            for name, timing in list(TIMINGS.items())[:surveys]
        },
        indices={"eggs": Index(values=seen(0.01 * ssb), measures="spawning_biomass")}
        if biomass
        else {},
    )
    return Simulated(stock, table(numbers), table(f), ssb, selection)
