"""Hindcast: does the model predict next year's index better than this year's index does?"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishstock.diagnostics.diagnosis.forecasts import forecast
from fishstock.diagnostics.diagnosis.observations import abundance_fits, series_name
from fishstock.diagnostics.diagnosis.peeling import Key, Peel, last_years, peel
from fishstock.diagnostics.diagnosis.peels import FEWEST_YEARS, Peels
from fishstock.diagnostics.diagnosis.settings import Settings
from fishstock.diagnostics.diagnosis.verdicts import (
    Diagnostic,
    Verdict,
    diagnostic,
    failed_refits,
    skipped,
)
from fishstock.errors import spans
from fishstock.estimation.result import Result

NAME = "hindcast"
_FEWEST_PREDICTIONS = 3
# A handful of predictions often gives a MASE a little above one by chance.
_FAILING = 1.5
# A mean log error that is small, however smooth the index.
_ACCURATE = 0.1
_THRESHOLD = (
    f"MASE below 1, over all indices. It fails above {_FAILING:g}, unless the mean log error is "
    f"under {_ACCURATE:g}; between those, or if a peel fails, it is a warning."
)
_COLUMNS = ["index", "age", "year", "observed", "predicted", "naive"]
Prediction = tuple[str, float, int, float, float, float]


def mase(observed: ArrayLike, predicted: ArrayLike, naive: ArrayLike) -> float:
    """Mean absolute scaled error: Σ |ln(observed / predicted)| / Σ |ln(observed / naive)|."""
    errors = [np.abs(np.log(np.divide(observed, guess))).sum() for guess in (predicted, naive)]
    return float(errors[0] / errors[1]) if errors[1] else np.inf


def hindcast(fit: Result, settings: Settings | None = None) -> Diagnostic:
    """Predict each index one year ahead from each peel, without that year's observations.

    ``statistics`` holds the MASE over all indices, and that of each. Uses ``peels`` of the
    settings.
    """
    settings = settings or Settings()
    return hindcast_of(Peels(fit, settings.peels), settings)


def hindcast_of(peels: Peels, settings: Settings) -> Diagnostic:
    fit, count = peels.fit, peels.count
    seen = _as_abundance(abundance_fits(fit).dropna(subset="observed"), fit)
    if seen.empty:
        reason = f"This {fit.method} fit was not fitted to any index, so it predicts none."
        return skipped(NAME, fit, reason)
    if not count:
        return skipped(NAME, fit, f"A peel must keep {FEWEST_YEARS} years, and none would.")
    latest = seen.groupby(["kind", "name"], as_index=False)["year"].max()
    used = {_source(kind, name, fit): year for kind, name, year in latest.itertuples(index=False)}
    rows: list[Prediction] = []
    failures = {}
    for years, (_, outcome) in enumerate(peels.fitted, start=1):
        ahead = peel(fit.stock, fit.settings, years, catches_ahead=1, used=used)
        fits = outcome if isinstance(outcome, str) else forecast(outcome, ahead, fit.stock)
        if isinstance(fits, str):
            failures[f"Hindcast from {ahead.year}"] = fits
        else:
            rows += _predictions(seen, _as_abundance(fits, fit), ahead, fit)
    table = pd.DataFrame(rows, columns=_COLUMNS).sort_values(["index", "age", "year"])
    made = table["predicted"] > 0
    notes = peels.notes + [
        f"The hindcast has no prediction of '{name}' for {spans(sorted(set(part['year'])))}."
        for name, part in table[~made].groupby("index")
    ]
    table = table[made]
    scores = pd.DataFrame(
        [_score(part) for _, part in table.groupby("index")] + [_score(table)],
        pd.Index([*sorted(set(table["index"])), "(all)"], name="index"),
    )
    observed = seen.assign(index=[_title(*key) for key in seen[["kind", "name"]].to_numpy()])
    return diagnostic(
        NAME,
        fit,
        [_verdict(scores, len(failures), count)],
        statistics={
            "mase": scores["mase"].iloc[-1],
            "by_index": scores["mase"].iloc[:-1].to_dict(),
            "predictions": len(table),
            "failed": len(failures),
        },
        tables={
            "predictions": table.reset_index(drop=True),
            "scores": scores.reset_index(),
            "observed": observed[["index", "age", "year", "observed"]].reset_index(drop=True),
        },
        failures=failures,
        notes=tuple(notes),
        text_tables={"Predictions one year ahead.": _readable(scores)} if len(table) else {},
    )


def _title(kind: str, name: str) -> str:
    return f"{name} catch per effort" if kind == "effort" else series_name(kind, name)


def _as_abundance(fits: pd.DataFrame, fit: Result) -> pd.DataFrame:
    """Effort as catch per effort: the catch is known, and a naive forecast should know it too."""
    fits, effort = fits.copy(), fits["kind"] == "effort"
    if effort.any():
        catch = fit.timeseries["catch"].reindex(fits["year"][effort]).to_numpy()
        for column in ("observed", "fitted"):
            fits.loc[effort, column] = catch / fits.loc[effort, column]
    return fits


def _source(kind: str, name: str, fit: Result) -> Key:
    """The stock's series behind an index, which a method may have made from effort or ages."""
    known = last_years(fit.stock)
    return next(key for group in (kind, "effort", "age_indices") if (key := (group, name)) in known)


