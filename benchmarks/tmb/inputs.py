"""fishstock's data, starts and bounds, in the form that the TMB models take."""

import numpy as np

from fishstock.aspm.model import Model as Aspm
from fishstock.estimation.problem import Problem
from fishstock.vpa.mlvpa.model import Model as Vpa


def aspm_inputs(model: Aspm, problem: Problem, start: np.ndarray) -> dict:
    vectors = {"start": start, "lower": problem.lower, "upper": problem.upper}
    sigma_r = model.settings.recruitment.sigma_r
    given = {side: aspm_parameters(problem.names, x, sigma_r) for side, x in vectors.items()}
    return {"data": aspm_data(model), **given}


def hake_inputs(model: Vpa, problem: Problem, start: np.ndarray, replicates: list[dict]) -> dict:
    vectors = {"start": start, "lower": problem.lower, "upper": problem.upper}
    return {
        "data": hake_data(model),
        "replicates": [hake_observations(model, drawn) for drawn in replicates],
        **{side: hake_parameters(model, x) for side, x in vectors.items()},
    }


def aspm_data(model: Aspm) -> dict:
    population = model.population
    pelagic, lengths = population.gears["pelagic"]({}), population.lengths
    indices, samples = model.indices, model.compositions
    cvs = [term.index.cv for term in indices]
    return {
        "catches": population.catches,
        "pelagic_at_age": pelagic.at_age,
        "pelagic_weight": pelagic.weight,
        "spawning_mass": model.stock.table("maturity").to_numpy()[0] * population.stock_mass[0],
        "lengths": lengths.centres,
        "length_mass": lengths.mass,
        "key": lengths.key,
        "bin_of_length": samples[0].composition.membership(lengths.centres).argmax(axis=0),
        "demersal_block": np.array([0, 1, 5, 2, 3])[population.gears["demersal"].block_of_year],
        "index_cells": _cells(indices),
        "log_index": np.log(np.concatenate([term.observed for term in indices])),
        "index_variance": np.concatenate(
            [
                0 * term.rows if cv is None else np.log1p(cv[term.observed.index] ** 2)
                for term, cv in zip(indices, cvs, strict=True)
            ]
        ),
        "sample_cells": _cells(samples),
        "root_proportions": np.sqrt(np.concatenate([term.observed for term in samples]) + 1e-14),
        "first_residual": population.residual_years[0] - model.stock.years[0],
    }


def aspm_parameters(names: list[str], x: np.ndarray, sigma_r: float) -> dict:
    """One of fishstock's vectors, such as a start or a bound, as TMB's parameter list."""

    def part(*words: str) -> np.ndarray:
        return x[[any(word in name for word in words) for name in names]]

    return {
        "log_k": x[names.index("k")],
        "log_curves": part("selectivity").reshape(-1, 2).T,
        "residuals": part("recruitment_residual"),
        "log_spring_q": part("catchability"),
        "added_variance": part("additional_sd"),
        "log_sigma_r": x[names.index("sigma_r")] if "sigma_r" in names else np.log(sigma_r),
    }


def hake_observations(model: Vpa, observed: dict) -> dict:
    ages = observed[model.ages.label]
    counts = model.ages.sample_size[:, None] * ages
    return {
        "counts": counts,
        "catchable": model.ages.catchable(ages),
        "log_catch": np.log(observed["catch.mass"]),
        "log_effort": np.log(observed["effort"]),
        "saturated": np.sum(counts * np.log(ages + 1e-14)),
    }


def hake_data(model: Vpa) -> dict:
    return hake_observations(model, model.data) | {
        "catch_mass": model.biology.catch_mass[0],
        "spawning_mass": model.stock.table("maturity").to_numpy()[0] * model.biology.stock_mass[0],
    }


def hake_parameters(model: Vpa, x: np.ndarray) -> dict:
    cohorts = len(model.cohort_names)
    rest = dict(zip(("midpoint", "log_width", "drift", "log_effort_per_f"), x[-4:], strict=True))
    return {"log_cohorts": x[:cohorts], "log_f": x[cohorts:-4], **rest}


def _cells(terms: list) -> np.ndarray:
    return np.array([(place, row) for place, term in enumerate(terms) for row in term.rows])
