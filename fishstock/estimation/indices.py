"""An index of abundance with lognormal error, as the production models fit it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pydantic import PositiveFloat

from fishstock._arrays import Array, Real
from fishstock.data.index import AgeIndex, Index, ZeroPolicy, usable_values
from fishstock.data.schema import Schema
from fishstock.errors import InputError, Key, spans
from fishstock.estimation.fit_tables import index_table
from fishstock.estimation.options import Estimate, NuisanceOption, Option, unstarted
from fishstock.estimation.parameters import Parameter
from fishstock.estimation.problem import Values
from fishstock.likelihood.normal_errors import (
    closed_form_catchability,
    closed_form_sd,
    log_sd_from_cv,
    normal,
)


class IndexSettings(Schema):
    """How one index is fitted.

    Attributes:
        catchability: A number, such as 1 for an absolute index, ``"estimate"`` or
            ``"closed-form"``.
        sd: One log SD for every year, used in place of any CVs. An index without CVs has
            ``"closed-form"`` by default.
        additional_sd: Added in quadrature to the CVs. Estimated by default.
        min_sd: The floor of an estimated ``sd``.
        zeros: What to do with a zero: ``"omit"``, ``"half-minimum"`` or ``"refuse"``.
        weight: Multiplies the likelihood.
    """

    use: bool = True
    catchability: NuisanceOption = "closed-form"
    sd: NuisanceOption | None = None
    additional_sd: Option | None = None
    min_sd: PositiveFloat = 0.05
    zeros: ZeroPolicy = "omit"
    weight: PositiveFloat = 1.0


class IndexFit(NamedTuple):
    objective: Real
    catchability: Real
    predicted: Array
    """For every year that the index could have a value."""
    residuals: Array
    sd: Array


class LognormalIndex:
    """One index: its usable observations, its parameters and its likelihood.

    Attributes:
        years: Those in which it could have a value, which measure the years ``measured``.
        rows: The positions among them of the ``observed`` values.
    """

    def __init__(
        self, name: str, index: Index, measured: range, settings: IndexSettings, key: Key
    ) -> None:
        self.name, self.index, self.settings, self._key = name, index, settings, key
        self.label = f"index.{name}"
        self.years = np.array(measured) - index.lag
        self.observed, self.notes = usable_values(name, index, measured, settings.zeros)
        self.rows = self.observed.index.to_numpy() - self.years[0]
        self._cv = self._sampling_cv()
        self.catchability_name = f"{self.label}.catchability"
        self.sd_name = f"{self.label}.{'sd' if self._cv is None else 'additional_sd'}"
        self.sd_option = self._sd_option()
        self.parameters = [*self._catchability_parameters(), *self._sd_parameters()]

    def fit(self, values: Values, abundance: Array, observed: Array) -> IndexFit:
        """The likelihood of ``observed``, given what it measures in each of its ``years``."""
        sd = values.get(self.sd_name, 1.0)
        if self._cv is not None:
            sd = log_sd_from_cv(self._cv, sd)
        catchability = values.get(self.catchability_name)
        if catchability is None:
            catchability = closed_form_catchability(observed, abundance[self.rows], sd)
        predicted = catchability * abundance
        residuals = np.log(observed) - np.log(predicted[self.rows])
        if self.sd_option == "closed-form":
            sd = closed_form_sd(residuals, self.settings.min_sd)
        objective = self.settings.weight * normal(residuals, sd)
        return IndexFit(objective, catchability, predicted, residuals, sd * np.ones(len(self.rows)))

    def quantities(self, values: Values, fit: IndexFit) -> dict[str, Any]:
        """Its catchability, SD and fitted values, under keys of the form "GROUP:NAME"."""
        estimates = {self.catchability_name: fit.catchability}
        estimates |= {parameter.name: values[parameter.name] for parameter in self.parameters}
        estimates.setdefault(self.sd_name, fit.sd[0])
        named = {f"estimate:{name}": value for name, value in estimates.items()}
        return named | {f"array:{self.label}": fit.predicted}

    def conditional_variances(self, fit: IndexFit) -> dict[str, Any]:
        """The variance of each closed-form estimate with every other parameter known.

        The delta method sees only how such an estimate moves with the parameters. Its own
        sampling variance, q² / (w Σ 1/σ²) or σ² / (2 w n), has to be added.
        """
        weight, variances = self.settings.weight, {}
        if self.settings.catchability == "closed-form":
            information = weight * np.sum(fit.sd**-2.0)
            variances[f"estimate:{self.catchability_name}"] = fit.catchability**2 / information
            variances[f"array:{self.label}"] = fit.predicted**2 / information
        if self.sd_option == "closed-form":
            variances[f"estimate:{self.sd_name}"] = fit.sd[0] ** 2 / (2 * weight * len(fit.sd))
        return variances

    @property
    def floor(self) -> float | None:
        """The least that its SD may be, if that is estimated."""
        estimated = self._cv is None and not isinstance(self.sd_option, float)
        return self.settings.min_sd if estimated else None

    def table(self, fit: IndexFit, se: Array) -> pd.DataFrame:
        """Its rows of ``index_fits``."""
        fitted = pd.Series(fit.predicted, self.years)
        return index_table(self.name, self.observed, fitted, fit.sd, se)

    def _sampling_cv(self) -> Array | None:
        cv = self.index.cv
        if cv is None or self.settings.sd is not None:
            if self.settings.additional_sd is not None:
                raise InputError(
                    "only applies to an index with CVs and no sd", (*self._key, "additional_sd")
                )
            return None
        cv = cv[self.observed.index]
        unusable = cv.index[cv.isna() | ((cv == 0) & (self.settings.additional_sd == 0))]
        if len(unusable):
            raise InputError(
                f"year {spans(unusable)} needs a CV above zero", ("indices", self.name, "cv")
            )
        return cv.to_numpy()

    def _sd_option(self) -> float | Estimate | str:
        settings = self.settings
        if self._cv is not None:
            return Estimate() if settings.additional_sd is None else settings.additional_sd
        return "closed-form" if settings.sd is None else settings.sd

    def _catchability_parameters(self) -> list[Parameter]:
        if isinstance(option := self.settings.catchability, str):
            return []
        return [
            catchability_parameter(self.catchability_name, option, (*self._key, "catchability"))
        ]

    def _sd_parameters(self) -> list[Parameter]:
        if isinstance(self.sd_option, str):
            return []
        default = Parameter(self.sd_name, 0.3, self.settings.min_sd, 5.0, "log", nuisance=True)
        if self._cv is not None:
            default = replace(default, lower=0.0 if self._cv.all() else 0.01, scale="square")
        key = (*self._key, "sd" if self._cv is None else "additional_sd")
        return [default.given(self.sd_option, key)]


def catchability_parameter(name: str, option: float | Estimate, key: Key) -> Parameter:
    return Parameter(name, 1.0, 1e-20, 1e20, "log", nuisance=True).given(option, key)


def matching_catchabilities(
    terms: Iterable[LognormalIndex], fits: Iterable[IndexFit]
) -> dict[str, float]:
    """For each free catchability without a start, that which matches its index on average."""
    return {
        term.catchability_name: float(fit.catchability * np.exp(np.mean(fit.residuals)))
        for term, fit in zip(terms, fits, strict=True)
        if unstarted(term.settings.catchability)
    }


def solved_sds(terms: Iterable[LognormalIndex], fits: Iterable[IndexFit]) -> list[Array]:
    """The log SDs of each index whose catchability is in closed form."""
    pairs = zip(terms, fits, strict=True)
    return [fit.sd for term, fit in pairs if term.settings.catchability == "closed-form"]


def rates(index: AgeIndex) -> pd.DataFrame:
    """An index's values at age per unit of effort. A year without effort has none."""
    if (effort := index.effort) is None:
        return index.values
    values = index.values
    return values.div(effort.where(effort > 0).reindex(values.index), axis=0)
