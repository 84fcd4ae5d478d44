"""Run a simulation test."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishstock.data.schema import Schema
from fishstock.data.stock import Stock
from fishstock.diagnostics.bootstrap.statistics import commonest
from fishstock.diagnostics.simulate.fishery import described_truth
from fishstock.diagnostics.simulate.performance import performance
from fishstock.diagnostics.simulate.settings import FISHERY, Settings
from fishstock.diagnostics.simulate.simulation import Simulation
from fishstock.diagnostics.simulate.trial import BOOTSTRAP_COLUMNS, SAMPLES, TRUTH, Trials
from fishstock.diagnostics.simulate.truth import Truth, fitted_truth
from fishstock.errors import InputError, unknown
from fishstock.estimation.checked import DataWarning
from fishstock.estimation.checkpoints import Checkpoint, fingerprint
from fishstock.estimation.optimiser import one_thread
from fishstock.estimation.own_curves import OwnCurve
from fishstock.estimation.replicates import (
    Outcome,
    Progress,
    counter,
    replicate_rng,
    run_replicates,
)
from fishstock.estimation.user_code import held_in
from fishstock.methods import METHODS, method

Task = tuple[str, int]


def simulate(
    stock: Stock,
    settings: Settings | None = None,
    *,
    method_settings: Mapping[str, Schema] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Sample a known truth many times, and fit each sample with each method.

    Args:
        stock: Gives the biology of a described fishery, or the data whose fit is the truth.
        settings: The truth, the methods and the number of samples.
        method_settings: By method. A method that is not listed runs on its defaults.
        jobs: The number of processes. The answer does not depend on it.
        scheduler: The address of a Dask scheduler, to use in place of processes.
        checkpoint: A folder that keeps finished fits, so that an interrupted run resumes.
        progress: Called with a description of the work and the share of it that is done.
    """
    given = method_settings or {}
    settings = resolved(settings or Settings(), list(given))
    names = [name for name in dict.fromkeys([*settings.methods, settings.truth]) if name in METHODS]
    used = {name: given.get(name) or method(name).Settings() for name in names}
    for place, curve in held_in(used, OwnCurve) if checkpoint else ():
        cause = f"a checkpoint cannot tell whether {curve.name} has changed; run without one"
        raise InputError(cause, place)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        truth = _truth(stock, settings, used)
    trials = Trials(truth, settings, used)
    notes = [*truth.notes, *_validate(trials)]
    tasks = [(name, at) for at in range(settings.replicates) for name in settings.methods]
    design = settings.model_copy(update={"replicates": 2})
    key = fingerprint("simulate", stock, design, used) if checkpoint else ""
    with one_thread():
        outcomes = run_replicates(
            trials,
            tasks,
            jobs=jobs,
            scheduler=scheduler,
            checkpoint=Checkpoint(Path(checkpoint), key) if checkpoint else None,
            on_done=counter(progress, "Fitting samples", len(tasks)),
        )
    found = dict(zip(tasks, outcomes, strict=True))
    fits, failures = _fits(trials, found), _failures(found)
    notes += _remarks(settings, found, failures)
    for note in notes:
        warnings.warn(note, DataWarning, stacklevel=2)
    return Simulation(
        stock=stock,
        settings=settings,
        method_settings=used,
        truth=truth.description,
        performance=performance(fits, settings.level),
        fits=fits,
        failures=failures,
        last_year=truth.stock.years[-1],
        notes=tuple(notes),
    )


def resolved(settings: Settings, offered: Sequence[str]) -> Settings:
    """The settings with their truth and methods filled in, from those ``offered`` if need be."""
    for name in set(settings.methods) - set(METHODS):
        raise InputError(unknown("method", name, METHODS), ("simulate", "methods"))
    truth = settings.truth or (
        FISHERY if settings.fishery else next(iter([*settings.methods, *offered]), "mlvpa")
    )
    if truth not in (FISHERY, *METHODS):
        raise InputError(unknown("truth", truth, (FISHERY, *METHODS)), ("simulate", "truth"))
    if truth == FISHERY and settings.fishery is None:
        raise InputError("needs a table [simulate.fishery]", ("simulate", "truth"))
    methods = tuple(dict.fromkeys(settings.methods)) or ("mlvpa" if truth == FISHERY else truth,)
    return settings.model_copy(update={"truth": truth, "methods": methods})


