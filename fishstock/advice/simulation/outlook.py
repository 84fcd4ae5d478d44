"""What a projection and an evaluation both return."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

import pandas as pd

from fishstock.advice.simulation.settings import Future
from fishstock.advice.simulation.uncertainty import FROM_BOOTSTRAP, FROM_POSTERIOR
from fishstock.estimation.analysis import Analysis


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Outlook(Analysis):
    """Simulated futures.

    A series is ``ssb``, ``depletion``, ``recruits``, ``f``, ``catch``, ``shortfall``,
    ``catch.FLEET``, ``limit.FLEET`` or ``index.NAME``. An index is listed by the year it measures.

    Attributes:
        years: Of future fishing. Biomass runs to the start of the year after.
        quantiles: The mean and percentiles of each series, by case and year.
        worms: The first few runs of each.
        history: The same series in the years of the fit, by model.
        assumptions: By model: K, how recruits vary, and each index's typical log SD.
    """

    settings: Future
    years: range
    quantiles: pd.DataFrame
    worms: pd.DataFrame
    history: pd.DataFrame
    assumptions: pd.DataFrame

    @property
    def unit(self) -> str:
        """Of biomass and catch."""
        return self.units.biomass if self.units else ""

    @property
    def subtitle(self) -> str:
        settings, models = self.settings, len(self.assumptions)
        draws = settings.parameter_draws
        kinds = {FROM_POSTERIOR: "posterior", FROM_BOOTSTRAP: "bootstrap"}
        used = [kind for words, kind in kinds.items() if any(words in n for n in self.notes)]
        if draws is None and used:
            exact = f"parameters are drawn from the {' or '.join(used)} of each fit that has one"
        else:
            exact = "the fits are taken as exact"
        return (
            f"{self.years[0]}-{self.years[-1]}, {models} model{'s' * (models > 1)}, "
            f"{settings.runs:,} runs each, seed {settings.seed}; "
            + (f"{draws:,} draws of the parameters" if draws else exact)
        )

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table by name, with plain columns and no index."""
        tables = {name: getattr(self, name) for name in ("quantiles", "worms", "history")}
        return tables | {"assumptions": self.assumptions.reset_index()}

    @abstractmethod
    def headline(self) -> dict[str, Any]:
        """The main results as plain values, for JSON."""
