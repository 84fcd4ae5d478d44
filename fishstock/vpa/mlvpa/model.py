"""The maximum-likelihood VPA as a whole: a separable population, and what was observed of it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from fishstock._arrays import Array, Real
from fishstock.data.stock import Stock
from fishstock.dynamics.forward import Cohorts
from fishstock.errors import InputError, spans
from fishstock.estimation.parameters import Parameter
from fishstock.estimation.problem import Problem, Values
from fishstock.likelihood.penalties import quadratic
from fishstock.vpa.mlvpa.ages import CATCH_NUMBERS, AgeFit, AgeTerm
from fishstock.vpa.mlvpa.catches import Catches
from fishstock.vpa.mlvpa.gear import Gear
from fishstock.vpa.mlvpa.indices import index_terms
from fishstock.vpa.mlvpa.population import Biology
from fishstock.vpa.mlvpa.settings import Settings
from fishstock.vpa.mlvpa.terms import Fishery, TermFit


@dataclass(frozen=True)
class State:
    """Everything that follows from one set of parameter values."""

    values: Values
    fishery: Fishery
    ages: AgeFit
    fits: dict[str, TermFit]
    components: dict[str, Any]


class Model:
    """Checks a stock against its settings, declares the parameters, and evaluates them.

    Cohorts are counted from the oldest of the first year to the recruits of the last.
    """

    def __init__(self, stock: Stock, settings: Settings) -> None:
        self.stock, self.settings = stock, settings
        self.ages = AgeTerm(stock, settings)
        self.biology = Biology(stock)
        self.catches = Catches(self.biology, self.ages, settings)
        self.gear = Gear(stock, settings.selectivity, self.ages.shares())
        indices, index_notes = index_terms(self.biology, self.catches, settings)
        self.terms = [*self.catches.terms, *filter(None, [self.catches.effort]), *indices]
        self._check_reweighting()
        self.older = len(stock.ages) - 1
        self.cohort_names = [f"initial_numbers.{age}" for age in stock.ages[:0:-1]]
        self.cohort_names += [f"recruits.{year}" for year in stock.years]
        self.rate_names = [f"f.{year}" for year in stock.years]
        self.cohort_of = (
            np.subtract.outer(range(len(stock.years)), range(self.older + 1)) + self.older
        )
        self.parameters = self._declare()
        self._surveyed = self._surveyed_cohorts()
        self.data = {
            **self.sampled(self.ages.observed.to_numpy()),
            "sample_size": self.ages.sample_size,
            # The expected departures, which only a bootstrap moves from zero.
            "unobserved": np.zeros(len(self.cohort_names) + self.catches.unmeasured.sum()),
            **{term.label: term.observed[term.seen] for term in self.terms},
        }
        self.notes = [*self.ages.notes, *self.catches.notes, *self.gear.notes, *index_notes]
        self.notes += self._other_notes()

    def __call__(self, values: Values, data: Values) -> State:
        fishery = self.fishery(values, data["catchable"])
        ages = self.ages(values, fishery.catch, data[self.ages.label], data["sample_size"])
        fits = {term.label: term(values, fishery, data[term.label]) for term in self.terms}
        components = {self.ages.label: ages.objective}
        components |= {label: fit.objective for label, fit in fits.items()}
        components["unobserved"] = self._restraint(fishery, data)
        return State(values, fishery, ages, fits, components)

    def problem(self) -> Problem[State]:
        """Trace the model for its derivatives."""
        return Problem(self.parameters, self, self.data)

    def fishery(self, values: Values, catchable: Array) -> Fishery:
        sizes = np.stack([values[name] for name in self.cohort_names])
        rate = np.stack([values[name] for name in self.rate_names])
        selectivity = self.gear(values)
        cohorts = Cohorts.follow(
            sizes[self.older :],
            np.flip(sizes[: self.older]),
            rate[:, None] * selectivity,
            self.biology.natural_mortality * values["natural_mortality_scale"],
            plus_group=self.stock.plus_group,
        )
        return Fishery(cohorts, rate, selectivity, cohorts.catch() * catchable)

    def sampled(self, proportions: Array) -> dict[str, Array]:
        """The inputs of the model that follow from the observed proportions at age."""
        return {
            self.ages.label: proportions,
            "catchable": self.ages.catchable(proportions),
            "unseen": self.by_cohort(self._apart(self.ages.at_age(proportions))) + self._surveyed
            == 0,
        }

    def at_highest_rate(self, problem: Problem[State], x: Array) -> Array:
        """Which of ``x`` are an F that takes every selected fish, so that more changes nothing."""
        return np.isin(problem.names, self.rate_names) & (x > problem.upper - np.log(2))

    def by_cohort(self, cells: Array) -> Array:
        """The sum along each diagonal of an array of years by ages."""
        return np.bincount(self.cohort_of.ravel(), cells.ravel())

    def _apart(self, cells: Array) -> Array:
        """Without the plus group after the first year, in which no cohort can be told apart."""
        if self.stock.plus_group:
            cells[1:, -1] = 0
        return cells

    def departures(self, fishery: Fishery, unseen: Array) -> Array:
        """In logs: each cohort from the mean of those seen, an unmeasured F from its neighbours."""
        cohorts = fishery.cohorts
        z = cohorts.fishing_mortality[0, :-1] + cohorts.natural_mortality[0, :-1]
        earlier = np.flip(np.log(cohorts.numbers[0, 1:]) + np.cumsum(z))
        recruits = np.concatenate([earlier, np.log(cohorts.numbers[:, 0])])
        parts = [recruits - np.sum(recruits * (1 - unseen)) / np.sum(1 - unseen)]
        fished = np.flatnonzero(self.catches.fished)
        for place in np.flatnonzero(self.catches.unmeasured[fished]):
            neighbours = [fished[at] for at in (place - 1, place + 1) if 0 <= at < len(fished)]
            level = np.mean(np.log(fishery.rate[neighbours]))
            parts.append(np.log(fishery.rate[fished[place : place + 1]]) - level)
        return np.concatenate(parts)

    def restrained(self, unseen: Array) -> Array:
        """One for each of the ``departures`` that nothing measures, and zero for the rest."""
        return np.concatenate([unseen, np.ones(self.catches.unmeasured.sum())])

    def _restraint(self, fishery: Fishery, data: Values) -> Real:
        """Holds what nothing measures near what is typical, so that it has a variance."""
        excess = self.departures(fishery, data["unseen"]) - data["unobserved"]
        return quadratic(self.restrained(data["unseen"]) * excess, self.settings.unobserved_sd)

    def _declare(self) -> list[Parameter]:
        totals = [np.nanmean(term.observed) for term in self.catches.terms]
        per_fish = self.biology.catch_mass.mean() if self.catches.terms[0].name == "mass" else 1.0
        if not per_fish > 0:
            raise InputError("is zero at every age", ("biology", "catch_weight"))
        caught = totals[0] / per_fish
        scale = Parameter("natural_mortality_scale", 1.0, 0.01, 10.0, "log")
        observation = {p.name: p for term in self.terms for p in term.parameters}
        # One vague cohort or F only warns. The check of identification judges what they add up to.
        return [
            *(
                Parameter(name, caught, 1e-10 * caught, 1e10 * caught, "log", nuisance=True)
                for name in self.cohort_names
            ),
            *(
                Parameter(name, 0.3 * fished, 1e-6, 20.0, "log", bool(fished), nuisance=True)
                for name, fished in zip(self.rate_names, self.catches.fished, strict=True)
            ),
            *self.gear.parameters,
            scale.given(self.settings.natural_mortality_scale, ("mlvpa", scale.name)),
            *self.ages.parameters,
            *observation.values(),
        ]

    def _surveyed_cohorts(self) -> Array:
        """For each cohort, how often an index of recruitment or a survey at age saw it."""
        stock, times = self.stock, np.zeros(len(self.cohort_names))
        for term in self.terms:
            if "age" in term.axes:
                cells = np.zeros(self.cohort_of.shape)
                cells[:, np.array(term.axes["age"]) - stock.ages[0]] = term.seen
                times += self.by_cohort(self._apart(cells))
            elif (
                term.label.startswith("index.")
                and stock.indices[term.name].measures == "recruitment"
            ):
                times[-len(term.seen) :] += term.seen
        return times

    def _check_reweighting(self) -> None:
        if self.settings.reweight == "none":
            return
        key = ("mlvpa", "reweight")
        if self.settings.likelihood != "multinomial":
            raise InputError("does not go with a likelihood that estimates its own weight", key)
        if len(self.ages.rows) < 3:
            raise InputError("needs at least three years of ages", key)

    def _other_notes(self) -> list[str]:
        stock = self.stock
        notes = [
            f"The maximum-likelihood VPA does not use the composition '{name}'."
            for name in stock.compositions
            if name != self.ages.name
        ]
        if self.ages.name != CATCH_NUMBERS and stock.catch_numbers is not None:
            notes.append(f"The ages come from '{self.ages.name}', and not from catch_numbers.")
        if self.data["unseen"].any():
            years = stock.years[0] - self.older + np.flatnonzero(self.data["unseen"])
            notes.append(
                f"No sample holds a fish of the cohort(s) recruited in {spans(years)}, so they are "
                f"held near the mean recruitment, with a log SD of {self.settings.unobserved_sd:g}."
            )
        return notes
