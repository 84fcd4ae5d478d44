"""Surplus production models with observation error: Schaefer, Fox and Pella-Tomlinson.

``fit(stock, settings)`` needs only catches and an index, or effort. ``fit_batch`` refits the same
model to many simulated data sets at once. docs/production.md gives the equations.
"""

from fishstock.production.batch import BatchFit, fit_batch
from fishstock.production.fitting import fit, validate
from fishstock.production.settings import IndexSettings, Settings

__all__ = ["BatchFit", "IndexSettings", "Settings", "fit", "fit_batch", "validate"]
