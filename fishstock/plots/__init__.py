"""Figures. Each function returns a matplotlib Figure and opens no window.

The functions here draw a Result of any method. The sub-modules draw the other outcomes.
"""

from typing import TYPE_CHECKING

from fishstock._lazy import on_first_use

if TYPE_CHECKING:
    from fishstock.plots import advice, comparison, cpue, diagnostics, futures, screening, vpa
    from fishstock.plots.comparison import trajectories
    from fishstock.plots.fits import (
        composition_fits,
        composition_residuals,
        fishing_fits,
        index_fits,
    )
    from fishstock.plots.posterior import posterior_chains, posterior_series
    from fishstock.plots.productivity import kobe, selectivity, stock_recruit, yield_curve
    from fishstock.plots.resampling import bootstrap_series, simulated_fits
    from fishstock.plots.series import biomass, catches, fishing_mortality, recruitment

__all__ = [
    "advice",
    "biomass",
    "bootstrap_series",
    "catches",
    "comparison",
    "composition_fits",
    "composition_residuals",
    "cpue",
    "diagnostics",
    "fishing_fits",
    "fishing_mortality",
    "futures",
    "index_fits",
    "kobe",
    "posterior_chains",
    "posterior_series",
    "recruitment",
    "screening",
    "selectivity",
    "simulated_fits",
    "stock_recruit",
    "trajectories",
    "vpa",
    "yield_curve",
]

on_first_use(
    __name__,
    {
        "comparison": ("trajectories",),
        "fits": ("composition_fits", "composition_residuals", "fishing_fits", "index_fits"),
        "posterior": ("posterior_chains", "posterior_series"),
        "productivity": ("kobe", "selectivity", "stock_recruit", "yield_curve"),
        "resampling": ("bootstrap_series", "simulated_fits"),
        "series": ("biomass", "catches", "fishing_mortality", "recruitment"),
    },
)
