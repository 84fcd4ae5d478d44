"""The design matrix, kept sparse, and which of its columns the data can tell apart."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.linalg import solve_triangular

from fishstock._arrays import Array
from fishstock.errors import InputError
from fishstock.glm.formula import Term, Variable, term_name
from fishstock.glm.variables import Covariate, Factor

Encodings: TypeAlias = Mapping[Variable, Factor | Covariate]
# For each variable, the level or the value in every row.
Rows: TypeAlias = Mapping[Variable, Array]

INTERCEPT = "(Intercept)"
_MOST_COLUMNS = 4000
_BLOCK = 10_000
# A column is redundant if those before it leave less than this share of its sum of squares.
_REDUNDANT = 1e-11


class Design:
    """An intercept and some terms. Each factor is coded against its baseline level.

    Attributes:
        labels: The term and the level of each column.
        spans: The columns of each term.
    """

    def __init__(
        self, terms: Sequence[Term], encodings: Encodings, baselines: Mapping[Variable, Any]
    ) -> None:
        self.terms = tuple(terms)
        self.variables = variables_of(terms)
        self._encodings = encodings
        self._baselines = baselines
        self.labels = [(INTERCEPT, "")]
        self.spans: dict[Term, slice] = {}
        for term in terms:
            levels = [self._levels(variable) for variable in term]
            start = len(self.labels)
            if start + math.prod(map(len, levels)) > _MOST_COLUMNS:
                raise InputError(
                    f"with '{term_name(term)}' the model has over {_MOST_COLUMNS:,} coefficients; "
                    "group some levels"
                )
            self.labels += [(term_name(term), ":".join(filter(None, c))) for c in product(*levels)]
            self.spans[term] = slice(start, len(self.labels))

    def matrix(self, rows: Rows, count: int) -> sparse.csr_array:
        coded = {variable: self._block(variable, rows[variable]) for variable in self.variables}
        columns, values = [np.zeros((count, 1), dtype=np.int32)], [np.ones((count, 1))]
        for term, span in self.spans.items():
            if span.start == span.stop:
                continue
            where, value = coded[term[0]]
            for variable in term[1:]:
                other, scale = coded[variable]
                width = len(self._levels(variable))
                where = (where[:, :, None] * width + other[:, None, :]).reshape(count, -1)
                value = (value[:, :, None] * scale[:, None, :]).reshape(count, -1)
            columns.append(where + span.start)
            values.append(value)
        data = np.hstack(values)
        starts = np.arange(count + 1) * data.shape[1]
        content = (data.ravel(), np.hstack(columns).ravel(), starts)
        return sparse.csr_array(content, shape=(count, len(self.labels)))

    def _levels(self, variable: Variable) -> list[str]:
        coding = self._encodings[variable]
        if isinstance(coding, Factor):
            return [name for i, name in enumerate(coding.levels) if i != self._baselines[variable]]
        return [""] if coding.width == 1 else [str(i + 1) for i in range(coding.width)]

    def _block(self, variable: Variable, values: Array) -> tuple[Array, Array]:
        """For each row, which of a variable's own columns it fills, and with what."""
        coding = self._encodings[variable]
        if isinstance(coding, Covariate):
            basis = coding.basis(values)
            return np.broadcast_to(np.arange(coding.width, dtype=np.int32), basis.shape), basis
        baseline = self._baselines[variable]
        where = np.maximum(values - (values >= baseline), 0).astype(np.int32)
        return where[:, None], (values != baseline).astype(float)[:, None]


def variables_of(terms: Iterable[Term]) -> list[Variable]:
    return list(dict.fromkeys(variable for term in terms for variable in term))


class Cells(NamedTuple):
    """Rows grouped by their values: each row's cell, and each cell's values."""

    of_row: Array
    rows: dict[Variable, Array]
    size: int


def cells(rows: Rows, variables: Iterable[Variable], count: int) -> Cells:
    variables = list(variables)
    key, size = np.zeros(count, dtype=np.int64), 1
    for variable in variables:
        codes = rows[variable]
        if codes.dtype.kind == "f":
            codes = pd.factorize(codes)[0]
        if size * (width := int(codes.max()) + 1) > 2**62:
            key, size = pd.factorize(key)[0], count
        key, size = key * width + codes, size * width
    of_row, found = pd.factorize(key)
    member = np.empty(len(found), dtype=np.intp)
    member[of_row] = np.arange(count)
    return Cells(of_row, {v: rows[v][member] for v in variables}, len(found))


def gram(matrix: sparse.csr_array, weights: Array | None = None) -> Array:
    """X′WX, as a dense array."""
    total = np.zeros((matrix.shape[1],) * 2)
    for rows in blocks(matrix):
        block = weighted = matrix[rows]
        if weights is not None:
            weighted = block.copy()
            weighted.data *= np.repeat(weights[rows], np.diff(block.indptr))
        total += (block.T @ weighted).toarray()
    return total


def blocks(matrix: sparse.csr_array) -> list[slice]:
    """Runs of rows that fit in the processor's cache, which makes products several times faster."""
    return [slice(start, start + _BLOCK) for start in range(0, matrix.shape[0], _BLOCK)]


class Rank(NamedTuple):
    """Which columns are ``free``, and for each other a direction that changes no fitted value."""

    free: Array
    flat: Array


def rank(matrix: sparse.csr_array) -> Rank:
    """Go through the columns in order, as R does, and set aside each that adds nothing."""
    products = gram(matrix)
    size = len(products)
    norms = np.sqrt(np.where(np.diag(products) > 0, np.diag(products), 1.0))
    products /= np.outer(norms, norms)
    lower, free = np.zeros((size, size)), np.zeros(size, dtype=bool)
    for j in range(size):
        left = products[j:, j] - lower[j:, :j] @ lower[j, :j]
        if left[0] > _REDUNDANT:
            free[j], lower[j:, j] = True, left / math.sqrt(left[0])
    flat = -np.eye(size)[:, ~free]
    if not free.all():
        shares = solve_triangular(lower[np.ix_(free, free)].T, lower[np.ix_(~free, free)].T)
        flat[free] = np.where(np.abs(shares) > 1e-7, shares, 0.0)
    return Rank(free, flat / norms[:, None] * norms[~free])
