"""Indices and surveys at age, as terms of the objective."""

from __future__ import annotations

import pandas as pd

from fishstock._arrays import Array
from fishstock.data.index import Index, usable_values
from fishstock.errors import InputError, spans, unknown
from fishstock.estimation.indices import catchability_parameter, rates
from fishstock.estimation.options import Estimate
from fishstock.estimation.parameters import Parameter
from fishstock.likelihood.normal_errors import log_sd_from_cv
from fishstock.vpa.mlvpa.catches import Catches
from fishstock.vpa.mlvpa.population import Biology
from fishstock.vpa.mlvpa.settings import IndexSettings, Settings
from fishstock.vpa.mlvpa.terms import Term, sd_parameter


def index_terms(
    biology: Biology, catches: Catches, settings: Settings
) -> tuple[list[Term], list[str]]:
    """A term for each index and survey in use, and notes on their data."""
    terms, notes = [], []
    for group, build in (("indices", _index), ("age_indices", _survey)):
        members, options = getattr(biology.stock, group), getattr(settings, group)
        for name in options.keys() - members.keys():
            raise InputError(unknown("index", name, members), ("mlvpa", group, name))
        for name in members:
            if group == "indices" and name not in options and catches.repeats_effort(members[name]):
                notes.append(
                    f"Index '{name}' is not used: it is the catch over the effort, and both are "
                    f"fitted already. Set mlvpa.indices.{name}.use = true to count it again."
                )
            elif group == "age_indices" and name not in options and members[name].spare:
                notes.append(
                    f"Index '{name}' is spare, and is not used. Set mlvpa.age_indices.{name}.use "
                    "= true to bring it in."
                )
            elif (own := options.get(name, IndexSettings())).use:
                term, remarks = build(name, biology, own, settings.min_sd)
                terms.append(term)
                notes += remarks
    return terms, notes


def _index(
    name: str, biology: Biology, settings: IndexSettings, floor: float
) -> tuple[Term, list[str]]:
    index, label, key = biology.stock.indices[name], f"index.{name}", ("mlvpa", "indices", name)
    measured = biology.measured_years(index)
    values, notes = usable_values(name, index, measured, settings.zeros)
    years = [year - index.lag for year in measured]
    sd: Parameter | Array
    if settings.sd is None and index.cv is not None:
        sd = _known_sd(name, index.cv[values.index])
    else:
        sd = sd_parameter(f"{label}.sd", _or_estimate(settings.sd), floor, (*key, "sd"))
    catchability = catchability_parameter(
        f"{label}.catchability", settings.catchability, (*key, "catchability")
    )
    term = Term(
        label=label,
        name=name,
        axes={"year": years},
        observed=values.reindex(years).to_numpy(),
        quantity=lambda fishery: biology.abundance(index, fishery.cohorts, fishery.selectivity),
        catchability=[catchability],
        sd=sd,
    )
    return term, notes


def _survey(
    name: str, biology: Biology, settings: IndexSettings, floor: float
) -> tuple[Term, list[str]]:
    stock, survey = biology.stock, biology.stock.age_indices[name]
    label, key = f"age_index.{name}", ("mlvpa", "age_indices", name)
    ages, summed = biology.surveyed_ages(name, survey)
    values, notes = _usable_cells(name, biology, ages, settings)
    present = values.notna().any().to_numpy()
    ages, summed = list(map(int, values.columns[present])), summed[:, present]
    term = Term(
        label=label,
        name=name,
        axes={"year": list(stock.years), "age": ages},
        observed=values[ages].to_numpy(),
        quantity=lambda fishery: fishery.cohorts.alive(*survey.timing) @ summed,
        catchability=[
            catchability_parameter(
                f"{label}.catchability.{age}", settings.catchability, (*key, "catchability")
            )
            for age in ages
        ],
        sd=sd_parameter(f"{label}.sd", _or_estimate(settings.sd), floor, (*key, "sd")),
    )
    return term, notes


def _usable_cells(
    name: str, biology: Biology, ages: list[int], settings: IndexSettings
) -> tuple[pd.DataFrame, list[str]]:
    """A survey per unit of effort, in the stock's years and these ages."""
    years, survey = biology.stock.years, biology.stock.age_indices[name]
    values, notes = survey.values.dropna(how="all"), []
    if others := set(values.columns) - set(ages):
        notes.append(
            f"Index '{name}': left out age {spans(map(int, others))}, which the model does not "
            "follow as a separate age."
        )
    if outside := set(values.index) - set(years):
        notes.append(f"Index '{name}': left out {spans(outside)}, outside {spans(years)}.")
    values = rates(survey).loc[values.index[values.index.isin(years)], ages]
    if survey.effort is not None:
        effort = survey.effort.reindex(values.index)
        if not (effort > 0).all():
            idle = spans(effort.index[~(effort > 0)])
            notes.append(f"Index '{name}': left out {idle}, whose effort is zero or missing.")
    columns = {}
    for age in ages:
        if (values[age] > 0).any():
            try:
                columns[age], said = usable_values(
                    name, Index(values=values[age]), years, settings.zeros
                )
            except InputError as error:
                raise InputError(
                    f"age {age} {error.cause}", ("age_indices", name, "values")
                ) from None
            notes += [note.replace(f"'{name}':", f"'{name}', age {age}:", 1) for note in said]
        else:
            notes.append(f"Index '{name}': left out age {age}, which has no value above zero.")
    if not columns:
        raise InputError(
            f"has no value above zero in {spans(years)}", ("age_indices", name, "values")
        )
    return pd.DataFrame(columns).reindex(index=list(years), columns=ages), notes


def _known_sd(name: str, cv: pd.Series[float]) -> Array:
    if not (cv > 0).all():
        raise InputError(
            f"year {spans(cv.index[~(cv > 0)])} needs a CV above zero", ("indices", name, "cv")
        )
    return log_sd_from_cv(cv.to_numpy())


def _or_estimate(option: float | Estimate | None) -> float | Estimate:
    return Estimate() if option is None else option
