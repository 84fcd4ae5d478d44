"""Turn columns into the factors and covariates of a model."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.errors import InputError, unknown
from fishstock.glm.formula import Variable
from fishstock.glm.hauls import Columns, plain
from fishstock.glm.settings import Bins

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_CLOCKS = ("hour", "time")
_MOST_LEVELS = 2000


@dataclass(frozen=True)
class Classes:
    """Where a column is cut, and the name of each class, the two open-ended ones included."""

    edges: Array
    labels: tuple[str, ...]

    def of(self, values: Array) -> pd.Categorical[str]:
        codes = np.searchsorted(self.edges, values, side="right")
        return pd.Categorical.from_codes(codes, pd.Index(self.labels))


@dataclass(frozen=True)
class Factor:
    """A categorical variable. Its values are positions in ``levels``."""

    variable: Variable
    levels: tuple[str, ...]
    source: str
    classes: Classes | None = None

    def level(self, label: Any) -> int:
        text = label_of(label)
        if text not in self.levels:
            cause = unknown("level", text, self.levels[:40])
            raise InputError(f"no haul that is used has {self.variable} = {text}: {cause}")
        return self.levels.index(text)

    def read(self, columns: Columns, rows: Array) -> Array:
        """The values of other hauls, whose levels must all have been seen."""
        codes, labels = pd.factorize(_labelled(columns, self.source, rows, self.classes))
        return np.array([self.level(label) for label in labels])[codes]


@dataclass(frozen=True)
class Covariate:
    """A continuous variable. ``knots`` span its range, and place a spline or a polynomial."""

    variable: Variable
    knots: Array

    @property
    def width(self) -> int:
        return self.variable.order if self.variable.form in ("poly", "ns") else 1

    def read(self, columns: Columns, rows: Array) -> Array:
        return _continuous(columns, self.variable, rows)

    def basis(self, x: Array) -> Array:
        """The columns of the design matrix."""
        form, order, low, high = self.variable.form, self.variable.order, *self.knots[[0, -1]]
        if form == "poly":
            return np.polynomial.legendre.legvander(2 * (x - low) / (high - low) - 1, order)[:, 1:]
        if form == "ns":
            from scipy.interpolate import CubicSpline

            # Each coefficient is the curve's height at a knot, above that at the first.
            spline = CubicSpline(self.knots, np.eye(order + 1)[:, 1:], bc_type="natural")
            inside = np.clip(x, low, high)
            return spline(inside) + spline(inside, 1) * (x - inside)[:, None]
        return (np.log(x) if form == "log" else np.sqrt(x) if form == "sqrt" else x**order)[:, None]


def label_of(value: Any) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def factor(
    variable: Variable, columns: Columns, rows: Array, bins: Bins | None
) -> tuple[Factor, Array]:
    """A factor with the levels that these rows have, and each row's level."""
    source = (bins.column if bins else None) or variable.column
    classes = None
    if bins is not None:
        classes = _classes(bins, _to_cut(columns, source, rows), _is_month(columns, source))
    values = _labelled(columns, source, rows, classes)
    codes, found = pd.factorize(values)
    is_measured = (
        values.dtype.kind == "f" and np.any(np.asarray(found) % 1) and 2 * len(found) > len(rows)
    )
    if len(found) > _MOST_LEVELS or (is_measured and len(found) > 20):
        raise InputError(
            f"'{variable}' has {len(found):,} different values, too many for a factor; cut it "
            f"into classes (--bin {variable}=WIDTH), or make it a covariate"
        )
    labels = [label_of(value) for value in found]
    keys: list[Any] = [_natural(label) for label in labels]
    if classes or values.dtype.kind in "fiu":
        keys = [classes.labels.index(label) for label in labels] if classes else list(found)
    levels = tuple(dict.fromkeys(label for _, label in sorted(zip(keys, labels, strict=True))))
    positions = np.array([levels.index(label) for label in labels])
    return Factor(variable, levels, source, classes), positions[codes]


