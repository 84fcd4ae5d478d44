"""ADAPT's parameters and objective."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fishstock._arrays import Array, Real
from fishstock.data.stock import Stock
from fishstock.errors import InputError, spans, within
from fishstock.estimation.parameters import Parameter
from fishstock.estimation.problem import Problem, Values
from fishstock.likelihood.normal_errors import closed_form_sd, normal
from fishstock.vpa.adapt import indices
from fishstock.vpa.adapt.population import LONE_F, Cohorts
from fishstock.vpa.adapt.settings import Settings
from fishstock.vpa.backwards import Population
from fishstock.vpa.catches import Catches
from fishstock.vpa.results import Reporter
from fishstock.vpa.sequential import settings as sequential
from fishstock.vpa.sequential.analysis import per
from fishstock.vpa.sequential.procedure import Procedure
from fishstock.vpa.tuning import Observations, observations

# Survivors are sought within this factor of those of a first VPA.
_REACH = 1e4


class IndexFit(NamedTuple):
    log_q: Array
    fitted: Array
    sd: Real
    """Of a value of weight 1."""


class State(NamedTuple):
    population: Population
    fits: list[IndexFit]
    components: dict[str, Array]


class Model:
    """Least squares on log indices, with each catchability and variance in closed form.

    The objective is (n − p) ln σ + Σ w ε² / (2σ²), with σ² = Σ w ε² / (n − p) for n values and p
    survivors and catchabilities. Its minimum is that of the sum of squares, and its curvature
    gives the standard errors of non-linear regression.
    """

    def __init__(self, stock: Stock, settings: Settings) -> None:
        self.settings = settings
        self.catches = catches = Catches(stock)
        self.reporter = Reporter(catches)
        with within("adapt"):
            found, notes = observations(catches, settings.indices, settings.zeros, open_groups=True)
        whole = indices.whole_stock(catches, settings, notes)
        with within("adapt"):
            untuned = sequential.Settings.parse(
                {"steps": ["catch-curve", "iterate-oldest", "history"]}
            )
            first = Procedure(catches, "pope", untuned).run
            self.pattern = first.inputs.partial_recruitment
            if settings.partial_recruitment is not None:
                key = "partial_recruitment"
                self.pattern = per(settings.partial_recruitment, catches.ages, "the true ages", key)
            self.estimated = self._estimated(found, whole)
            self.cohorts = Cohorts(catches, settings, self.estimated, self.pattern)
            parts = (
                indices.at_age(catches, settings, p, self.cohorts.present, notes) for p in found
            )
            self.indices = [*filter(None, parts), *whole]
            self._count(notes)
        self.notes = [*catches.notes, *notes, *self._tie_notes(), *self.reporter.notes]
        numbers, f = first.population
        survivors = (numbers * np.exp(-f - catches.m))[-1]
        typical = np.sum(numbers, axis=0) / np.maximum(np.sum(numbers > 0, axis=0), 1)
        # A first VPA can be wild about the youngest ages, so the start stays near the mean cohort.
        survivors = np.clip(survivors, typical / 100, typical * 10) + 1e-9
        young = catches.columns(catches.full_ages).start
        self.parameters = [
            Parameter(
                f"survivors.{catches.ages[column]}",
                start,
                start / _REACH,
                start * _REACH,
                "log",
                nuisance=column < young,
            )
            for column, start in zip(
                self.estimated, survivors[self.estimated].tolist(), strict=True
            )
        ]

    def _estimated(self, found: list[Observations], whole: list[indices.Fitted]) -> list[int]:
        catches = self.catches
        if self.settings.ages is not None:
            columns = {catches.columns((age, age)).start for age in self.settings.ages}
        else:
            seen = np.zeros((len(catches.years), len(catches.stock.ages)), bool)
            everywhere = ~seen
            for part in found:
                if kept := indices.at_age(catches, self.settings, part, everywhere, []):
                    assert kept.at_age is not None
                    single = kept.at_age.where(kept.at_age.columns != part.open_column)
                    seen[single.rows, single.columns] = True
            for fitted in whole:
                seen[fitted.rows, 0] |= (
                    fitted.index is not None and fitted.index.measures == "recruitment"
                )
            recent = catches.cohort[-2:][seen[-2:, : catches.shape[1]]]
            columns = set(np.flatnonzero(np.isin(catches.cohort[-1, :-1], recent)).tolist())
            caught, full = (
                np.flatnonzero(catches.caught[-1]),
                catches.columns(catches.full_ages).start,
            )
            pooled = any(f.index and f.index.measures != "recruitment" for f in whole)
            if len(caught) and (not columns or (pooled and max(columns) < full)):
                columns.add(int(caught[np.argmin(np.abs(caught - full))]))
        if not columns:
            raise InputError(
                f"neither a catch nor an index bears on {catches.years[-1]}", ("ages",)
            )
        return sorted(columns)

    def _count(self, notes: list[str]) -> None:
        """Share the parameters among the indices, for the degrees of freedom of each."""
        if not self.indices:
            needs = "needs an index, or a fleet's effort with its catch at age."
            raise InputError(" ".join([needs, *notes]))
        self.counts = np.array([len(index.values) for index in self.indices])
        spare = self.counts - [index.group.max() + 1 for index in self.indices]
        self.freedom = spare * (1 - len(self.estimated) / spare.sum())
        if spare.sum() <= len(self.estimated):
            raise InputError(
                f"{self.counts.sum()} index values are too few for their catchabilities and the "
                f"survivors of {len(self.estimated)} ages",
                ("ages",),
            )

    def _tie_notes(self) -> list[str]:
        catches, cohorts = self.catches, self.cohorts
        others = np.ones(len(catches.end[0]), bool)
        others[catches.cohort[-1, self.estimated]] = False
        notes = catches.zero_notes(others)
        if len(tied := np.flatnonzero(cohorts.tied[-1, :-1])):
            source = "a first VPA's" if self.settings.partial_recruitment is None else "the given"
            shares = ", ".join(f"{share:.2g}" for share in self.pattern[tied])
            notes.append(
                f"F in {catches.years[-1]} at age {spans(catches.ages[0] + tied)} is not estimated "
                f"but tied to the other ages, by {source} partial recruitment ({shares})."
            )
        if cohorts.lone.any():
            notes.append(
                f"F at {catches.cells(cohorts.lone)} is assumed to be {LONE_F}: no other cohort "
                "of that year gives one."
            )
        return notes

    @property
    def data(self) -> dict[str, Array]:
        return {str(position): index.values for position, index in enumerate(self.indices)}

    def problem(self) -> Problem[State]:
        return Problem(self.parameters, self, self.data)

    def __call__(self, values: Values, data: Values) -> State:
        population = self.cohorts.population(np.stack([values[p.name] for p in self.parameters]))
        fits, residuals = [], []
        for position, index in enumerate(self.indices):
            abundance = index.abundance(self.reporter, population)
            ratio = np.log(data[str(position)] / abundance)
            member = (index.group[:, None] == np.unique(index.group)) * index.weights[:, None]
            log_q = ratio @ (member / member.sum(axis=0))
            fits.append((log_q, abundance * np.exp(log_q)[index.group]))
            residuals.append((ratio - log_q[index.group]) * np.sqrt(index.weights))
        floor, inflation = self.settings.min_sd, np.sqrt(self.counts / self.freedom)
        if self.settings.weighting == "equal":
            pooled = np.concatenate(residuals) * np.sqrt(self.counts.sum() / self.freedom.sum())
            sds = [closed_form_sd(pooled, floor)] * len(fits)
        else:
            sds = [closed_form_sd(r * k, floor) for r, k in zip(residuals, inflation, strict=True)]
        components = {
            index.name: normal(residual, sd) - spent * np.log(sd)
            for index, residual, sd, spent in zip(
                self.indices, residuals, sds, self.counts - self.freedom, strict=True
            )
        }
        return State(
            population, [IndexFit(*fit, sd) for fit, sd in zip(fits, sds, strict=True)], components
        )
