"""Negative log-likelihoods and penalties as pure functions.

Each leaves out the terms that no parameter can change. Like the dynamics, they are plain numpy
that is traced for exact derivatives.
"""

from fishstock.likelihood.compositions import (
    dirichlet_multinomial,
    effective_sample_size,
    multinomial,
    square_root_residuals,
)
from fishstock.likelihood.normal_errors import (
    closed_form_catchability,
    closed_form_sd,
    log_sd_from_cv,
    lognormal,
    normal,
)

__all__ = [
    "closed_form_catchability",
    "closed_form_sd",
    "dirichlet_multinomial",
    "effective_sample_size",
    "log_sd_from_cv",
    "lognormal",
    "multinomial",
    "normal",
    "square_root_residuals",
]
