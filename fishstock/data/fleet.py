"""A fishing fleet or survey gear."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from fishstock.data.frozen import Frozen
from fishstock.data.validation import by_year


@dataclass(frozen=True, eq=False, kw_only=True)
class Fleet(Frozen):
    """One kind of gear. A fleet with no catch is a survey: it only has a selectivity.

    Attributes:
        catch: Mass by year, in the stock's unit of biomass. NaN is missing; zero is no catch.
        effort: By year, in any unit.
    """

    catch: pd.Series[float] | None = None
    effort: pd.Series[float] | None = None

    def __post_init__(self) -> None:
        for name in ("catch", "effort"):
            if getattr(self, name) is not None:
                self._set(name, by_year(getattr(self, name), name))
