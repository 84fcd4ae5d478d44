"""The ages of the catch: the samples, and their likelihood."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from fishstock._arrays import Array, Real
from fishstock.data.composition import usable_rows
from fishstock.data.stock import Stock
from fishstock.dynamics.catch import TINY
from fishstock.errors import InputError, spans, unknown
from fishstock.estimation.parameters import Parameter
from fishstock.estimation.problem import Values
from fishstock.likelihood import compositions
from fishstock.vpa.mlvpa.settings import Settings

CATCH_NUMBERS = "catch_numbers"
# For a table of catch at age, which says nothing of how many fish were aged.
_ASSUMED_SAMPLE_SIZE = 200.0


class AgeFit(NamedTuple):
    objective: Real
    predicted: Array
    sample_size: Array
    """The multinomial's, or that of a multinomial as variable as the Dirichlet-multinomial."""


class AgeTerm:
    """The proportions at age of the years that have them.

    Attributes:
        observed: Years by bins. Each row sums to one.
        counted: False where a cell is missing, and so left out of its row.
        bins: One where a bin (row) holds an age (column).
    """

    def __init__(self, stock: Stock, settings: Settings) -> None:
        self._stock, self._settings = stock, settings
        self.name = _choose(stock, settings.composition)
        self.label = f"composition.{self.name}"
        self.notes: list[str] = []
        own_size: float | pd.Series[float] | None = None
        if self.name in stock.compositions:
            own_size = stock.compositions[self.name].sample_size
            table, self.bins = self._from_composition()
        else:
            table, self.bins = self._from_numbers(), np.eye(len(stock.ages))
        self.counted = table.notna().to_numpy()
        self.observed = table.fillna(0.0)
        self.rows = table.index.to_numpy() - stock.years[0]
        self.sample_size = self._sample_size(settings.sample_size or own_size)
        self.centres = self.bins @ np.array(stock.ages) / self.bins.sum(axis=1)
        self.parameters = []
        if settings.likelihood == "dirichlet-multinomial":
            theta = Parameter(f"{self.label}.theta", 0.3, 1e-4, 1e3, "log", nuisance=True)
            self.parameters.append(theta.given(settings.theta, ("mlvpa", "theta")))
        self._note()

    def __call__(self, values: Values, catch: Array, observed: Array, size: Array) -> AgeFit:
        binned = catch[self.rows] @ self.bins.T * self.counted
        predicted = binned / (np.sum(binned, axis=-1, keepdims=True) + TINY)
        if not self.parameters:
            return AgeFit(compositions.multinomial(observed, predicted, size), predicted, size)
        theta = values[self.parameters[0].name]
        objective = compositions.dirichlet_multinomial(observed, predicted, size, theta)
        return AgeFit(objective, predicted, compositions.dirichlet_sample_size(size, theta))

    def at_age(self, binned: Array) -> Array:
        """Values by sampled year and bin, repeated at each age of a bin; zero elsewhere."""
        spread = np.zeros((len(self._stock.years), len(self._stock.ages)))
        spread[self.rows] = binned @ self.bins
        return spread

    def catchable(self, observed: Array) -> Array:
        """Years by ages: zero where a structural zero says that none was caught, else one."""
        structural = self._settings.zeros == "structural"
        return 1 - self.at_age((observed == 0) & self.counted & structural)

    def shares(self) -> Array:
        """Rough proportions for every year and age, interpolated across the gaps."""
        spread = self.at_age(self.observed.to_numpy() / self.bins.sum(axis=1))
        years = np.arange(len(spread))
        return np.stack([np.interp(years, self.rows, age[self.rows]) for age in spread.T], axis=1)

    def _from_composition(self) -> tuple[pd.DataFrame, Array]:
        stock, composition = self._stock, self._stock.compositions[self.name]
        table, self.notes = usable_rows(self.name, composition, stock.years, rescale=True)
        bins = composition.membership(np.array(stock.ages, float))
        for label in table.columns[bins.sum(axis=1) == 0]:
            raise InputError(
                f"age {label} is not among the stock's, {spans(stock.ages)}",
                ("compositions", self.name, "values"),
            )
        return table, bins

    def _from_numbers(self) -> pd.DataFrame:
        assert self._stock.catch_numbers is not None
        table = self._stock.catch_numbers.loc[list(self._stock.years)]
        table = table[table.sum(axis=1) > 0]
        if table.empty:
            raise InputError("holds no fish", ("stock", CATCH_NUMBERS))
        if missing := int(table.isna().to_numpy().sum()):
            self.notes.append(
                f"catch_numbers: {missing} missing cell(s), in "
                f"{spans(table.index[table.isna().any(axis=1)])}, are left out of both the "
                "observed and the fitted catch."
            )
        return table.div(table.sum(axis=1), axis=0)

    def _sample_size(self, size: float | pd.Series[float] | None) -> Array:
        if isinstance(size, pd.Series):
            return size[self.observed.index].to_numpy()
        if size is None:
            self.notes.append(
                f"The ages have no sample size, so {_ASSUMED_SAMPLE_SIZE:g} fish a year is "
                "assumed. Set mlvpa.sample_size, or mlvpa.reweight = 'francis'."
            )
        return np.full(len(self.rows), size or _ASSUMED_SAMPLE_SIZE, float)

    def _note(self) -> None:
        if gaps := set(self._stock.years) - set(self.observed.index):
            self.notes.append(f"There are no ages for {spans(gaps)}; the model fits around them.")
        zeros = int(((self.observed.to_numpy() == 0) & self.counted).sum())
        if zeros and self._settings.zeros == "structural":
            self.notes.append(
                f"The fitted catch is held at zero in the {zeros} cell(s) whose observed "
                "proportion is zero (mlvpa.zeros = 'structural')."
            )


def _choose(stock: Stock, wanted: str | None) -> str:
    fishing = [name for name, fleet in stock.fleets.items() if fleet.catch is not None]
    names = [
        name
        for name, composition in stock.compositions.items()
        if composition.by == "age" and (not fishing or stock.fleet_of(composition) in fishing)
    ]
    table = [CATCH_NUMBERS] * (stock.catch_numbers is not None)
    if wanted is not None:
        if wanted not in names + table:
            cause = unknown("age composition of the catch", wanted, names + table)
            raise InputError(cause, ("mlvpa", "composition"))
        return wanted
    # One fleet's ages do not describe the catch of several.
    if len(names) == 1 and len(fishing) <= 1:
        return names[0]
    if table:
        return CATCH_NUMBERS
    if not names:
        raise InputError(
            "the maximum-likelihood VPA needs the ages of the catch, as stock.catch_numbers or "
            "as a composition by age",
            ("compositions",),
        )
    raise InputError(
        f"is needed to say which ages stand for the whole catch; choose from {', '.join(names)}",
        ("mlvpa", "composition"),
    )
