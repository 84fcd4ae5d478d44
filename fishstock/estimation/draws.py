"""The posterior draws that a Result holds, as plain tables."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fishstock.errors import InputError
from fishstock.estimation.intervals import LEVEL
from fishstock.estimation.quantities import HEADLINE, label
from fishstock.estimation.result import Result
from fishstock.estimation.summary import final_year
from fishstock.estimation.text import number

PREFIX = "posterior_"
CHECKS = ("r_hat", "effective_draws", "divergences", "posterior_bounds")


def posterior_draws(result: Result, count: int | None = None) -> pd.DataFrame | None:
    """Natural values of the estimated parameters, a row for each draw; None without a posterior.

    With ``count``, that many rows are taken evenly from all the chains, and repeat if there are
    too few.

    Raises:
        InputError: If the sampling failed its checks.
    """
    table = result.tables.get(f"{PREFIX}parameters")
    if table is None:
        return None
    if failed := [c.name for c in result.checks if c.name in CHECKS and not c.passed]:
        raise InputError(f"the posterior failed its checks ({', '.join(failed)}); sample it again")
    table = table.set_index(["chain", "draw"])
    return table if count is None else table.iloc[np.arange(count) * len(table) // count]


def posterior_table(result: Result, *, parameters: bool = False) -> pd.DataFrame:
    """The headline estimates, or else every parameter with its prior, as text."""
    summary = result.tables[f"{PREFIX}summary"].set_index("name")
    sampled = summary.index[summary["prior"] != ""]
    wanted = sampled if parameters else [name for name in HEADLINE if name in summary.index]
    table, year = summary.loc[wanted], final_year(result)
    ends = [table[end].map(number) for end in ("lower", "upper")]
    text = pd.DataFrame(
        {
            "Median": table["median"].map(number),
            f"{LEVEL:.0%} interval": ends[0].str.cat(ends[1], sep=" to "),
            "R-hat": table["r_hat"].map("{:.3f}".format),
            "ESS": table[["ess_bulk", "ess_tail"]].min(axis=1).map("{:.0f}".format),
        }
    ).rename_axis(None)
    if parameters:
        return text.assign(Prior=table["prior"])
    return text.rename(index=lambda name: label(name, result.stock, year, method=result.method))
