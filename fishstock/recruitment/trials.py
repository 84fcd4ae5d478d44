"""Bergh's trials A, B and C: how well the estimators do on simulated pairs."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import astuple, replace
from typing import Any

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.dynamics.recruitment import StockRecruit
from fishstock.errors import InputError
from fishstock.likelihood.skewness import asymptotic_correction
from fishstock.recruitment.estimator import estimate
from fishstock.recruitment.forms import FORMS
from fishstock.recruitment.result import TRIALS, RecruitFit
from fishstock.recruitment.settings import Settings

Quantities = Callable[[StockRecruit], Mapping[str, Array]]


def run_trials(
    truth: StockRecruit,
    ssb: Array,
    quantities: Quantities,
    *,
    sigma_r: float,
    measurement_sd: float,
    sets: int = 90,
    resamples: int = 30,
    bias_correction: str = "asymptotic",
    seed: int = 1,
) -> pd.DataFrame:
    """Simulate recruits about the median curve ``truth`` at the biomasses ``ssb``, and refit.

    Trial A fits the exact pairs by least squares. B adds lognormal error to both members and fits
    errors in variables, with the true variance ratio. C is the mean, over the sets of B, of the
    mean and variance among a set and its resamples. D fits the pairs of B by least squares.

    Args:
        quantities: From mean curves, whose parameters are columns, to one value for each.

    Returns:
        By quantity and trial: ``truth``, ``mean``, ``median``, ``sd``, ``cv``, and the share of
        fits in which the quantity is ``defined``. The statistics are of those fits.
    """
    if min(sigma_r, measurement_sd) <= 0 or min(sets, resamples) < 2:
        raise InputError("trials need SDs above zero, and at least two sets and two resamples")
    name = next(name for name, form in FORMS.items() if isinstance(truth, form.kind))
    ratio = measurement_sd**2 / (measurement_sd**2 + sigma_r**2)
    exact = Settings.parse({"curve": name, "bias_correction": bias_correction})
    noisy = exact.changed({"estimator": "errors-in-variables", "variance_ratio": ratio})

    def refit(settings: Settings, *pairs: Array, counts: Array | None = None) -> dict[str, Array]:
        found = estimate(name, settings, *pairs, counts=counts)
        usable = found.converged & (found.edge != "linear")
        values = of(found.curve(name), lambda parameter: parameter[:, None])
        return {key: np.where(usable, np.ravel(value), np.nan) for key, value in values.items()}

    def of(curve: Any, shaped: Callable[[Any], Array]) -> Mapping[str, Array]:
        with np.errstate(all="ignore"):
            return quantities(type(curve)(*map(shaped, astuple(curve))))

    rng, n = np.random.default_rng(seed), len(ssb)
    recruits = truth.recruits(ssb) * rng.lognormal(0, sigma_r, (sets, n))
    seen = [true * rng.lognormal(0, measurement_sd, (sets, n)) for true in (ssb, recruits)]
    counts = rng.multinomial(n, np.full(n, 1 / n), (sets, resamples))
    counts[:, 0] = 1
    repeated = (np.repeat(member, resamples, axis=0) for member in seen)
    resampled = refit(noisy, *repeated, counts=counts.reshape(-1, n))
    plain = {"A": refit(exact, ssb, np.asarray(recruits)), "D": refit(exact, *seen)}
    mean: Any = truth
    if bias_correction != "none":
        mean = replace(mean, alpha=mean.alpha * asymptotic_correction(sigma_r))
    rows = {}
    for key, true in of(mean, lambda parameter: np.full((1, 1), parameter)).items():
        within = pd.DataFrame(resampled[key].reshape(sets, resamples))
        for trial in TRIALS:
            drawn = (
                within[0]
                if trial == "B"
                else within.mean(axis=1)
                if trial == "C"
                else pd.Series(plain[trial][key])
            )
            sd = np.sqrt(within.var(axis=1).mean()) if trial == "C" else drawn.std()
            defined = within.notna().to_numpy().mean() if trial == "C" else drawn.notna().mean()
            middle = drawn.dropna().median()
            rows[key, trial] = (
                np.ravel(true)[0],
                drawn.mean(),
                middle,
                sd,
                sd / drawn.mean(),
                defined,
            )
    index = pd.MultiIndex.from_tuples(list(rows), names=["quantity", "trial"])
    return pd.DataFrame(
        list(rows.values()), index, ["truth", "mean", "median", "sd", "cv", "defined"]
    )


def trials_of(fit: RecruitFit, quantities: Quantities | None = None) -> pd.DataFrame:
    """The trials with a fit for the truth: its curve, its biomasses, its σ and its η.

    Without ``quantities`` they follow the parameters of the mean curve.
    """
    settings = fit.settings
    if settings.variance_ratio >= 1 or not fit.check("interior_optimum").passed:
        raise InputError(
            "trials need a curve with density dependence, and a variance_ratio below 1"
        )
    sigma = fit.estimates["value"]["sigma"]
    return run_trials(
        fit.median_curve,
        fit.pairs["ssb"].to_numpy(),
        quantities or vars,
        sigma_r=sigma * np.sqrt(1 - settings.variance_ratio),
        measurement_sd=sigma * np.sqrt(settings.variance_ratio),
        bias_correction=settings.bias_correction,
        seed=settings.seed,
    )
