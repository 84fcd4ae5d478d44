"""Sample a fit's posterior, and add what was found to its Result."""

from __future__ import annotations

import importlib
import warnings
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.diagnostics.posterior.checks import bounds_check, chain_checks
from fishstock.diagnostics.posterior.settings import Settings
from fishstock.errors import InputError
from fishstock.estimation.checked import ConvergenceWarning, check_lines
from fishstock.estimation.draws import CHECKS, PREFIX
from fishstock.estimation.fit_tables import long_table
from fishstock.estimation.intervals import LEVEL
from fishstock.estimation.nuts import extra, run_chains
from fishstock.estimation.posterior import Posterior
from fishstock.estimation.problem import group
from fishstock.estimation.result import Result
from fishstock.methods import METHODS

FORMAT = 1
_SAMPLED = ("aspm", "mlvpa", "production")


def sample_posterior(result: Result, settings: Settings | None = None) -> Result:
    """Sample the posterior of an ``aspm``, ``mlvpa`` or ``production`` fit by NUTS.

    The Result that comes back keeps the fit's estimates. They gain the columns
    ``posterior_median``, ``posterior_sd``, ``posterior_lower`` and ``posterior_upper``, and its
    time series gain ``NAME_posterior_median`` and so on. Its tables hold the draws, and its checks
    judge them. The same seed gives the same draws.

    Raises:
        InputError: If the method has no posterior, or the ``mcmc`` extra is not installed.
    """
    settings = settings or Settings()
    if result.method not in _SAMPLED:
        raise InputError(f"MCMC serves {', '.join(_SAMPLED)}, and not '{result.method}'")
    extra("nutpie")
    target = importlib.import_module(f"{METHODS[result.method]}.posterior").target(result)
    if not any(parameter.estimated for parameter in target.parameters):
        raise InputError("every parameter is fixed, so there is no posterior to sample")
    posterior = Posterior(target, dict(result.parameters["value"]))
    # A trajectory seldom takes fewer than ten gradients.
    posterior.problem.expect(
        10 * settings.chains * (settings.draws + settings.warmup), posterior.mode
    )
    chains = run_chains(posterior, **settings.to_table())
    found = posterior.evaluate(chains.points)
    parameters, estimates = group(found, "parameter"), group(found, "estimate")
    summary = _summary(posterior, estimates | parameters)
    checks = [
        *chain_checks(summary, chains.statistics["diverging"], chains.statistics["at_limit"]),
        bounds_check(posterior.free, parameters),
    ]
    for line in check_lines(check for check in checks if not check.passed):
        warnings.warn(line, ConvergenceWarning, stacklevel=2)
    axes = {"chain": range(settings.chains), "draw": range(settings.draws)}
    tables = {
        "run": pd.DataFrame([{"format": FORMAT, **settings.to_table()}]),
        "summary": summary.reset_index(),
        "parameters": long_table(axes, **parameters),
        "estimates": long_table(axes, **estimates),
        "sampler": long_table(axes, **chains.statistics),
    }
    spread = pd.DataFrame({name: _statistics(draws) for name, draws in estimates.items()}).T
    return replace(
        result,
        estimates=result.estimates.assign(**{f"{PREFIX}{part}": spread[part] for part in spread}),
        timeseries=_with_series(result.timeseries, group(found, "series")),
        tables={**result.tables, **{PREFIX + name: table for name, table in tables.items()}},
        checks=(*(check for check in result.checks if check.name not in CHECKS), *checks),
    )


def _statistics(draws: Array) -> dict[str, Array]:
    ends = np.quantile(draws, [0.5, 0.5 - LEVEL / 2, 0.5 + LEVEL / 2], axis=(0, 1))
    sd = np.where(_varies(draws), draws.std(axis=(0, 1), ddof=1), 0.0)
    return {"median": ends[0], "sd": sd[()], "lower": ends[1], "upper": ends[2]}


def _varies(draws: Array) -> Array:
    return ~(np.ptp(draws, axis=(0, 1)) <= 1e-9 * np.abs(draws[0, 0]))


def _with_series(timeseries: pd.DataFrame, series: Mapping[str, Array]) -> pd.DataFrame:
    columns = {
        f"{name}_{PREFIX}{part}": pd.Series(values, timeseries.index[: len(values)])
        for name, draws in series.items()
        if name != "catch"
        for part, values in _statistics(draws).items()
    }
    return timeseries.assign(**columns)


def _summary(posterior: Posterior, quantities: Mapping[str, Array]) -> pd.DataFrame:
    """Every parameter, and every estimate that is not a constant."""
    arviz, rows = extra("arviz"), {}
    priors = {
        p.name: (
            f"{p.prior.distribution}({p.prior.mean:g}, {p.prior.sd:g})"
            if p.prior
            else posterior.default_prior(p)
        )
        for p in posterior.free
    }
    for name, draws in quantities.items():
        if name in priors or _varies(draws):
            with np.errstate(all="ignore"):
                rows[name] = {
                    **_statistics(draws),
                    "r_hat": float(arviz.rhat(draws)),
                    "ess_bulk": float(arviz.ess(draws, method="bulk")),
                    "ess_tail": float(arviz.ess(draws, method="tail")),
                    "prior": priors.get(name, ""),
                }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("name")
