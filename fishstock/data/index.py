"""Indices of abundance."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import pandas as pd

from fishstock.data.frozen import Frozen
from fishstock.data.validation import by_year, by_year_and_age, require_one_of, season
from fishstock.errors import InputError, spans

Measure: TypeAlias = Literal[
    "exploitable_biomass", "total_biomass", "spawning_biomass", "recruitment"
]
ZeroPolicy: TypeAlias = Literal["omit", "half-minimum", "refuse"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Index(Frozen):
    """One value a year, proportional to some part of the stock.

    Attributes:
        values: By year. Years without a value (NaN) are not kept.
        cv: The sampling CV of each value, as a proportion.
        measures: The part of the stock that it follows.
        fleet: Whose selectivity an index of exploitable biomass shares. It may be left out when
            the stock has one fleet.
        lag: The value of year y measures the stock of year y + lag.
        timing: Start and end, as fractions of the year, of an index of exploitable or total
            biomass. Without it the index sees the stock as the fishery does.
        unit: A label for figures.
    """

    values: pd.Series[float]
    cv: pd.Series[float] | None = None
    measures: Measure = "exploitable_biomass"
    fleet: str | None = None
    lag: int = 0
    timing: tuple[float, float] | None = None
    unit: str = ""

    def __post_init__(self) -> None:
        require_one_of(self.measures, get_args(Measure), "measures")
        values = by_year(self.values, "values").dropna()
        if values.empty:
            raise InputError("there are no values", ("values",))
        self._set("values", values)
        if self.cv is not None:
            cv = by_year(self.cv, "cv").reindex(values.index)
            lacking = cv.index[cv.isna() & (values > 0)]
            if len(lacking):
                raise InputError(f"year {spans(lacking)} has a value but no CV", ("cv",))
            if cv.median() > 3:
                raise InputError(
                    f"a typical CV of {cv.median():g} looks like a percentage or a standard "
                    "error; give proportions, such as 0.25",
                    ("cv",),
                )
            self._set("cv", cv)
        if self.fleet is not None and self.measures != "exploitable_biomass":
            raise InputError(f"an index of {self.measures} has no fleet", ("fleet",))
        if self.timing is not None:
            if self.measures in ("spawning_biomass", "recruitment"):
                raise InputError(f"an index of {self.measures} has no timing", ("timing",))
            self._set("timing", season(self.timing))


@dataclass(frozen=True, eq=False, kw_only=True)
class AgeIndex(Frozen):
    """Numbers at age from a survey or a tuning fleet.

    Attributes:
        values: Years down, ages across. NaN is missing.
        effort: By year. If given, the index is ``values`` divided by it.
        timing: Start and end as fractions of the year.
        plus_group: Whether the last age also counts all older fish.
        spare: Whether it is kept for the record, and tunes a VPA only when asked for.
        unit: A label for figures.
    """

    values: pd.DataFrame
    effort: pd.Series[float] | None = None
    timing: tuple[float, float] = (0.0, 1.0)
    plus_group: bool = False
    spare: bool = False
    unit: str = ""

    def __post_init__(self) -> None:
        self._set("values", by_year_and_age(self.values, "values"))
        self._set("timing", season(self.timing))
        if self.effort is not None:
            self._set("effort", by_year(self.effort, "effort"))


def usable_values(
    name: str, index: Index, years: range, zeros: ZeroPolicy
) -> tuple[pd.Series[float], list[str]]:
    """The values that a lognormal fit over ``years`` can use, and a note on each change.

    A value is placed by the year that it measures. A zero has no logarithm, so ``zeros`` says
    whether to leave it out, replace it by half the smallest positive value, or refuse it.
    """
    values, notes = index.values, []
    inside = (values.index + index.lag).isin(years)
    if not inside.all():
        notes.append(
            f"Index '{name}': left out {(~inside).sum()} value(s), of "
            f"{spans(values.index[~inside])}, which measure years outside {spans(years)}."
        )
    values = values[inside]
    if not (values > 0).any():
        raise InputError(
            f"has no value above zero in {years[0]}-{years[-1]}", ("indices", name, "values")
        )
    zero = values == 0
    if zero.any():
        where = f"{zero.sum()} zero(s), in {spans(values.index[zero])}"
        if zeros == "refuse":
            raise InputError(f"has {where}, and zeros = 'refuse'", ("indices", name, "values"))
        if zeros == "omit":
            values = values[~zero]
            notes.append(f"Index '{name}': left out {where}, as a zero has no logarithm.")
        else:
            half = values[~zero].min() / 2
            values = values.mask(zero, half)
            notes.append(f"Index '{name}': replaced {where}, by {half:g}, half its least value.")
    return values, notes
