"""What a stock-recruit fit returns."""

from __future__ import annotations

from dataclasses import dataclass, field

import pandas as pd

from fishstock.dynamics.recruitment import StockRecruit
from fishstock.errors import spans
from fishstock.estimation.analysis import Analysis
from fishstock.estimation.summary import readable
from fishstock.estimation.text import number
from fishstock.recruitment.forms import FORMS
from fishstock.recruitment.settings import Settings

TRIALS = {
    "A": "exact pairs, least squares",
    "B": "pairs with errors, errors in variables",
    "C": "resamples of each set of B",
    "D": "the pairs of B, least squares",
}
_LABELS = {
    "alpha": "α of the median curve",
    "beta": "β",
    "gamma": "γ",
    "correction": "Mean / median",
    "alpha_mean": "α of the mean curve",
    "sigma": "SD of the log residuals",
    "sigma_r": "σ_R, without measurement error",
    "autocorrelation": "Autocorrelation, ρ",
    "steepness": "Steepness",
    "k": "Unfished spawning biomass, K",
    "r0": "Unfished recruitment",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RecruitFit(Analysis):
    """A fitted stock-recruit curve. Intervals are 95% percentiles of the bootstrap.

    Attributes:
        name: The chosen kind of curve.
        curve: Mean recruitment. It is the median if ``bias_correction`` is ``"none"``.
        median_curve: As fitted. Recruits are this × exp(ζ), with ζ ~ N(0, ``sigma_r``²).
        sigma_r: The SD of log recruitment about the curve, without measurement error.
        autocorrelation: Of ζ; zero unless ``errors`` is ``"ar1"``.
        recruit_age: The years from spawning to recruitment.
        spawners_per_recruit: Unfished, if known. Steepness and K rest on it.
        pairs: By year class: ``ssb``, ``recruits``, the ``fitted`` median and the log ``residual``.
        ranking: Every candidate curve, in order of AICc.
        estimates: ``value``, ``se``, ``lower`` and ``upper`` by name.
        replicates: The same quantities in each resample that converged, with its ``flag`` and
            the replicate of the ``assessment`` that it was drawn from.
        trials: The table of ``run_trials``, if they were run on this fit.
    """

    name: str
    settings: Settings
    curve: StockRecruit
    median_curve: StockRecruit
    sigma_r: float
    autocorrelation: float
    recruit_age: int
    spawners_per_recruit: float | None
    pairs: pd.DataFrame
    ranking: pd.DataFrame
    estimates: pd.DataFrame
    replicates: pd.DataFrame
    trials: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def subtitle(self) -> str:
        return (
            f"Curve: {self.name}, by {self.settings.estimator} with {self.settings.errors} errors, "
            f"year classes {spans(self.pairs.index)}, recruits at age {self.recruit_age}"
        )

    def curves(self, table: pd.DataFrame, name: str | None = None) -> StockRecruit:
        """The mean curves in rows of ``replicates`` or ``ranking``, with the row as first axis."""
        form = FORMS[name or self.name]
        names = ["alpha_mean", "beta", *(["gamma"] if form.gammas else [])]
        return form.kind(*(table[column].to_numpy()[:, None] for column in names))

    def remarks(self) -> list[str]:
        remarks = []
        if self.settings.estimator != "least-squares" and len(self.ranking) > 1:
            remarks.append(
                "With measurement error in spawning biomass, AICc is only a rough guide: it "
                "favours steep curves, which pass close to more of the pairs."
            )
        if len(self.trials):
            listed = "; ".join(f"{trial}, {words}" for trial, words in TRIALS.items())
            remarks.append(f"The trials fit data simulated from the chosen curve: {listed}.")
        return remarks

    def readable(self) -> dict[str, pd.DataFrame]:
        ranking = self.ranking
        ranked = pd.DataFrame(
            {
                "Parameters": ranking["parameters"].astype(str),
                "Sum of squares": ranking["sum_of_squares"].map(lambda value: number(value, 5)),
                "ΔAICc": ranking["delta_aicc"].map("{:.2f}".format),
                "Weight": ranking["weight"].map("{:.2f}".format),
                "No interior optimum": ranking["flag"],
            }
        )
        tables = {
            "The chosen curve": readable(self.estimates.rename(index=_LABELS)),
            "The curves by AICc": ranked.rename_axis(None),
        }
        if len(self.trials):
            trials = self.trials.map(number).rename(columns=str.capitalize)
            trials.index = pd.Index([f"{name}, {trial}" for name, trial in self.trials.index])
            tables["Simulation trials"] = trials.rename(columns={"Sd": "SD", "Cv": "CV"})
        return tables
