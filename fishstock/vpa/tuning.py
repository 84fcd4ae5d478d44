"""The index values that tune a VPA: which are used, and a note on each that is not."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.data.catch_at_age import effort_series
from fishstock.data.index import AgeIndex, ZeroPolicy
from fishstock.data.schema import Schema
from fishstock.data.stock import Stock
from fishstock.errors import InputError, spans, unknown
from fishstock.estimation.indices import rates
from fishstock.estimation.result import Result
from fishstock.vpa.catches import Catches

Member = TypeVar("Member")


class IndexSettings(Schema):
    """Which part of an index to use.

    Attributes:
        use: By default every index that is not spare is used, and a fleet's catch at age per unit
            of effort is used if the stock has no index at age.
        years: The first and last year to use.
        ages: The first and last age to use.
    """

    use: bool | None = None
    years: tuple[int, int] | None = None
    ages: tuple[int, int] | None = None


class Choices(dict[str, Member]):
    """Series by name, of which a procedure needs one."""

    def pick(self, name: str | None, needed: str) -> tuple[str, Member]:
        """The one named, or else the first."""
        if not self:
            raise InputError(f"needs {needed}, and the stock has none")
        if name is not None and name not in self:
            raise InputError(unknown("series", name, self), ("index",))
        name = next(iter(self)) if name is None else name
        return name, self[name]


@dataclass(frozen=True)
class Observations:
    """The values used of one index at age. Rows and columns are positions in the stock's table.

    Attributes:
        open_column: The column whose value also counts all older fish, if there is one.
    """

    name: str
    timing: tuple[float, float]
    rows: Array
    columns: Array
    values: Array
    open_column: int | None = None

    def where(self, keep: Array) -> Observations:
        return replace(
            self, rows=self.rows[keep], columns=self.columns[keep], values=self.values[keep]
        )


def age_indices(stock: Stock) -> Choices[AgeIndex]:
    """The stock's indices at age, spare ones last, then its fleets' catches at age per effort."""
    own = dict(sorted(stock.age_indices.items(), key=lambda item: item[1].spare))
    return Choices(own | {k: v for k, v in effort_series(stock).items() if k not in own})


def observations(
    catches: Catches,
    settings: Mapping[str, IndexSettings],
    zeros: ZeroPolicy,
    *,
    open_groups: bool,
) -> tuple[list[Observations], list[str]]:
    """Every usable value at age, and notes. ``open_groups`` keeps the indices' plus groups."""
    stock, notes, found = catches.stock, list[str](), []
    surveyed = any(name not in stock.fleets for name in stock.age_indices)
    others_named = settings.keys() - stock.age_indices.keys() - stock.indices.keys()
    indices = stock.age_indices if surveyed and not others_named else age_indices(stock)
    for name in settings:
        if name not in indices and name not in stock.indices:
            raise InputError(unknown("index", name, [*indices, *stock.indices]), ("indices", name))
    for name, index in indices.items():
        chosen = settings.get(name) or IndexSettings()
        own = name in stock.age_indices
        if index.spare and chosen.use is None:
            notes.append(
                f"Index '{name}' is spare, like any fleet beyond the count that a tuning file "
                "declares, and is not used. Its setting use = true (--use-index) brings it in."
            )
            continue
        if not (own or not surveyed if chosen.use is None else chosen.use):
            continue
        if not own:
            notes.append(
                f"Index '{name}' is that fleet's catch at age per unit of effort, so it is not "
                "independent of the catches."
            )
        usable = _usable(catches, name, index, chosen, zeros, open_groups, notes)
        found += [usable] if len(usable.values) else []
    for name, fleet in stock.fleets.items() if surveyed else ():
        if fleet.effort is not None and name not in (*settings, *stock.age_indices):
            notes.append(
                f"The effort of fleet '{name}' is not used, as the stock has an index at age. Its "
                "setting use = true (--use-index) brings it in."
            )
    return found, notes


