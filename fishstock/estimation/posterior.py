"""A model's posterior density, in coordinates that a sampler can move freely in."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fishstock._arrays import Array, Real
from fishstock.estimation import quasi_newton
from fishstock.estimation.optimiser import one_thread
from fishstock.estimation.parameters import Parameter, from_scale, to_scale
from fishstock.estimation.problem import Derived, Problem, Values, group, grouped

# The slope of a stretched coordinate at its wall, as a share of the slope far above.
_GENTLE = 0.01


@dataclass(frozen=True, kw_only=True)
class Target:
    """What a method hands to the sampler.

    Attributes:
        model: The function of values and data that a Problem takes.
        quantities: What to report of a state, as "estimate:NAME" and "series:NAME". Other
            groups are passed over.
        nuisances: Estimates that, unless they are parameters, are integrated out in closed form
            and so have no draws.
        solved: For each closed-form catchability, its index's log SDs in a state.
        spreads: The parameters that are the SD of others, with the names of those others.
        implied: In words, the priors that the model's own objective gives to some parameters.
        size: A parameter on the log scale, too low a value of which leaves catches untaken.
        pressure: The rates of fishing that the catches ask of a state, before any limit. With
            them, the least viable size is followed as the other parameters move it.
    """

    parameters: Sequence[Parameter]
    model: Callable[[Values, Values], Any]
    data: Mapping[str, Array]
    quantities: Callable[[Any], Values]
    nuisances: Sequence[str] = ()
    solved: Callable[[Any], Sequence[Array]] = lambda state: ()
    spreads: Mapping[str, Sequence[str]] = field(default_factory=dict)
    implied: Mapping[str, str] = field(default_factory=dict)
    size: str | None = None
    pressure: Callable[[Any], Array] | None = None


class _Wall(NamedTuple):
    """Where catches first go untaken, at the estimates of the other parameters."""

    size: Real
    place: Real
    """The coordinate of that size."""
    unit: Real
    """The change of coordinate that adds about a tenth to it."""
    log_pressure: Real = 0.0
    """Of the heaviest fishing there."""
    shift: Real = 0.0
    """The change of ``place`` for each unit of ``log_pressure``."""


class _Point(NamedTuple):
    values: Values
    state: Any
    components: dict[str, Any]


class Posterior:
    """The negative log posterior as a Problem in unbounded coordinates z, and its mode.

    Each change of variable is one to one and brings its Jacobian, so none alters the posterior.
    Bounds become a logistic curve. Effects with an estimated SD are divided by it, which opens
    the funnel at small SDs. The steep wall below the least viable ``size`` is stretched into a
    slope that a trajectory can turn on.
    """

    def __init__(self, target: Target, estimates: Mapping[str, float]) -> None:
        self.target = target
        self.free = [parameter for parameter in target.parameters if parameter.estimated]
        self._spread_of = {name: sd for sd, names in target.spreads.items() for name in names}
        self._heaviest = 0
        self._wall = self._find_wall(estimates)
        coordinates = [Parameter(p.name, self._start(p, estimates)) for p in self.free]
        # As data, the wall's place stays out of the graph, whose compiled form is then reused.
        data = {**target.data, "wall": np.array(self._wall or ())}
        self.problem = Problem(coordinates, self._point, data)
        with one_thread(), np.errstate(all="ignore"):
            self.mode = quasi_newton.descend(self.problem, self.problem.start())
            self.hessian = self.problem.hessian(self.mode)

    def evaluate(self, points: Array) -> dict[str, Array]:
        """The quantities and each "parameter:NAME", with one row for each point."""
        return self._derived.values_at(self.problem, points)

    def at_limit(self, points: Array, highest: float) -> Array:
        """Which points leave catch untaken, and but for that have an objective up to ``highest``.

        The second condition keeps out a trajectory that flew off for another reason.
        """
        found = self.evaluate(points)
        with np.errstate(invalid="ignore"):
            return (found["objective:shortfall"] > 1e-6) & (found["objective:rest"] <= highest)

    @cached_property
    def _derived(self) -> Derived:
        def reported(point: _Point) -> Values:
            rest, found = dict(point.components), self.target.quantities(point.state)
            solved = set(self.target.nuisances) - point.values.keys()
            estimates = {n: v for n, v in group(found, "estimate").items() if n not in solved}
            return {
                **grouped(estimate=estimates, series=group(found, "series")),
                **{f"parameter:{p.name}": point.values[p.name] for p in self.free},
                "objective:shortfall": rest.pop("catch_shortfall", 0.0),
                "objective:rest": sum(rest.values()),
            }

        return self.problem.derive(reported)

    def default_prior(self, parameter: Parameter) -> str:
        """The prior of a parameter that was given none, within its bounds."""
        if parameter.name in self._spread_of:
            return f"normal, SD {self._spread_of[parameter.name]}"
        if parameter.name in self.target.implied:
            return self.target.implied[parameter.name]
        logarithmic = parameter.scale == "log" and parameter.name not in self.target.spreads
        return "log-uniform" if logarithmic else "uniform"

    def _point(self, coordinates: Values, data: Values) -> _Point:
        values: dict[str, Any] = {p.name: p.value for p in self.target.parameters}
        log_density: Real = 0.0
        for parameter in sorted(self.free, key=self._turn):
            name, z = parameter.name, coordinates[parameter.name]
            if name in self._spread_of:
                sd = values[self._spread_of[name]]
                values[name], log_density = sd * z, log_density + np.log(sd)
                continue
            if self._wall and name == self.target.size:
                z, log_slope = _stretched(z, *self._moved_wall(values, data))
                log_density = log_density + log_slope
            x, log_slope = _bounded(z, *_bounds(parameter))
            values[name] = from_scale(parameter.scale, x)
            log_density = log_density + log_slope + self._log_prior(parameter, values[name])
        state = self.target.model(values, data)
        # Integrating ln q out under a flat prior leaves the likelihood at its closed form,
        # divided by the root of its information.
        solved = sum(0.5 * np.log(np.sum(sd**-2.0)) for sd in self.target.solved(state))
        return _Point(values, state, {**state.components, "posterior": solved - log_density})

    def _turn(self, parameter: Parameter) -> tuple[bool, bool]:
        """A value depends only on those before it, which keeps the Jacobian triangular."""
        return parameter.name == self.target.size, parameter.name in self._spread_of

    def _moved_wall(self, values: Values, data: Values) -> tuple[Real, Real]:
        """Only the years up to the heaviest fishing stay in the graph of this second run."""
        wall, target = _Wall(*data["wall"]), self.target
        if target.pressure is None or target.size is None:
            return wall.place, wall.unit
        rates = np.ravel(target.pressure(target.model({**values, target.size: wall.size}, data)))
        excess = np.log(rates[self._heaviest]) - wall.log_pressure
        return wall.place + wall.shift * excess, wall.unit

    def _log_prior(self, parameter: Parameter, value: Real) -> Real:
        """As a density of the parameter on its scale of estimation."""
        prior, scale = parameter.prior, parameter.scale
        if prior is None and self.default_prior(parameter) == "log-uniform":
            return 0.0
        density = -prior.penalty(value) if prior else 0.0
        if prior and prior.distribution == "lognormal":
            density = density - np.log(value)
        if scale == "logit":
            return density + np.log(value) + np.log1p(-value)
        if scale == "linear":
            return density
        return density + np.log(value) if scale == "log" else density - np.log(value)

    def _start(self, parameter: Parameter, estimates: Mapping[str, float]) -> float:
        name = parameter.name
        if name in self._spread_of:
            return estimates[name] / estimates[self._spread_of[name]]
        z = _unbounded(parameter, estimates[name])
        if self._wall and name == self.target.size:
            return max((z - float(self._wall.place)) / float(self._wall.unit), 0.0)
        return z

    def _find_wall(self, estimates: Mapping[str, float]) -> _Wall | None:
        """None unless catches go untaken above half the estimated size."""
        size = next((p for p in self.free if p.name == self.target.size), None)
        if size is None:
            return None

        def state(value: float) -> Any:
            with np.errstate(all="ignore"):
                return self.target.model({**estimates, size.name: value}, self.target.data)

        def short(value: float) -> bool:
            return not state(value).components["catch_shortfall"] < 0.05

        low, high = np.clip(estimates[size.name] * np.array([0.5, 1.1]), size.lower, size.upper)
        if not short(low) or short(high):
            return None
        while high > 1.0005 * low:
            middle = np.sqrt(low * high)
            low, high = (middle, high) if short(middle) else (low, middle)
        place = _unbounded(size, high)
        step = _unbounded(size, 1.01 * high) - place
        wall = _Wall(high, place, 10 * step)
        if self.target.pressure:
            here, above = (np.ravel(self.target.pressure(state(high * by))) for by in (1, 1.01))
            self._heaviest = int(np.argmax(here))
            relief = np.log(here[self._heaviest] / above[self._heaviest])
            shift = step / relief if relief > 1e-4 else 0.0
            wall = wall._replace(log_pressure=np.log(here.max()), shift=shift)
        return wall if step > 0 else None


def _bounds(parameter: Parameter) -> tuple[float, float]:
    with np.errstate(divide="ignore"):
        ends = to_scale(parameter.scale, np.array([parameter.lower, parameter.upper], float))
    return float(np.asarray(ends)[0]), float(np.asarray(ends)[1])


def _softplus(z: Real) -> Real:
    """ln(1 + e^z), without overflow or a kink."""
    shift = np.maximum(z, 0.0)
    return shift + np.log(np.exp(-shift) + np.exp(z - shift))


def _bounded(z: Real, lower: float, upper: float) -> tuple[Real, Real]:
    """x between the bounds, and ln dx/dz without its constant."""
    if np.isfinite(lower) and np.isfinite(upper):
        log_share = -_softplus(-z)
        return lower + (upper - lower) * np.exp(log_share), 2 * log_share - z
    if np.isfinite(lower):
        return lower + np.exp(z), z
    return (upper - np.exp(-z), -z) if np.isfinite(upper) else (z, 0.0)


def _unbounded(parameter: Parameter, value: float) -> float:
    """The z of a natural value, moved just inside its bounds."""
    x, (lower, upper) = float(to_scale(parameter.scale, value)), _bounds(parameter)
    gaps = [np.log(max(gap, 1e-4)) if np.isfinite(gap) else 0.0 for gap in (x - lower, upper - x)]
    return float(gaps[0] - gaps[1]) if np.isfinite([lower, upper]).any() else x


def _stretched(z: Real, wall: Real, unit: Real) -> tuple[Real, Real]:
    """A line of slope ``unit`` above the wall and a far gentler one below, and its ln slope."""
    slope = _GENTLE + np.exp(-_softplus(-z))
    return wall + unit * (_GENTLE * (z + 5) + _softplus(z)), np.log(slope)
