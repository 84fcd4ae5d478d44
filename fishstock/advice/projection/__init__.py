"""Projections under fixed catches or rates of fishing, and short-term catch options.

docs/projections.md gives the equations.
"""

from fishstock.advice.projection.projecting import project
from fishstock.advice.projection.result import Projection
from fishstock.advice.projection.settings import CatchOptions, Settings
from fishstock.advice.simulation.settings import FleetPlan, Model, Observation, Recruitment

__all__ = [
    "CatchOptions",
    "FleetPlan",
    "Model",
    "Observation",
    "Projection",
    "Recruitment",
    "Settings",
    "project",
]
