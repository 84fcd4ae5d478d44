"""One fitted GLM: a whole model, or one part of a delta model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import expit

from fishstock._arrays import Array
from fishstock.errors import InputError
from fishstock.glm import shapes
from fishstock.glm.data import ModelData
from fishstock.glm.design import Cells, Design, Rows, blocks, cells, rank, variables_of
from fishstock.glm.formula import Term, Variable
from fishstock.glm.responses import OF_CATCH, Response
from fishstock.glm.solver import Observations, Solution, derivatives, solve

# Log odds with a variance above this stopped rising only because their probability rounded to 1.
_RUNAWAY = 1e8


class Pin(NamedTuple):
    """A level whose hauls all caught nothing or, for presence, all caught something.

    Its coefficient would be infinite. The limit is a prediction of exactly ``value``, 0 or 1, and
    a fit of everything else to the remaining hauls.
    """

    term: Term
    levels: tuple[int, ...]
    value: float

    def covers(self, rows: Rows) -> Array:
        pairs = zip(self.term, self.levels, strict=True)
        return np.logical_and.reduce([rows[variable] == level for variable, level in pairs])


class Prediction(NamedTuple):
    """``slope`` is the derivative of ``mean`` by the linear predictor."""

    mean: Array
    slope: Array
    matrix: sparse.csr_array


class Part:
    """A response fitted to some terms.

    Hauls with the same covariates are pooled first. That changes no estimate, and the deviance
    and the dispersion are still those of single hauls.

    Attributes:
        used: The hauls that were fitted: the response's, less those of pinned levels.
        free: Which columns of the design have a coefficient.
        mean: The fitted value of each haul used, on the scale of the response.
    """

    def __init__(self, data: ModelData, response: Response, terms: Sequence[Term]) -> None:
        self.data, self.response = data, response
        self.pins, self.used = _pins(data, response, terms)
        self.count = int(self.used.sum())
        self.y = response.y[self.used]
        rows = {variable: data.rows[variable][self.used] for variable in variables_of(terms)}
        self.baselines = {v: _baseline(v, values, data) for v, values in rows.items()}
        self.design = Design(terms, data.encodings, self.baselines)
        self.converged, self.mean = True, self.y
        self.free = np.zeros(len(self.design.labels), dtype=bool)
        self.coefficients, self._unscaled = np.zeros(0), np.zeros((0, 0))
        if self.count:
            self._fit(cells(rows, rows, self.count), rows)

    def _fit(self, pooled: Cells, rows: dict[Variable, Array]) -> None:
        errors = self.response.errors
        if errors == "negative-binomial":
            # Its variance is no power of its mean, so hauls of unequal effort cannot be pooled.
            pooled = Cells(np.arange(self.count), rows, self.count)
        matrix = self.design.matrix(pooled.rows, pooled.size)
        self.free, self._flat = rank(matrix)
        self.matrix = matrix if self.free.all() else matrix[:, self.free]
        self.cell = pooled.of_row
        if self.response.shape is None and errors in ("negative-binomial", "tweedie"):
            solution = self._solve_with_shape()
        else:
            solution = self._solve()
        self.coefficients, self._unscaled, self.converged = solution
        if errors == "binomial" and self.converged and np.abs(self.mean - 0.5).max() > 0.5 - 1e-12:
            self.converged = bool(np.abs(self._spread()).max() < _RUNAWAY)

    def _solve(self) -> Solution:
        errors, family = self.response.errors, self.response.family()
        effort = self.data.effort[self.used] if errors in OF_CATCH else np.ones(self.count)
        if errors == "negative-binomial":
            seen = Observations(self.y, np.ones(self.count), np.log(effort))
        else:
            # If var(C) ∝ μ^p, then C/E has the same family with weight E^(2 − p).
            weights = effort ** (2 - (self.response.shape or 1.0))
            totals = np.bincount(self.cell, weights)
            means = np.bincount(self.cell, weights * self.y / effort) / totals
            seen = Observations(means, totals, np.zeros(len(totals)))
        solution = solve(self.matrix, seen, family)
        with np.errstate(over="ignore"):
            self.mean = family.fitted(self.matrix @ solution.coefficients)[self.cell] * effort
        return solution

    def _solve_with_shape(self) -> Solution:
        """Alternate between the means and the shape, which are almost independent."""
        tweedie = self.response.errors == "tweedie"
        shape = 1.5 if tweedie else 1.0
        for _ in range(25):
            self.response = replace(self.response, shape=shape)
            solution, last = self._solve(), shape
            if tweedie:
                shape, scale = shapes.tweedie_shape(self.y, self.mean, shape, self.response.scale)
                self.response = replace(self.response, scale=scale)
            else:
                shape = shapes.negative_binomial_size(self.y, self.mean)
            if abs(shape / last - 1) < (1e-4 if tweedie else 1e-7):
                return solution
        return solution._replace(converged=False)

    @property
    def residual_df(self) -> int:
        return self.count - len(self.coefficients)

    @cached_property
    def deviance(self) -> float:
        return float(self.response.family().deviance(self.y, self.mean)) if self.count else 0.0

    @cached_property
    def null_deviance(self) -> float:
        """The deviance of an intercept alone."""
        if np.ptp(self.response.y[self.response.used]) == 0 and self.response.name == "presence":
            return 0.0
        return Part(self.data, self.response, ()).deviance

    @cached_property
    def pearson(self) -> float:
        """Pearson's χ² over the residual degrees of freedom."""
        if self.residual_df < 1:
            return np.nan
        variance = self.response.family().variance(self.mean)
        return float(np.sum((self.y - self.mean) ** 2 / variance) / self.residual_df)

    @property
    def dispersion(self) -> float:
        return self.pearson if self.response.has_dispersion else 1.0

    @property
    def covariance(self) -> Array:
        return self._unscaled * self.dispersion

    @cached_property
    def aic(self) -> float:
        """As R counts it. Only models of the same response can be compared."""
        errors, shape = self.response.errors, self.response.shape
        scale = self.deviance / self.count if self.response.has_dispersion else 1.0
        if errors == "quasi-poisson" or not scale > 0:
            return np.nan
        if errors == "tweedie" and shape is not None:
            scale = (
                self.response.scale
                or shapes.tweedie_shape(self.y, self.mean, shape, None, fixed=True)[1]
            )
            fit = shapes.tweedie_log_likelihood(self.y, self.mean, shape, scale)
        else:
            with np.errstate(all="ignore"):
                fit = self.response.family().loglike(self.y, self.mean, scale=scale)
        pinned = 0 if self.response.name == "positive" else len(self.pins)
        others = self.response.has_dispersion + (shape is not None)
        return float(2 * (len(self.coefficients) + pinned + others - fit))

    def leverage(self) -> Array:
        """The diagonal of the hat matrix, by haul."""
        weights = derivatives(self.response.family(), self.y, self.mean).expected
        return self._spread()[self.cell] * weights

    def _spread(self) -> Array:
        """The variance of each cell's linear predictor, before the dispersion scales it."""
        pieces = (self.matrix[rows] for rows in blocks(self.matrix))
        return np.concatenate([b.multiply(b @ self._unscaled).sum(axis=1) for b in pieces])

    def predict(self, rows: Rows, count: int) -> Prediction:
        """CPUE, or for presence its probability. δ has yet to be taken off."""
        fixed = np.full(count, np.nan)
        for pin in reversed(self.pins):
            fixed[pin.covers(rows)] = pin.value
        is_open = np.isnan(fixed)
        matrix = self.design.matrix(rows, count)
        if not self.free.all():
            unknown = np.abs(matrix @ self._flat).max(axis=1) > 1e-6 if self.count else is_open
            for row in np.flatnonzero(unknown & is_open)[:1]:
                raise InputError(self._unpredictable(rows, row), self.data.key)
            matrix = matrix[:, self.free]
        linear = matrix @ self.coefficients
        if self.response.errors == "binomial":
            mean = expit(linear)
            slope = mean * (1 - mean)
        else:
            with np.errstate(over="ignore"):
                mean = slope = np.exp(linear + self.response.corrected * self.dispersion / 2)
        return Prediction(np.where(is_open, mean, fixed), np.where(is_open, slope, 0.0), matrix)

    def _unpredictable(self, rows: Rows, row: Any) -> str:
        factors = [variable for variable in self.design.variables if variable.form == "factor"]
        place = ", ".join(f"{v} = {self.data.factor(v).levels[rows[v][row]]}" for v in factors)
        return (
            f"the {self.response.name} model cannot predict {place}: its terms are confounded "
            "among the hauls that inform it. Group some levels, or drop a term"
        )


