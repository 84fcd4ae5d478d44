"""What a calculation of reference points returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from fishstock.advice.refpoints.settings import Settings
from fishstock.estimation.analysis import Analysis
from fishstock.estimation.quantities import worded
from fishstock.estimation.summary import readable
from fishstock.estimation.text import number
from fishstock.recruitment import RecruitFit

NOT_DEFINED = "not defined"
_POINTS = {
    "unfished": "Unfished",
    "f_01": "F0.1",
    "f_max": "Fmax",
    "f_med": "Fmed",
    "f_msy": "F at MSY",
    "f_crash": "Fcrash",
    "recent": "Recent F",
}
_COLUMNS = {
    "f": "F",
    "yield_per_recruit": "Yield / recruit",
    "spr": "SPR",
    "catch": "Catch",
    "ssb": "Spawning biomass",
}


def point_label(name: str) -> str:
    return _POINTS.get(name) or f"F at {name.removeprefix('f_spr_')}% SPR"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ReferencePoints(Analysis):
    """Reference points. F is the stock's summary F, and what is not defined is NaN.

    Attributes:
        method: That of the fit, if there was one.
        basis: In words, the curve and the years that the points rest on.
        intervals: In words, what the 95% intervals take into account.
        current_year: The year of ``ssb_final``, the status and the quota.
        estimates: ``value``, ``se``, ``lower`` and ``upper`` by name.
        undefined: Why each estimate that is NaN is so.
        points: The equilibrium at each reference point.
        curve: The same columns from no fishing upwards.
        risk: The ``risk`` of each constant ``catch``, its Monte Carlo ``se``, and the share of
            runs in which the harvest limit left a ``shortfall``.
        sigma_r: The SD of log recruitment in those runs, which also has an ``autocorrelation``.
        replicates: The estimates in each replicate of the bootstrap.
        recruit: The stock-recruit fit, if one was made.
    """

    settings: Settings
    method: str
    basis: str
    intervals: str
    current_year: int | None
    estimates: pd.DataFrame
    undefined: Mapping[str, str]
    points: pd.DataFrame
    curve: pd.DataFrame
    risk: pd.DataFrame = field(default_factory=pd.DataFrame)
    sigma_r: float | None = None
    autocorrelation: float | None = None
    replicates: pd.DataFrame = field(default_factory=pd.DataFrame)
    recruit: RecruitFit | None = None

    @property
    def subtitle(self) -> str:
        return self.basis

    def label(self, name: str) -> str:
        """An estimate's name in words, with its unit."""
        unit = f" ({self.units.biomass})" if self.units else ""
        now = (
            f"Spawning biomass in {self.current_year}" if self.current_year else "Spawning biomass"
        )
        risk = self.settings.risk
        words = {
            "msy": f"MSY{unit}",
            "ssb_msy": f"Spawning biomass at MSY, B_MSY{unit}",
            "k": f"Unfished spawning biomass, K{unit}",
            "ssb_final": f"{now}{unit}",
            "ssb_over_ssb_msy_final": f"{now} / B_MSY",
            "depletion_final": f"{now} / K",
            "ssb_01": f"Spawning biomass under the f0.1 strategy{unit}",
            "quota_01": f"The f0.1 quota, Q0.1{unit}",
            "catch_at_risk": f"Largest constant catch at {100 * risk.level:g}% risk{unit}",
        }
        return worded(words.get(name) or point_label(name), self.method)

    def readable(self) -> dict[str, pd.DataFrame]:
        estimates = readable(self.estimates)
        estimates.loc[list(self.undefined), "Estimate"] = NOT_DEFINED
        points = self.points.dropna(subset="f").filter(list(_COLUMNS)).map(number)
        columns = {name: worded(words, self.method) for name, words in _COLUMNS.items()}
        return {
            "Reference points": estimates.rename(index=self.label),
            "The equilibrium at each": points.rename(
                index=point_label, columns=columns
            ).rename_axis(None),
        }

    def remarks(self) -> list[str]:
        by_reason: dict[str, list[str]] = {}
        for name, reason in self.undefined.items():
            by_reason.setdefault(reason, []).append(name)
        remarks = [self.intervals]
        remarks += [f"Not defined: {', '.join(names)}. {why}" for why, names in by_reason.items()]
        if len(self.risk):
            risk = self.settings.risk
            remarks.append(
                f"Risk is the share of {risk.runs:,} runs in which spawning biomass, starting at "
                f"{risk.start:g} K, falls below {risk.threshold:g} K within {risk.years} years. "
                f"Only recruitment varies, with σ_R = {self.sigma_r:.2f} and an autocorrelation of "
                f"{self.autocorrelation:.2f}: the curve and the biology are taken as known."
            )
        return remarks
