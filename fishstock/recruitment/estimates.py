"""What a search finds for each set of pairs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from fishstock._arrays import Array
from fishstock.recruitment.forms import FORMS
from fishstock.recruitment.settings import Settings


@dataclass(frozen=True)
class Estimates:
    """One entry for each set of pairs.

    Attributes:
        sum_of_squares: Of the log residuals, whitened or with the measurement errors.
        likelihood: The negative log-likelihood.
        sigma: The SD of the residuals, and ``sigma_r`` the part of it that is not measurement.
        correction: Raises the fitted median to the mean.
        edge: Which way the fit ran: ``"linear"``, ``"flat"``, ``"gamma"`` or not at all, ``""``.
    """

    slope: Array
    size: Array
    gamma: Array
    rho: Array
    sum_of_squares: Array
    likelihood: Array
    sigma: Array
    sigma_r: Array
    correction: Array
    edge: Array
    converged: Array

    def curve(self, name: str, *, mean: bool = True) -> Any:
        """The curves, with an array for each parameter."""
        slope = self.slope * self.correction if mean else self.slope
        return FORMS[name].curve(slope, self.size, self.gamma)


def parameter_count(name: str, settings: Settings) -> int:
    """The parameters of the curve and of the autocorrelation, without σ."""
    free_gamma = bool(FORMS[name].gammas) and (settings.gamma is None or name != settings.curve)
    return 1 + (settings.steepness is None) + free_gamma + (settings.errors == "ar1")
