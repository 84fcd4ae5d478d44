"""A model's objective with exact derivatives."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, Generic, Protocol, Self, TypeAlias, TypeVar

import casadi
import numpy as np

from fishstock._arrays import Array
from fishstock.errors import InputError, unknown
from fishstock.estimation.graph import COMPILE_AFTER, LOOK_AFTER, Graph
from fishstock.estimation.parameters import Parameter, from_scale, to_scale
from fishstock.estimation.tracing import Traced, flat

Values: TypeAlias = Mapping[str, Any]


class HasComponents(Protocol):
    @property
    def components(self) -> Values:
        """The terms of the objective, by name."""


State = TypeVar("State", bound=HasComponents)


class Objective(Protocol):
    """All that a search from a known curvature needs of a Problem."""

    lower: Array
    upper: Array

    def value_and_gradient(self, x: Array) -> tuple[float, Array]: ...


class Problem(Generic[State]):
    """An objective to minimise: the sum of a model's components and its parameters' priors.

    The model is a plain numpy function of the parameter values and the observations. It is
    traced once. Observations are inputs of the traced graph, so ``with_data`` rebuilds nothing.
    Vectors called ``x`` hold the estimated parameters, each on its own scale. One Problem and
    its copies serve one thread at a time.
    """

    def __init__(
        self,
        parameters: Sequence[Parameter],
        model: Callable[[Values, Values], State],
        data: Mapping[str, Array],
    ) -> None:
        self.parameters = tuple(parameters)
        self.free = tuple(parameter for parameter in parameters if parameter.estimated)
        self.names = [parameter.name for parameter in self.free]
        with np.errstate(divide="ignore"):
            self.lower = np.array([to_scale(p.scale, p.lower) for p in self.free], float)
            self.upper = np.array([to_scale(p.scale, p.upper) for p in self.free], float)
        self._model = model
        self._set_data(data)
        shapes = {name: np.shape(values) for name, values in data.items()}
        self._symbols = [casadi.SX.sym("x", len(self.free)), casadi.SX.sym("d", self._flat.size)]
        x, observations = (Traced.of(cells, (cells.numel(),)) for cells in self._symbols)
        self._traced_values = self.values(x)
        self._traced = model(self._traced_values, _unpack(observations, shapes))
        total = flat(sum(self._components(self._traced, self._traced_values).values()))
        self._objective = Graph(self._symbols, [total, casadi.gradient(total, self._symbols[0])])

    def start(self, values: Mapping[str, float] | None = None) -> Array:
        """The start as an ``x``, with any natural ``values`` laid over it, inside the bounds."""
        values = values or {}
        for name in values.keys() - {parameter.name for parameter in self.parameters}:
            raise InputError(unknown("parameter", name, self.names), ("start",))
        natural = [np.clip(values.get(p.name, p.value), p.lower, p.upper) for p in self.free]
        return np.array([to_scale(p.scale, v) for p, v in zip(self.free, natural, strict=True)])

    def values(self, x: Any) -> dict[str, Any]:
        """Every parameter's natural value, fixed ones included."""
        values: dict[str, Any] = {parameter.name: parameter.value for parameter in self.parameters}
        for position, parameter in enumerate(self.free):
            values[parameter.name] = from_scale(parameter.scale, x[position])
        return values

    def with_data(self, changes: Mapping[str, Array]) -> Self:
        """The same problem with some observations replaced by others of the same shape."""
        for name, values in changes.items():
            if np.shape(values) != np.shape(self.data[name]):
                raise ValueError(f"'{name}' must keep its shape {np.shape(self.data[name])}")
        problem = copy.copy(self)
        problem._set_data({**self.data, **changes})
        return problem

    def with_parameters(self, parameters: Sequence[Parameter]) -> Self:
        """The same model and data with other parameters fixed or free. This traces again."""
        return type(self)(parameters, self._model, self.data)

    def holding(self, position: int, value: float) -> Self:
        """The problem with one element of ``x`` held by its bounds, so nothing is traced again."""
        held = copy.copy(self)
        held.lower, held.upper = self.lower.copy(), self.upper.copy()
        # The Hessian's differences need the bounds to be apart.
        held.lower[position], held.upper[position] = value, value + 1e-10
        return held

    def expect(self, gradients: float, x: Array) -> bool:
        """Change to generated C now if so many gradients near ``x`` repay it; say if it has."""
        self._objective(x, self._flat)
        return gradients >= LOOK_AFTER and self._objective.compile(build=gradients >= COMPILE_AFTER)

    def state(self, x: Array) -> State:
        """Run the model in plain numpy."""
        return self._model(self.values(x), self.data)

    def components(self, x: Array, state: State | None = None) -> dict[str, float]:
        """The terms of the objective, from plain numpy."""
        terms = self._components(self.state(x) if state is None else state, self.values(x))
        return {name: float(term) for name, term in terms.items()}

    def value_and_gradient(self, x: Array) -> tuple[float, Array]:
        value, gradient = self._objective(x, self._flat)
        return float(value[0]), gradient

    def hessian(self, x: Array) -> Array:
        """Central differences of the exact gradient, one-sided beside a bound."""
        hessian = np.empty((len(x), len(x)))
        for position, step in enumerate(1e-5 * np.eye(len(x))):
            above, below = np.minimum(x + step, self.upper), np.maximum(x - step, self.lower)
            change = self.value_and_gradient(above)[1] - self.value_and_gradient(below)[1]
            hessian[position] = change / (above - below)[position]
        return (hessian + hessian.T) / 2

    def rough_hessian(self, x: Array) -> Array:
        """Forward differences: half the work of ``hessian``, and good enough to steer a search."""
        gradient = self.value_and_gradient(x)[1]
        steps = np.diag(np.where(x + 1e-6 > self.upper, -1e-6, 1e-6))
        rows = np.array([self.value_and_gradient(x + step)[1] - gradient for step in steps])
        hessian = rows / np.diag(steps)[:, None]
        return (hessian + hessian.T) / 2

    def derive(self, quantities: Callable[[State], Values]) -> Derived:
        """Trace further ``quantities`` of the model's state, for their values and derivatives."""
        return Derived(self._symbols, quantities(self._traced))

    def _set_data(self, data: Mapping[str, Array]) -> None:
        self.data = {name: np.array(values, float) for name, values in data.items()}
        self._flat = np.concatenate([np.zeros(0), *map(np.ravel, self.data.values())])

    def _components(self, state: State, values: Values) -> dict[str, Any]:
        priors = [p.prior.penalty(values[p.name]) for p in self.free if p.prior]
        return {**state.components, **({"priors": sum(priors)} if priors else {})}


