"""A production model: its parameters, its biomass, and the likelihood of its indices."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from fishstock._arrays import Array
from fishstock.data.stock import Stock
from fishstock.dynamics.catch import TINY
from fishstock.dynamics.surplus import SurplusProduction
from fishstock.errors import InputError
from fishstock.estimation.indices import IndexFit
from fishstock.estimation.options import Estimate
from fishstock.estimation.parameters import Parameter
from fishstock.estimation.problem import Problem, Values
from fishstock.likelihood.penalties import catch_shortfall
from fishstock.production.observations import index_terms, total_catch
from fishstock.production.settings import SHAPES, Settings


@dataclass(frozen=True)
class State:
    """Everything that follows from one set of parameter values."""

    values: Values
    curve: SurplusProduction
    biomass: Array
    catch: Array
    indices: list[IndexFit]
    components: dict[str, Any]


def population_parameters(settings: Settings, largest_catch: float) -> list[Parameter]:
    """r, K, the shape and the initial depletion. Above r = 2 the Schaefer model oscillates."""
    shape = SHAPES.get(settings.model, Estimate() if settings.shape is None else settings.shape)
    declared = (
        (Parameter("r", 0.3, 0.005, 2.0, "log"), settings.r),
        (
            Parameter("k", 10 * largest_catch, largest_catch / 2, 1e4 * largest_catch, "log"),
            settings.k,
        ),
        (Parameter("shape", 2.0, 0.2, 10.0, "log"), shape),
        (Parameter("initial_depletion", 1.0, 0.01, 5.0, "log"), settings.initial_depletion),
    )
    return [default.given(option, ("production", default.name)) for default, option in declared]


def population(
    values: Values, catches: Array, settings: Settings
) -> tuple[SurplusProduction, Array, Array]:
    """The curve, biomass at the start of each year and of the next, and the catches taken."""
    curve = SurplusProduction(values["r"], values["k"], values["shape"])
    first = values["initial_depletion"] * values["k"]
    return curve, *curve.trajectory(first, catches, settings.harvest_limit)


def seen_at(biomass: Array, timing: float) -> Array:
    """Biomass at a fraction of each year, on the line between that year's start and the next."""
    return (1 - timing) * biomass[..., :-1] + timing * biomass[..., 1:] if timing else biomass


class Model:
    """Checks a stock against its settings, declares the parameters, and evaluates them."""

    def __init__(self, stock: Stock, settings: Settings) -> None:
        self.stock, self.settings = stock, settings
        self.indices, self.notes = index_terms(stock, settings)
        self.catches = total_catch(stock).to_numpy()
        if not self.catches.any():
            raise InputError("a production model needs a catch above zero", ("fleets",))
        self.parameters = population_parameters(settings, float(self.catches.max()))
        free = sum(parameter.estimated and not parameter.prior for parameter in self.parameters)
        if not self.indices and any(parameter.estimated for parameter in self.parameters):
            raise InputError(
                "a production model needs an index of biomass, or a fleet with effort", ("indices",)
            )
        values = sum(len(term.observed) - (not term.absolute) for term in self.indices)
        if free and values <= free:
            raise InputError(
                f"the indices have too few values to estimate {free} parameters as well as their "
                "catchability",
                ("indices",),
            )
        self.parameters += [parameter for term in self.indices for parameter in term.parameters]
        self.data = {"catch": self.catches} | {t.label: t.observed.to_numpy() for t in self.indices}

    def __call__(self, values: Values, data: Values) -> State:
        curve, biomass, taken = population(values, data["catch"], self.settings)
        fits = [
            t.fit(values, seen_at(biomass, t.timing) + TINY, data[t.label]) for t in self.indices
        ]
        components = {t.label: fit.objective for t, fit in zip(self.indices, fits, strict=True)}
        components["catch_shortfall"] = catch_shortfall(
            data["catch"], taken, self.settings.shortfall_sd
        )
        return State(values, curve, biomass, taken, fits, components)

    def problem(self) -> Problem[State]:
        """Trace the model for its derivatives."""
        return Problem(self.parameters, self, self.data)
