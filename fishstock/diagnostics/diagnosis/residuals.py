"""Runs tests: are the residuals of each series in random order?"""

from __future__ import annotations

from math import comb

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishstock.diagnostics.diagnosis.observations import residual_series
from fishstock.diagnostics.diagnosis.settings import Settings
from fishstock.diagnostics.diagnosis.verdicts import Diagnostic, Verdict, diagnostic, skipped
from fishstock.estimation.result import Result

NAME = "runs_test"
LEVEL = 0.05
# Below this length even two runs are not significant.
FEWEST_VALUES = 8
_MOST_NAMED = 4
_THRESHOLD = (
    f"No series has p below {LEVEL:g} after Holm's correction for the number tested. One that "
    "does before it is a warning, if there are more than chance would give."
)


def runs_probability(residuals: ArrayLike) -> tuple[int, float]:
    """The number of runs of one sign, and the exact chance of so few if the order is random.

    Zeros have no sign and are passed over. Given their signs, residuals that all lie on one side
    have only one order, so their chance is that of tossing the same side every time.
    """
    values = np.asarray(residuals, float)
    signs = values[np.abs(values) > 1e-9] > 0
    if not len(signs):
        return 0, 1.0
    runs, above = 1 + int(np.count_nonzero(np.diff(signs))), int(signs.sum())
    below = len(signs) - above
    if runs == 1:
        return 1, 0.5 ** (len(signs) - 1)
    # r runs split one sign into ⌈r/2⌉ stretches and the other into ⌊r/2⌋.
    orders = sum(
        comb(first - 1, (r - 1) // 2) * comb(second - 1, r // 2 - 1)
        for r in range(2, runs + 1)
        for first, second in ((above, below), (below, above))
    )
    return runs, orders / comb(len(signs), above)


def runs_test(fit: Result, settings: Settings | None = None) -> Diagnostic:
    """Test each index, each age of a survey and each composition's mean for too few runs."""
    residuals = residual_series(fit)
    if residuals.empty:
        reason = f"This {fit.method} fit was not fitted to any series, so it has no residuals."
        return skipped(NAME, fit, reason)
    rows = []
    for name, series in residuals.sort_values("year").groupby("series"):
        runs, p = runs_probability(series["residual"])
        p = p if len(series) >= FEWEST_VALUES else np.nan
        size = [np.sqrt((series[column] ** 2).mean()) for column in ("residual", "standardised")]
        rows.append((name, len(series), runs, p, *size))
    table = pd.DataFrame(rows, columns=["series", "values", "runs", "p", "rmse", "sdnr"])
    table = table.set_index("series").loc[residuals["series"].unique()]
    table["p_adjusted"] = _holm(table["p"].dropna())
    return diagnostic(
        NAME,
        fit,
        [_verdict(table)],
        statistics={"p": table["p"].to_dict(), "p_adjusted": table["p_adjusted"].to_dict()},
        tables={"tests": table.reset_index(), "residuals": residuals},
        text_tables={"Runs of residuals with one sign.": _readable(table)},
    )


def _holm(p: pd.Series[float]) -> pd.Series[float]:
    ordered = p.sort_values()
    return (ordered * np.arange(len(p), 0, -1)).cummax().clip(upper=1)


def _verdict(table: pd.DataFrame) -> Verdict:
    tested = table.dropna(subset="p").sort_values("p")
    if tested.empty:
        return Verdict(NAME, "skipped", f"No series has the {FEWEST_VALUES} values that it needs.")
    low = tested[tested["p"] < LEVEL]
    finding = f"{len(low)} of {len(tested)} series have too few runs"
    named = [f"{name} (p = {p:.2g})" for name, p in low["p"].head(_MOST_NAMED).items()]
    finding += f": {'; '.join(named)}{' and others' * (len(low) > len(named))}." if named else "."
    if short := len(table) - len(tested):
        finding += f" {short} more {'is' if short == 1 else 'are'} too short to test."
    if (low["p_adjusted"] < LEVEL).any():
        meaning = (
            "The model misses a trend in these data for years at a time. Catchability or "
            "selectivity may have changed, and the intervals are too narrow."
        )
        return Verdict(NAME, "fail", finding, _THRESHOLD, meaning)
    if len(low) > LEVEL * len(tested):
        meaning = "Among this many series that could be chance. Look at their residuals."
        return Verdict(NAME, "warn", finding, _THRESHOLD, meaning)
    meaning = "The residuals change sign about as often as independent errors would."
    return Verdict(NAME, "pass", finding, _THRESHOLD, meaning)


def _readable(table: pd.DataFrame) -> pd.DataFrame:
    def text(column: str, form: str) -> pd.Series[str]:
        return table[column].map(lambda value: "-" if np.isnan(value) else format(value, form))

    columns = {
        "Values": text("values", "d"),
        "Runs": text("runs", "d"),
        "p": text("p", ".2g"),
        "Corrected p": text("p_adjusted", ".2g"),
        "RMSE": text("rmse", ".2f"),
        "RMSE / assumed SD": text("sdnr", ".2f"),
    }
    return pd.DataFrame(columns).rename_axis("Series")
