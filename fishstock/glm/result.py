"""What a standardisation returns."""

from __future__ import annotations

import html
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
import pandas as pd

from fishstock.data.frozen import Frozen
from fishstock.data.index import Index
from fishstock.errors import InputError, spans
from fishstock.estimation.checks import Check, Status
from fishstock.estimation.quantities import number
from fishstock.estimation.summary import check_lines
from fishstock.glm import tables
from fishstock.glm.formula import term_name
from fishstock.glm.hauls import Columns, Hauls
from fishstock.glm.index import index_table
from fishstock.glm.part import Part
from fishstock.glm.settings import Settings


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Standardisation(Frozen):
    """A standardised CPUE series, with the model behind it. Intervals are 95%.

    Attributes:
        timeseries: By year: ``hauls``, ``zeros``, ``nominal`` (mean CPUE), ``index`` (in units of
            CPUE) and ``relative`` (over its mean), and for a delta model ``probability`` and
            ``positive``. Each estimate has ``_se``, ``_lower`` and ``_upper``.
        terms: The terms of the model, after any selection.
        levels: The levels of each factor.
        reference: The reference level of each factor, and the value of each covariate.
        constants: The lognormal ``delta``, Tweedie ``power`` or negative binomial ``size``.
        coefficients: By part, term and level, on the scale of the link.
        fits: By part: deviance, share explained, dispersion and AIC.
        cleaning: The hauls and the catch that each rule removed.
        removed: The reason for each haul that was removed.
        selection: Every trial of the forward selection.
        comparison: The relative index of this model and of those in ``settings.compare``.
    """

    hauls: Hauls
    settings: Settings
    timeseries: pd.DataFrame
    terms: tuple[str, ...]
    levels: Mapping[str, tuple[str, ...]]
    reference: Mapping[str, Any]
    constants: Mapping[str, float]
    coefficients: pd.DataFrame
    fits: pd.DataFrame
    cleaning: pd.DataFrame
    removed: pd.DataFrame
    selection: pd.DataFrame
    comparison: pd.DataFrame
    checks: tuple[Check, ...]
    notes: tuple[str, ...]
    _parts: tuple[Part, ...]

    @property
    def converged(self) -> bool:
        """Whether no check failed."""
        return all(check.passed for check in self.checks)

    def to_index(self, *, fleet: str | None = None) -> Index:
        """The relative index with its CVs, for ``Stock.indices``."""
        table = self.timeseries
        cv = table["relative_se"] / table["relative"]
        return Index(values=table["relative"], cv=cv, fleet=fleet)

    def residuals(self) -> pd.DataFrame:
        """By haul and part: ``observed``, ``fitted``, ``residual`` and ``leverage``."""
        return pd.concat([tables.residual_table(part) for part in self._parts if part.count])

    def steps(self) -> pd.DataFrame:
        """The relative index with the year alone, and then as each further term is added."""
        data, terms = self._parts[0].data, self._parts[0].design.terms
        columns = {}
        for count, term in enumerate(terms, start=1):
            table = self.timeseries
            if count < len(terms):
                parts = [Part(data, part.response, terms[:count]) for part in self._parts]
                try:
                    table = index_table(data, parts)
                except InputError:
                    # Without a later term, this smaller model may be unable to predict a year.
                    table = table * np.nan
            columns["+ " * (count > 1) + term_name(term)] = table["relative"]
        return pd.DataFrame(columns)

    def influence(self) -> pd.DataFrame:
        """By part and year: the factor by which each term's mix of hauls moved nominal CPUE.

        For presence it is a factor on the odds. Interactions with the year have none.
        """
        fitted = {p.response.name: tables.influence_table(p) for p in self._parts if p.count}
        return pd.concat(fitted, names=["part"])

    def predict(self, hauls: Hauls | pd.DataFrame) -> pd.Series[float]:
        """The CPUE that the model expects of other hauls. An unseen level is an InputError."""
        table = hauls if isinstance(hauls, Hauls) else Hauls(table=hauls)
        columns, first = Columns(table, self.settings.date), self._parts[0]
        everything, rows = np.arange(len(columns.rows)), {}
        for variable in first.design.variables:
            coding = first.data.encodings[variable]
            source = getattr(coding, "source", variable.column)
            for row in np.flatnonzero(columns.get(source).isna())[:1]:
                raise columns.error(row, source, "is missing")
            rows[variable] = coding.read(columns, everything)
        means = [part.predict(rows, len(everything)).mean for part in self._parts]
        cpue = np.maximum(np.prod(means, axis=0) - first.response.delta, 0)
        return pd.Series(cpue, columns.rows, name="cpue")

    def __repr__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str:
        lines = [*description(self), verdict(self), *check_lines(self.checks), *self.notes]
        text, table = "<br>".join(map(html.escape, lines)), readable(self).to_html(border=0)
        return f"<div><strong>{html.escape(self.hauls.name)}</strong><p>{text}</p>{table}</div>"


