"""Each year's catch and effort, as terms of the objective."""

from __future__ import annotations

import numpy as np

from fishstock._arrays import Array
from fishstock.data.index import Index
from fishstock.data.stock import Stock
from fishstock.errors import InputError, spans
from fishstock.estimation.indices import catchability_parameter
from fishstock.estimation.options import Estimate
from fishstock.vpa.mlvpa.ages import CATCH_NUMBERS, AgeTerm
from fishstock.vpa.mlvpa.population import Biology
from fishstock.vpa.mlvpa.settings import Settings
from fishstock.vpa.mlvpa.terms import Term, sd_parameter

# Series that agree this closely differ only in how they were rounded.
_ROUNDING = 0.01


class Catches:
    """What is known of each year's fishing.

    Attributes:
        mass: The recorded catch of all fleets, NaN where it is missing.
        fished: False for a year whose catch was zero, and whose F therefore is.
        unmeasured: True for a year with neither a catch nor an effort.
    """

    def __init__(self, biology: Biology, ages: AgeTerm, settings: Settings) -> None:
        self._stock, self._settings = biology.stock, settings
        stock = self._stock
        self._axes = {"year": list(stock.years)}
        self.notes: list[str] = []
        self.mass = _total_mass(stock)
        table = np.full(biology.catch_mass.shape, np.nan)
        if stock.catch_numbers is not None:
            table = stock.catch_numbers.loc[list(stock.years)].to_numpy()
        counted = ~np.isnan(table)
        numbers = np.where(counted.any(axis=1), np.nansum(table, axis=1), np.nan)
        usual = "numbers" if ages.name == CATCH_NUMBERS or np.isnan(self.mass).all() else "mass"
        totals = self._choose(settings.catch_in or usual, {"mass": self.mass, "numbers": numbers})
        self.fished = ~((totals["mass"] == 0) | (totals["numbers"] == 0))
        if clash := [stock.years[row] for row in ages.rows if not self.fished[row]]:
            raise InputError(
                f"has ages for {spans(clash)}, when the catch was zero", ("compositions", ages.name)
            )
        sd = sd_parameter("catch.sd", settings.catch_sd, settings.min_sd, ("mlvpa", "catch_sd"))
        weights = {"mass": biology.catch_mass, "numbers": counted}
        self.terms = [
            Term(
                label=f"catch.{measure}",
                name=measure,
                axes=self._axes,
                observed=np.where(total > 0, total, np.nan),
                quantity=lambda fishery, w=weights[measure]: np.sum(fishery.catch * w, axis=-1),  # type: ignore[misc]
                sd=sd,
            )
            for measure, total in totals.items()
            if (total > 0).any()
        ]
        self.effort = self._effort() if settings.use_effort else None
        measured = [term.seen for term in (*self.terms, self.effort) if term is not None]
        self.unmeasured = self.fished & ~np.any(measured, axis=0)
        if self.unmeasured.any():
            self.notes.append(
                f"There is no catch or effort for {self._years(self.unmeasured)}, so F is held "
                f"near its neighbours', with a log SD of {settings.unobserved_sd:g}."
            )

    def repeats_effort(self, index: Index) -> bool:
        """Whether an index is only the catch over an effort that is already fitted."""
        if self.effort is None or index.measures != "exploitable_biomass":
            return False
        values = index.values.reindex(list(self._stock.years)).to_numpy()
        ratios = values * self.effort.observed / np.where(self.mass > 0, self.mass, np.nan)
        ratios = ratios[ratios > 0]
        return bool(len(ratios) > 2 and np.std(np.log(ratios)) < _ROUNDING)

    def _choose(self, first: str, totals: dict[str, Array]) -> dict[str, Array]:
        """The catches in the ``first`` measure, and in the other only where those are missing."""
        second = "numbers" if first == "mass" else "mass"
        if not (totals[first] > 0).any():
            wanted = "a fleet with a catch" if first == "mass" else "stock.catch_numbers"
            key = ("mlvpa", "catch_in") if self._settings.catch_in else ("fleets",)
            raise InputError(f"fitting the catch in {first} needs {wanted}", key)
        stand_in = np.where(np.isnan(totals[first]), totals[second], np.nan)
        if not np.isnan(stand_in).all():
            self.notes.append(
                f"The catch of {self._years(~np.isnan(stand_in))} is fitted in {second}, as it is "
                f"missing in {first}."
            )
        return {first: totals[first], second: stand_in}

    def _effort(self) -> Term | None:
        stock, settings = self._stock, self._settings
        efforts = {name: f.effort for name, f in stock.fleets.items() if f.effort is not None}
        fishing = {name for name, fleet in stock.fleets.items() if fleet.catch is not None}
        if not efforts:
            return None
        if len(fishing | efforts.keys()) > 1:
            self.notes.append(
                f"The effort of {', '.join(efforts)} is not used: with several fleets, no one "
                "effort measures the whole of F."
            )
            return None
        ((name, series),) = efforts.items()
        effort = series.reindex(list(stock.years)).to_numpy()
        unusable = ~np.isnan(effort) & ((effort > 0) != self.fished)
        if unusable.any():
            self.notes.append(
                f"Left out the effort of {self._years(unusable)}: one of it and the catch is "
                "zero, and the other is not."
            )
        effort = np.where(self.fished & (effort > 0), effort, np.nan)
        if np.isnan(effort).all():
            self.notes.append(f"The effort of {name} has no value in {spans(stock.years)}.")
            return None
        return Term(
            label="effort",
            name=name,
            axes=self._axes,
            observed=effort,
            quantity=lambda fishery: fishery.rate,
            catchability=[catchability_parameter("effort.per_f", Estimate(), ())],
            sd=sd_parameter(
                "effort.sd", settings.effort_sd, settings.min_sd, ("mlvpa", "effort_sd")
            ),
        )

    def _years(self, chosen: Array) -> str:
        return spans(np.array(self._stock.years)[chosen])


def _total_mass(stock: Stock) -> Array:
    catches = [fleet.catch for fleet in stock.fleets.values() if fleet.catch is not None]
    if not catches:
        return np.full(len(stock.years), np.nan)
    return np.sum([catch.loc[list(stock.years)].to_numpy() for catch in catches], axis=0)
