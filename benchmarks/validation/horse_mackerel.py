"""The horse mackerel assessments beside the papers' tables."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

import fishstock
from fishstock import Result, Stock, aspm
from fishstock.io.datasets import dataset_folder

ZERO_SUM = {"recruitment": {"sum_to_zero": True, "bias_correction": False}}
COLUMNS = {
    "objective": "−ln L",
    "k": "K",
    "k_cv": "CV of K",
    "ssb": "B",
    "msy": "MSY",
    "ssb_msy": "MSYL",
    "recruitment_residuals": "Residuals",
    "index.autumn": "Autumn survey",
    "index.cpue": "CPUE",
    "composition.spring": "Spring lengths",
    "composition.autumn": "Autumn lengths",
    "composition.midwater": "Midwater lengths",
}


def tables() -> Iterator[tuple[str, pd.DataFrame]]:
    main = ["objective", "k", "ssb", "msy", "ssb_msy"]
    yield "mackerel-2014", _variants("2014", 2013, main)
    shown = ["objective", "recruitment_residuals", "k", "k_cv", "ssb", "msy"]
    yield "mackerel-2014-zero-sum", _variants("2014", 2013, shown, ZERO_SUM)
    yield "mackerel-2016", _variants("2016", 2016, main)
    yield "mackerel-2019", _variants("2019", 2018, main)
    yield "mackerel-2019-trials", _trials_2019()


def _printed(year: str) -> pd.DataFrame:
    path = dataset_folder(f"horse-mackerel-{year}") / "printed.csv"
    return pd.read_csv(path, index_col="variant") if path.exists() else pd.DataFrame()


def _figures(result: Result, year: int) -> dict[str, float]:
    values = result.estimates["value"]
    return {
        **result.components,
        **values,
        "objective": result.objective,
        "k_cv": result.estimates.loc["k", "se"] / values["k"],
        "ssb": result.timeseries.loc[year, "ssb"],
    }


def _text(name: str, value: float) -> str:
    return f"{value / 1000:,.0f}" if name in ("k", "ssb", "msy", "ssb_msy") else f"{value:.2f}"


def _caveats(result: Result) -> str:
    return ", ".join(f"{c.name}: {c.status}" for c in result.checks if c.status != "pass")


def _variants(
    year: str, biomass_year: int, names: list[str], changes: dict[str, Any] | None = None
) -> pd.DataFrame:
    dataset, printed, rows = f"horse-mackerel-{year}", _printed(year), {}
    for variant in ["base", *fishstock.load_project(dataset).variants]:
        if changes and variant not in printed.index:
            continue
        project = fishstock.load_project(dataset, () if variant == "base" else variant)
        result = aspm.fit(project.stock, project.settings("aspm").changed(changes or {}))
        ours = _figures(result, biomass_year)
        rows[variant] = {
            COLUMNS[name]: _text(name, ours[name])
            + (f" ({_text(name, printed.loc[variant, name])})" if variant in printed.index else "")
            for name in names
        } | {"Checks": _caveats(result)}
    return pd.DataFrame(rows).T.rename_axis("Variant")


def _with_values(stock: Stock, group: str, name: str, values: Any) -> Stock:
    members = getattr(stock, group)
    return replace(stock, **{group: {**members, name: replace(members[name], values=values)}})


def _trials_2019() -> pd.DataFrame:
    """Readings of the 2019 paper that might explain its printed fit."""
    project = fishstock.load_project("horse-mackerel-2019")
    stock, settings = project.stock, project.settings("aspm")
    older = stock
    for name in ("spring", "autumn"):
        older = _with_values(
            older, "compositions", name, stock.compositions[name].values.loc[:2011]
        )
    no_surveys = older
    for name in ("spring", "autumn"):
        no_surveys = _with_values(
            no_surveys, "indices", name, stock.indices[name].values.loc[:2011]
        )
    earlier = fishstock.load_project("horse-mackerel-2016").stock
    midwater = stock.compositions["midwater"].values
    midwater.update(earlier.compositions["midwater"].values)
    cpue = pd.concat([stock.indices["cpue"].values, earlier.indices["cpue"].values.loc[[2015]]])
    dip = settings.to_table()["indices"]["cpue"]["catchability_changes"]
    zero_sum = settings.changed(ZERO_SUM)
    trials = {
        "As shipped": (stock, settings),
        "A: no survey lengths after 2011": (older, settings),
        "B: A, with residuals that sum to zero": (older, zero_sum),
        "B, no survey biomass after 2011": (no_surveys, zero_sum),
        "B, the 2016 paper's midwater lengths": (
            _with_values(older, "compositions", "midwater", midwater),
            zero_sum,
        ),
        "B, with the 2016 paper's CPUE for 2015": (
            _with_values(older, "indices", "cpue", cpue),
            zero_sum,
        ),
        "B, a dip in both CPUE series": (
            older,
            zero_sum.changed({"indices": {"dual_rights": {"catchability_changes": dip}}}),
        ),
        "B, K fixed as printed, 1954 catch allowed to fall short": (
            older,
            zero_sum.changed({"k": 789_000, "harvest_limit": 0.9999, "shortfall_sd": 1}),
        ),
    }
    names = [name for name in COLUMNS if name not in ("k_cv", "ssb_msy")]
    figures = {"**Printed**": (_printed("2019").loc["base"], "")}
    for label, (data, options) in trials.items():
        result = aspm.fit(data, options)
        figures[label] = (_figures(result, 2018), _caveats(result))
    rows = {
        label: {COLUMNS[name]: _text(name, values[name]) for name in names} | {"Checks": caveats}
        for label, (values, caveats) in figures.items()
    }
    return pd.DataFrame(rows).T.rename_axis("Trial")
