"""Turn numbers and F at age into the common Result."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.data.stock import Quantity
from fishstock.dynamics.population import spawners
from fishstock.errors import InputError, spans
from fishstock.estimation.checks import Check
from fishstock.estimation.intervals import estimate_table, series_table
from fishstock.estimation.text import number
from fishstock.vpa.backwards import Population
from fishstock.vpa.catches import Catches

POPE_M, POPE_F = 0.3, 1.2
_BIOLOGY: tuple[Quantity, ...] = ("stock_weight", "maturity", "catch_weight")
# Building empty tables afresh would add a tenth to the time of a VPA.
_NO_PARAMETERS = {"parameters": estimate_table({}, {}), "covariance": pd.DataFrame()}
_TIMING: tuple[Quantity, ...] = ("f_before_spawning", "m_before_spawning")


class Reporter:
    """The time series of a population, as far as the stock's weights and maturity allow."""

    def __init__(self, catches: Catches) -> None:
        self.catches = catches
        self.notes: list[str] = []
        self._biology: dict[str, Array] = {}
        for quantity in (*_BIOLOGY, *_TIMING):
            try:
                values = catches.stock.array(quantity, gaps=True)
            except InputError:
                self.notes.append(f"There is no biology.{quantity}, so no series that needs it.")
                continue
            if quantity == "catch_weight":
                values = np.where(catches.every_catch == 0, 0.0, values)
            if np.isnan(values).any():
                years = spans(np.array(catches.years)[np.isnan(values).any(axis=1)])
                self.notes.append(
                    f"biology.{quantity} has gaps in {years}; series that need it are blank there."
                )
            self._biology[quantity] = values

    def series(self, population: Population) -> dict[str, Array]:
        """Spawning biomass is at spawning time, and the catch is Σ numbers × weight."""
        catches, biology, (numbers, f) = self.catches, self._biology, population
        factor, series = catches.stock.units.mass_factor, {}
        if "stock_weight" in biology and "maturity" in biology:
            spawning = biology["maturity"] * biology["stock_weight"] * factor
            each = spawners(spawning, catches.every_m, f, *(biology[name] for name in _TIMING))
            series["ssb"] = np.sum(numbers * each, axis=-1)
        series["recruits"] = numbers[:, 0]
        if "catch_weight" in biology:
            series["catch"] = np.sum(catches.every_catch * biology["catch_weight"], axis=1) * factor
        series["f"] = catches.stock.summary_f(f)
        if "stock_weight" in biology:
            series["total_biomass"] = np.sum(numbers * biology["stock_weight"], axis=1) * factor
        return series

    def fields(
        self,
        population: Population,
        estimates: Mapping[str, float] | None = None,
        errors: Mapping[str, Array] | None = None,
    ) -> dict[str, Any]:
        """The fields of a Result that every method of the family fills alike."""
        stock, series, errors = self.catches.stock, self.series(population), errors or {}
        finals = {}
        for name in ("ssb", "f", "recruits"):
            if name in series and len(known := np.flatnonzero(~np.isnan(series[name]))):
                finals[name] = known[-1]
        values = {f"{name}_final": series[name][row] for name, row in finals.items()}
        spread = {f"{n}_final": errors[n][row] for n, row in finals.items() if n in errors}
        numbers = stock.labelled(population.numbers)
        return {
            "stock": stock,
            **_NO_PARAMETERS,
            "timeseries": series_table(stock.years, series, errors),
            "numbers": numbers,
            "fishing_mortality": pd.DataFrame(population.f, numbers.index, numbers.columns),
            "estimates": estimate_table({**values, **(estimates or {})}, spread),
        }


def pope_check(catches: Catches, f: Array, remedy: str) -> Check:
    """Whether M and F are within the range in which Pope's approximation is good."""
    found = []
    for name, values, limit in (("M", catches.m, POPE_M), ("F", f, POPE_F)):
        if (beyond := values > limit).any():
            found.append(
                f"{name} is above {limit} in {beyond.sum()} of {beyond.size} cells (up to "
                f"{values.max():.3g}, at {catches.highest(values)})"
            )
    if not found:
        return Check("pope_range", "pass", f"M is at most {POPE_M} and F at most {POPE_F}.")
    return Check(
        "pope_range",
        "warn",
        f"Outside the range of Pope's approximation: {'; '.join(found)}.",
        remedy,
    )


def scale_check(catches: Catches, population: Population, remedy: str) -> Check:
    """Whether a method that sets its own F has run off to an endless stock or an empty one."""
    numbers, f = population
    if not (np.isfinite(numbers).all() and np.isfinite(f).all()):
        return Check("stock_size", "fail", "Some numbers are not finite.", remedy)
    last = int(np.flatnonzero(catches.caught.any(axis=1))[-1])
    highest, year = f[last].max(), catches.years[last]
    if highest < 0.005:
        message = f"F in {year} is at most {highest:.1g}: the catches no longer limit the stock."
        return Check("stock_size", "fail", message, remedy)
    if (recent := f[-5:].max(axis=1).mean()) < catches.m[-5:, -1].mean() / 2:
        message = (
            f"Recent F ({recent:.2g}) is under half of M, so the catches barely fix the size of "
            "the stock, and small changes to the settings can move it several-fold."
        )
        return Check("stock_size", "warn", message, remedy)
    if highest > 3:
        message = (
            f"F is above 3 at {catches.cells((f > 3) & (np.arange(len(f)) == last)[:, None])}."
        )
        return Check("stock_size", "warn", message, remedy)
    return Check("stock_size", "pass", f"The highest F in {year} is {highest:.3g}.")


def recruits_check(years: range, numbers: Array) -> Check:
    """Whether the newest year class, which rests on one catch, is far from all the others."""
    newest, earlier = numbers[-1, 0], numbers[:-1, 0]
    earlier = earlier[earlier > 0]
    if not len(earlier) or earlier.min() / 4 <= newest <= 4 * earlier.max():
        return Check(
            "last_recruits", "pass", "The newest year class is near the range of the rest."
        )
    return Check(
        "last_recruits",
        "warn",
        f"The recruits of {years[-1]} ({number(newest)}) are far outside the range of "
        f"earlier years ({number(earlier.min())} to {number(earlier.max())}).",
        "They rest on one catch of barely recruited fish. Replace them by a mean in any forecast.",
    )
