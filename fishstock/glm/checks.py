"""Checks on a standardisation, and notes on what it did with awkward data."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from fishstock.errors import spans
from fishstock.estimation.checks import Check
from fishstock.estimation.text import listed
from fishstock.glm import shapes
from fishstock.glm.data import ModelData
from fishstock.glm.formula import term_name
from fishstock.glm.part import Part

_FEW_HAULS = 10
_OVERDISPERSED = 1.5
# Above this share of zeros, the trend of a lognormal index depends on the δ that was chosen.
_MANY_ZEROS = 0.1


def checks(data: ModelData, parts: Sequence[Part], index: pd.DataFrame) -> list[Check]:
    found = [_convergence(parts), _index(index, parts[-1].response.delta), _sample_size(index)]
    response = parts[-1].response
    if not response.has_dispersion:
        found.append(_dispersion(parts[-1]))
    if response.delta:
        found.append(_zeros(data))
    given = data.settings.power if response.errors == "tweedie" else data.settings.size
    if response.shape is not None and given is None:
        found.append(_shape(response.errors, response.shape))
    return found


def notes(data: ModelData, parts: Sequence[Part], index: pd.DataFrame) -> Iterator[str]:
    if empty := spans(index.index[index["nominal"] == 0]):
        yield f"Every haul of {empty} caught nothing, so the index is 0 there, and has no CV."
    for value, what in (
        (0, "No haul caught anything in {}, so the expected catch is 0 there"),
        (1, "Every haul caught something in {}, so the probability of a catch is 1 there"),
    ):
        places = [
            f"{term_name(pin.term)} = "
            + ":".join(data.factor(v).levels[i] for v, i in zip(pin.term, pin.levels, strict=True))
            for pin in sorted(parts[0].pins, key=lambda pin: (term_name(pin.term), pin.levels))
            if pin.value == value and (value or pin.term != (data.year,))
        ]
        if places:
            after = " (not counting hauls in levels that were already at 0 or 1)"
            mixed = len({pin.value for pin in parts[0].pins}) > 1
            yield f"{what.format(listed(places) + after * mixed)}, with no standard error."
    for part in parts:
        for variable, level in part.baselines.items():
            if level != data.reference[variable]:
                yield (
                    f"The {part.response.name} coefficients of {variable} are relative to "
                    f"{data.factor(variable).levels[level]}, as the reference level has none."
                )
    if crossed := [t for t in parts[0].design.terms if len(t) > 1 and data.year in t]:
        how = "the weights given" if data.settings.weights else "their share of all hauls"
        yield (
            f"With {listed(map(term_name, crossed))} the trend differs between levels. The index "
            f"weights them by {how}; for areas, the weights should be their sizes."
        )
    errors = parts[0].response.errors
    if errors in ("poisson", "negative-binomial") and (data.catch % 1).any():
        yield (
            f"The {errors} family is for counts, but some catches are not whole numbers. Its "
            "standard errors depend on the unit of catch; quasi-poisson and tweedie do not."
        )
    if errors == "tweedie" and parts[0].count > shapes.MOST_FOR_TWEEDIE:
        yield (
            f"The Tweedie likelihood was maximised over up to {shapes.MOST_FOR_TWEEDIE:,} evenly "
            "spaced hauls. The coefficients and their errors use all."
        )


def _convergence(parts: Sequence[Part]) -> Check:
    for part in parts:
        if not part.converged or not np.isfinite(part.covariance).all():
            return Check(
                "convergence",
                "fail",
                f"The {part.response.name} model has no finite best fit, or did not reach it.",
                "A covariate, or a combination of levels, may separate the zeros from the "
                "catches. Drop a term, or group some levels.",
            )
    if np.allclose(parts[-1].y, parts[-1].mean, rtol=1e-9, atol=1e-9 * np.abs(parts[-1].y).max()):
        return Check(
            "convergence",
            "fail",
            "The model fits every haul exactly, so it has no measure of error.",
            "Check that the effort was not worked out from the catch.",
        )
    return Check("convergence", "pass", "The coefficients converged.")


def _index(index: pd.DataFrame, delta: float) -> Check:
    if lacking := spans(index.index[~np.isfinite(index["index"])]):
        what = "the prediction less δ" if delta else "the prediction at the reference levels"
        other = "a delta or Tweedie family" if delta else "--index-kind average"
        return Check(
            "index",
            "fail",
            f"There is no index for {lacking}, where {what} is not above zero.",
            f"Use {other}, or reference levels with better catches.",
        )
    if vague := spans(index.index[index["relative_se"] > index["relative"]]):
        return Check(
            "index",
            "warn",
            f"The CV is above 1 in {vague}.",
            "Look for few hauls, or for a factor whose levels hardly overlap between years.",
        )
    return Check("index", "pass", "Every year has an index, and no CV is above 1.")


def _sample_size(index: pd.DataFrame) -> Check:
    if few := spans(index.index[(index["hauls"] - index["zeros"]).between(1, _FEW_HAULS - 1)]):
        return Check(
            "sample_size",
            "warn",
            f"Fewer than {_FEW_HAULS} hauls caught anything in {few}.",
            "The interval of such a year is rough. Consider leaving it out.",
        )
    return Check("sample_size", "pass", f"No year's index rests on under {_FEW_HAULS} catches.")


def _dispersion(part: Part) -> Check:
    message = f"The variance is {part.pearson:,.2f} times what the family assumes"
    if part.pearson > _OVERDISPERSED:
        return Check(
            "dispersion",
            "warn",
            f"{message}, so the CVs are about {np.sqrt(part.pearson):.1f} times too small.",
            "Use quasi-poisson or tweedie before giving this index to an assessment.",
        )
    return Check("dispersion", "pass", f"{message}.")


def _zeros(data: ModelData) -> Check:
    share = np.mean(data.catch == 0)
    message = f"{share:.1%} of the hauls caught nothing"
    if share > _MANY_ZEROS:
        remedy = "Compare values of theta (--compare), or use a delta or Tweedie family."
        return Check("zeros", "warn", f"{message}, so the index depends on δ.", remedy)
    return Check("zeros", "pass", f"{message}.")


def _shape(errors: str, shape: float) -> Check:
    tweedie = errors == "tweedie"
    name, bounds = ("power", shapes.POWER_BOUNDS) if tweedie else ("size", shapes.SIZE_BOUNDS)
    if np.isclose(shape, bounds, rtol=1e-3).any():
        simpler = "gamma" if tweedie and shape > 1.5 else "quasi-poisson"
        return Check(
            "shape", "warn", f"The {name} is at its bound, {shape:g}.", f"Try the {simpler} family."
        )
    return Check("shape", "pass", f"The {name} is estimated at {shape:.4g}.")