def _usable(
    catches: Catches,
    name: str,
    index: AgeIndex,
    chosen: IndexSettings,
    zeros: ZeroPolicy,
    open_groups: bool,
    notes: list[str],
) -> Observations:
    def leave_out(mask: Array, what: str, labels: Array, why: str) -> None:
        if (mask := mask & ~np.isnan(values)).any():
            which = spans(np.broadcast_to(labels, mask.shape)[mask])
            notes.append(
                f"Index '{name}': left out {mask.sum()} value(s), of {what}{which}, {why}."
            )
            values[mask] = np.nan

    stock, table = catches.stock, rates(index)
    years, ages = table.index.to_numpy()[:, None], table.columns.to_numpy()
    values = np.array(table, float)
    for labels, span in ((years, chosen.years), (ages, chosen.ages)):
        if span is not None:
            values[np.broadcast_to((labels < span[0]) | (labels > span[1]), values.shape)] = np.nan
    leave_out(
        (years < stock.years[0]) | (years > stock.years[-1]), "", years, "outside the catches"
    )
    open_age = None
    if index.plus_group and open_groups and (stock.plus_group or ages[-1] <= stock.ages[-1]):
        open_age = max(min(ages[-1], stock.ages[-1]), ages[0])
        values[:, ages == open_age] = values[:, ages >= open_age].sum(axis=1, keepdims=True)
        values[:, ages > open_age] = np.nan
    elif index.plus_group:
        leave_out(ages == ages[-1], "age ", ages, "a plus group, which is not one cohort")
    outside = (ages < stock.ages[0]) | (ages > catches.ages[-1])
    outside &= (ages != open_age) | (ages > stock.ages[-1])
    leave_out(outside, "age ", ages, f"outside the true ages {spans(catches.ages)}")
    if index.effort is not None:
        unrated = np.isnan(table.to_numpy()) & (index.values.to_numpy() > 0)
        if unrated.any():
            lacking = spans(years[unrated.any(axis=1), 0])
            notes.append(f"Index '{name}': left out {lacking}, for want of an effort above zero.")
    _treat_zeros(name, values, years[:, 0], ages, zeros, notes)
    rows, columns = np.nonzero(values > 0)
    return Observations(
        name,
        index.timing,
        years[rows, 0] - stock.years[0],
        ages[columns] - stock.ages[0],
        values[rows, columns],
        None if open_age is None else int(open_age - stock.ages[0]),
    )


def _treat_zeros(
    name: str, values: Array, years: Array, ages: Array, zeros: ZeroPolicy, notes: list[str]
) -> None:
    zero = values == 0
    if not zero.any():
        return
    places = [
        f"age {age} in {spans(years[at])}" for age, at in zip(ages, zero.T, strict=True) if at.any()
    ]
    where = f"{zero.sum()} zero(s) ({'; '.join(places)})"
    if zeros == "refuse":
        raise InputError(f"index '{name}' has {where}, and zeros = 'refuse'", ("zeros",))
    if zeros == "omit":
        notes.append(f"Index '{name}': left out {where}, as a zero has no logarithm.")
        return
    least = np.where(values > 0, values, np.inf).min(axis=0)
    values[zero] = np.broadcast_to(np.where(np.isfinite(least), least / 2, 0), zero.shape)[zero]
    notes.append(
        f"Index '{name}': replaced {where} by half the least value at that age, where it has one."
    )


def fit_table(catches: Catches, used: list[Observations], fitted: Array, sd: Array) -> pd.DataFrame:
    """The ``age_index_fits`` table: one row for each value used, in the order of ``used``."""
    observed = np.concatenate([part.values for part in used])
    residual = np.log(observed / fitted)
    columns: dict[str, Any] = {
        "index": pd.Index([part.name for part in used]).repeat([len(p.values) for p in used]),
        "year": catches.years[0] + np.concatenate([part.rows for part in used]),
        "age": catches.ages[0] + np.concatenate([part.columns for part in used]),
        "observed": observed,
        "fitted": fitted,
        "sd": sd,
        "residual": residual,
        "standardised": residual / sd,
    }
    return pd.DataFrame(columns, copy=False)


def with_observed(result: Result, *, at_age: Array) -> Stock:
    """A fit's stock with other values for the rows of its ``age_index_fits``, to refit on.

    Each index then holds those values and no others, already divided by any effort.
    """
    stock, fits = result.stock, result.tables["age_index_fits"].assign(observed=at_age)
    sources, indices = age_indices(stock), dict(stock.age_indices.items())
    for name, rows in fits.groupby("index", sort=False):
        source = sources[str(name)]
        table = rows.pivot(index="year", columns="age", values="observed")
        oldest = int(source.values.columns[-1])
        if source.plus_group and stock.plus_group:
            oldest = max(min(oldest, stock.ages[-1]), int(table.columns[-1]))
        table = table.reindex(columns=range(int(table.columns[0]), oldest + 1))
        indices[str(name)] = replace(source, values=table, effort=None)
    return replace(stock, age_indices=indices)
