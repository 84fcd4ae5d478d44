"""Write drawn observations into a copy of a stock, so that any method can fit them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.data.stock import Stock
from fishstock.diagnostics.sampling import Amounts, Proportions, Source
from fishstock.estimation.result import Result
from fishstock.vpa.tuning import with_observed

# They derive and pool their indices at age, so they know best how to write them back.
_TUNED = ("xsa", "adapt")
_GROUPS = ("fleets", "indices", "age_indices", "compositions")


def rewritten(stock: Stock, sources: Sequence[Source], draws: Mapping[str, Array]) -> Stock:
    """The stock with each source's observations replaced. Everything else stays as it was."""
    parts: dict[str, Any] = {group: dict(getattr(stock, group)) for group in _GROUPS}
    parts["catch_numbers"] = stock.catch_numbers
    for source in sources:
        if isinstance(source, Proportions):
            _composition(parts, source, draws[source.label])
        else:
            _WRITERS[source.kind](parts, source, draws[source.label])
    return replace(stock, **parts)


def resampled(result: Result, sources: Sequence[Source], draws: Mapping[str, Array]) -> Stock:
    """A fit's stock, with draws of its ``fitted_sources`` in place of what it observed."""
    surveys = [s for s in sources if isinstance(s, Amounts) and s.kind == "age_index"]
    if result.method not in _TUNED or not surveys:
        return rewritten(result.stock, sources, draws)
    observed = result.tables["age_index_fits"]["observed"].to_numpy(copy=True)
    for survey in surveys:
        observed[survey.rows] = draws[survey.label]
    others = [source for source in sources if source.kind != "age_index"]
    return rewritten(with_observed(result, at_age=observed), others, draws)


def _composition(parts: dict[str, Any], source: Proportions, drawn: Array) -> None:
    composition = parts["compositions"].get(source.name)
    if composition is None:
        table = parts["catch_numbers"]
        rows = table.loc[source.years]
        table.loc[source.years] = rows * 0 + drawn * rows.sum(axis=1).to_numpy()[:, None]
        return
    values = composition.values
    values.loc[source.years] = drawn
    parts["compositions"][source.name] = replace(composition, values=values)


def _catch(parts: dict[str, Any], source: Amounts, drawn: Array) -> None:
    """A new total is shared among the ages, or the fleets, as the old one was."""
    if source.name == "numbers":
        table = parts["catch_numbers"]
        rows = table.loc[source.years]
        table.loc[source.years] = rows.mul(drawn / rows.sum(axis=1), axis=0)
        return
    fleets = {name: fleet for name, fleet in parts["fleets"].items() if fleet.catch is not None}
    factor = drawn / np.sum([fleet.catch[source.years] for fleet in fleets.values()], axis=0)
    for name, fleet in fleets.items():
        catch = _with(fleet.catch, source, fleet.catch[source.years].to_numpy() * factor)
        parts["fleets"][name] = replace(fleet, catch=catch)


def _effort(parts: dict[str, Any], source: Amounts, drawn: Array) -> None:
    fleet = parts["fleets"][source.name]
    parts["fleets"][source.name] = replace(fleet, effort=_with(fleet.effort, source, drawn))


def _index(parts: dict[str, Any], source: Amounts, drawn: Array) -> None:
    name = source.name
    if name in parts["indices"]:
        index = parts["indices"][name]
        parts["indices"][name] = replace(index, values=_with(index.values, source, drawn))
        return
    # A method may derive an index, from a fleet's catch per effort or by summing a survey's ages.
    assert source.residuals is not None
    factor = drawn / (source.fitted * np.exp(source.sd * source.residuals))
    if name in parts["fleets"]:
        _effort(parts, source, parts["fleets"][name].effort[source.years].to_numpy() / factor)
    else:
        values = parts["age_indices"][name].values
        values.loc[source.years] = values.loc[source.years].mul(factor, axis=0)
        parts["age_indices"][name] = replace(parts["age_indices"][name], values=values)


def _age_index(parts: dict[str, Any], source: Amounts, drawn: Array) -> None:
    survey = parts["age_indices"][source.name]
    table = survey.values
    if survey.effort is not None:
        drawn = drawn * survey.effort[source.years].to_numpy()
    cells = table.to_numpy(copy=True)
    cells[table.index.get_indexer(source.years), table.columns.get_indexer(source.ages)] = drawn
    values = pd.DataFrame(cells, table.index, table.columns)
    parts["age_indices"][source.name] = replace(survey, values=values)


def _with(series: pd.Series[float], source: Amounts, drawn: Array) -> pd.Series[float]:
    series.loc[source.years] = drawn
    return series


_WRITERS = {"catch": _catch, "effort": _effort, "index": _index, "age_index": _age_index}
