"""How future recruits vary about the curve."""

from __future__ import annotations

from dataclasses import dataclass

from fishstock.advice.simulation.past import Recruits
from fishstock.advice.simulation.settings import Future
from fishstock.errors import InputError
from fishstock.estimation.result import Result


@dataclass(frozen=True)
class Luck:
    """The process of the log residuals.

    Attributes:
        first_year: Of random recruits.
        carried: The share of the last estimated residual that is left by then.
        last_residual: That residual.
    """

    sigma_r: float
    autocorrelation: float
    bias_correction: bool
    multiplier: float
    first_year: int
    carried: float
    last_residual: float


def luck_of(result: Result, future: Future, recruits: Recruits) -> Luck:
    """What the settings ask for, and otherwise what the fit implies."""
    asked, stock, residuals = future.recruitment, result.stock, recruits.residuals
    start = stock.years[-1] + 1
    earliest = start - recruits.replaced
    if recruits.curve is None and len(residuals):
        # A year class that has joined the plus group can no longer be changed alone.
        earliest = max(int(residuals.index[-1]) + 1, start - len(stock.ages) + 2)
    first = earliest if asked.first_year is None else asked.first_year
    if not earliest <= first <= start + 1:
        raise InputError(
            f"must be from {earliest}, after the last estimated recruits, to {start + 1}",
            (future.TABLE, "recruitment", "first_year"),
        )
    rho = recruits.autocorrelation if asked.autocorrelation is None else asked.autocorrelation
    sigma_r = recruits.sigma_r if asked.sigma_r is None else asked.sigma_r
    carry = asked.from_last_residual and len(residuals) and sigma_r > 0
    corrected = recruits.bias_correction if asked.bias_correction is None else asked.bias_correction
    return Luck(
        sigma_r=sigma_r,
        autocorrelation=rho,
        bias_correction=corrected,
        multiplier=asked.multiplier,
        first_year=first,
        carried=rho ** max(first - int(residuals.index[-1]), 1) if carry else 0.0,
        last_residual=float(residuals.iloc[-1]) if carry else 0.0,
    )