def covariate(variable: Variable, columns: Columns, rows: Array) -> tuple[Covariate, Array]:
    values = _continuous(columns, variable, rows)
    if values.min() == values.max():
        raise InputError(f"'{variable.column}' is {values[0]:g} in every haul; leave it out")
    pieces = variable.order if variable.form == "ns" else 1
    knots = np.quantile(values, np.linspace(0, 1, pieces + 1))
    if (np.diff(knots) == 0).any():
        raise InputError(f"'{variable.column}' has too few different values for {variable}")
    return Covariate(variable, knots), values


def _continuous(columns: Columns, variable: Variable, rows: Array) -> Array:
    values = columns.numbers(variable.column)[rows]
    if variable.form in ("log", "sqrt"):
        for bad in np.flatnonzero(values <= 0 if variable.form == "log" else values < 0)[:1]:
            raise columns.error(rows[bad], variable.column, f"{values[bad]:g} has no {variable}")
    return values


def _labelled(columns: Columns, source: str, rows: Array, classes: Classes | None) -> Any:
    if classes is None:
        return columns.get(source).iloc[rows]
    return classes.of(_to_cut(columns, source, rows))


def _natural(label: str) -> tuple[Any, ...]:
    """Sorts months by the calendar, and ``d2`` before ``d10``."""
    month = MONTHS.index(label[:3].title()) if label[:3].title() in MONTHS else 12
    parts = re.split(r"(\d+)", label)
    return month, [int(part) if position % 2 else part for position, part in enumerate(parts)]


def _is_month(columns: Columns, source: str) -> bool:
    return plain(source) == "month" or columns.get(source).dtype.kind == "M"


def _to_cut(columns: Columns, source: str, rows: Array) -> Array:
    """The numbers that classes are cut from: months run from 1 to 12, and hours from 0 to 24."""
    column = columns.get(source)
    if column.dtype.kind == "M":
        return column.dt.month.to_numpy(dtype=float)[rows]
    if plain(source) == "month":
        numbers = {name: n for n, month in enumerate(MONTHS, 1) for name in (month, str(n))}
        codes, labels = pd.factorize(column.iloc[rows])
        months = np.array([numbers.get(label_of(label)[:3].title(), 0) for label in labels])[codes]
        for row in rows[months == 0][:1]:
            raise columns.error(row, source, f"'{label_of(column.iloc[row])}' is not a month")
        return months
    values = columns.numbers(source)[rows]
    if plain(source) in _CLOCKS:
        for bad in np.flatnonzero((values < 0) | (values > 24))[:1]:
            cause = f"{values[bad]:g} is not a time of day; write hours from 0 to 24, or HH:MM"
            raise columns.error(rows[bad], source, cause)
        return values % 24
    return values


def _classes(bins: Bins, values: Array, months: bool) -> Classes:
    if bins.width is None:
        shares = np.linspace(0, 1, (bins.quantiles or 0) + 1)[1:-1]
        edges = np.array(bins.edges) if bins.edges else np.unique(np.quantile(values, shares))
    elif months:
        if bins.width not in range(1, 7):
            raise InputError(f"months are grouped 1 to 6 at a time, not {bins.width:g}")
        edges = np.arange(1 + bins.width, 13, bins.width)
    else:
        first, last = np.floor(np.array([values.min(), values.max()]) / bins.width)
        if last - first > 100 * _MOST_LEVELS:
            raise InputError(f"a width of {bins.width:g} makes too many classes")
        # Rounded, so that 0.3 falls in the class that starts at 3 × 0.1.
        edges = np.array([float(f"{k * bins.width:.12g}") for k in np.arange(first, last + 3)])
    if months:
        starts = sorted({1, *(int(np.ceil(edge)) for edge in edges if 1 < edge <= 12)})
        spans = zip(starts, [*starts[1:], 13], strict=True)
        names = ["-".join(dict.fromkeys([MONTHS[a - 1], MONTHS[b - 2]])) for a, b in spans]
        return Classes(np.array(starts[1:]), tuple(names))
    texts = [f"{edge:.10g}" for edge in edges]
    joint = " to " if edges[0] < 0 else "-"
    inner = (f"{low}{joint}{high}" for low, high in pairwise(texts))
    return Classes(edges, (f"<{texts[0]}", *inner, f"{texts[-1]}+"))
