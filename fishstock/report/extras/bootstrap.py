"""The bootstrap's intervals, beside those of the delta method."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from fishstock.estimation.intervals import LEVEL
from fishstock.estimation.quantities import label
from fishstock.estimation.result import Result
from fishstock.estimation.text import number
from fishstock.report.page import Picture, Section, Table


def sections(result: Result) -> Iterator[Section]:
    if "ssb_bootstrap_cv" not in result.timeseries:
        return
    from fishstock.plots.resampling import bootstrap_series

    caption = f"{LEVEL:.0%} intervals and CVs. Very large ones run off the top of their panels."
    yield Section(
        "Bootstrap",
        [
            result.check("bootstrap").message,
            Picture("bootstrap", bootstrap_series(result), caption),
            Table(_by_year(result), f"{label('ssb', result.stock)} in every year", folded=True),
        ],
    )


def _by_year(result: Result) -> pd.DataFrame:
    table = result.timeseries.dropna(subset="ssb_bootstrap_cv")
    text = {"Estimate": table["ssb"].map(number)}
    if "ssb_se" in table:
        text["CV"] = (table["ssb_se"] / table["ssb"]).map("{:.0%}".format)
    lower, upper = (table[f"ssb_bootstrap_{end}"].map(number) for end in ("lower", "upper"))
    text |= {
        "Bootstrap CV": table["ssb_bootstrap_cv"].map("{:.0%}".format),
        "Bias": table["ssb_bootstrap_bias"].map("{:+.1%}".format),
        "Bootstrap interval": lower.str.cat(upper, sep=" to "),
    }
    return pd.DataFrame(text).rename_axis("Year")
