"""Figures of any Result. Each function returns a matplotlib Figure and opens no window."""

from fishstock.plots.comparison import trajectories
from fishstock.plots.fits import composition_fits, composition_residuals, index_fits
from fishstock.plots.productivity import kobe, selectivity, stock_recruit, yield_curve
from fishstock.plots.series import biomass, catches, fishing_mortality, recruitment

__all__ = [
    "biomass",
    "catches",
    "composition_fits",
    "composition_residuals",
    "fishing_mortality",
    "index_fits",
    "kobe",
    "recruitment",
    "selectivity",
    "stock_recruit",
    "trajectories",
    "yield_curve",
]
