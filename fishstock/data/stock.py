"""Everything known about one stock."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias, get_args

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.data.biology import Growth, Units
from fishstock.data.composition import Composition
from fishstock.data.fleet import Fleet
from fishstock.data.frozen import Frozen
from fishstock.data.index import AgeIndex, Index
from fishstock.data.limits import LAST_AGE, LAST_YEAR, MOST_AGES, MOST_YEARS
from fishstock.data.parts import PARTS, CatchPart
from fishstock.data.validation import by_year_and_age, require_all
from fishstock.errors import InputError, Key, spans, unknown, within

AtAge: TypeAlias = float | Sequence[float] | pd.DataFrame
Quantity: TypeAlias = Literal[
    "natural_mortality",
    "maturity",
    "stock_weight",
    "catch_weight",
    "f_before_spawning",
    "m_before_spawning",
]
QUANTITIES: tuple[Quantity, ...] = get_args(Quantity)
_PROPORTIONS = ("maturity", "f_before_spawning", "m_before_spawning")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Stock(Frozen):
    """The data of one stock. Each method takes what it needs and names what it lacks.

    A biological quantity is one number, a list by age, or a table of years by ages.

    Attributes:
        name: A title for summaries and reports.
        years: The years of the catches.
        ages: From the age at recruitment to the oldest.
        plus_group: Whether the oldest age also counts all older fish.
        natural_mortality: Instantaneous, per year.
        maturity: The proportion mature.
        stock_weight: Mean weight at the start of the year. Taken from ``growth`` if absent.
        catch_weight: Mean weight in the catch. Taken from ``growth`` at mid-year if absent.
        f_before_spawning: The share of the year's fishing mortality that precedes spawning.
        m_before_spawning: The same for natural mortality.
        growth: Needed for anything at length.
        catch_numbers: Total catch in numbers, years by ages. NaN is missing.
        catch_parts: The ``"landings"`` and ``"discards"`` that make up the catch, for the record.
        f_ages: The first and last age of the mean F that summarises a year. Without it, the
            summary is the highest F at any age.
        description: Says what the data are, and which are simulated or assumed.
        source: Credit for the data.
    """

    name: str
    years: range
    ages: range
    plus_group: bool = True
    units: Units = field(default_factory=Units)
    natural_mortality: AtAge | None = None
    maturity: AtAge | None = None
    stock_weight: AtAge | None = None
    catch_weight: AtAge | None = None
    f_before_spawning: AtAge = 0.0
    m_before_spawning: AtAge = 0.0
    growth: Growth | None = None
    catch_numbers: pd.DataFrame | None = None
    catch_parts: Mapping[str, CatchPart] = field(default_factory=dict)
    fleets: Mapping[str, Fleet] = field(default_factory=dict)
    indices: Mapping[str, Index] = field(default_factory=dict)
    age_indices: Mapping[str, AgeIndex] = field(default_factory=dict)
    compositions: Mapping[str, Composition] = field(default_factory=dict)
    f_ages: tuple[int, int] | None = None
    description: str = ""
    source: str = ""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_ranges()
        for quantity in QUANTITIES:
            if getattr(self, quantity) is not None:
                with within("biology"):
                    self._set(quantity, self._checked(quantity))
        if self.catch_numbers is not None:
            with within("stock"):
                self._set("catch_numbers", self._covering(self.catch_numbers, "catch_numbers"))
        self._check_members()

    def __repr__(self) -> str:
        oldest = f"{self.ages[-1]}{'+' if self.plus_group else ''}"
        return f"<Stock {self.name!r}: {spans(self.years)}, ages {self.ages[0]}-{oldest}>"

    @property
    def has_ages(self) -> bool:
        """Whether any of the data are by age. If not, ``ages`` means nothing."""
        given = (getattr(self, name) for name in (*QUANTITIES[:4], "growth", "catch_numbers"))
        return any(value is not None for value in given) or bool(
            self.age_indices or self.compositions
        )

    def table(self, quantity: Quantity) -> pd.DataFrame:
        """A biological quantity for every year and age, or an error that names what is missing."""
        return self.labelled(self.array(quantity))

    def array(self, quantity: Quantity, *, gaps: bool = False) -> Array:
        """As ``table``, without the labels. With ``gaps``, a missing cell is NaN."""
        value = vars(self)[quantity]
        if value is None and self.growth and quantity in ("stock_weight", "catch_weight"):
            ages = np.array(self.ages) + (0.5 if quantity == "catch_weight" else 0.0)
            value = self.growth.weight(self.growth.length(ages))
        if value is None:
            raise InputError("is needed by this method", ("biology", quantity))
        if not isinstance(value, pd.DataFrame):
            return np.full((len(self.years), len(self.ages)), value, float)
        values = self.rows(value)
        if not gaps and np.isnan(values).any():
            row, column = np.argwhere(np.isnan(values))[0]
            cell = f"year {self.years[row]}, age {self.ages[column]}"
            raise InputError(f"{cell} is missing", ("biology", quantity))
        return values

    def rows(self, table: pd.DataFrame | pd.Series[float]) -> Array:
        """The stock's years of one of its own tables that covers them all, as an array."""
        first = int(np.searchsorted(table.index.to_numpy(), self.years[0]))
        return np.array(table.to_numpy()[first : first + len(self.years)], order="C")

    def with_plus_group(self, age: int) -> Stock:
        """A copy in which ``age`` also counts all older fish.

        Catches and age compositions are summed, and weights are averaged by the numbers caught.
        M, maturity and the times of spawning are those of ``age``. Indices are unchanged.
        """
        from fishstock.data.pooling import pooled

        return pooled(self, age)

    def labelled(self, values: Array) -> pd.DataFrame:
        """A years × ages array as a table, its rows counted from the stock's first year."""
        years = pd.Index(self.years[0] + np.arange(len(values)), name="year")
        ages = pd.Index(np.arange(self.ages.start, self.ages.stop), name="age")
        return pd.DataFrame(np.array(values, float), years, ages, copy=False)

    def catches(self) -> pd.DataFrame:
        """Catch in mass by year for each fleet that fishes, or an error that names the gaps."""
        columns = {}
        for name, fleet in self.fleets.items():
            if fleet.catch is not None:
                columns[name] = catch = fleet.catch.loc[list(self.years)]
                if catch.isna().any():
                    raise InputError(
                        f"year {spans(catch.index[catch.isna()])} is missing; this method needs "
                        "every year's catch (write 0 if there was none)",
                        ("fleets", name, "catch"),
                    )
        if not columns:
            raise InputError("this method needs a fleet with a catch", ("fleets",))
        return pd.DataFrame(columns)

    def fleet_of(self, sample: Index | Composition) -> str:
        """The name of the fleet whose selectivity an index or a composition shares."""
        return sample.fleet if sample.fleet is not None else next(iter(self.fleets))

    def summary_f(self, f_at_age: Array) -> Array:
        """One F for each row: the mean over ``f_ages``, or else the highest at any age."""
        if self.f_ages is None:
            return np.max(f_at_age, axis=-1)
        first, last = (self.ages.index(age) for age in self.f_ages)
        return np.mean(f_at_age[..., first : last + 1], axis=-1)

    def _check_ranges(self) -> None:
        for name, most, last in (("years", MOST_YEARS, LAST_YEAR), ("ages", MOST_AGES, LAST_AGE)):
            span = getattr(self, name)
            if (
                not isinstance(span, range)
                or span.step != 1
                or not 2 <= span.stop - span.start <= most
            ):
                raise InputError(
                    f"must run upwards over 2 to {most} consecutive {name}", ("stock", name)
                )
            if span[0] < 0:
                raise InputError("cannot be negative", ("stock", name))
            if span[-1] > last:
                raise InputError(f"cannot be above {last}", ("stock", name))
        if self.f_ages and not self.ages[0] <= self.f_ages[0] <= self.f_ages[1] <= self.ages[-1]:
            raise InputError(
                f"must be [first, last] within ages {spans(self.ages)}", ("stock", "f_ages")
            )

    def _checked(self, quantity: Quantity) -> AtAge:
        value = getattr(self, quantity)
        if isinstance(value, pd.DataFrame):
            value = self._covering(value, quantity)
        elif isinstance(value, pd.Series):
            if list(value.index) != list(self.ages):
                given = ", ".join(map(str, value.index[:MOST_AGES]))
                cause = f"has ages {given}, but the stock's are {spans(self.ages)}"
                raise InputError(cause, (quantity,))
            value = tuple(value.astype(float))
        else:
            value = float(value) if np.ndim(value) == 0 else tuple(map(float, value))
        if isinstance(value, tuple) and len(value) != len(self.ages):
            raise InputError(
                f"has {len(value)} values, but ages {spans(self.ages)} need {len(self.ages)}",
                (quantity,),
            )
        amounts = np.atleast_2d(np.asarray(value))
        proportion = quantity in _PROPORTIONS
        bad = (amounts < 0) | (amounts > 1 if proportion else np.isinf(amounts))
        if not isinstance(value, pd.DataFrame):
            bad |= np.isnan(amounts)
        for row, column in np.argwhere(bad):
            year = f"year {value.index[row]}, " if isinstance(value, pd.DataFrame) else ""
            cell = "" if isinstance(value, float) else f"{year}age {self.ages[column]}: "
            wanted = "a proportion from 0 to 1" if proportion else "zero or more"
            raise InputError(f"{cell}must be {wanted}, not {amounts[row, column]:g}", (quantity,))
        return value

    def _covering(self, values: pd.DataFrame, key: str) -> pd.DataFrame:
        table = by_year_and_age(values, key)
        with within(key):
            require_all(table.index, self.years, "year")
            ages = list(map(int, table.columns))
            if ages != list(self.ages):
                raise InputError(f"has ages {spans(ages)}, but the stock's are {spans(self.ages)}")
        return table

    def _check_members(self) -> None:
        for group in ("fleets", "indices", "age_indices", "compositions"):
            for name in getattr(self, group):
                # A spreadsheet would run a name that begins with a sign as a formula.
                if not name.strip() or not name.isprintable() or name.strip()[0] in "=+-@":
                    raise InputError(
                        f"the name {name!r} must be one line of text that does not begin with "
                        "=, +, - or @",
                        (group,),
                    )
        for name, part in self.catch_parts.items():
            with within("catch_parts", name):
                if name not in PARTS:
                    raise InputError(unknown("part", name, PARTS))
                for key in ("numbers", "weight"):
                    if getattr(part, key) is not None:
                        self._covering(getattr(part, key), key)
        for name, fleet in self.fleets.items():
            if fleet.catch is not None:
                with within("fleets", name, "catch"):
                    require_all(fleet.catch.index, self.years, "year")
        for name, index in self.indices.items():
            if index.measures == "exploitable_biomass":
                self._check_fleet(index.fleet, ("indices", name, "fleet"))
        for name, composition in self.compositions.items():
            self._check_fleet(composition.fleet, ("compositions", name, "fleet"))

    def _check_fleet(self, fleet: str | None, key: Key) -> None:
        if fleet is None and len(self.fleets) != 1:
            names = f": {', '.join(self.fleets)}" * bool(self.fleets)
            raise InputError(f"is required, as the stock has {len(self.fleets)} fleets{names}", key)
        if fleet is not None and fleet not in self.fleets:
            raise InputError(unknown("fleet", fleet, self.fleets), key)
