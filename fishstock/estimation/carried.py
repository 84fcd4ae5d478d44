"""The bootstrap that a Result carries, for whatever is built on that Result."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from fishstock._arrays import Array
from fishstock.data.frozen import Frozen
from fishstock.errors import InputError
from fishstock.estimation.result import Result

PREFIX = "bootstrap_"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Replicates(Frozen):
    """The refits of a bootstrap that did not fail, with the replicate on the first axis.

    Attributes:
        estimates: Replicates by names.
        timeseries: By name, replicates by years.
        years: The last five of the catches, and the next if the method has its numbers.
        numbers: At the start of those years: replicates by years by ages.
        fishing_mortality: The same for F, which is NaN in the year after the catches.
    """

    estimates: pd.DataFrame
    timeseries: Mapping[str, pd.DataFrame]
    years: range
    numbers: Array
    fishing_mortality: Array

    def __len__(self) -> int:
        return len(self.estimates)

    def __repr__(self) -> str:
        return f"<Replicates: {len(self)} refits of {', '.join(self.timeseries)}>"


def replicates_of(result: Result) -> Replicates:
    """The refits that ``bootstrap`` left in a result's tables, whether fresh or loaded."""
    if f"{PREFIX}timeseries" not in result.tables:
        raise InputError("this result holds no bootstrap replicates; fit it with --bootstrap N")
    estimates = result.tables[f"{PREFIX}estimates"].set_index("replicate")
    series = result.tables[f"{PREFIX}timeseries"].set_index(["replicate", "year"])
    at_age = result.tables.get(f"{PREFIX}at_age", pd.DataFrame())
    at_age = at_age.reindex(columns=["year", "numbers", "f"])
    years = range(at_age["year"].min(), at_age["year"].max() + 1) if len(at_age) else range(0)
    shape = (len(estimates), len(years), len(result.numbers.columns))
    return Replicates(
        estimates=estimates,
        timeseries={name: series[name].unstack() for name in series.columns},
        years=years,
        numbers=at_age["numbers"].to_numpy(float).reshape(shape),
        fishing_mortality=at_age["f"].to_numpy(float).reshape(shape),
    )


def carried(source: object) -> Replicates | None:
    """The same, or None for anything but a fit that was bootstrapped."""
    if isinstance(source, Result) and f"{PREFIX}timeseries" in source.tables:
        return replicates_of(source)
    return None
