"""Draw new observations about a model's fitted values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.estimation.fit_tables import LOGNORMAL_TABLES
from fishstock.estimation.result import Result
from fishstock.likelihood.compositions import square_root_residuals

Scheme: TypeAlias = Literal["mixed", "parametric", "residual"]


@dataclass(frozen=True, kw_only=True)
class Amounts:
    """Lognormal observations: a catch, an effort, an index, or a survey at age.

    Attributes:
        residuals: Of each observation's logarithm, divided by its ``sd``.
        ages: Of each observation of a survey.
        rows: Where each is in the table of fits that it came from.
    """

    kind: str
    name: str
    years: Array
    fitted: Array
    sd: Array
    residuals: Array | None = None
    ages: Array | None = None
    rows: Array | None = None

    @property
    def label(self) -> str:
        return self.kind if self.kind == "effort" else f"{self.kind}.{self.name}"

    def draw(self, rng: np.random.Generator, scheme: Scheme) -> Array:
        if scheme == "parametric":
            return self.fitted * np.exp(self.sd * rng.standard_normal(len(self.sd)))
        errors = np.empty(len(self.sd))
        for cells, centred, restored in self._pools:
            pool = restored if scheme == "residual" else centred
            errors[cells] = pool[rng.integers(len(pool), size=len(cells))]
        return self.fitted * np.exp(self.sd * errors)

    @cached_property
    def _pools(self) -> list[tuple[Array, Array, Array]]:
        """For each age: its cells, its residuals, and those with the spread that fitting took."""
        assert self.residuals is not None
        ages = np.zeros(len(self.sd)) if self.ages is None else self.ages
        groups = [np.flatnonzero(ages == age) for age in np.unique(ages)]
        centred = [self.residuals[cells] - self.residuals[cells].mean() for cells in groups]
        spread = np.sqrt(np.mean(np.concatenate(centred) ** 2))
        scale = 1 / spread if 0 < spread < 1 else 1.0
        return [(cells, pool, scale * pool) for cells, pool in zip(groups, centred, strict=True)]


@dataclass(frozen=True, kw_only=True)
class Proportions:
    """Compositions, years by bins.

    Attributes:
        theta: Makes the samples Dirichlet-multinomial.
        sd: Makes them square-root normal, in which case every year has the same weight.
        inflation: Restores to the residuals the spread that fitting took from them.
    """

    name: str
    years: Array
    fitted: Array
    sample_size: Array
    observed: Array | None = None
    theta: float | None = None
    sd: float | None = None
    inflation: float = 1.0
    kind: str = "composition"

    @property
    def label(self) -> str:
        return f"{self.kind}.{self.name}"

    def draw(self, rng: np.random.Generator, scheme: Scheme) -> Array:
        if scheme == "residual" or (scheme == "mixed" and self.sd is not None):
            # Whole years move together, which keeps the correlation between neighbouring bins.
            years = rng.integers(len(self.years), size=len(self.years))
            scale = self.inflation if scheme == "residual" else 1.0
            squares = self._shifted(scale * self._residuals[years] / self._weights)
            return self._sample(squares if self.sd is not None else squares * self._to_mean)
        if self.sd is not None:
            return self._sample(self._shifted(self.sd * rng.standard_normal(self.fitted.shape)))
        chances = self.fitted
        if self.theta is not None:
            concentration = self.theta * self.sample_size[:, None] * chances
            chances = rng.gamma(concentration) + 1e-300 * chances
        sizes = np.maximum(np.round(self.sample_size), 1).astype(int)
        return rng.multinomial(sizes, _shares(chances)) / sizes[:, None]

    def _shifted(self, errors: Array) -> Array:
        """On the square-root scale the variance of a proportion hardly depends on its size."""
        return np.maximum(np.sqrt(self.fitted) + errors, 0.0) ** 2 * (self.fitted > 0)

    def _sample(self, squares: Array) -> Array:
        return _shares(np.where(squares.any(axis=1, keepdims=True), squares, self.fitted))

    @cached_property
    def _to_mean(self) -> Array:
        """The factors that make each fitted proportion the mean of its resampled values.

        A multinomial fits the mean, and squaring adds the errors' variance to it. That would
        multiply the share of rare old fish, and so lower F and raise the biomass of every refit.
        """
        every = self._shifted(self.inflation * self._residuals[:, None, :] / self._weights)
        return self.fitted / (every.mean(axis=0) + 1e-300)

    @cached_property
    def _weights(self) -> Array:
        sizes = self.sample_size if self.sd is None else np.ones(len(self.years))
        return np.sqrt(sizes)[:, None]

    @cached_property
    def _residuals(self) -> Array:
        assert self.observed is not None
        residuals = self._weights * square_root_residuals(self.observed, self.fitted)
        return residuals - residuals.mean(axis=0)


Source: TypeAlias = Amounts | Proportions


def draw(sources: Sequence[Source], rng: np.random.Generator, scheme: Scheme) -> dict[str, Array]:
    """One new set of observations, by label."""
    return {source.label: source.draw(rng, scheme) for source in sources}


def fitted_sources(result: Result) -> list[Source]:
    """Every set of observations that a result's tables show to have been fitted with error."""
    amounts, proportions = list(_amounts(result)), list(_proportions(result))
    count = sum(len(source.sd) for source in amounts)
    count += sum(int((source.fitted > 0).sum()) - len(source.years) for source in proportions)
    inflation = float(np.sqrt(count / max(count - len(result.covariance), 1))) if count else 1.0
    return [*amounts, *(replace(source, inflation=inflation) for source in proportions)]


def _amounts(result: Result) -> Iterator[Amounts]:
    for kind, (table, column) in LOGNORMAL_TABLES.items():
        if table not in result.tables:
            continue
        fits = result.tables[table].reset_index(drop=True)
        fits = fits[
            (fits["observed"] > 0) & (fits["fitted"] > 0) & fits["sd"].between(0, np.inf, "neither")
        ]
        for name, rows in fits.groupby(column, sort=False):
            fitted, sd = rows["fitted"].to_numpy(), rows["sd"].to_numpy()
            yield Amounts(
                kind=kind,
                name=str(name),
                years=rows["year"].to_numpy(),
                fitted=fitted,
                sd=sd,
                residuals=np.log(rows["observed"].to_numpy() / fitted) / sd,
                ages=rows["age"].to_numpy() if kind == "age_index" else None,
                rows=rows.index.to_numpy(),
            )


def _proportions(result: Result) -> Iterator[Proportions]:
    value = result.estimates["value"]
    fits = result.tables.get("composition_fits", pd.DataFrame({"composition": []}))
    for name, rows in fits.groupby("composition", sort=False):
        shape = (rows["year"].nunique(), -1)
        yield Proportions(
            name=str(name),
            years=rows["year"].to_numpy().reshape(shape)[:, 0],
            fitted=rows["fitted"].to_numpy().reshape(shape),
            observed=rows["observed"].to_numpy().reshape(shape),
            sample_size=rows["sample_size"].to_numpy().reshape(shape)[:, 0],
            theta=value.get(f"composition.{name}.theta"),
            sd=value.get(f"composition.{name}.sd"),
        )


def _shares(amounts: Array) -> Array:
    return amounts / amounts.sum(axis=1, keepdims=True)
