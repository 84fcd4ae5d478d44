"""Parameters, exact derivatives, the optimiser, checks, and the common Result."""

from fishstock.estimation.checked import ConvergenceWarning, DataWarning
from fishstock.estimation.checks import Check
from fishstock.estimation.options import Estimate, Prior
from fishstock.estimation.result import Result

__all__ = ["Check", "ConvergenceWarning", "DataWarning", "Estimate", "Prior", "Result"]
