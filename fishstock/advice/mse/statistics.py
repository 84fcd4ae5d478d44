"""Performance statistics, and their Monte Carlo precision from a bootstrap of the runs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.advice.mse.design import Design
from fishstock.advice.simulation.loop import Paths
from fishstock.advice.simulation.operating import OperatingModel
from fishstock.estimation.intervals import LEVEL
from fishstock.estimation.replicates import replicate_rng

# Of the values that a run has, these are summarised by their mean and the rest by their median.
_MEANS = ("mean_disruption", "shortfall_chance", "mean_shortfall", "fallback")
# With more runs than this, resamples of this size are scaled down to the whole.
_LARGEST_RESAMPLE = 2000
_RESAMPLES_AT_ONCE = 100


@dataclass(frozen=True, eq=False)
class Scores:
    """One model under one rule.

    Attributes:
        depletion: By year, from the second, and run.
        values: One number for each run, by the name of its statistic.
    """

    depletion: Array
    values: Mapping[str, Array]


def series_needed(fleet: str) -> list[str]:
    own = [f"{series}.{fleet}" for series in ("catch", "limit", "closed", "fallback")]
    return ["depletion", "shortfall", *own]


def scores(design: Design, model: OperatingModel, paths: Paths) -> Scores:
    fleet, first = design.fleet, model.years.index(design.first_year)
    catches = paths[f"catch.{fleet}"]
    last_real = np.full(catches.shape[1], model.catches[-1, model.fleets.index(fleet)])
    now, before = catches[first:], np.vstack([last_real, catches[:-1]])[first:]
    # A fishery that reopens has changed by all of its catch.
    change = np.abs(now - before) / np.where(before > 0, before, np.where(now > 0, now, 1.0))
    values = {
        "final_depletion": paths["depletion"][-1],
        "mean_catch": now.mean(axis=0),
        # Rounding would leave a constant catch with a trace of variation.
        "aav": change.mean(axis=0).round(12),
        "shortfall_chance": paths["shortfall"].any(axis=0) * 1.0,
        "mean_shortfall": paths["shortfall"].mean(axis=0),
        "fallback": np.zeros(len(last_real)),
    }
    if f"fallback.{fleet}" in paths:
        values["fallback"] = paths[f"fallback.{fleet}"][first:].mean(axis=0)
    if f"closed.{fleet}" in paths:
        closed = paths[f"closed.{fleet}"][first:].mean(axis=0)
        values |= {"disruption": closed, "mean_disruption": closed}
    return Scores(paths["depletion"][1:], values)


def risk(depletion: Array, percentile: float) -> Array:
    """The lowest over the years (first axis) of a percentile over the runs (last axis)."""
    return np.percentile(depletion, percentile, axis=-1).min(axis=0)


def of_model(design: Design, each: Scores) -> dict[str, float]:
    """The statistics of one model alone."""
    lowest = float(risk(each.depletion, design.settings.risk_percentile))
    return {"risk": lowest} | {name: float(_centre(name, v)) for name, v in each.values.items()}


def statistics(design: Design, by_model: Mapping[str, Scores]) -> pd.DataFrame:
    """``value``, ``se``, ``lower`` and ``upper`` of each statistic over some models.

    Every model's resample takes the same runs, as the models share their random numbers.
    """
    settings = design.settings
    alone = {name: of_model(design, each) for name, each in by_model.items()}
    candidates = [name for name in design.risk_models if name in by_model] or list(by_model)
    riskiest = by_model[min(candidates, key=lambda name: alone[name]["risk"])]
    by_catch = sorted(by_model, key=lambda name: alone[name]["mean_catch"])
    low = by_model.get(settings.pessimistic or "", by_model[by_catch[0]])
    high = by_model.get(settings.optimistic or "", by_model[by_catch[-1]])
    gap = high.values["mean_catch"] - low.values["mean_catch"]
    weights = [design.weights.get(name, 1.0) for name in by_model]
    shared = [n for n in riskiest.values if all(n in each.values for each in by_model.values())]

    def measure(runs: Array | slice) -> dict[str, Array]:
        found = {"risk": risk(riskiest.depletion[:, runs], settings.risk_percentile)}
        for name in shared:
            centres = [_centre(name, each.values[name][runs]) for each in by_model.values()]
            found[name] = np.average(centres, axis=0, weights=weights)
        return found | ({"catch_range": np.median(gap[runs], axis=-1)} if len(by_model) > 1 else {})

    values, runs = measure(slice(None)), len(gap)
    size, rng = min(runs, _LARGEST_RESAMPLE), replicate_rng(settings.seed, 1)
    batches = [
        measure(rng.integers(runs, size=(min(_RESAMPLES_AT_ONCE, left), size)))
        for left in range(settings.bootstrap, 0, -_RESAMPLES_AT_ONCE)
    ]
    rows = {}
    for name, value in values.items():
        drawn = np.concatenate([batch[name] for batch in batches])
        errors = (drawn - value) * np.sqrt(size / runs)
        ends = value + np.quantile(errors, [0.5 - LEVEL / 2, 0.5 + LEVEL / 2])
        rows[name] = [value, errors.std(ddof=1), *ends]
    columns = ["value", "se", "lower", "upper"]
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="statistic"), columns, float)


def _centre(name: str, values: Array) -> Array:
    return values.mean(axis=-1) if name in _MEANS else np.median(values, axis=-1)
