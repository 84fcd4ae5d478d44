"""Fit the candidate curves, choose one, and bootstrap it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import astuple
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.dynamics.recruitment import unfished_state
from fishstock.errors import InputError
from fishstock.estimation.analysis import assessment_check
from fishstock.estimation.carried import Replicates, carried
from fishstock.estimation.checked import announce
from fishstock.estimation.intervals import percentile_table
from fishstock.estimation.result import Result
from fishstock.recruitment.checks import FLAGS, recruit_checks
from fishstock.recruitment.estimates import Estimates, parameter_count
from fishstock.recruitment.estimator import estimate
from fishstock.recruitment.forms import FORMS
from fishstock.recruitment.pairs import paired, recruit_age, unfished_spawners
from fishstock.recruitment.result import RecruitFit
from fishstock.recruitment.settings import Settings


def fit(
    source: Result | pd.DataFrame,
    settings: Settings | None = None,
) -> RecruitFit:
    """Fit stock-recruit curves, rank them by AICc, and bootstrap the chosen one.

    Args:
        source: An age-structured fit, or a table by year with ``ssb`` and ``recruits``. If the
            fit was bootstrapped, the resamples of pairs take its replicates in turn.
        settings: The curves, the estimator and the bootstrap.

    Raises:
        InputError: If the data or the settings cannot be used. A curve with no interior optimum
            is returned, and its checks say so.
    """
    settings = settings or Settings()
    pairs, notes = paired(source, settings)
    age, spawners = recruit_age(source, settings), unfished_spawners(source, settings)
    if settings.steepness is not None and spawners is None:
        raise InputError("is needed to fix steepness", ("recruit", "spawners_per_recruit"))
    years, ssb, recruits = (a.to_numpy() for a in (pairs.index, pairs["ssb"], pairs["recruits"]))
    refit = partial(estimate, years=years, spawners_per_recruit=spawners)

    fits = _candidates(
        settings, len(pairs), lambda name: refit(name, settings, ssb, recruits), notes
    )
    ranking = _ranking(fits, settings, len(pairs), spawners)
    name = _choose(fits, ranking, settings)
    values = _quantities(name, fits[name], settings, spawners).iloc[0]

    drawn = pd.DataFrame()
    if settings.bootstrap:
        replicates = carried(source)
        series = (
            (ssb[None], recruits[None]) if replicates is None else _series(replicates, years, age)
        )
        origin = np.arange(settings.bootstrap) % len(series[0])
        shares = np.full(len(pairs), 1 / len(pairs))
        counts = np.random.default_rng(settings.seed).multinomial(len(pairs), shares, len(origin))
        found = refit(name, settings, series[0][origin], series[1][origin], counts=counts)
        drawn = _quantities(name, found, settings, spawners)
        drawn = drawn.assign(flag=[FLAGS[edge] for edge in found.edge], assessment=origin)
        drawn = drawn[found.converged].rename_axis("replicate")

    median = _single(fits[name].curve(name, mean=False))
    pairs["fitted"] = median.recruits(ssb)
    pairs["residual"] = np.log(recruits / pairs["fitted"])
    assessed = source if isinstance(source, Result) else None
    checks = recruit_checks(name, fits[name], pairs, drawn, settings, values)
    return announce(
        RecruitFit(
            title=f"{assessed.title}, {assessed.method}" if assessed else "Stock and recruitment",
            units=assessed.stock.units if assessed else None,
            name=name,
            settings=settings,
            curve=_single(fits[name].curve(name)),
            median_curve=median,
            sigma_r=float(fits[name].sigma_r[0]),
            autocorrelation=float(fits[name].rho[0]),
            recruit_age=age,
            spawners_per_recruit=spawners,
            pairs=pairs,
            ranking=ranking,
            estimates=percentile_table(
                dict(values), {n: drawn[n].to_numpy() for n in values.index if n in drawn}
            ),
            replicates=drawn,
            checks=(*([assessment_check(assessed)] if assessed else []), *checks),
            notes=tuple(notes),
        )
    )


def _candidates(settings: Settings, pairs: int, run: Any, notes: list[str]) -> dict[str, Estimates]:
    """Each curve that can be fitted. One that was asked for by name must be."""
    named = () if settings.curve == "best" else (settings.curve,)
    fits, refusals = {}, []
    for name in dict.fromkeys((*named, *settings.candidates)):
        # AICc needs two more pairs than there are parameters, σ included.
        if pairs < parameter_count(name, settings) + 3:
            refusals.append(f"{pairs} pairs are too few for the {name} curve")
        elif np.isfinite((found := run(name)).sum_of_squares[0]):
            fits[name] = found
        elif settings.steepness:
            refusals.append(f"the {name} curve cannot have a steepness of {settings.steepness:g}")
        else:
            refusals.append(f"the {name} curve has no finite sum of squares on these data")
        if named and not fits:
            break
    if not fits:
        raise InputError(refusals[0], ("recruit", "curve"))
    notes += [f"Left out of the ranking: {refusal}." for refusal in refusals]
    return fits


def _quantities(
    name: str, found: Estimates, settings: Settings, spawners: float | None
) -> pd.DataFrame:
    median, mean = found.curve(name, mean=False), found.curve(name)
    columns = {"alpha": median.alpha, "beta": median.beta}
    if FORMS[name].gammas:
        columns["gamma"] = found.gamma
    columns |= {"correction": found.correction, "alpha_mean": mean.alpha, "sigma": found.sigma}
    if settings.estimator == "errors-in-variables":
        columns["sigma_r"] = found.sigma_r
    if settings.errors == "ar1":
        columns["autocorrelation"] = found.rho
    if spawners is not None:
        with np.errstate(all="ignore"):
            state = unfished_state(mean, spawners)
        for quantity, value in zip(("steepness", "k", "r0"), state, strict=True):
            columns[quantity] = np.where(found.edge == "linear", np.nan, value)
    if settings.steepness is not None:
        columns["steepness"] = np.full(len(found.slope), settings.steepness)
    return pd.DataFrame(columns)


def _ranking(
    fits: Mapping[str, Estimates], settings: Settings, n: int, spawners: float | None
) -> pd.DataFrame:
    rows = []
    for name, found in fits.items():
        k = parameter_count(name, settings) + 1
        rows.append(
            _quantities(name, found, settings, spawners).assign(
                curve=name,
                parameters=k,
                sum_of_squares=found.sum_of_squares,
                aicc=2 * found.likelihood + 2 * k * n / (n - k - 1),
                flag=FLAGS[found.edge[0]] if found.converged[0] else "did not converge",
            )
        )
    table = pd.concat(rows).set_index("curve").sort_values("aicc", kind="stable")
    table["delta_aicc"] = table["aicc"] - table["aicc"].min()
    support = np.exp(-table["delta_aicc"].to_numpy() / 2)
    return table.assign(weight=support / support.sum())


def _choose(fits: Mapping[str, Estimates], ranking: pd.DataFrame, settings: Settings) -> str:
    """Of curves equally sound, the one with the least AICc."""
    if settings.curve != "best":
        return settings.curve
    unsound = {"": 0, "gamma": 1, "flat": 1, "linear": 2}
    return min(ranking.index, key=lambda n: (not fits[n].converged[0], unsound[fits[n].edge[0]]))


def _series(replicates: Replicates, years: Array, age: int) -> tuple[Array, Array]:
    ssb, recruits = (
        replicates.timeseries["ssb"][years],
        replicates.timeseries["recruits"][years + age],
    )
    return ssb.to_numpy(float), recruits.to_numpy(float)


def _single(curve: Any) -> Any:
    """The one curve of a batch of one, with plain numbers for parameters."""
    return type(curve)(*(float(parameter[0]) for parameter in astuple(curve)))
