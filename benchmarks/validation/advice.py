"""Bergh's pilchard and hake yields and risks, and the estimators of a stock-recruit curve."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtri

import fishstock
from fishstock import recruitment
from fishstock.advice import refpoints
from fishstock.dynamics import Ricker

NAMES = {
    "msy": "MSY",
    "ssb_msy": "B_MSY",
    "k": "K",
    "quota_01": "Q0.1",
    "catch_at_risk": "Catch at 10% risk",
}
# Bergh (1986), sections 7.7, 7.10 and 8.5, in kt.
PILCHARD = {"msy": 442, "ssb_msy": 1020, "k": 2420, "catch_at_risk": 255}
HAKE = {"msy": 142, "ssb_msy": 259, "k": 530, "quota_01": 70}
HAKE_HIGH_M = {"msy": 142, "ssb_msy": 256, "k": 545, "quota_01": 85}
HAKE_DERISO = {"msy": 137, "ssb_msy": 259, "k": 612}
# Tables 7.5 and 8.6: the mean in kt and the CV in %, in trials A, B and C.
PRINTED_TRIALS = {
    ("pilchard", "msy"): [(434, 15), (478, 42), (492, 28)],
    ("pilchard", "ssb_msy"): [(906, 7.7), (955, 41), (1030, 34)],
    ("pilchard", "k"): [(2170, 8.1), (2290, 39), (2370, 66)],
    ("hake", "msy"): [(98, 7.7), (102, 15), (101, 16)],
}
# Sections 7.8 and 8.5.2: the curve in g and t, the years, the SD of ln S, and the SD of each error.
DESIGNS = {
    "pilchard": (Ricker(0.0378, 0.644e-6), 34, 1.9, 0.6),
    "hake": (Ricker(0.013, 5.4e-6), 21, 0.8, 0.3),
}


def tables() -> Iterator[tuple[str, pd.DataFrame]]:
    yield "bergh-yields", _yields()
    yield "bergh-trials", _trials()
    yield "recruit-bias", _bias()


def _row(values: pd.Series, printed: dict[str, int]) -> list[str]:
    cells = []
    for name in NAMES:
        ours = f"{values[name] / 1000:,.0f}" if np.isfinite(values.get(name, np.nan)) else ""
        cells.append(f"{ours} ({printed[name]:,})" if name in printed else ours)
    return cells


def _points(
    stock: str, variant: tuple[str, ...] = (), method: str = "mlvpa", **changes
) -> pd.Series:
    changes = {key.replace("__", "."): value for key, value in changes.items()}
    project = fishstock.load_project(stock, variant, {"recruit.bootstrap": 0, **changes})
    settings, recruit = project.settings("refpoints"), project.settings("recruit")
    return refpoints.calculate(project.fit(method), settings, recruit=recruit).estimates["value"]


def _hake_in(year: int) -> pd.Series:
    """With one year's selectivity."""
    project = fishstock.load_project("hake")
    fit, stock = project.fit("mlvpa"), project.stock
    names = ("natural_mortality", "maturity", "stock_weight", "catch_weight")
    ages = pd.DataFrame({name: stock.table(name).loc[year] for name in names})
    ages["selectivity"] = fit.fishing_mortality.loc[year]
    return refpoints.calculate(
        ages,
        refpoints.Settings(current_ssb=fit.timeseries["ssb"][1984]),
        recruit=project.settings("recruit").changed({"bootstrap": 0}),
        pairs=fit.timeseries.loc[:1984, ["ssb", "recruits"]],
    ).estimates["value"]


def _yields() -> pd.DataFrame:
    pooled = partial(_points, "hake", (), "production", refpoints__current_year=1984)
    rows = {
        "Pilchard, the printed curve": _row(
            _points("pilchard", ("printed-curve",), refpoints__risk__runs=5000), PILCHARD
        ),
        "Pilchard, a curve fitted to `mlvpa`": _row(_points("pilchard"), PILCHARD),
        "Hake, selectivity of 1982-84": _row(_points("hake"), HAKE),
        "Hake, every year class, selectivity of 1984": _row(_hake_in(1984), HAKE),
        "Hake, every year class, selectivity of 1974": _row(_hake_in(1974), HAKE),
        "Hake, every year class, selectivity of 1964": _row(_hake_in(1964), HAKE),
        "Hake, M = 0.4": _row(_points("hake", ("high-m",)), HAKE_HIGH_M),
        "Hake, Deriso-Schnute": _row(_points("hake", recruit__curve="deriso-schnute"), HAKE_DERISO),
        "Hake, Schaefer": _row(pooled(), {"msy": 139, "quota_01": 94}),
        "Hake, Fox": _row(pooled(production__model="fox"), {"msy": 123, "quota_01": 90}),
    }
    return pd.DataFrame(rows, list(NAMES.values())).T.rename_axis("Case")


def _design(name: str, quantities, *, sets: int, resamples: int) -> pd.DataFrame:
    curve, years, contrast, error = DESIGNS[name]
    # Evenly spaced quantiles, so that no one draw of the biomasses decides the outcome.
    ssb = np.exp(contrast * ndtri((np.arange(years) + 0.5) / years)) / (2 * curve.beta)
    return recruitment.run_trials(
        curve, ssb, quantities, sigma_r=error, measurement_sd=error, sets=sets, resamples=resamples
    )


def _trials() -> pd.DataFrame:
    rows = {}
    for stock in DESIGNS:
        msy = partial(refpoints.msy_under, source=fishstock.load_project(stock).fit("mlvpa"))
        table = _design(stock, msy, sets=180, resamples=30)
        for (name, quantity), printed in PRINTED_TRIALS.items():
            if name == stock:
                found = table.loc[quantity]
                cells = [f"{row.mean / 1000:,.0f}, {row.cv:.0%}" for row in found.itertuples()]
                given = [f" ({mean:,}, {cv:g}%)" for mean, cv in printed]
                rows[f"{stock.title()} {NAMES[quantity]}"] = [
                    f"{found['truth'].iloc[0] / 1000:,.0f}",
                    *(ours + theirs for ours, theirs in zip(cells, [*given, ""], strict=True)),
                ]
    return pd.DataFrame(rows, ["Truth", "A", "B", "C", "D"]).T.rename_axis("Mean in kt, CV")


def _bias() -> pd.DataFrame:
    rows = {}
    for stock, (_, _, _, error) in DESIGNS.items():
        table = _design(stock, vars, sets=2000, resamples=2)
        bias = table["median"] / table["truth"] - 1
        rows[f"{stock.title()}, errors of SD {error}"] = [
            f"{bias[name, trial]:+.1%}" for name in ("alpha", "beta") for trial in "DB"
        ]
    columns = [
        f"{name}, {way}" for name in "αβ" for way in ("least squares", "errors in variables")
    ]
    return pd.DataFrame(rows, columns).T.rename_axis("Median bias in 2,000 sets")
