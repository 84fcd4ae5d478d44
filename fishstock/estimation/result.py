"""What every assessment method returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from fishstock.data.schema import Schema
from fishstock.data.stock import Stock
from fishstock.estimation import summary
from fishstock.estimation.checked import Checked
from fishstock.estimation.intervals import estimate_table


def _no_estimates() -> pd.DataFrame:
    return estimate_table({}, {})


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Checked):
    """A fitted assessment. Intervals are 95%, and units are the stock's.

    Attributes:
        method: The name of the method, which is also its command.
        stock: The data that were fitted.
        settings: The settings that they were fitted with.
        fitter: The method's ``fit(stock, settings)``.
        timeseries: By year: ``ssb``, ``recruits``, ``catch``, ``f`` and whatever else the method
            gives, with ``NAME_se``, ``NAME_lower`` and ``NAME_upper`` where it has them.
        numbers: At the start of the year, years by ages.
        fishing_mortality: Instantaneous, years by ages.
        estimates: Quantities of interest by name, with ``value``, ``se``, ``lower``, ``upper``.
        parameters: The same columns for every parameter, and whether it was ``estimated``.
        covariance: Of the estimated parameters, each on the ``scale`` that ``parameters`` gives.
        objective: The minimised objective, if the method has one.
        components: The terms that sum to it.
        tables: Further tidy tables by name, such as ``index_fits`` and ``composition_fits``.
        checks: Verdicts on the fit.
        notes: Every way in which data were left out or changed.
        label: Tells fits of one stock apart; the name of a variant, for instance.
    """

    method: str
    stock: Stock
    settings: Schema
    fitter: Callable[[Stock, Any], Result]
    timeseries: pd.DataFrame
    numbers: pd.DataFrame = field(default_factory=pd.DataFrame)
    fishing_mortality: pd.DataFrame = field(default_factory=pd.DataFrame)
    estimates: pd.DataFrame = field(default_factory=_no_estimates)
    parameters: pd.DataFrame = field(default_factory=_no_estimates)
    covariance: pd.DataFrame = field(default_factory=pd.DataFrame)
    objective: float | None = None
    components: Mapping[str, float] = field(default_factory=dict)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    label: str = ""

    @property
    def title(self) -> str:
        """The stock's name, and the label if there is one."""
        return f"{self.stock.name} ({self.label})" if self.label else self.stock.name

    @property
    def verdict(self) -> str:
        """One sentence on whether the fit can be used."""
        return summary.verdict(self)

    def refit(self, stock: Stock | None = None, settings: Schema | None = None) -> Result:
        """Run the same method again on changed data, changed settings or both."""
        return self.fitter(stock or self.stock, settings or self.settings)

    def as_text(self, *, checks: bool = True) -> str:
        """The summary that a terminal shows; without ``checks`` it only names those at fault."""
        return summary.as_text(self, checks=checks)

    def _repr_html_(self) -> str:
        return summary.as_html(self)
