"""Screening of candidate indices: is this yearly series an index of that one?"""

from fishstock.screening.analysis import screen
from fishstock.screening.correlation import lagged_correlation
from fishstock.screening.result import Screening
from fishstock.screening.series import adult_biomass, without_birds
from fishstock.screening.settings import Cohorts, Seabirds, Settings
from fishstock.screening.spectra import coherency, critical_share, periodogram

__all__ = [
    "Cohorts",
    "Screening",
    "Seabirds",
    "Settings",
    "adult_biomass",
    "coherency",
    "critical_share",
    "lagged_correlation",
    "periodogram",
    "screen",
    "without_birds",
]
