"""The report of a CPUE standardisation."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from fishstock.estimation.text import number
from fishstock.glm.result import Standardisation
from fishstock.plots import cpue as plots
from fishstock.report.page import Page, Picture, Section, Table, checks_section, notes_section

_SHARE, _WHOLE, _TENTHS = "{:.1%}", "{:,.0f}", "{:,.1f}"


def cpue_page(result: Standardisation) -> Page:
    steps, influence = result.steps(), result.influence()
    return Page(
        f"{result.hauls.name}: standardised CPUE",
        result.hauls.description,
        result.verdict,
        result.status,
        [
            Section("Index", _index(result)),
            checks_section(result.checks),
            notes_section(result.notes),
            Section("Cleaning", _cleaning(result)),
            Section("Selection", _selection(result)),
            Section("Model", _model(result)),
            Section("Steps and influence", _steps(steps, influence)),
            Section("Residuals", [_residuals(result)]),
            Section("Other models", _comparison(result)),
        ],
        result.hauls.source,
        {"steps": steps, "influence": influence},
    )


def _index(result: Standardisation) -> list[Any]:
    unit = f", in {result.hauls.unit}" if result.hauls.unit else ""
    [(kind, table)] = result.readable().items()
    items: list[Any] = [
        " ".join([f"{result.subtitle}. {kind}.", *result.remarks()]),
        Picture("index", plots.index(result), "The standardised index and nominal (mean) CPUE."),
        Table(
            table,
            f"Nominal CPUE and the index{unit}. Relative is the index over its mean. It and its "
            "CV are in index.csv, and measure sampling error only.",
        ),
    ]
    if "probability" in result.timeseries:
        caption = "The two parts, whose product is the index, with 95% intervals."
        items.append(Picture("delta_parts", plots.delta_parts(result), caption))
    return items


def _cleaning(result: Standardisation) -> list[Any]:
    if result.cleaning.empty:
        return []
    table = _text(result.cleaning, {"hauls": _WHOLE, "remaining": _WHOLE}).rename_axis("Reason")
    caption = "What was removed. A haul counts under the first reason that applies to it."
    return [Table(table, caption)]


def _selection(result: Standardisation) -> list[Any]:
    trials = result.selection
    if trials.empty:
        return []
    formats = {name: _SHARE for name in trials.columns if name.startswith(("explained", "gain"))}
    formats |= {"step": _WHOLE, "coefficients": _WHOLE, "aic": _TENTHS, "aic_drop": _TENTHS}
    table = _text(trials.set_index("term"), formats).rename_axis("Term")
    chosen = trials["outcome"].isin(["start", "added"]) | (trials["step"] == trials["step"].max())
    rules = result.settings.selection
    needed = (
        f"lower the AIC by {rules.aic_drop:g}"
        if rules.by == "aic"
        else f"explain a further {100 * rules.threshold:g}% of the deviance"
    )
    return [
        Table(table[chosen.to_numpy()], f"Forward selection. A term had to {needed}."),
        Table(table, "Every trial", folded=True),
    ]


def _model(result: Standardisation) -> list[Any]:
    formats = {"hauls": _WHOLE, "residual_df": _WHOLE, "explained": _SHARE, "aic": _TENTHS}
    items: list[Any] = [Table(_text(result.fits, formats).rename_axis("Part"), "The fit.")]
    if plots.factor_effects(result):
        caption = "The effect of each level against the reference level, with 95% intervals."
        items.append(Picture("effects", plots.effects(result), caption))
    table = _text(result.coefficients.reset_index().set_index("term"), {"p_value": "{:.3f}"})
    return [*items, Table(table.rename_axis("Term"), "Coefficients", folded=True)]


def _steps(steps: pd.DataFrame, influence: pd.DataFrame) -> list[Any]:
    if influence.empty:
        return []
    return [
        Picture("steps", plots.steps(steps), "The index as each term is added."),
        Picture(
            "influence",
            plots.influence(influence),
            "Above 1, that year's hauls fell in better-than-usual levels of the term, so nominal "
            "CPUE overstates the stock and standardising lowers it.",
        ),
    ]


def _residuals(result: Standardisation) -> Picture:
    return Picture(
        "residuals",
        plots.residuals(result.residuals()),
        "Standardised deviance residuals. They should be near normal under a lognormal model, and "
        "only roughly so under others; zeros form a band. The orange line joins the means of "
        "tenths. Each year shows its median, its middle half and its middle 90%.",
    )


def _comparison(result: Standardisation) -> list[Any]:
    if result.comparison.empty:
        return []
    table = result.comparison
    cv = (table["relative_se"] / table["relative"]).map(lambda value: number(value, 2))
    text = (table["relative"].map(number) + " (" + cv + ")").unstack("model", sort=False)
    return [
        Picture(
            "comparison", plots.comparison(result), "The same hauls and terms in other models."
        ),
        Table(text.rename_axis("Year"), "Their indices, with CVs in brackets", folded=True),
    ]


def _text(table: pd.DataFrame, formats: Mapping[str, str]) -> pd.DataFrame:
    def cell(name: str, value: Any) -> str:
        if isinstance(value, str) or pd.isna(value):
            return value if isinstance(value, str) else "-"
        return formats[name].format(value) if name in formats else number(value)

    def heading(name: str) -> str:
        words = [w.upper() if w in ("aic", "se") else w for w in name.split("_")]
        return " ".join([words[0][0].upper() + words[0][1:], *words[1:]])

    cells = {heading(name): [cell(name, v) for v in table[name]] for name in table.columns}
    return pd.DataFrame(cells, table.index)
