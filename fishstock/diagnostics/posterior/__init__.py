"""Bayesian fits: sample the posterior of a fitted model. docs/mcmc.md gives the priors."""

from fishstock.diagnostics.posterior.export import to_arviz
from fishstock.diagnostics.posterior.sampling import sample_posterior
from fishstock.diagnostics.posterior.settings import Settings
from fishstock.estimation.draws import posterior_draws

__all__ = ["Settings", "posterior_draws", "sample_posterior", "to_arviz"]
