"""Simulation tests: sample a stock whose truth is known, refit it, and see how far off that is.

See docs/simulate.md.
"""

from fishstock.diagnostics.simulate.running import simulate
from fishstock.diagnostics.simulate.settings import Fishery, Settings
from fishstock.diagnostics.simulate.simulation import Simulation

__all__ = ["Fishery", "Settings", "Simulation", "simulate"]
