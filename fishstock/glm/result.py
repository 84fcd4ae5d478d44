"""What a standardisation returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishstock.data.index import Index
from fishstock.errors import InputError, spans
from fishstock.estimation.analysis import Analysis
from fishstock.estimation.checked import verdict_of
from fishstock.estimation.text import number
from fishstock.glm import tables
from fishstock.glm.formula import term_name
from fishstock.glm.hauls import Columns, Hauls
from fishstock.glm.index import index_table
from fishstock.glm.part import Part
from fishstock.glm.settings import Settings


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Standardisation(Analysis):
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
    _parts: tuple[Part, ...]

    @property
    def subtitle(self) -> str:
        return f"Model: {' + '.join(self.terms)}; {_family(self)}"

    @property
    def verdict(self) -> str:
        """One sentence on whether the index can be used."""
        return verdict_of(self, "this index")

    def readable(self) -> dict[str, pd.DataFrame]:
        """The yearly table as text, under a caption that says what kind of index it is."""
        return {_kind(self): _yearly(self)}

    def remarks(self) -> list[str]:
        """The hauls used, the deviance explained and what selection left out."""
        explained = " and ".join(
            f"{share:.1%}" + f" ({part})" * (len(self.fits) > 1)
            for part, share in self.fits["explained"].dropna().items()
        )
        used = self.timeseries["hauls"].sum()
        text = (
            f"{used:,} of {used + len(self.removed):,} hauls, {spans(self.timeseries.index)}; "
            f"deviance explained {explained}."
        )
        if len(self.selection):
            left = [t for t in self.selection["term"][1:].unique() if t not in self.terms]
            by = self.settings.selection.by.replace("aic", "AIC")
            text += f" Selection by {by} left out {', '.join(left) or 'nothing'}."
        return [text]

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


def model_name(settings: Settings) -> str:
    if settings.family != "lognormal":
        return settings.family
    if settings.delta is not None:
        return f"lognormal, δ = {settings.delta:g}"
    return f"lognormal, θ = {settings.theta:g}"


def _family(result: Standardisation) -> str:
    name = model_name(result.settings)
    constants = "".join(f", {key} = {value:.4g}" for key, value in result.constants.items())
    return name if "δ" in name else name + constants.replace("delta", "δ")


def _kind(result: Standardisation) -> str:
    if result.settings.index == "average":
        return "Index averaged over the covariates"
    levels = [
        f"{name} = {number(level) if isinstance(level, float) else level}"
        for name, level in list(result.reference.items())[1:]
    ]
    return f"Index at {', '.join(levels)}" if levels else "Index of the year alone"


def _yearly(result: Standardisation) -> pd.DataFrame:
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
