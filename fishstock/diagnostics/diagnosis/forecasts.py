"""What a peel predicts for the indices of the year after its last."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.aspm.model import Model
from fishstock.aspm.settings import Settings as AspmSettings
from fishstock.data.stock import Stock
from fishstock.diagnostics.diagnosis.observations import abundance_fits
from fishstock.diagnostics.diagnosis.peeling import Peel
from fishstock.diagnostics.diagnosis.refits import attempt
from fishstock.dynamics.catch import mean_survival
from fishstock.dynamics.survival import grow_older
from fishstock.estimation.result import Result
from fishstock.vpa import adapt
from fishstock.vpa.adapt.indices import whole_stock
from fishstock.vpa.backwards import Population
from fishstock.vpa.catches import Catches
from fishstock.vpa.results import Reporter
from fishstock.vpa.tuning import age_indices


def forecast(peel: Result, ahead: Peel, stock: Stock) -> pd.DataFrame | str:
    """Fitted values in the layout of ``abundance_fits``, or the reason that there are none.

    ``ahead`` is the same peel with one more year of catches, and ``stock`` is the full stock.
    """
    if abundance_fits(peel).empty:
        return "No index is left to predict."
    if peel.method in ("xsa", "adapt"):
        return _from_survivors(peel, stock)
    if isinstance(ahead.settings, AspmSettings):
        return _run_on(peel, Model(ahead.stock, ahead.settings))
    # That year's F may be a parameter, which only a fit to its catch can give. The peel passed
    # its checks, and a vague forecast is for the score to judge.
    refit = attempt(peel, ahead.stock, ahead.settings, only="gradient")
    return refit if isinstance(refit, str) else abundance_fits(refit)


def _run_on(peel: Result, model: Model) -> pd.DataFrame:
    """An ASPM's parameters are all that it needs to step through one more catch."""
    state = model(dict(peel.parameters["value"]), model.data)
    return pd.concat(
        pd.DataFrame({"year": term.years, "fitted": fit.predicted}).assign(
            kind="indices", name=term.name, age=np.nan
        )
        for term, fit in zip(model.indices, state.indices, strict=True)
    )


def _from_survivors(peel: Result, stock: Stock) -> pd.DataFrame:
    """A VPA's survivors go on under its last F at age, joined by its geometric mean recruits."""
    m = stock.array("natural_mortality")
    population = _carried_forward(peel, m)
    numbers, f = population
    surveys, whole = age_indices(stock), {}
    if isinstance(peel.settings, adapt.Settings):
        catches, every_year = Catches(stock), np.arange(len(m))
        whole = {
            index.name: replace(index, rows=every_year).abundance(Reporter(catches), population)
            for index in whole_stock(catches, peel.settings, [])
        }
    fits, parts = abundance_fits(peel).fillna({"age": -1}), []
    for kind, name, age in fits[["kind", "name", "age"]].drop_duplicates().itertuples(index=False):
        years = np.array(stock.years)
        if kind == "indices":
            abundance, years = whole[name], years - stock.indices[name].lag
        else:
            survey, column = surveys[name], stock.ages.index(int(age))
            alive = numbers * mean_survival(f + m, *survey.timing)
            pooled = survey.plus_group and age == min(survey.values.columns[-1], stock.ages[-1])
            abundance = alive[:, column : None if pooled else column + 1].sum(axis=1)
        rows = fits[(fits["kind"] == kind) & (fits["name"] == name) & (fits["age"] == age)]
        fitted = _calibrated(abundance, rows["year"].to_numpy() - years[0], rows["fitted"])
        series = {"kind": kind, "name": name, "age": np.nan if age == -1 else age, "year": years}
        parts.append(pd.DataFrame({**series, "fitted": fitted}))
    return pd.concat(parts, ignore_index=True)


def _carried_forward(peel: Result, m: Array) -> Population:
    numbers, f = list(peel.numbers.to_numpy()), list(peel.fishing_mortality.to_numpy())
    first_age = np.array(numbers)[:, 0]
    recruits = np.exp(np.log(first_age[first_age > 0]).mean())
    for row in range(len(numbers), len(m)):
        alive = numbers[-1] * np.exp(-f[-1] - m[row - 1])
        numbers.append(np.append(recruits, grow_older(alive, plus_group=peel.stock.plus_group)))
        f.append(f[-1])
    return Population(np.array(numbers), np.array(f))


def _calibrated(abundance: Array, rows: Array, fitted: pd.Series[float]) -> Array:
    """q × abundance^b through a method's own fitted values, which recovers its q and any power."""
    with np.errstate(all="ignore"):
        x, y = np.log(abundance), np.log(fitted.to_numpy())
        spread = x[rows] - x[rows].mean()
        power = spread @ y / (spread @ spread) if spread @ spread > 1e-12 else 1.0
        return np.exp(y.mean() + power * (x - x[rows].mean()))
