"""Population dynamics as pure functions.

Everything here is plain numpy with age on the last axis, fleet on the one before, and any
number of leading axes for replicates. The same code is traced for exact derivatives when a
model is fitted, so it never branches on a value or assigns into an array.
"""

from fishstock.dynamics.catch import BARANOV, POPE, baranov_catch, mean_survival
from fishstock.dynamics.cohorts import baranov_f, numbers_from_catch, pope_f
from fishstock.dynamics.growth import age_length_key, von_bertalanffy, weight_at_length
from fishstock.dynamics.population import Dynamics, Schedule, project
from fishstock.dynamics.recruitment import (
    BevertonHolt,
    DerisoSchnute,
    HockeyStick,
    Ricker,
    Shepherd,
)
from fishstock.dynamics.selectivity import double_normal, gaussian, hyperbolic, logistic, lognormal
from fishstock.dynamics.steady_state import equilibrium, maximum_sustainable_yield, per_recruit
from fishstock.dynamics.surplus import SurplusProduction
from fishstock.dynamics.survival import survivorship

__all__ = [
    "BARANOV",
    "POPE",
    "BevertonHolt",
    "DerisoSchnute",
    "Dynamics",
    "HockeyStick",
    "Ricker",
    "Schedule",
    "Shepherd",
    "SurplusProduction",
    "age_length_key",
    "baranov_catch",
    "baranov_f",
    "double_normal",
    "equilibrium",
    "gaussian",
    "hyperbolic",
    "logistic",
    "lognormal",
    "maximum_sustainable_yield",
    "mean_survival",
    "numbers_from_catch",
    "per_recruit",
    "pope_f",
    "project",
    "survivorship",
    "von_bertalanffy",
    "weight_at_length",
]
