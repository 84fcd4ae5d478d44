"""The ASPM as a whole: a population, and the observations made of it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from fishstock.aspm.compositions import CompositionFit, CompositionTerm
from fishstock.aspm.indices import IndexTerm
from fishstock.aspm.population import Population, Trajectory, uses_composition, uses_index
from fishstock.aspm.settings import CompositionSettings, IndexSettings, Settings
from fishstock.data.stock import Stock
from fishstock.errors import InputError, unknown
from fishstock.estimation.indices import IndexFit
from fishstock.estimation.laplace import LaplaceProblem
from fishstock.estimation.options import Estimate
from fishstock.estimation.problem import Problem, Values


@dataclass(frozen=True)
class State:
    """Everything that follows from one set of parameter values."""

    values: Values
    trajectory: Trajectory
    indices: list[IndexFit]
    compositions: list[CompositionFit]
    components: dict[str, Any]


class Model:
    """Checks a stock against its settings, declares the parameters, and evaluates them."""

    def __init__(self, stock: Stock, settings: Settings) -> None:
        self.stock, self.settings = stock, settings
        self._check_names()
        self.population = Population(stock, settings)
        self.indices = [
            IndexTerm(name, self.population, settings.indices.get(name, IndexSettings()))
            for name in stock.indices
            if uses_index(settings, name)
        ]
        self.compositions = [
            CompositionTerm(
                name, self.population, settings.compositions.get(name, CompositionSettings())
            )
            for name in stock.compositions
            if uses_composition(settings, name)
        ]
        self.terms: list[IndexTerm | CompositionTerm] = [*self.indices, *self.compositions]
        self.parameters = self.population.parameters + [
            parameter for term in self.terms for parameter in term.parameters
        ]
        if not self.terms and any(parameter.estimated for parameter in self.parameters):
            raise InputError(
                "the ASPM needs at least one index or composition to fit", ("indices",)
            )
        self.data = {
            "catch": self.population.catches,
            **{term.label: term.observed.to_numpy() for term in self.terms},
        }
        self.notes = [*self._unused(), *(note for term in self.terms for note in term.notes)]

    def __call__(self, values: Values, data: Values) -> State:
        trajectory = self.population(values, data["catch"])
        indices = [term(values, trajectory, data[term.label]) for term in self.indices]
        compositions = [term(values, trajectory, data[term.label]) for term in self.compositions]
        objectives = [fit.objective for fit in indices] + [fit.objective for fit in compositions]
        components = {term.label: part for term, part in zip(self.terms, objectives, strict=True)}
        components |= self.population.penalties(trajectory, data["catch"])
        return State(values, trajectory, indices, compositions, components)

    def problem(self) -> Problem[State]:
        """Trace the model for its derivatives."""
        if isinstance(self.settings.recruitment.sigma_r, Estimate):
            return LaplaceProblem(self.parameters, self, self.data, self.population.residual_names)
        return Problem(self.parameters, self, self.data)

    def _check_names(self) -> None:
        stock, settings = self.stock, self.settings
        for group, kind, known in (
            ("selectivity", "fleet", stock.fleets),
            ("indices", "index", stock.indices),
            ("compositions", "composition", stock.compositions),
        ):
            for name in getattr(settings, group):
                if name not in known:
                    raise InputError(unknown(kind, name, known), ("aspm", group, name))
        fishing = [name for name, fleet in stock.fleets.items() if fleet.catch is not None]
        if settings.msy_fleet not in (None, *fishing):
            raise InputError(
                unknown("fishing fleet", settings.msy_fleet, fishing), ("aspm", "msy_fleet")
            )

    def _unused(self) -> list[str]:
        """Notes on data that the stock has and that the ASPM has no place for."""
        stock = self.stock
        notes = [f"The ASPM does not use the index at age '{name}'." for name in stock.age_indices]
        if stock.catch_numbers is not None and not self.compositions:
            notes.append("The ASPM does not use catch_numbers; give them as an age composition.")
        if any(
            stock.table(key).any(axis=None) for key in ("f_before_spawning", "m_before_spawning")
        ):
            notes.append(
                "The ASPM counts spawning biomass at the start of the year, and does not use "
                "f_before_spawning or m_before_spawning."
            )
        return notes