def _baseline(variable: Variable, values: Array, data: ModelData) -> Any:
    """The reference level or, if none of these hauls has it, their commonest."""
    reference = data.reference[variable]
    if variable.form != "factor" or not len(values) or (values == reference).any():
        return reference
    return int(np.argmax(np.bincount(values)))


def _pins(data: ModelData, response: Response, terms: Sequence[Term]) -> tuple[list[Pin], Array]:
    """The levels at a limit, in order of precedence, and the hauls that are left to fit."""
    caught = data.catch > 0
    pins: list[Pin] = []
    left = np.ones(data.count, dtype=bool)
    limits = (0.0, 1.0) if response.errors == "binomial" else (0.0,)
    if (response.errors, response.name) == ("normal", "cpue") or (caught.all() and limits == (0,)):
        return [], response.used
    factors = [term for term in terms if all(variable.form == "factor" for variable in term)]
    groups = {term: cells(data.rows, term, data.count) for term in factors}
    while True:
        before = len(pins)
        for value in limits:
            for term, group in groups.items():
                hauls = np.bincount(group.of_row, left)
                extreme = (hauls > 0) & (np.bincount(group.of_row, left & caught) == value * hauls)
                for cell in np.flatnonzero(extreme):
                    pins.append(Pin(term, tuple(int(group.rows[v][cell]) for v in term), value))
                left &= ~extreme[group.of_row]
        if len(pins) == before:
            return pins, left & response.used
