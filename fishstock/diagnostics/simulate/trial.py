"""One sample, fitted by one method and perhaps bootstrapped."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.data.schema import Schema
from fishstock.diagnostics.bootstrap.running import Resampler, failure
from fishstock.diagnostics.bootstrap.statistics import statistics
from fishstock.diagnostics.bootstrap.storage import Layout
from fishstock.diagnostics.sampling import fitted_sources
from fishstock.diagnostics.simulate.settings import Settings
from fishstock.diagnostics.simulate.truth import Truth
from fishstock.estimation.replicates import replicate_rng, run_replicates
from fishstock.estimation.result import Result
from fishstock.methods import method

# The first place in the key of each stream of random numbers.
TRUTH, SAMPLES, BOOTSTRAPS = range(3)
BOOTSTRAP_COLUMNS = ("bootstrap_cv", "bootstrap_lower", "bootstrap_upper")


@dataclass(frozen=True, eq=False)
class Trials:
    """Every method sees the same sample for the same replicate."""

    truth: Truth
    settings: Settings
    methods: Mapping[str, Schema]

    @cached_property
    def cells(self) -> pd.DataFrame:
        """Each true value: ``quantity``, ``year`` (missing unless of a time series), ``truth``."""
        series = self.truth.timeseries
        rows: list[tuple[Any, ...]] = [
            (name, year, value) for name in series for year, value in series[name].dropna().items()
        ]
        rows += [(name, None, value) for name, value in self.truth.estimates.items()]
        table = pd.DataFrame(rows, columns=["quantity", "year", "truth"])
        return table[table["truth"] > 0].astype({"year": "Int64"}).reset_index(drop=True)

    def __call__(self, task: tuple[str, int]) -> dict[str, Any]:
        """Arrays over the ``cells``, and the fit's ``failure``, which is empty if it passed."""
        name, replicate = task
        stock = self.truth.sample(replicate_rng(self.settings.seed, SAMPLES, replicate))
        result = method(name).fit(stock, self.methods[name])
        series, estimates = result.timeseries, result.estimates
        errors = series.filter(regex="_se$").rename(columns=lambda column: column[:-3])
        found = {
            "estimate": self._picked(series, estimates["value"]),
            "se": self._picked(errors, estimates["se"]),
            "failure": "" if result.converged else failure(result),
        }
        wanted = self.settings.stage == "c" or (self.settings.stage == "b" and replicate == 0)
        if wanted and result.converged and fitted_sources(result):
            found |= self._bootstrap(result, replicate, found["estimate"])
        return found

    def _bootstrap(self, result: Result, replicate: int, estimate: Any) -> dict[str, Any]:
        settings, layout = self.settings, Layout(result)
        outcomes = run_replicates(
            Resampler.refit,
            [(settings.seed, BOOTSTRAPS, replicate, at) for at in range(settings.bootstrap)],
            setup=partial(Resampler, result, settings.scheme),
        )
        kept = [outcome.value for outcome in outcomes if outcome.value is not None]
        found: dict[str, Any] = {
            "refits": len(outcomes),
            "failed_refits": len(outcomes) - len(kept),
        }
        if len(kept) < 2:
            return found
        # Picking from the positions in a packed refit finds where each cell is.
        scalars, series, _ = layout.unpack(np.arange(len(kept[0]), dtype=float))
        places = self._picked(
            pd.DataFrame(series.T, layout.years, layout.series),
            pd.Series(scalars, layout.estimates),
        )
        refits = np.stack(kept)[:, np.nan_to_num(places).astype(int)] + 0 * places
        columns = statistics(estimate, refits, settings.level)
        return found | {
            name: columns[name.removeprefix("bootstrap_")] for name in BOOTSTRAP_COLUMNS
        }

    def _picked(self, series: pd.DataFrame, estimates: pd.Series[float]) -> Array:
        """The value of each cell, or NaN where a method has none."""
        known: dict[Any, Any] = {(name, pd.NA): value for name, value in estimates.items()}
        for name in self.truth.timeseries.columns.intersection(series.columns):
            known |= {(name, year): value for year, value in series[name].items()}
        keys = zip(self.cells["quantity"], self.cells["year"], strict=True)
        return np.array([known.get(key, np.nan) for key in keys], float)
