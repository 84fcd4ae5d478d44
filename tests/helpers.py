"""Small inputs that several test modules use."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fishstock import Fleet, Index, Stock, aspm

YEARS = range(2000, 2020)
CATCH = [50, 90, 150, 220, 300, 340, 360, 340, 300, 240, 160, 100, 70, 60, 60, 70, 80, 90, 90, 90]
KNIFE_EDGE = aspm.Selectivity(curve="fixed", values=(0, 0.5, 1, 1, 1, 1))
SMALL_SETTINGS = aspm.Settings(selectivity={"trawl": KNIFE_EDGE})


def edit(path, old, new):
    """Replace text in a file, which must contain it."""
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1))


def small_stock(first_age=1, **changes):
    """Twenty years of catches, and nothing to fit."""
    stock = Stock(
        name="Simulated",
        years=YEARS,
        ages=range(first_age, first_age + 6),
        natural_mortality=0.3,
        maturity=[0, 0.5, 1, 1, 1, 1],
        stock_weight=[0.1, 0.3, 0.6, 0.9, 1.1, 1.3],
        catch_weight=[0.2, 0.45, 0.75, 1.0, 1.2, 1.35],
        fleets={"trawl": Fleet(catch=pd.Series(CATCH, YEARS))},
    )
    return replace(stock, **changes)


def small_truth(stock=None, **changes):
    """The small stock run forwards from K = 2000, with nothing estimated."""
    return aspm.fit(stock or small_stock(), SMALL_SETTINGS.changed({"k": 2000, **changes}))


def noisy(series, sd=0.1, seed=1):
    return series * np.exp(np.random.default_rng(seed).normal(0, sd, len(series)))


def surveyed_stock(sd=0.1, **index):
    """The small stock with one simulated index of spawning biomass, whose catchability is 0.5."""
    values = noisy(0.5 * small_truth().timeseries["ssb"], sd)
    survey = Index(**{"values": values, "measures": "spawning_biomass", **index})
    return small_stock(indices={"survey": survey})
