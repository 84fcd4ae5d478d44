"""All that a rule may see when it sets a year's limit."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from fishstock._arrays import Array, Real
from fishstock.errors import InputError, unknown


class Assessment(Protocol):
    """The stock at the start of the year being set, as an assessment would forecast it."""

    @property
    def ssb(self) -> Array:
        """Spawning biomass."""

    @property
    def k(self) -> float:
        """Unfished spawning biomass."""

    @property
    def recent_f(self) -> float:
        """The fleet's F at the end of the fit."""

    @property
    def f_msy(self) -> float:
        """The fleet's F at MSY, were it to take all the catch."""

    def catch_at(self, f: Real) -> Array:
        """The fleet's catch at that F, if the other fleets repeat their last catches."""


class Record:
    """A series by year, of which the last ``delay`` years are not yet known.

    Attributes:
        lag: The value of year y measures the stock of year y + lag.
        sd: The typical log SD of an index.
    """

    def __init__(
        self, real: Mapping[int, float], runs: int, delay: int = 1, lag: int = 0, sd: float = 0.0
    ) -> None:
        self.runs, self.delay, self.lag, self.sd = runs, delay, lag, sd
        # A real value is one number, and a simulated one is an array of runs.
        self.values: dict[int, Real] = dict(real)

    def between(self, first: int, last: int, deciding: int) -> Array:
        """A copy by run and year, with NaN for what is not known when setting ``deciding``."""
        seen = np.empty((max(last - first + 1, 0), self.runs))
        for year in range(first, last + 1):
            known = year <= deciding - self.delay
            seen[year - first] = self.values.get(year, np.nan) if known else np.nan
        return seen.T


@dataclass(eq=False, repr=False, kw_only=True)
class Known:
    """The one argument of a rule. Arrays have a row for each run, and NaN where nothing is known.

    Attributes:
        year: The year whose limit is being set.
        fleet: The fleet that it is for.
        limit: The limit of the year before, or that year's catch if there was no limit.
        first_year: Of the catches.
        memory: Whatever the rule left here in earlier years of the same runs.
    """

    year: int
    fleet: str
    limit: Array
    first_year: int
    memory: dict[str, Any]
    _catches: Mapping[str, Record]
    _indices: Mapping[str, Record]
    _assess: Callable[[], Assessment]
    _steps: list[tuple[str, float]] | None = None
    _fell_back: Array | None = field(default=None, init=False)

    @property
    def fleets(self) -> list[str]:
        return list(self._catches)

    @property
    def indices(self) -> list[str]:
        return list(self._indices)

    def catch(self, years: int = 1, fleet: str | None = None) -> Array:
        """This fleet's catches, or another's, in the last ``years`` years, the latest last."""
        name = self.fleet if fleet is None else fleet
        if name not in self._catches:
            raise InputError(unknown("fleet", name, self._catches))
        return self._catches[name].between(self.year - years, self.year - 1, self.year)

    def latest(self, name: str) -> int:
        """The last year for which an index could be known."""
        return self.year - self._record(name).delay

    def index(self, name: str, years: int = 1) -> Array:
        """An index in the last ``years`` years for which it could be known, the latest last."""
        return self.index_between(name, self.latest(name) - years + 1, self.latest(name))

    def index_between(self, name: str, first: int, last: int) -> Array:
        """An index from the year ``first`` to the year ``last``."""
        return self._record(name).between(first, last, self.year)

    def sd(self, name: str) -> float:
        """An index's typical log SD. It is the same whichever model is the truth."""
        return self._record(name).sd

    def lag(self, name: str) -> int:
        """An index's value for year y measures the stock of year y + lag."""
        return self._record(name).lag

    def assess(self) -> Assessment:
        """A short-cut assessment: last year's stock with error, carried through its catches."""
        return self._assess()

    @property
    def explaining(self) -> bool:
        """Whether what is shown will be printed, as it is not in a simulation."""
        return self._steps is not None

    def show(self, label: str, value: Real) -> None:
        """Add a line to the arithmetic that ``advise`` prints."""
        if self._steps is not None:
            self._steps.append((label, float(np.ravel(value)[0])))

    def fall_back(self, runs: Array) -> None:
        """Mark the runs in which the rule could not work as designed, so that they are counted."""
        earlier = False if self._fell_back is None else self._fell_back
        self._fell_back = np.full(self.limit.shape, runs, bool) | earlier

    def _record(self, name: str) -> Record:
        if name not in self._indices:
            raise InputError(unknown("simulated index", name, self._indices))
        return self._indices[name]
