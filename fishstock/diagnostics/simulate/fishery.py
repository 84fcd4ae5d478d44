"""Run a described fishery, and observe it as the stock is observed."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.data import AgeIndex, Composition, Fleet, Index, Stock
from fishstock.diagnostics.sampling import Amounts, Proportions, Source
from fishstock.diagnostics.simulate.settings import Fishery
from fishstock.diagnostics.simulate.truth import SERIES, Truth
from fishstock.dynamics.forward import Cohorts
from fishstock.dynamics.recruitment import BevertonHolt, recruitment_multiplier
from fishstock.dynamics.survival import survivorship
from fishstock.errors import InputError, spans
from fishstock.likelihood.normal_errors import log_sd_from_cv
from fishstock.vpa.mlvpa.population import Biology

_KEY = ("simulate", "fishery")


def described_truth(stock: Stock, fishery: Fishery, rng: np.random.Generator) -> Truth:
    """Only the biology, the names and the design of the indices come from ``stock``."""
    first = stock.years[0] if fishery.first_year is None else fishery.first_year
    years = range(first, first + len(fishery.f))
    bare = replace(
        stock,
        years=years,
        catch_numbers=None,
        fleets={},
        indices={},
        age_indices={},
        compositions={},
    )
    biology = Biology(bare)
    cohorts = _run(biology, fishery, rng)
    catch = cohorts.catch()
    fleet = next(iter(stock.fleets), "fleet")
    ages = next((name for name, c in stock.compositions.items() if c.by == "age"), "ages")
    mass = pd.Series(np.sum(catch * biology.catch_mass, axis=1), years)
    effort = pd.Series(fishery.f, years)
    shares = catch / catch.sum(axis=1, keepdims=True)
    indices = dict(_indices(stock, biology, fishery, cohorts))
    surveys = dict(_surveys(stock, biology, fishery, cohorts))
    sources: list[Source] = [
        _amounts("catch", "mass", mass, fishery.catch_sd),
        _amounts("effort", fleet, effort, fishery.effort_sd),
    ]
    if fishery.sample_size:
        sizes = np.full(len(years), fishery.sample_size)
        sources.append(
            Proportions(name=ages, years=np.array(years), fitted=shares, sample_size=sizes)
        )
    for name, index in indices.items():
        sd = fishery.index_sd if index.cv is None else log_sd_from_cv(index.cv.to_numpy())
        sources.append(_amounts("index", name, index.values, sd))
    for name, survey in surveys.items():
        sources.append(
            _amounts("age_index", name, survey.values.unstack().dropna(), fishery.survey_sd)
        )
    composition = Composition(
        values=bare.labelled(shares), by="age", sample_size=fishery.sample_size or None
    )
    series = biology.series(cohorts)
    return Truth(
        description="a simulated fishery",
        stock=replace(
            bare,
            description=f"Simulated, with the biology of: {stock.name}.",
            fleets={fleet: Fleet(catch=mass, effort=effort)},
            compositions={ages: composition},
            indices=indices,
            age_indices=surveys,
        ),
        timeseries=pd.DataFrame(
            {name: series[name] for name in SERIES}, pd.Index(years, name="year")
        ),
        estimates={
            "natural_mortality": float(biology.natural_mortality.mean()),
            "catch.sd": fishery.catch_sd,
            "effort.sd": fishery.effort_sd,
            **({"k": fishery.k, "steepness": fishery.steepness} if fishery.k else {}),
        },
        sources=sources,
    )


def _run(biology: Biology, fishery: Fishery, rng: np.random.Generator) -> Cohorts:
    stock, m = biology.stock, biology.natural_mortality
    for name, ages in (("selectivity", stock.ages), ("initial_numbers", stock.ages[1:])):
        given = getattr(fishery, name)
        if given is not None and len(given) != len(ages):
            raise InputError(
                f"has {len(given)} values, but ages {spans(ages)} need {len(ages)}", (*_KEY, name)
            )
    f = np.outer(fishery.f, fishery.selectivity)
    unfished = survivorship(np.exp(-m[0]), plus_group=stock.plus_group)
    per_recruit = unfished @ biology.spawners(m, 0 * f)[0]
    if not per_recruit > 0:
        raise InputError("leaves no spawners", ("biology", "maturity"))
    recruits = np.array(fishery.recruits or [(fishery.k or 0) / per_recruit] * len(f))
    older = np.array(fishery.initial_numbers or recruits.mean() * unfished[1:])
    if fishery.k is not None:
        curve = BevertonHolt.from_steepness(fishery.steepness, fishery.k, recruits[0])
        for year in range(1, len(f)):
            # Recruits of age 0 cannot be among their own parents.
            recruits[year] = 0.0
            cohorts = Cohorts.follow(recruits, older, f, m, plus_group=stock.plus_group)
            parents = biology.spawning_biomass(cohorts)[max(year - stock.ages[0], 0)]
            residual = rng.normal(0, fishery.sigma_r)
            luck = recruitment_multiplier(residual, fishery.sigma_r, bias_correction=False)
            recruits[year] = curve.recruits(parents) * luck
    return Cohorts.follow(recruits, older, f, m, plus_group=stock.plus_group)


def _indices(
    stock: Stock, biology: Biology, fishery: Fishery, cohorts: Cohorts
) -> Iterator[tuple[str, Index]]:
    """The stock's indices, in those of their years that the fishery has. Catchability is one."""
    for name, index in stock.indices.items():
        abundance = biology.abundance(index, cohorts, np.array(fishery.selectivity))
        values = pd.Series(abundance, np.array(biology.measured_years(index)) - index.lag)
        values = values[values.index.isin(index.values.index[index.values > 0])]
        if len(values):
            yield name, replace(index, values=values, fleet=None)


def _surveys(
    stock: Stock, biology: Biology, fishery: Fishery, cohorts: Cohorts
) -> Iterator[tuple[str, AgeIndex]]:
    everything = biology.stock.labelled(cohorts.numbers)
    if fishery.survey:
        yield "simulated", AgeIndex(values=everything, timing=(0, 0), plus_group=stock.plus_group)
    for name, survey in stock.age_indices.items():
        ages, summed = biology.surveyed_ages(name, survey)
        values = pd.DataFrame(cohorts.alive(*survey.timing) @ summed, everything.index, ages)
        values = values.where(survey.values.reindex_like(values).notna()).dropna(how="all")
        if len(values):
            older = survey.plus_group and ages[-1] == int(survey.values.columns[-1])
            yield name, replace(survey, values=values, effort=None, plus_group=older)


def _amounts(kind: str, name: str, true: Any, sd: float | Array) -> Amounts:
    """``true`` is indexed by year, or for a survey by age and year."""
    return Amounts(
        kind=kind,
        name=name,
        years=true.index.get_level_values(-1).to_numpy(),
        ages=true.index.get_level_values(0).to_numpy() if kind == "age_index" else None,
        fitted=true.to_numpy(),
        sd=sd * np.ones(len(true)),
    )
