"""The lognormal terms of the objective: catches, effort, indices and surveys at age."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fishstock._arrays import Array, Real
from fishstock.dynamics.catch import TINY
from fishstock.dynamics.forward import Cohorts
from fishstock.errors import Key
from fishstock.estimation.options import Estimate
from fishstock.estimation.parameters import Parameter
from fishstock.estimation.problem import Values
from fishstock.likelihood.normal_errors import normal
from fishstock.likelihood.penalties import quadratic


class Fishery(NamedTuple):
    """The fish and the fishing, years by ages."""

    cohorts: Cohorts
    rate: Array
    """By year: F at a selectivity of one."""
    selectivity: Array
    catch: Array
    """In numbers, and zero at a structural zero."""


class TermFit(NamedTuple):
    objective: Real
    predicted: Array
    """For every cell of the term's ``axes``, observed or not."""
    sd: Array


@dataclass(frozen=True, kw_only=True)
class Term:
    """Observations that are lognormal about catchability × some quantity of the fishery.

    Attributes:
        label: Its name among the components of the objective.
        axes: The years, and for a survey the ages, that ``quantity`` gives.
        observed: On those axes, and NaN where there is no observation.
        catchability: None if it is one; otherwise one parameter, or one for each age.
        sd: A parameter, or the known log SD of each observation.
    """

    label: str
    name: str
    axes: Mapping[str, list[int]]
    observed: Array
    quantity: Callable[[Fishery], Array]
    sd: Parameter | Array
    catchability: list[Parameter] = field(default_factory=list)

    @property
    def seen(self) -> Array:
        return ~np.isnan(self.observed)

    @property
    def parameters(self) -> list[Parameter]:
        return [*self.catchability, *([self.sd] if isinstance(self.sd, Parameter) else [])]

    def __call__(self, values: Values, fishery: Fishery, observed: Array) -> TermFit:
        predicted = self.quantity(fishery) + TINY
        if self.catchability:
            predicted = predicted * np.stack([values[q.name] for q in self.catchability])
        residuals = np.log(observed / predicted[self.seen])
        sd = values[self.sd.name] if isinstance(self.sd, Parameter) else self.sd
        # Σ ln σ is a constant unless σ is estimated.
        form = normal if isinstance(self.sd, Parameter) and self.sd.estimated else quadratic
        return TermFit(form(residuals, sd), predicted, sd * np.ones(len(residuals)))


def sd_parameter(name: str, option: float | Estimate, floor: float, key: Key) -> Parameter:
    start = max(0.3, 2 * floor)
    return Parameter(name, start, floor, 30 * start, "log", nuisance=True).given(option, key)