def _predictions(
    seen: pd.DataFrame, fits: pd.DataFrame, cut: Peel, fit: Result
) -> Iterator[Prediction]:
    """For each series, the year after the last that the peel saw, if it was observed."""
    keys = ["kind", "name", "age"]
    fitted = fits.fillna({"age": -1}).set_index([*keys, "year"])["fitted"].to_dict()
    for kind, name in seen[keys[:2]].drop_duplicates().itertuples(index=False):
        year = 1 + cut.cutoffs[_source(kind, name, fit)]
        index = seen[(seen["kind"] == kind) & (seen["name"] == name)].fillna({"age": -1})
        table = index.pivot(index="year", columns="age", values="observed")
        for age in table.columns if year in table.index else ():
            values, predicted = table[age].dropna(), fitted.get((kind, name, age, year), np.nan)
            earlier = values.loc[: year - 1]
            if year in values.index and len(earlier):
                row = (year, values[year], predicted, earlier.iloc[-1])
                yield _title(kind, name), np.nan if age == -1 else float(age), *row


def _score(rows: pd.DataFrame) -> dict[str, float]:
    observed, predicted, naive = (rows[column].to_numpy(float) for column in _COLUMNS[-3:])
    if not len(rows):
        return {"predictions": 0, "error": np.nan, "naive_error": np.nan, "mase": np.nan}
    return {
        "predictions": len(rows),
        "error": np.abs(np.log(observed / predicted)).mean(),
        "naive_error": np.abs(np.log(observed / naive)).mean(),
        "mase": mase(observed, predicted, naive),
    }


def _verdict(scores: pd.DataFrame, failed: int, count: int) -> Verdict:
    predictions, error, _, score = scores.iloc[-1]
    if failed > count / 2:
        meaning = "In most recent years the method would have had no forecast to give."
        finding = f"Only {count - failed} of {count} peels could be fitted."
        return Verdict(NAME, "fail", finding, _THRESHOLD, meaning)
    if predictions < _FEWEST_PREDICTIONS:
        reason = (
            f"The peeled years hold {predictions:.0f} value(s) to predict, and a score needs "
            f"{_FEWEST_PREDICTIONS}. Ask for more peels."
        )
        return Verdict(NAME, "skipped", reason + failed_refits(failed, count, "peels"))
    finding = f"MASE is {score:.2f} over {predictions:.0f} predictions."
    finding += failed_refits(failed, count, "peels")
    if score > _FAILING and error >= _ACCURATE:
        meaning = (
            "The last observation predicts the next far better than the model does, so do not "
            "trust its short-term forecasts."
        )
        return Verdict(NAME, "fail", finding, _THRESHOLD, meaning)
    if score >= 1:
        meaning = "The model predicts next year's index no better than the last observation does."
        return Verdict(NAME, "warn", finding, _THRESHOLD, meaning)
    meaning = "The model predicts next year's index better than the last observation does."
    return Verdict(NAME, "warn" if failed else "pass", finding, _THRESHOLD, meaning)


def _readable(scores: pd.DataFrame) -> pd.DataFrame:
    text = scores.map("{:.2f}".format).assign(
        predictions=scores["predictions"].map("{:.0f}".format)
    )
    text.columns = pd.Index(["Predictions", "Mean log error", "Naive error", "MASE"])
    return text.rename_axis("Index")
