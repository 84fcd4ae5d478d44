"""The tidy tables of a result: one behind each figure."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.estimation.fit_tables import composition_table, long_table
from fishstock.estimation.intervals import log_interval
from fishstock.likelihood.compositions import pearson_residuals
from fishstock.vpa.mlvpa.model import Model, State
from fishstock.vpa.mlvpa.terms import Term, TermFit

# The table, and its column of names, for each kind of lognormal term.
_HOMES = {
    "catch": ("catch_fits", "measure"),
    "effort": ("effort_fits", "fleet"),
    "index": ("index_fits", "index"),
    "age_index": ("age_index_fits", "index"),
}


def tables(
    model: Model, state: State, sample_size: Array, errors: Mapping[str, Array]
) -> dict[str, pd.DataFrame]:
    """The tables by name. ``errors`` are those of the "array" group of quantities."""
    parts: dict[str, list[pd.DataFrame]] = {}
    for term in model.terms:
        table, column = _HOMES[term.label.partition(".")[0]]
        rows = _term_rows(column, term, state.fits[term.label], errors[term.label])
        parts.setdefault(table, []).append(rows)
    parts["composition_fits"] = [_age_rows(model, state, sample_size)]
    parts["selectivity"] = list(_selectivity(model, state, errors["selectivity"]))
    parts["at_age"] = [_at_age(model, state, errors)]
    return {name: pd.concat(part, ignore_index=True) for name, part in parts.items()}


def _term_rows(column: str, term: Term, fit: TermFit, se: Array) -> pd.DataFrame:
    lower, upper = log_interval(fit.predicted, se)
    sd = np.full(term.observed.shape, np.nan)
    sd[term.seen] = fit.sd
    residual = np.log(term.observed / fit.predicted)
    return long_table(
        {column: [term.name], **term.axes},
        observed=term.observed,
        fitted=fit.predicted,
        fitted_lower=lower,
        fitted_upper=upper,
        sd=sd,
        residual=residual,
        standardised=residual / sd,
    )


def _age_rows(model: Model, state: State, sample_size: Array) -> pd.DataFrame:
    term, fit = model.ages, state.ages
    residuals = pearson_residuals(term.observed.to_numpy(), fit.predicted, fit.sample_size)
    # A missing cell or a structural zero is not fitted, so it has no residual.
    residuals = np.where(fit.predicted > 0, residuals, np.nan)
    return composition_table(term.name, "age", term.observed, fit.predicted, residuals, sample_size)


def _selectivity(model: Model, state: State, errors: Array) -> Iterator[pd.DataFrame]:
    """Each block's curve, and of one that drifts, the first and last year's."""
    stock = model.stock
    for period in model.gear.periods:
        first, last = period.years[0], period.years[-1]
        drifts = period.curve == "drifting-logistic" and last > first
        for start, end in ((first, first), (last, last)) if drifts else ((first, last),):
            row = start - stock.years[0]
            yield pd.DataFrame(
                {
                    "fleet": "total",
                    "first_year": start,
                    "last_year": end,
                    "by": "age",
                    "at": np.array(stock.ages, float),
                    "selectivity": state.fishery.selectivity[row],
                    "se": errors[row],
                }
            )


def _at_age(model: Model, state: State, errors: Mapping[str, Array]) -> pd.DataFrame:
    cohorts, columns = state.fishery.cohorts, {}
    for name, value in (("numbers", cohorts.numbers), ("f", cohorts.fishing_mortality)):
        parts = (value, errors[name], *log_interval(value, errors[name]))
        for suffix, part in zip(("", "_se", "_lower", "_upper"), parts, strict=True):
            columns[name + suffix] = part
    axes = {"year": model.stock.years, "age": model.stock.ages}
    return long_table(axes, **columns, catch=state.fishery.catch)
