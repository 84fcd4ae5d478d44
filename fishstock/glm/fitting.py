"""Standardise CPUE: clean, select, fit and predict."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import pandas as pd

from fishstock.errors import InputError, within
from fishstock.estimation.checked import announce
from fishstock.glm import checks, tables
from fishstock.glm.confounding import confounding
from fishstock.glm.data import ModelData
from fishstock.glm.formula import Term, term_name
from fishstock.glm.hauls import Hauls
from fishstock.glm.index import index_table, level_weights
from fishstock.glm.part import Part
from fishstock.glm.responses import responses
from fishstock.glm.result import Standardisation, model_name
from fishstock.glm.selection import select
from fishstock.glm.settings import Settings


def validate(hauls: Hauls | pd.DataFrame, settings: Settings | None = None) -> list[str]:
    """Raise any InputError that can be found without fitting, or return the notes on the data."""
    return prepare(hauls, settings or Settings()).notes


def fit(hauls: Hauls | pd.DataFrame, settings: Settings | None = None) -> Standardisation:
    """Fit a GLM to single hauls, and predict a yearly index under constant conditions."""
    settings = settings or Settings()
    hauls = _as_hauls(hauls)
    data = prepare(hauls, settings)
    terms, trials = data.terms, pd.DataFrame()
    with within("glm"):
        if settings.selection.by != "none":
            terms, trials = select(data, responses(data, settings))
        parts = _parts(data, settings, terms)
        index = index_table(data, parts)
    notes = [*data.notes, *checks.notes(data, parts, index)]
    if len(trials):
        notes += [
            f"Selection passed over '{term}', which is confounded with terms in the model."
            for term in trials["term"][trials["outcome"] == "confounded"]
        ]
    response = parts[0].response
    constants = {"delta": response.delta} if settings.family == "lognormal" else {}
    if response.shape is not None:
        constants["power" if response.errors == "tweedie" else "size"] = response.shape
    comparison = _comparison(data, terms, index, notes)
    variables = parts[0].design.variables
    levels = {v: data.factor(v).levels for v in variables if v.form == "factor"}
    result = Standardisation(
        title=hauls.name,
        hauls=hauls,
        settings=settings,
        timeseries=index,
        terms=tuple(map(term_name, terms)),
        levels={v.column: names for v, names in levels.items()},
        reference={
            v.column: levels[v][data.reference[v]] if v in levels else data.reference[v]
            for v in variables
        },
        constants=constants,
        coefficients=tables.coefficient_table(parts),
        fits=tables.fit_table(parts),
        cleaning=data.cleaning.table(),
        removed=data.cleaning.removed(),
        selection=trials,
        comparison=comparison,
        checks=tuple(checks.checks(data, parts, index)),
        notes=tuple(notes),
        _parts=tuple(parts),
    )
    return announce(result)


def prepare(hauls: Hauls | pd.DataFrame, settings: Settings) -> ModelData:
    with within("glm"):
        data = ModelData(_as_hauls(hauls), settings)
        for term in (*data.terms, *data.candidates):
            if len(term) > 1 and data.year in term and settings.index == "reference":
                raise InputError(
                    f"with '{term_name(term)}' the trend differs between levels, so an index at "
                    "one reference level would describe that level alone. Average over them "
                    "(--index-kind average, with --weights for areas), or drop the interaction",
                    data.key,
                )
        with within(*data.key):
            if cause := confounding(data, data.terms):
                raise InputError(cause)
        for name in settings.weights:
            level_weights(data, name)
        responses(data, settings)
    return data


def _as_hauls(hauls: Hauls | pd.DataFrame) -> Hauls:
    return hauls if isinstance(hauls, Hauls) else Hauls(table=hauls)


def _parts(data: ModelData, settings: Settings, terms: Sequence[Term]) -> list[Part]:
    parts = [Part(data, response, terms) for response in responses(data, settings)]
    last = parts[-1]
    if last.residual_df < 1:
        raise InputError(
            f"the model has as many coefficients as hauls to fit, {last.count}, so nothing is left "
            "to measure its error. Use one row for each haul, and cut continuous columns into "
            "classes (--bin)",
            data.key,
        )
    return parts


def _alternatives(settings: Settings) -> Iterator[Settings]:
    for theta in settings.compare.thetas:
        yield settings.model_copy(update={"family": "lognormal", "theta": theta, "delta": None})
    for family in settings.compare.families:
        yield settings.model_copy(update={"family": family})


def _comparison(
    data: ModelData, terms: Sequence[Term], index: pd.DataFrame, notes: list[str]
) -> pd.DataFrame:
    """The same hauls and terms under other families. One that fails is named in ``notes``."""
    own = model_name(data.settings)
    others = {model_name(settings): settings for settings in _alternatives(data.settings)}
    found = {own: index}
    for name in (name for name in others if name != own):
        try:
            parts = _parts(data, others[name], terms)
            table = index_table(data, parts)
            for check in (c for c in checks.checks(data, parts, table) if not c.passed):
                raise InputError(check.message.rstrip("."))
            found[name] = table
        except InputError as error:
            notes.append(f"The comparison leaves out {name}: {error.cause}.")
    if not others:
        return pd.DataFrame()
    return pd.concat(found, names=["model"])[["relative", "relative_se"]]
