"""A small simulated stock with a known σ_R, worked out without the package's dynamics."""

import numpy as np
import pandas as pd

from fishstock import Fleet, Index, Stock, aspm
from fishstock.aspm.model import Model
from fishstock.aspm.starts import search

YEARS, K, STEEPNESS, M = range(1990, 2020), 1000.0, 0.75, 0.4
WEIGHT, MATURITY = np.array([0.2, 0.6, 1.0, 1.4]), np.array([0, 0.5, 1, 1])
SELECTIVITY = [0.2, 0.7, 1.0, 1.0]
RECRUITS_CV, SPAWNERS_CV = 0.3, 0.15
SETTINGS = aspm.Settings.parse(
    {
        "recruitment": {"sigma_r": "estimate", "residual_years": [YEARS[1], YEARS[-1]]},
        "selectivity": {"trawl": {"curve": "fixed", "values": SELECTIVITY}},
        "indices": {
            "recruits": {"additional_sd": 0},
            "spawners": {"additional_sd": 0, "catchability": 1},
        },
    }
)


def simulated(sigma_r: float, rng: np.random.Generator) -> Stock:
    numbers = np.exp(-M * np.arange(4)) / [1, 1, 1, 1 - np.exp(-M)]
    r0 = K / (numbers @ (MATURITY * WEIGHT))
    numbers, rows = r0 * numbers, []
    for harvest in np.linspace(0.05, 0.3, len(YEARS)):
        caught = harvest * np.array(SELECTIVITY) * numbers * np.exp(-M / 2)
        ssb = numbers @ (MATURITY * WEIGHT)
        rows.append([caught @ WEIGHT, numbers[0], ssb])
        left = (numbers * np.exp(-M / 2) - caught) * np.exp(-M / 2)
        mean = 4 * STEEPNESS * r0 * ssb / (K * (1 - STEEPNESS) + (5 * STEEPNESS - 1) * ssb)
        recruits = mean * rng.lognormal(-(sigma_r**2) / 2, sigma_r)
        numbers = np.array([recruits, left[0], left[1], left[2] + left[3]])
    truth = pd.DataFrame(rows, YEARS)

    def index(column: int, cv: float, measures: str) -> Index:
        noise = rng.lognormal(0, np.sqrt(np.log1p(cv**2)), len(YEARS))
        return Index(values=truth[column] * noise, cv=pd.Series(cv, YEARS), measures=measures)

    return Stock(
        name="Simulated",
        years=YEARS,
        ages=range(1, 5),
        natural_mortality=M,
        maturity=MATURITY,
        stock_weight=WEIGHT,
        catch_weight=WEIGHT,
        fleets={"trawl": Fleet(catch=truth[0])},
        indices={
            "recruits": index(1, RECRUITS_CV, "recruitment"),
            "spawners": index(2, SPAWNERS_CV, "spawning_biomass"),
        },
    )


def estimates(sigma_r: float, runs: int) -> pd.DataFrame:
    """The estimate of σ_R and the SE of its logarithm, in each of so many simulations."""
    rng, rows, traced = np.random.default_rng(8), [], None
    for _ in range(runs):
        model = Model(simulated(sigma_r, rng), SETTINGS)
        traced = traced or model.problem()
        with np.errstate(all="ignore"):
            found = search(model, traced.with_data(model.data), {})
        place = traced.names.index("sigma_r")
        converged = found.is_minimum and not found.at_bound.any()
        rows.append([np.exp(found.x[place]), np.sqrt(found.covariance[place, place]), converged])
    return pd.DataFrame(rows, columns=["value", "log_se", "converged"])
