"""Simulate data about a fit and refit them, for the self-test."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from fishstock.aspm.checks import aspm_checks
from fishstock.aspm.model import Model, State
from fishstock.aspm.quantities import find_peak, quantities_at
from fishstock.aspm.settings import Settings as AspmSettings
from fishstock.data.stock import Stock
from fishstock.diagnostics.bootstrap import bootstrap, replicates_of
from fishstock.diagnostics.diagnosis.refits import SERIES
from fishstock.diagnostics.sampling import draw, fitted_sources
from fishstock.estimation.optimiser import one_thread
from fishstock.estimation.problem import Values, group
from fishstock.estimation.refitting import RefitError, WarmStart
from fishstock.estimation.replicates import replicate_rng
from fishstock.estimation.result import Result
from fishstock.likelihood.normal_errors import normal

_PENALTY = "recruitment_residuals"


class Simulations(NamedTuple):
    """The series of the refits that passed, each refits by years, and why the others failed."""

    series: dict[str, pd.DataFrame]
    failures: dict[int, str]


def simulated(fit: Result, count: int, seed: int) -> Simulations:
    """Refit ``count`` data sets drawn from the fit's own distributions of error."""
    if isinstance(fit.settings, AspmSettings) and _PENALTY in fit.components:
        with one_thread(), np.errstate(all="ignore"):
            return _with_recruitment(fit, _Recentred(fit.stock, fit.settings), count, seed)
    refits = bootstrap(fit, replicates=count, scheme="parametric", seed=seed)
    failed = refits.tables.get("bootstrap_failures", pd.DataFrame())
    series = dict(replicates_of(refits).timeseries) if count - len(failed) > 1 else {}
    return Simulations(series, {int(at): why for at, why in failed.to_numpy()})


class _Recentred(Model):
    """An ASPM in which the centre of each recruitment residual's penalty is an observation.

    Fitted residuals are no sample from N(0, σ_R): they are shrunk, and need not average zero.
    Refits that penalise them about zero shrink them again, and move K to make up for it. New
    residuals would avoid that, but often give a stock that cannot yield the catches. Drawing the
    centres keeps the stock, and still leaves each true residual N(0, σ_R) from its centre.
    """

    def __init__(self, stock: Stock, settings: AspmSettings) -> None:
        super().__init__(stock, settings)
        self.data[_PENALTY] = np.zeros(len(self.population.residual_years))

    def __call__(self, values: Values, data: Values) -> State:
        state = super().__call__(values, data)
        departures = state.trajectory.residuals - data[_PENALTY]
        state.components[_PENALTY] = normal(departures, state.trajectory.sigma_r)
        return state


def _with_recruitment(fit: Result, model: Model, count: int, seed: int) -> Simulations:
    problem, sources = model.problem(), fitted_sources(fit)
    truth = problem.state(problem.start(dict(fit.parameters["value"]))).trajectory
    # Neither the series nor any check that can fail depends on MSY, so one peak serves for all.
    solve, peak = WarmStart(problem, fit), find_peak(model, truth)
    kept, failures = [], {}
    for at in range(count):
        rng = replicate_rng(seed, at)
        data = draw(sources, rng, "parametric")
        changed = problem.with_data({**data, _PENALTY: rng.normal(truth.residuals, truth.sigma_r)})
        try:
            state = changed.state(solve(changed))
        except RefitError as error:
            failures[at] = str(error)
            continue
        values = quantities_at(model, state, peak.effort)
        checks = aspm_checks(model, state, group(values, "estimate"), peak, widened=False)
        if failed := [check.name for check in checks if not check.passed]:
            failures[at] = f"failed the check {failed[0]}"
        else:
            kept.append(group(values, "series"))
    years = fit.stock.years
    series = {
        name: pd.DataFrame([each[name][: len(years)] for each in kept], columns=years)
        for name in SERIES
    }
    return Simulations(series, failures)
