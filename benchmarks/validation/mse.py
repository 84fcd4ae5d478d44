"""The horse mackerel MSE beside a separate implementation, and beside Furman's printed tables."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from fishstock.advice import mse
from fishstock.advice.mse.design import Design
from fishstock.advice.mse.tuning import tune
from fishstock.advice.simulation.running import Workers
from fishstock.estimation.result import Result
from fishstock.io.datasets import dataset_folder
from fishstock.io.studies import load_study

STOCK = "horse-mackerel-2014"
LABELS = {
    "risk": "Risk, %",
    "final_depletion": "B2023/K, %",
    "mean_catch": "Catch, kt",
    "catch_range": "Range, kt",
    "aav": "AAV, %",
    "disruption": "Disruption, %",
}
CROSS_CHECKS = {
    "constant": {"risk": 0.066, "final_depletion": 0.519, "mean_catch": 38100, "aav": 0.0},
    "base": {"risk": 0.064, "final_depletion": 0.480, "mean_catch": 44000, "aav": 0.096},
}
PUCL = {
    "pucl-k1": "k = 1",
    "pucl": "k = 2",
    "pucl-k3": "k = 3",
    "pucl-floor": "k = 2, floor",
    "pucl-floor-k3": "k = 3, floor",
}
RECRUITMENT = {
    "from the last residual": {"from_last_residual": True},
    "random from 2013": {"first_year": 2013},
    "random from 2012": {"first_year": 2012},
    "bias corrected": {"bias_correction": True},
}
QUICK = {"bootstrap": 20}


def _text(name: str, value: float) -> str:
    return f"{value / 1000 if 'catch' in name else 100 * value:.1f}".replace("-0.0", "0.0")


def _beside(ours: Mapping[str, float], theirs: Mapping[str, float]) -> dict[str, str]:
    return {
        LABELS[n]: f"{_text(n, ours[n])} ({_text(n, theirs[n])})" for n in LABELS if n in theirs
    }


def _values(fits: Mapping[str, Result], settings: mse.Settings, **changes: Any) -> pd.Series:
    return mse.evaluate(fits, settings.changed(QUICK | changes)).statistics["value"]


def _tuned(design: Design, name: str) -> dict[str, str]:
    printed = design.settings.rules[name]
    rule, row, _ = tune(design, name, printed, Workers())
    digits = 2 if rule.kind == "index-ramp" else 0
    pairs = (
        f"{key} {getattr(rule, key):,.{digits}f} ({getattr(printed, key):,.{digits}f})"
        for key in rule.tune
    )
    return {
        "Tuned (printed)": "; ".join(pairs),
        "Catch, kt": _text("mean_catch", row["mean_catch"]),
        "Risk, %": _text("risk", row["risk"]),
        "Fresh risk, %": _text("risk", row["fresh_risk"]),
    }


def _table(rows: Mapping[str, Mapping[str, str]], name: str = "Rule") -> pd.DataFrame:
    return pd.DataFrame(rows).T.rename_axis(name)


def tables() -> Iterator[tuple[str, pd.DataFrame]]:
    printed = pd.read_csv(dataset_folder(STOCK) / "printed_mse.csv", index_col=[0, 1])
    tac = load_study(STOCK)
    settings, rows = tac.settings, {}
    unlimited = load_study(STOCK, overrides={"aspm.harvest_limit": 0.9999}).fits
    larger = {"fleets": {"midwater": {"taken": {"2013": 38115}}}}
    for label, (fits, runs, changes) in {
        "as shipped": (tac.fits, 1000, {}),
        "100,000 runs": (tac.fits, 100_000, {}),
        "20,000 runs": (tac.fits, 20_000, {}),
        "20,000 runs, harvest limit 99.99%": (unlimited, 20_000, {}),
        "20,000 runs, 38,115 t in 2013": (tac.fits, 20_000, larger),
        **{
            f"20,000 runs, {words}": (tac.fits, 20_000, {"recruitment": change})
            for words, change in RECRUITMENT.items()
        },
    }.items():
        ours = _values(fits, settings, candidates=list(CROSS_CHECKS), runs=runs, **changes)
        rows |= {
            f"{rule}, {label}": _beside(ours[rule], CROSS_CHECKS[rule]) for rule in CROSS_CHECKS
        }
    seeds = pd.DataFrame(
        _values(tac.fits, settings, candidates=list(CROSS_CHECKS), seed=seed)
        for seed in range(1, 21)
    )
    for label, ours in {"lowest": seeds.min(), "highest": seeds.max()}.items():
        for rule, theirs in CROSS_CHECKS.items():
            rows[f"{rule}, 1,000 runs, {label} of 20 seeds"] = _beside(ours[rule], theirs)
    yield "mse-cross-checks", _table(rows)

    fresh = {"tuning": {"fresh_runs": 5000}}
    rows, tuned = {}, {}
    for study, label in (("exact-indices", "6.2"), ("tac", "6.3")):
        own = settings if study == "tac" else settings.study(study)
        ours, design = _values(tac.fits, own), Design.of(tac.fits, own.changed(QUICK | fresh))
        for rule in own.candidates:
            rows[f"{label}: {rule}"] = _beside(ours[rule], printed.loc[study, rule].dropna())
            if rule != "constant":
                tuned[f"{label}: {rule}"] = _tuned(design, rule)
    yield "mse-tac", _table(rows, "Table and rule")
    yield "mse-tac-tuned", _table(tuned, "Table and rule")

    fits, rows, tuned = load_study(STOCK, study="pucl").fits, {}, {}
    for study, label in PUCL.items():
        own = settings.study(study)
        ours, design = _values(fits, own), Design.of(fits, own.changed(QUICK | fresh))
        for rule in own.candidates:
            rows[f"{label}: {rule}"] = _beside(ours[rule], printed.loc[study, rule].dropna())
            tuned[f"{label}: {rule}"] = _tuned(design, rule)
    yield "mse-pucl", _table(rows)
    yield "mse-pucl-tuned", _table(tuned)
