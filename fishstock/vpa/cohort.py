"""Pope's cohort analysis. docs/vpa.md gives the equations."""

from __future__ import annotations

from fishstock.data.stock import Stock
from fishstock.estimation.checked import announce
from fishstock.estimation.result import Result
from fishstock.vpa.sequential.fitting import calculate
from fishstock.vpa.sequential.settings import Settings

__all__ = ["Settings", "fit", "validate"]


def fit(stock: Stock, settings: Settings | None = None) -> Result:
    """Back-calculate each cohort as if its catch were all taken at mid-year.

    The result's ``steps`` table records which procedure set each input.
    """
    return announce(calculate("cohort", fit, stock, settings or Settings()))


def validate(stock: Stock, settings: Settings | None = None) -> list[str]:
    """Raise the InputError that ``fit`` would, or return its notes on the data."""
    return list(calculate("cohort", fit, stock, settings or Settings()).notes)
