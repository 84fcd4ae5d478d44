"""The bootstrap that a Result carries, for whatever is built on that Result."""

from __future__ import annotations

from typing import TypeAlias

import pandas as pd

from fishstock.estimation.result import Result

Replicates: TypeAlias = dict[str, pd.DataFrame]


def carried(source: object) -> Replicates | None:
    """A fit's bootstrap replicates, or None if it has none.

    Each time series is a table of replicates by years. ``estimates`` is replicates by names, and
    ``fishing_mortality`` is by replicate and year, with ages across.
    """
    if not isinstance(source, Result) or "bootstrap_timeseries" not in source.tables:
        return None
    tables = source.tables
    series = tables["bootstrap_timeseries"].set_index(["replicate", "year"])
    found = {str(name): series[name].unstack("year") for name in series}
    found["estimates"] = tables["bootstrap_estimates"].set_index("replicate")
    if "bootstrap_at_age" in tables:
        at_age = tables["bootstrap_at_age"].set_index(["replicate", "year", "age"])
        found["fishing_mortality"] = at_age["f"].unstack("age")
    return found