def verdict(result: Standardisation) -> str:
    """One sentence on whether the index can be used."""
    worst = status(result)
    names = ", ".join(check.name for check in result.checks if check.status == worst)
    return {
        "fail": f"NOT CONVERGED: do not use this index. Failed checks: {names}.",
        "warn": f"Converged, with warnings: {names}.",
        "pass": "Converged, and passed every check.",
    }[worst]


def status(result: Standardisation) -> Status:
    """The worst among the checks."""
    return max((check.status for check in result.checks), key=get_args(Status).index)


def model_name(settings: Settings) -> str:
    if settings.family != "lognormal":
        return settings.family
    if settings.delta is not None:
        return f"lognormal, δ = {settings.delta:g}"
    return f"lognormal, θ = {settings.theta:g}"


def description(result: Standardisation) -> list[str]:
    """The model, the data and the kind of index, in a line each."""
    table, settings = result.timeseries, result.settings
    constants = "".join(f", {name} = {value:.4g}" for name, value in result.constants.items())
    constants = "" if "δ" in model_name(settings) else constants.replace("delta", "δ")
    explained = " and ".join(
        f"{share:.1%}" + f" ({part})" * (len(result.fits) > 1)
        for part, share in result.fits["explained"].dropna().items()
    )
    used = table["hauls"].sum()
    levels = [
        f"{name} = {number(level) if isinstance(level, float) else level}"
        for name, level in list(result.reference.items())[1:]
    ]
    where = f"at {', '.join(levels)}" if levels else "of the year alone"
    return [
        f"Model: {' + '.join(result.terms)}; {model_name(settings)}{constants}",
        f"{used:,} of {used + len(result.removed):,} hauls, {spans(table.index)}; deviance "
        f"explained {explained}",
        f"Index {where if settings.index == 'reference' else 'averaged over the covariates'}",
    ]


def readable(result: Standardisation) -> pd.DataFrame:
    """The yearly table as text."""
    table = result.timeseries
    columns = {
        "Hauls": table["hauls"].map("{:,}".format),
        "Zeros": table["zeros"].map("{:,}".format),
    }
    shown = {"nominal": "Nominal", "probability": "P(catch)", "positive": "If caught"}
    shown |= {"index": "Index", "index_se": "SE", "relative": "Relative"}
    columns |= {text: table[name].map(number) for name, text in shown.items() if name in table}
    columns["CV"] = (table["relative_se"] / table["relative"]).map(lambda cv: number(cv, 2))
    return pd.DataFrame(columns).rename_axis("Year")


def as_text(result: Standardisation, *, checks: bool = True) -> str:
    """The summary that a terminal shows; without ``checks`` it only names those that failed."""
    lines = [result.hauls.name, *description(result), verdict(result)]
    lines += check_lines(result.checks) if checks else []
    trials = result.selection
    if len(trials):
        left = [t for t in trials["term"][1:].unique() if t not in result.terms]
        by = result.settings.selection.by.replace("aic", "AIC")
        lines.insert(2, f"Selected by {by}; left out: {', '.join(left) or 'nothing'}")
    return "\n".join(
        [*lines, "", readable(result).reset_index().to_string(index=False, col_space=7)]
    )
