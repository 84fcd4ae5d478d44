"""Run a bootstrap, and add what it finds to the Result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.data.frozen import FrozenDict
from fishstock.data.validation import require_one_of
from fishstock.diagnostics.bootstrap.statistics import statistics, verdict
from fishstock.diagnostics.bootstrap.storage import Layout, series_names
from fishstock.diagnostics.rewriting import resampled
from fishstock.diagnostics.sampling import Scheme, Source, draw, fitted_sources
from fishstock.errors import InputError
from fishstock.estimation.carried import PREFIX
from fishstock.estimation.checkpoints import Checkpoint, fingerprint
from fishstock.estimation.optimiser import one_thread
from fishstock.estimation.refitting import Refit, RefitError, Replicate
from fishstock.estimation.replicates import (
    Outcome,
    Progress,
    counter,
    replicate_rng,
    run_replicates,
)
from fishstock.estimation.result import Result
from fishstock.methods import method

FORMAT = 1


def bootstrap(
    result: Result,
    *,
    replicates: int = 1000,
    scheme: Scheme = "mixed",
    seed: int = 0,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    progress: Progress | None = None,
) -> Result:
    """Refit a result to data resampled about its fit.

    The Result that comes back has the same estimates. Its ``estimates`` gain the columns
    ``bootstrap_cv``, ``bootstrap_bias``, ``bootstrap_lower`` and ``bootstrap_upper``, its time
    series gain ``NAME_bootstrap_cv`` and so on, and its tables hold the refits. Refits that fail
    are counted in the check ``bootstrap``, and the rest are kept.

    Args:
        result: A fit that converged.
        replicates: How many data sets to draw.
        scheme: ``"mixed"`` resamples the residuals of catches, effort and indices, and draws
            multinomial ages. ``"parametric"`` draws everything from the fitted distributions.
            ``"residual"`` resamples the residuals of the ages too.
        seed: With the same seed the answer is the same, wherever the work is done.
        jobs: The number of processes.
        scheduler: The address of a Dask scheduler, to use in place of processes.
        checkpoint: A folder that keeps finished refits, so that an interrupted run resumes.
        progress: Called with a description of the work and the share of it that is done.
    """
    require_one_of(scheme, get_args(Scheme), "scheme")
    if replicates < 2:
        raise InputError(f"must be at least 2, not {replicates}", ("replicates",))
    if seed < 0:
        raise InputError(f"cannot be negative, as {seed} is", ("seed",))
    if not result.converged:
        raise InputError("the fit failed its checks, so there is nothing to resample about")
    result = _without_bootstrap(result)
    if not fitted_sources(result):
        raise InputError(
            f"the method '{result.method}' fitted no observations with error, so there is "
            "nothing to resample"
        )
    key = fingerprint("bootstrap", result, scheme, seed) if checkpoint else ""
    with one_thread():
        outcomes = run_replicates(
            Resampler.refit,
            [(seed, position) for position in range(replicates)],
            setup=partial(Resampler, result, scheme),
            jobs=jobs,
            scheduler=scheduler,
            checkpoint=Checkpoint(Path(checkpoint), key) if checkpoint else None,
            on_done=counter(progress, "Bootstrap", replicates),
        )
    return _with_bootstrap(result, outcomes, scheme, seed)


class Resampler:
    """Draws data about a fit and refits them, by the method's own quick way if it has one."""

    def __init__(self, result: Result, scheme: Scheme) -> None:
        self._scheme, self._layout = scheme, Layout(result)
        self._sources = fitted_sources(result)
        # A penalty stands in for data that do not exist, so its centre is drawn too.
        penalised = {"unobserved", "recruitment_residuals"} & result.components.keys()
        self._unobserved = len(result.parameters) if penalised else 0
        quick = getattr(method(result.method), "refitter", None)
        self._refit: Refit = quick(result) if quick else partial(_refit, result, self._sources)

    def refit(self, key: Sequence[int]) -> Array:
        """One packed replicate. ``key`` is the seed, then the replicate's place."""
        rng = replicate_rng(*key)
        with np.errstate(all="ignore"):
            observations = draw(self._sources, rng, self._scheme)
            if self._unobserved:
                observations["unobserved"] = rng.standard_normal(self._unobserved)
            return self._layout.pack(self._refit(observations))


def failure(result: Result) -> str:
    """Why a fit should not be used, in a few words."""
    return f"failed the check {next(c.name for c in result.checks if not c.passed)}"


def _refit(result: Result, sources: Sequence[Source], draws: Mapping[str, Array]) -> Replicate:
    refit = result.refit(resampled(result, sources, draws))
    if not refit.converged:
        raise RefitError(failure(refit))
    series = refit.timeseries
    return Replicate(
        dict(refit.estimates["value"]),
        {name: series[name].to_numpy() for name in series_names(refit)},
        refit.numbers.to_numpy(),
        refit.fishing_mortality.to_numpy(),
    )


def _without_bootstrap(result: Result) -> Result:
    def plain(table: pd.DataFrame) -> pd.DataFrame:
        return table[[name for name in table.columns if PREFIX not in name]]

    return replace(
        result,
        timeseries=plain(result.timeseries),
        estimates=plain(result.estimates),
        tables={name: t for name, t in result.tables.items() if not name.startswith(PREFIX)},
        checks=tuple(check for check in result.checks if check.name != "bootstrap"),
    )


def _with_bootstrap(
    result: Result, outcomes: list[Outcome[Array]], scheme: Scheme, seed: int
) -> Result:
    """Empties ``outcomes``, whose refits become the result's tables without being copied."""
    count = len(outcomes)
    kept = {at: o.value for at, o in enumerate(outcomes) if o.value is not None}
    failures = {at: str(o.error) for at, o in enumerate(outcomes) if o.value is None}
    outcomes.clear()
    run = {"scheme": scheme, "seed": seed, "replicates": count, "failed": len(failures)}
    tables = {f"{PREFIX}run": pd.DataFrame([{"format": FORMAT, **run}])}
    if failures:
        tables[f"{PREFIX}failures"] = pd.DataFrame(
            {"replicate": list(failures), "reason": list(failures.values())}
        )
    estimates, timeseries = result.estimates, result.timeseries
    if len(kept) > 1:
        layout = Layout(result)
        tables |= layout.tables(kept)
        if layout.estimates:
            scalars = tables[f"{PREFIX}estimates"].reindex(columns=layout.estimates).to_numpy()
            found = statistics(estimates["value"].to_numpy(), scalars)
            estimates = estimates.assign(**{PREFIX + name: part for name, part in found.items()})
        series = tables[f"{PREFIX}timeseries"]
        for name in (name for name in layout.series if name in series):
            refits = series[name].to_numpy().reshape(-1, len(layout.years))
            found = statistics(timeseries[name].to_numpy(), refits)
            timeseries = timeseries.assign(**{f"{name}_{PREFIX}{k}": v for k, v in found.items()})
    checks = (*result.checks, verdict(count, failures, scheme, seed))
    result = replace(result, timeseries=timeseries, estimates=estimates, checks=checks)
    # Nothing else holds these tables, so the Result need not take its usual copy of them.
    result._set("tables", FrozenDict({**result.tables, **tables}))
    return result
