"""Comparisons, stock-recruit bootstraps, reference points and production refits."""

import tempfile
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

import fishstock
from benchmarks.timing import FISHSTOCK, process, seconds
from fishstock import production, recruitment
from fishstock.advice import refpoints


def tables() -> Iterator[tuple[str, pd.DataFrame]]:
    rows = {}
    for stock in ("anchovy", "pilchard", "hake"):
        with tempfile.TemporaryDirectory() as out:
            cost = process(FISHSTOCK, "compare", stock, "--out", out, repeats=1)
        cells = [f"{cost.seconds:.1f} s", f"{cost.megabytes:.0f} MB", "15 s"]
        rows[f"`fishstock compare {stock} --out DIR`"] = cells
    table = pd.DataFrame(rows, ["Time", "Memory", "Target"]).T
    yield "compare-commands", table.rename_axis("Whole process")

    project = fishstock.load_project("hake")
    fit, pooled = project.fit("mlvpa"), project.settings("production")
    errors = project.settings("recruit")
    exact = errors.changed({"estimator": "least-squares"})
    catches = np.tile(project.stock.catches().sum(axis=1), (1000, 1))
    luck = np.random.default_rng(1).lognormal(0, 0.1, (1000, 1, catches.shape[1]))
    indices = project.stock.indices["cpue"].values.to_numpy() * luck
    no_risk = refpoints.Settings(risk=refpoints.Risk(runs=0))
    work = {
        "`production.fit`": partial(production.fit, project.stock, pooled),
        "`production.fit_batch`, 1,000 runs": partial(
            production.fit_batch, catches, indices, pooled
        ),
        "Five curves and 500 resamples, least squares": partial(recruitment.fit, fit, exact),
        "The same with errors in variables": partial(recruitment.fit, fit, errors),
        "Reference points in 500 resamples, with the curve": partial(
            refpoints.calculate, fit, no_risk, recruit=exact
        ),
        "The same with risks, 1,000 runs of 20 years": partial(
            refpoints.calculate, fit, recruit=exact
        ),
    }
    times = {name: f"{1000 * seconds(call, 1):,.0f} ms" for name, call in work.items()}
    yield "advice-steps", pd.DataFrame({"Time": times}).rename_axis("In process, hake")
