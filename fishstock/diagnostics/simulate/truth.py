"""A stock whose truth is known, and samples of it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishstock.data.stock import Stock
from fishstock.diagnostics.rewriting import resampled, rewritten
from fishstock.diagnostics.sampling import Source, draw, fitted_sources
from fishstock.errors import InputError
from fishstock.estimation.result import Result

SERIES = ("ssb", "recruits", "f")


@dataclass(frozen=True, eq=False, kw_only=True)
class Truth:
    """What is true, and how it is observed.

    Attributes:
        description: Where the truth came from, in a few words.
        stock: The data that samples are written over.
        timeseries: The true ``SERIES``, by year.
        estimates: Other true quantities, under the names that methods give them.
        sources: The observations that have error.
        fit: The result that is taken as true, if one is.
    """

    description: str
    stock: Stock
    timeseries: pd.DataFrame
    estimates: Mapping[str, float]
    sources: Sequence[Source]
    fit: Result | None = None
    notes: tuple[str, ...] = ()

    def sample(self, rng: np.random.Generator) -> Stock:
        draws = draw(self.sources, rng, "parametric")
        if self.fit is None:
            return rewritten(self.stock, self.sources, draws)
        return resampled(self.fit, self.sources, draws)


def fitted_truth(result: Result) -> Truth:
    """Take a fit as true, and sample it with the errors that it assumed or estimated."""
    key = ("simulate", "truth")
    if not result.converged:
        raise InputError(
            f"the {result.method} fit failed its checks, so it cannot be the truth", key
        )
    sources = fitted_sources(result)
    if not sources:
        raise InputError(f"'{result.method}' fits no observations with error to sample", key)
    series = result.timeseries
    notes = [
        f"In the fit taken as true: {check.message}"
        for check in result.checks
        if check.status == "warn" and check.name in ("identified", "parameter_at_bound")
    ]
    if kept := list(_not_sampled(result.stock, sources)):
        notes.append(f"These are the same in every sample, as recorded: {', '.join(kept)}.")
    return Truth(
        description=f"the {result.method} fit",
        stock=result.stock,
        timeseries=series[[name for name in SERIES if name in series]],
        # The year of a "final" estimate differs among methods; the time series cover them.
        estimates={
            str(name): value
            for name, value in result.estimates["value"].items()
            if not str(name).endswith(("_final", "sample_size"))
        },
        sources=sources,
        fit=result,
        notes=tuple(notes),
    )


def _not_sampled(stock: Stock, sources: Sequence[Source]) -> Iterator[str]:
    labels, names = {s.label for s in sources}, {s.name for s in sources}
    if "catch.mass" not in labels and any(f.catch is not None for f in stock.fleets.values()):
        yield "the catch in mass"
    if stock.catch_numbers is not None and "catch_numbers" not in names:
        yield "catch_numbers"
    for name, fleet in stock.fleets.items():
        if fleet.effort is not None and not {"effort", f"index.{name}"} & labels:
            yield f"the effort of '{name}'"
    for name in (*stock.indices, *stock.age_indices, *stock.compositions):
        if name not in names:
            yield f"'{name}'"
