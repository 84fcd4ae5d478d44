"""What an evaluation returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from fishstock.advice.mse.settings import Settings
from fishstock.advice.rules.rule import Rule
from fishstock.advice.simulation.outlook import Outlook
from fishstock.estimation.intervals import LEVEL
from fishstock.estimation.text import number, percent

# Rounding leaves a constant catch with a trace of variation.
_TRACE = 1e-9
_MASSES = ("mean_catch", "catch_range", "mean_shortfall")
_MAIN = ("risk", "final_depletion", "mean_catch", "catch_range", "aav", "disruption")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Evaluation(Outlook):
    """How each rule performed. Errors and 95% intervals are Monte Carlo error alone.

    Attributes:
        fleet: Whose limit the rules set, and whose catch the statistics are of.
        first_year: Of the statistics of catch.
        rules: By name, as tuned if they were.
        chosen: The rule of the trials.
        statistics: ``value``, ``se``, ``lower`` and ``upper`` by rule and statistic.
        by_model: The statistics of each rule in each model alone.
        tuning: By tuned rule: its catch and risk, and its risk on fresh random numbers.
        trials: By robustness trial: the statistics, and a ``verdict`` on the risk.
    """

    settings: Settings
    fleet: str
    first_year: int
    rules: Mapping[str, Rule]
    chosen: str
    statistics: pd.DataFrame
    by_model: pd.DataFrame
    tuning: pd.DataFrame
    trials: pd.DataFrame

    def label(self, statistic: str) -> str:
        """A statistic's name in words."""
        return {
            "risk": "Risk (low B/K)",
            "final_depletion": f"B{self.years[-1] + 1}/K",
            "mean_catch": f"Catch ({self.unit})",
            "catch_range": f"Range ({self.unit})",
            "aav": "AAV",
            "disruption": "Disruption",
            "mean_disruption": "Mean disruption",
            "shortfall_chance": "Capped",
            "mean_shortfall": f"Short ({self.unit})",
            "fallback": "Fell back",
        }[statistic]

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        own = {name: getattr(self, name) for name in ("statistics", "by_model", "tuning", "trials")}
        return {name: t.reset_index() for name, t in own.items() if len(t)} | super().tables

    def headline(self) -> dict[str, Any]:
        return {
            "fleet": self.fleet,
            "first_year": self.first_year,
            "target_risk": self.settings.target_risk,
            "interval_level": LEVEL,
            "rules": {name: rule.to_table() for name, rule in self.rules.items()},
            "statistics": {name: self.statistics.xs(name).T.to_dict() for name in self.rules},
            "by_model": {name: self.by_model.xs(name).T.to_dict() for name in self.rules},
            "tuning": self.tuning.to_dict("index"),
            "chosen": self.chosen,
            "trials": self.trials.to_dict("index"),
        }

    def readable(self) -> dict[str, pd.DataFrame]:
        tables = {"Performance, with bootstrap CVs in brackets": self.performance_table()}
        if len(self.tuning):
            target = percent(self.settings.target_risk)
            tables[f"Tuned to a risk of {target}"] = self.tuning_table()
        if len(self.trials):
            tables[f"Robustness of the rule '{self.chosen}'"] = self.trial_table()
        return tables

    def performance_table(self) -> pd.DataFrame:
        """The main statistics of each rule as text."""
        rows = {}
        for rule in self.rules:
            value, se = (self.statistics[column][rule] for column in ("value", "se"))
            cv = se / value.abs().where(value.abs() > _TRACE)
            rows[rule] = {
                self.label(name): _text(name, value[name])
                + (f" ({cv[name]:.2f})" if cv[name] >= 0 else "")
                for name in self.main
            }
        return pd.DataFrame(rows).T

    @property
    def main(self) -> list[str]:
        """The statistics that summaries show. A bycatch has disruption in place of AAV."""
        found = set(self.statistics.index.get_level_values("statistic"))
        return [
            name for name in _MAIN if name in found - ({"aav"} if "disruption" in found else set())
        ]

    def as_text_table(self, table: pd.DataFrame) -> pd.DataFrame:
        """Those columns of a table that are statistics, as text under their labels."""
        names = [*self.main, "mean_disruption", "shortfall_chance", "mean_shortfall", "fallback"]
        columns = {
            self.label(name): [_text(name, value) for value in table[name]]
            for name in names
            if name in table and (name in self.main or table[name].any())
        }
        return pd.DataFrame(columns, table.index)

    def tuning_table(self) -> pd.DataFrame:
        rows = {}
        for name, row in self.tuning.iterrows():
            rule = self.rules[str(name)]
            values = {key: value or 0.0 for key, value in rule.numbers().items()}
            ends = f"{percent(row['fresh_risk_lower'])} to {percent(row['fresh_risk_upper'])}"
            rows[name] = {
                "Parameters": ", ".join(f"{key} {number(values[key], 4)}" for key in rule.tune),
                self.label("risk"): percent(row["risk"]),
                "On fresh numbers": f"{percent(row['fresh_risk'])} ({ends})",
                "Catch of the worst start": number(row["lowest_catch_of_starts"]),
            }
        return pd.DataFrame(rows).T

    def trial_table(self) -> pd.DataFrame:
        trials = self.trials
        return self.as_text_table(trials).assign(Target=trials["verdict"]).rename_axis(None)

    def remarks(self) -> list[str]:
        settings = self.settings
        run = settings.risk_model in self.assumptions.index
        where = f"in {settings.risk_model}" if run else "in the worst model"
        return [
            f"Risk is the level of B/K that all but {settings.risk_percentile:g}% of runs exceed "
            f"in the worst year, {where}: higher is safer, and the target is "
            f"{percent(settings.target_risk)}. The other statistics are weighted means of the "
            f"models' medians, and those of catch cover {self.first_year}-{self.years[-1]}."
        ]


def _text(statistic: str, value: float) -> str:
    value = 0.0 if abs(value) < _TRACE else value
    return number(value) if statistic in _MASSES else percent(value)
