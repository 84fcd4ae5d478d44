"""Leave one out: does the answer rest on a single index?"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from fishstock.data.schema import Schema
from fishstock.data.stock import Stock
from fishstock.diagnostics.diagnosis.observations import abundance_fits, series_name
from fishstock.diagnostics.diagnosis.refits import (
    attempt,
    judged_series,
    relative_change,
    series_of,
    stacked,
)
from fishstock.diagnostics.diagnosis.settings import Settings
from fishstock.diagnostics.diagnosis.verdicts import Diagnostic, Verdict, diagnostic, skipped
from fishstock.estimation.quantities import label
from fishstock.estimation.result import Result
from fishstock.estimation.text import number

NAME = "leave_one_out"
# What the full fit is called in the table of series.
FULL = "(none)"


def leave_one_out(fit: Result, settings: Settings | None = None) -> Diagnostic:
    """Refit without each index in turn, and compare biomass in the last year of the catches.

    ``statistics`` holds each relative change. Uses ``tolerance`` of the settings.
    """
    tolerance = (settings or Settings()).tolerance
    used = abundance_fits(fit).dropna(subset="observed")[["kind", "name"]].drop_duplicates()
    if used.empty:
        return skipped(NAME, fit, f"This {fit.method} fit was not fitted to any index.")
    if len(used) == 1:
        only = series_name(*used.iloc[0])
        return skipped(
            NAME, fit, f"'{only}' is the only index, so there is none to set against it."
        )
    full, runs, failures = series_of(fit), {}, {}
    for kind, name in used.itertuples(index=False):
        outcome = attempt(fit, *_without(fit, kind, name))
        if isinstance(outcome, str):
            failures[f"Without {series_name(kind, name)}"] = outcome
        else:
            runs[series_name(kind, name)] = series_of(outcome)
    final = fit.timeseries.loc[full.index[-1]]
    judged, what = judged_series(fit)
    lower, upper = (final.get(f"{judged}_{end}", np.nan) for end in ("lower", "upper"))
    table = pd.DataFrame({"final": {name: run[judged].iloc[-1] for name, run in runs.items()}})
    table["change"] = [relative_change(value, final[judged]) for value in table["final"]]
    table["within_interval"] = table["final"].between(lower, upper)
    table = table.rename_axis("without")
    return diagnostic(
        NAME,
        fit,
        [_verdict(table, list(failures), tolerance, what)],
        statistics={"change": table["change"].to_dict(), "failed": len(failures)},
        tables={"series": stacked({FULL: full, **runs}, "without"), "changes": table.reset_index()},
        failures=failures,
        text_tables=_readable(fit, table, judged, final[judged]) if runs else {},
    )


def _without(fit: Result, kind: str, name: str) -> tuple[Stock, Schema]:
    """Switched off in the settings where they allow it, so that nothing else takes its place."""
    stock, settings = fit.stock, fit.settings
    fields = type(settings).model_fields
    if kind == "effort":
        return stock, settings.changed({"use_effort": False})
    for home in (kind, "indices"):
        if home in fields:
            return stock, settings.changed({home: {name: {"use": False}}})
    others = {other: index for other, index in getattr(stock, kind).items() if other != name}
    return replace(stock, **{kind: others}), settings  # type: ignore[arg-type]


def _verdict(table: pd.DataFrame, failed: list[str], tolerance: float, what: str) -> Verdict:
    threshold = (
        f"Final {what} moves by at most {tolerance:.0%}. A larger move within the fit's "
        "95% interval, or a refit that fails, is a warning."
    )
    parts = []
    if len(table):
        name = str(table["change"].abs().idxmax())
        parts.append(
            f"The largest change in final {what} is {table['change'][name]:+.0%}, without {name}."
        )
    if failed:
        names = ", ".join(failed).replace("Without ", "")
        parts.append(f"{len(failed)} of {len(failed) + len(table)} refits failed: without {names}.")
    finding, large = " ".join(parts), table[table["change"].abs() > tolerance]
    if len(beyond := large[~large["within_interval"]]):
        meaning = (
            f"The other data tell a different story from {' and '.join(beyond.index)}. The answer "
            "is only as good as that index, so report the fit without it too."
        )
        return Verdict(NAME, "fail", finding, threshold, meaning)
    if len(large):
        meaning = "One index moves the answer, though by no more than its stated uncertainty."
        return Verdict(NAME, "warn", finding, threshold, meaning)
    if failed:
        meaning = "The other data cannot stand in for an index without which the fit fails."
        return Verdict(NAME, "warn", finding, threshold, meaning)
    return Verdict(NAME, "pass", finding, threshold, "No one index decides the answer.")


def _readable(
    fit: Result, table: pd.DataFrame, judged: str, full: float
) -> dict[str, pd.DataFrame]:
    rows = {FULL: [number(full), ""]}
    rows |= {str(n): [number(r["final"]), f"{r['change']:+.1%}"] for n, r in table.iterrows()}
    columns = [label(f"{judged}_final", fit.stock, method=fit.method), "Change"]
    text = pd.DataFrame(rows, columns).T.rename_axis("Left out")
    return {"The fit without each index.": text}
