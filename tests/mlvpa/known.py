"""A population worked out with plain loops, apart from the code that is being tested."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fishstock import Composition, Fleet, Stock

YEARS = range(2000, 2014)
F = np.array([0.2, 0.3, 0.5, 0.7, 0.6, 0.9, 0.8, 0.5, 0.3, 0.4, 0.6, 0.7, 0.5, 0.4])
RECRUITS = 1000 * np.exp(np.random.default_rng(3).normal(0, 0.5, len(YEARS)))
OLDER = [700.0, 300.0, 260.0, 120.0, 90.0]
M = 0.3
WEIGHT = np.array([0.1, 0.3, 0.6, 0.9, 1.1, 1.3])
MATURITY = np.array([0, 0.5, 1, 1, 1, 1])
STEPS = np.arange(6)


def logistic(midpoint, width=1.5):
    return 1 / (1 + 19 ** (-(STEPS - midpoint) / width))


class Known:
    """The truth, and a stock whose data have no error."""

    def __init__(self, selectivity=None, *, first_age=0, plus_group=False, f=F):
        self.f = f[:, None] * (logistic(1.5) if selectivity is None else selectivity)
        self.z = self.f + M
        self.numbers = np.zeros(self.f.shape)
        self.numbers[:, 0], self.numbers[0, 1:] = RECRUITS, OLDER
        for year in range(1, len(YEARS)):
            left = self.numbers[year - 1] * np.exp(-self.z[year - 1])
            self.numbers[year, 1:] = left[:-1]
            self.numbers[year, -1] += left[-1] * plus_group
        self.ssb = self.numbers @ (MATURITY * WEIGHT)
        self.ages = range(first_age, first_age + 6)
        catch = self.numbers * self.f / self.z * (1 - np.exp(-self.z))
        self.catch = pd.DataFrame(catch, YEARS, self.ages)
        self.fleet = Fleet(catch=self.catch @ (1.2 * WEIGHT), effort=pd.Series(50 * f, YEARS))
        self.stock = Stock(
            name="Simulated",
            years=YEARS,
            ages=self.ages,
            plus_group=plus_group,
            natural_mortality=M,
            maturity=MATURITY,
            stock_weight=WEIGHT,
            catch_weight=1.2 * WEIGHT,
            fleets={"trawl": self.fleet},
            compositions={"ages": self.composition(self.catch)},
        )

    @staticmethod
    def composition(table):
        return Composition(values=table, by="age", sample_size=1000)

    def changed(self, **changes):
        return replace(self.stock, **changes)
