"""What a projection returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishstock.advice.projection.settings import Settings
from fishstock.advice.simulation.outlook import Outlook
from fishstock.estimation.text import number, percent


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Projection(Outlook):
    """Each model under each scenario.

    Attributes:
        statistics: By model and scenario: the median and percentiles of ``final_depletion``, the
            ``chance_below_limit`` in any year, the median of the ``mean_catch``, the
            ``shortfall_chance`` that any catch is capped, and the ``mean_shortfall`` a year.
        options: The short-term catch options of each model.
    """

    settings: Settings
    statistics: pd.DataFrame
    options: pd.DataFrame

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        own = {"statistics": self.statistics.reset_index(), "catch_options": self.options}
        return own | super().tables

    def headline(self) -> dict[str, Any]:
        return {
            "scenarios": self.statistics.reset_index().to_dict("records"),
            "catch_options": self.options.to_dict("records"),
        }

    def readable(self) -> dict[str, pd.DataFrame]:
        models = list(self.assumptions.index)
        tables = {f"Scenarios: {model}": self.scenario_table(model) for model in models}
        return tables | {f"Catch options: {models[0]}": self.option_table(models[0])}

    def scenario_table(self, model: str) -> pd.DataFrame:
        """One model's statistics as text."""
        rows = self.statistics.xs(model)
        span = rows["final_depletion_p05"].map(percent) + " to "
        table = {
            f"B{self.years[-1] + 1}/K": rows["final_depletion"].map(percent),
            "90% of runs": span + rows["final_depletion_p95"].map(percent),
            f"Below {self.settings.depletion_limit:g} K": rows["chance_below_limit"].map(percent),
            f"Catch ({self.unit})": rows["mean_catch"].map(number),
            "Capped": rows["shortfall_chance"].map(percent),
            f"Short ({self.unit})": rows["mean_shortfall"].map(number),
        }
        return pd.DataFrame(table).rename_axis(None)

    def option_table(self, model: str) -> pd.DataFrame:
        """One model's catch options as text."""
        rows = self.options[self.options["model"] == model].set_index("basis").rename_axis(None)
        table = {
            "Year": rows["year"].astype(str),
            f"Catch ({self.unit})": rows["catch"].map(number),
            "F": rows["f"].map(number),
            f"SSB ({self.unit})": rows["ssb"].map(number),
            "Next SSB": rows["next_ssb"].map(number),
            "SSB change": rows["ssb_change"].map(_change),
            "Catch change": rows["catch_change"].map(_change),
        }
        return pd.DataFrame(table)

    def remarks(self) -> list[str]:
        remarks = [
            "B/K and the yearly catch are medians. 'Below' is the chance of falling under that "
            "level in any year, 'Capped' the chance that some catch could not be taken, and "
            "'Short' the mean yearly catch lost to the cap. Catch options have recruits on the "
            "curve, and no uncertainty."
        ]
        if self.options["catch"].isna().any():
            remarks.append("An option without figures cannot be met within the harvest limit.")
        return remarks


def _change(share: float) -> str:
    return "-" if np.isnan(share) else f"{round(share, 4) + 0.0:+.1%}"
