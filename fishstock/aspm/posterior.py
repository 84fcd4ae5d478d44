"""The ASPM as a target for the sampler."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fishstock._arrays import Real
from fishstock.aspm.model import Model, State
from fishstock.aspm.quantities import msy_conditions, quantities_at
from fishstock.aspm.settings import Settings
from fishstock.dynamics.catch import TINY, total_rate
from fishstock.dynamics.steady_state import equilibrium, highest_effort
from fishstock.estimation.indices import solved_sds
from fishstock.estimation.options import Prior
from fishstock.estimation.parameters import Parameter
from fishstock.estimation.posterior import Target
from fishstock.estimation.result import Result


def target(result: Result) -> Target:
    assert isinstance(result.settings, Settings)
    model = Model(result.stock, result.settings)
    names = {parameter.name for parameter in model.parameters}
    residuals, sigma_r = model.population.residual_names, result.settings.recruitment.sigma_r
    curves = [p for gear in model.population.gears.values() for p in gear.parameters]

    return Target(
        parameters=[_restrained(p) if p in curves else p for p in model.parameters],
        model=model,
        data=model.data,
        quantities=lambda state: quantities_at(model, state, _effort_at_msy(model, state)),
        nuisances=[name for t in model.terms for name in (t.sd_name, f"{t.label}.catchability")],
        solved=lambda state: solved_sds(model.indices, state.indices),
        spreads={"sigma_r": residuals} if "sigma_r" in names else {},
        implied={} if "sigma_r" in names else dict.fromkeys(residuals, f"normal(0, {sigma_r:g})"),
        size="k",
        pressure=lambda state: total_rate(
            state.trajectory.rate, state.trajectory.schedule.selectivity
        ),
    )


def _restrained(parameter: Parameter) -> Parameter:
    """A selectivity parameter with a weak prior about its start, unless it has its own.

    Far from the sampled fish, every centre and width gives much the same flat curve. A
    log-uniform prior would give that plateau a weight that only the bounds decide.
    """
    if parameter.prior or not parameter.estimated:
        return parameter
    if parameter.scale == "linear":
        return replace(
            parameter, prior=Prior(mean=parameter.value, sd=max(abs(parameter.value), 1))
        )
    position = {"centre", "midpoint"} & set(parameter.name.split(".")[2:])
    prior = Prior(distribution="lognormal", mean=parameter.value, sd=0.3 if position else 0.5)
    return replace(parameter, prior=prior)


def _effort_at_msy(model: Model, state: State) -> Real:
    """Each draw's own peak of the yield curve, by a bisection without branches, to be traced.

    It follows the sign of the slope. Beyond collapse, where there is none, it moves down.
    """
    dynamics = state.trajectory.dynamics
    schedule, mix = msy_conditions(model, state.trajectory)
    highest = highest_effort(dynamics, schedule, mix)
    place, step = -7.0, 3.5
    for _ in range(18):
        efforts = highest * np.exp(place + np.array([-1e-5, 0.0]))
        catch = equilibrium(dynamics, schedule, efforts[:, None] * mix).catch
        place, step = place + step * np.tanh((catch[1] - catch[0]) / TINY - 100), step / 2
    return highest * np.exp(place)