def _truth(stock: Stock, settings: Settings, used: Mapping[str, Schema]) -> Truth:
    if settings.truth == FISHERY and settings.fishery is not None:
        return described_truth(stock, settings.fishery, replicate_rng(settings.seed, TRUTH))
    name = str(settings.truth)
    return fitted_truth(method(name).fit(stock, used[name]))


def _validate(trials: Trials) -> Iterator[str]:
    """Refuse at once a method that cannot fit these samples, and pass on its notes on the first."""
    sample = trials.truth.sample(replicate_rng(trials.settings.seed, SAMPLES, 0))
    for name in trials.settings.methods:
        try:
            notes = method(name).validate(sample, trials.methods[name])
        except InputError as error:
            can_add = trials.settings.truth == FISHERY and not sample.age_indices
            hint = " (--survey adds a survey at age)" if can_add else ""
            raise InputError(
                f"'{name}' cannot fit samples of {trials.truth.description}{hint}: {error}",
                ("simulate", "methods"),
            ) from None
        yield from (f"{name}, on the first sample: {note}" for note in notes)
    if "production" in trials.settings.methods and trials.settings.truth != "production":
        yield (
            "A production model's one biomass and its F are compared with the true spawning "
            "biomass and F at age, so part of its bias is a difference of definition."
        )


def _fits(trials: Trials, found: Mapping[Task, Outcome[Any]]) -> pd.DataFrame:
    done = {task: outcome.value for task, outcome in sorted(found.items()) if outcome.value}
    cells = trials.cells
    table = cells.iloc[np.tile(np.arange(len(cells)), len(done))].reset_index(drop=True)
    table.insert(0, "method", np.repeat([name for name, _ in done], len(cells)))
    table.insert(1, "replicate", np.repeat([at for _, at in done], len(cells)))
    table["converged"] = np.repeat([not v["failure"] for v in done.values()], len(cells)).astype(
        bool
    )
    missing = np.full(len(cells), np.nan)
    for column in ("estimate", "se", *BOOTSTRAP_COLUMNS * (trials.settings.stage != "a")):
        table[column] = np.ravel([value.get(column, missing) for value in done.values()])
    return table.dropna(subset="estimate").reset_index(drop=True)


def _failures(found: Mapping[Task, Outcome[Any]]) -> pd.DataFrame:
    reasons = {
        task: o.value["failure"] if o.value else str(o.error) or "error"
        for task, o in found.items()
    }
    rows = [(*task, reason) for task, reason in reasons.items() if reason]
    return pd.DataFrame(rows, columns=["method", "replicate", "reason"])


def _remarks(
    settings: Settings, found: Mapping[Task, Outcome[Any]], failures: pd.DataFrame
) -> Iterator[str]:
    for name in settings.methods:
        reasons = dict(enumerate(failures.loc[failures["method"] == name, "reason"]))
        if reasons:
            yield (
                f"{name}: {len(reasons)} of {settings.replicates} fits are left out: "
                f"{commonest(reasons)}. They tend to be the worst, so the figures flatter it."
            )
        values = [o.value for (owner, _), o in found.items() if owner == name and o.value]
        refits, failed = (sum(v.get(key, 0) for v in values) for key in ("refits", "failed_refits"))
        if failed:
            yield f"{name}: {failed:,} of {refits:,} bootstrap refits failed, and are left out."
        if settings.stage != "a" and not refits:
            yield (
                f"{name} was not bootstrapped: the fit failed its checks, or it fits no "
                "observations with error."
            )