class Derived:
    """Named arrays that depend on a Problem's parameters and observations."""

    def __init__(self, symbols: Sequence[Any], quantities: Values) -> None:
        self._symbols = symbols
        self._shapes = {name: np.shape(quantity) for name, quantity in quantities.items()}
        self._cells = casadi.vertcat(*map(flat, quantities.values()))

    def values(self, problem: Problem[Any], x: Array) -> dict[str, Array]:
        return _unpack(self._values(x, problem._flat)[0], self._shapes)

    def values_at(self, problem: Problem[Any], points: Array) -> dict[str, Array]:
        """The values at many ``x`` at once, with the leading axes of ``points`` first."""
        rows = [self._values(x, problem._flat)[0] for x in points.reshape(-1, points.shape[-1])]
        cells = np.reshape(rows, (*points.shape[:-1], -1))
        places = _unpack(np.arange(cells.shape[-1]), self._shapes)
        return {name: cells[..., place] for name, place in places.items()}

    def gradient(self, problem: Problem[Any], x: Array, name: str) -> Array:
        """The derivatives of one scalar quantity."""
        row = _unpack(np.arange(self._cells.numel()), self._shapes)[name]
        return self._jacobian(problem, x)[row]

    def _jacobian(self, problem: Problem[Any], x: Array) -> Array:
        """Central differences, good to about 1e-8. Exact ones take longer to build than a fit."""
        jacobian = np.zeros((self._cells.numel(), len(x)))
        for position, step in enumerate(1e-5 * np.eye(len(x))):
            ends = np.minimum(x + step, problem.upper), np.maximum(x - step, problem.lower)
            above, below = (self._values(end, problem._flat)[0] for end in ends)
            with np.errstate(all="ignore"):
                # What changes only by rounding is a constant, and has no error.
                change = np.where(np.abs(above - below) < 4e-15 * np.abs(above), 0.0, above - below)
                jacobian[:, position] = change / ((ends[0] - ends[1])[position] or 1.0)
        return jacobian

    def standard_errors(
        self, problem: Problem[Any], x: Array, covariance: Array
    ) -> dict[str, Array]:
        """The delta method, √diag(J Σ Jᵀ), with the Jacobian J."""
        jacobian = self._jacobian(problem, x)
        with np.errstate(all="ignore"):
            variance = np.sum(jacobian @ covariance * jacobian, axis=1)
        return _unpack(np.sqrt(np.maximum(variance, 0.0)), self._shapes)

    @cached_property
    def _values(self) -> Graph:
        return Graph(self._symbols, [self._cells])


def grouped(**groups: Values) -> dict[str, Any]:
    """Groups of quantities as one mapping, whose keys are "GROUP:NAME"."""
    return {f"{kind}:{name}": q for kind, part in groups.items() for name, q in part.items()}


def group(quantities: Values, name: str) -> dict[str, Any]:
    """Of quantities whose keys are "GROUP:NAME", those of one group, under their own names."""
    prefix = f"{name}:"
    return {key.removeprefix(prefix): q for key, q in quantities.items() if key.startswith(prefix)}


def _unpack(cells: Any, shapes: Mapping[str, tuple[int, ...]]) -> dict[str, Any]:
    arrays, offset = {}, 0
    for name, shape in shapes.items():
        arrays[name] = np.reshape(cells[offset : offset + math.prod(shape)], shape)
        offset += math.prod(shape)
    return arrays
