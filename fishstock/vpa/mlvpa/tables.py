"""The tidy tables of a result: one behind each figure."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.estimation.fit_tables import (
    LOGNORMAL_TABLES,
    at_age_table,
    composition_table,
    lognormal_table,
    selectivity_table,
)
from fishstock.likelihood.compositions import pearson_residuals
from fishstock.vpa.mlvpa.model import Model, State
from fishstock.vpa.mlvpa.terms import Term, TermFit


def tables(
    model: Model, state: State, sample_size: Array, errors: Mapping[str, Array]
) -> dict[str, pd.DataFrame]:
    """The tables by name. ``errors`` are those of the "array" group of quantities."""
    parts: dict[str, list[pd.DataFrame]] = {}
    for term in model.terms:
        table, column = LOGNORMAL_TABLES[term.label.partition(".")[0]]
        rows = _term_rows(column, term, state.fits[term.label], errors[term.label])
        parts.setdefault(table, []).append(rows)
    parts["composition_fits"] = [_age_rows(model, state, sample_size)]
    parts["selectivity"] = list(_selectivity(model, state, errors["selectivity"]))
    cohorts = state.fishery.cohorts
    values = {"numbers": cohorts.numbers, "f": cohorts.fishing_mortality}
    at_age = at_age_table(model.stock.ages, model.stock.years[0], values, errors)
    parts["at_age"] = [at_age.assign(catch=state.fishery.catch.ravel())]
    return {name: pd.concat(part, ignore_index=True) for name, part in parts.items()}


def _term_rows(column: str, term: Term, fit: TermFit, se: Array) -> pd.DataFrame:
    sd = np.full(term.observed.shape, np.nan)
    sd[term.seen] = fit.sd
    return lognormal_table({column: [term.name], **term.axes}, term.observed, fit.predicted, sd, se)


def _age_rows(model: Model, state: State, sample_size: Array) -> pd.DataFrame:
    term, fit = model.ages, state.ages
    residuals = pearson_residuals(term.observed.to_numpy(), fit.predicted, fit.sample_size)
    # A missing cell or a structural zero is not fitted, so it has no residual.
    residuals = np.where(fit.predicted > 0, residuals, np.nan)
    return composition_table(term.name, "age", term.observed, fit.predicted, residuals, sample_size)


def _selectivity(model: Model, state: State, errors: Array) -> Iterator[pd.DataFrame]:
    """Each block's curve, and of one that drifts, the first and last year's."""
    stock, ages = model.stock, np.array(model.stock.ages, float)
    for period in model.gear.periods:
        first, last = period.years[0], period.years[-1]
        drifts = period.curve == "drifting-logistic" and last > first
        for start, end in ((first, first), (last, last)) if drifts else ((first, last),):
            row = start - stock.years[0]
            curve, years = state.fishery.selectivity[row], range(start, end + 1)
            yield selectivity_table("total", years, "age", ages, curve, errors[row])
