"""The verdict of a screening, and its caveats."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from fishstock.errors import spans
from fishstock.estimation.checks import Check
from fishstock.screening.correlation import correlate, outliers, paired
from fishstock.screening.result import p_text
from fishstock.screening.series import Yearly
from fishstock.screening.settings import Settings
from fishstock.screening.spectra import SIGNIFICANCE

_FEW_PAIRS = 10


def _allowing_for(p_value: float, tries: int) -> float:
    """Bonferroni's bound for the best of several tries."""
    return min(p_value * tries, 1.0)


def judge(table: pd.DataFrame, lag: int, odd: pd.Index[int]) -> tuple[bool, str, list[Check]]:
    """Whether there is a link both with and without the outliers, the verdict, and its checks."""
    rows = dict(zip(map(int, table.index), table.to_dict("records"), strict=True))
    tries = int(table["r"].count())

    def holds(at: int, ending: str = "", sign: int = 1) -> bool:
        p = _allowing_for(rows[at][f"p_value{ending}"], tries)
        return sign * rows[at][f"r{ending}"] > 0 and p < SIGNIFICANCE

    def p(at: int, ending: str = "") -> str:
        return p_text(_allowing_for(rows[at][f"p_value{ending}"], tries))

    def found(at: int) -> str:
        allowing = f", allowing for {tries} lags" * (tries > 1)
        return f"r = {rows[at]['r']:.2f} at lag {at} (p {p(at)}{allowing})"

    def turning(at: int) -> tuple[str, Check]:
        without = f"{rows[at]['r_without']:.2f} (p {p(at, '_without')})"
        return (
            f"The finding turns on the outlier of {spans(odd)}: {found(at)} with it, and "
            f"{without} without.",
            Check(
                "outliers",
                "warn",
                f"The link is significant only {'with' if holds(at) else 'without'} {spans(odd)}.",
                "Find out whether that value is real before relying on this index.",
            ),
        )

    linked, best = holds(lag) and holds(lag, "_without"), rows[lag]
    # An outlier may hide a link at another lag than the one that it favours.
    hidden = [at for at in rows if holds(at, "_without") and not holds(at)]
    if holds(lag) and not linked:
        verdict, outlying = turning(lag)
    elif hidden and not linked:
        verdict, outlying = turning(max(hidden, key=lambda at: rows[at]["r_without"]))
    else:
        verdict = (
            f"{'The candidate follows the target' if linked else 'No clear link'}: {found(lag)}."
        )
        lowest = min(rows, key=lambda at: np.nan_to_num(rows[at]["r"], nan=np.inf))
        if not linked and holds(lowest, sign=-1) and holds(lowest, "_without", sign=-1):
            verdict = f"The candidate moves against the target: {found(lowest)}."
        message = f"Leaving out {spans(odd)} does not change the finding."
        outlying = Check("outliers", "pass", message if len(odd) else "The candidate has none.")
    worth = f"The {best['pairs']} pairs are worth {best['effective']:.0f} independent ones."
    size = Check("sample_size", "pass", worth)
    if best["effective"] < _FEW_PAIRS:
        remedy = "If both series have a trend, see whether the link survives --detrend."
        size = Check("sample_size", "warn", worth, remedy)
    return linked, verdict, [outlying, size]


def target_outliers(series: Mapping[str, Yearly], lag: int, settings: Settings) -> Iterator[Check]:
    target = series["target"]
    shared = target[target.index.isin(series["candidate"].index + lag)]
    if len(odd := outliers(shared, settings.outlier_sd)):
        r = correlate(paired(series["candidate"], target.drop(odd), lag)).r
        message = f"The target has outliers too, in {spans(odd)}. Without them r = {r:.2f}."
        yield Check("target_outliers", "warn", message, "Try --log.")


def red_noise(series: Mapping[str, Yearly], periodograms: pd.DataFrame) -> Iterator[Check]:
    """Fisher's test is against white noise, so a trend or mere persistence passes for a cycle."""
    for role, values in series.items():
        if not periodograms.empty and role in periodograms.index:
            table = periodograms.xs(role)
            if table["significant"].iloc[:2].any():
                yield Check(
                    f"{role}_trend",
                    "warn",
                    f"'{values.name}' has a significant peak that fits into the series at most "
                    "twice, which is as likely to be a trend as a cycle.",
                    "Other peaks are judged too kindly then; try --detrend.",
                )


def cycles(periodograms: pd.DataFrame) -> str:
    if periodograms.empty or not periodograms["significant"].any():
        return "No period stands out from white noise at the 5% level."
    peaks = periodograms[periodograms["significant"]].sort_values("rank")
    periods = ", ".join(f"{period:.3g}" for period in peaks.index.get_level_values("period"))
    return f"Periods that stand out from white noise at the 5% level: {periods} years."


def through_cohorts(table: pd.DataFrame) -> str:
    best = table.nlargest(1, "r").reset_index().to_dict("records")[0]
    p = p_text(_allowing_for(best["p_value"], len(table)))
    allowing = f", allowing for {len(table)} spans of ages" * (len(table) > 1)
    return (
        f" As recruits grown to ages {best['youngest']}-{best['oldest']}, r = {best['r']:.2f} "
        f"(p {p}{allowing})."
    )
