"""Stock-recruit curves fitted to the output of an assessment, or to a plain table.

``fit(source, settings)`` ranks the curves by AICc and bootstraps the chosen one. ``run_trials``
tests the estimators on simulated data. docs/recruit.md gives the equations.
"""

from fishstock.recruitment.fitting import fit
from fishstock.recruitment.result import RecruitFit
from fishstock.recruitment.settings import Settings
from fishstock.recruitment.trials import run_trials

__all__ = ["RecruitFit", "Settings", "fit", "run_trials"]
