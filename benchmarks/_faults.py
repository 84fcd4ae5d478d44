"""A simulated fishery that every method can fit, and faults that its data can be given."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fishstock import Index, Result, Stock
from fishstock.diagnostics.simulate import Fishery
from fishstock.diagnostics.simulate.fishery import described_truth
from fishstock.methods import method

YEARS = range(2000, 2024)
FISHERY = Fishery(
    f=tuple(np.interp(YEARS, [2000, 2009, 2015, 2023], [0.05, 0.7, 0.2, 0.35])),
    selectivity=(0.05, 0.5, 0.95, 1, 1, 1),
    k=10_000,
    sigma_r=0.2,
    catch_sd=0.02,
    effort_sd=0.1,
    index_sd=0.15,
    survey_sd=0.2,
    survey=True,
)
SETTINGS = {
    "aspm": {
        "catch_equation": "baranov",
        "recruitment": {"sigma_r": 0.2, "residual_years": [2001, 2023], "bias_correction": False},
    },
    "mlvpa": {"use_effort": False},
    "xsa": {"shrink_se": 1.5, "shrink_ages": 2},
    "adapt": {"oldest_ages": 2},
    "cohort": {"steps": ["catch-curve", "iterate-oldest", "history", "tune-survey"]},
    "vpa": {"steps": ["catch-curve", "iterate-oldest", "history", "tune-survey"]},
    "separable": {"years": 12},
    "production": {"index_timing": "start"},
}


def sound(seed: int) -> Stock:
    """Catches and their ages, two indices of biomass and a survey at age, with honest errors."""
    index = Index(values=pd.Series(1.0, YEARS), measures="spawning_biomass")
    design = Stock(
        name="Simulated",
        years=YEARS,
        ages=range(1, 7),
        f_ages=(3, 5),
        natural_mortality=0.3,
        maturity=[0, 0.5, 1, 1, 1, 1],
        stock_weight=[0.1, 0.3, 0.6, 0.9, 1.1, 1.3],
        catch_weight=[0.2, 0.45, 0.75, 1.0, 1.2, 1.35],
        indices={"eggs": index, "acoustic": index},
    )
    rng = np.random.default_rng(seed)
    return described_truth(design, FISHERY, rng).sample(rng)


def unreported_catch(stock: Stock) -> Stock:
    """Two thirds of the catch goes unreported in the last seven years."""
    ((name, fleet),) = stock.fleets.items()
    catch = fleet.catch * np.where(fleet.catch.index >= YEARS[-7], 1 / 3, 1.0)
    return replace(stock, fleets={name: replace(fleet, catch=catch)})


def creeping_catchability(stock: Stock) -> Stock:
    """The catchability of the acoustic index rises by 15% a year in the last ten."""
    index = stock.indices["acoustic"]
    creep = 1.15 ** np.maximum(index.values.index - YEARS[-11], 0)
    changed = replace(index, values=index.values * creep)
    return replace(stock, indices={**stock.indices, "acoustic": changed})


def fit(name: str, stock: Stock, **changes: object) -> Result:
    """Run a method with settings that suit this fishery."""
    return method(name).fit(stock, method(name).Settings.parse({**SETTINGS[name], **changes}))
