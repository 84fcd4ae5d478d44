"""Sample a Posterior with nutpie's No-U-Turn sampler."""

from __future__ import annotations

import importlib
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from fishstock._arrays import Array
from fishstock.errors import InputError
from fishstock.estimation.optimiser import one_thread
from fishstock.estimation.posterior import Posterior


class Chains(NamedTuple):
    """What follows the warm-up. Arrays have chains first, then draws."""

    points: Array
    statistics: dict[str, Array]
    """Under ArviZ's names, with ``at_limit`` for the divergences that the harvest limit caused."""


def extra(name: str) -> Any:
    """Import a package of the ``mcmc`` extra."""
    try:
        with warnings.catch_warnings(action="ignore", category=FutureWarning):
            return importlib.import_module(name)
    except ImportError:
        remedy = "in fishstock's folder, run: pip install '.[mcmc]'"
        raise InputError(f"MCMC needs {name}; {remedy}") from None


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except RuntimeError as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"the sampler failed ({cause}); give vague parameters priors") from None


def run_chains(
    posterior: Posterior, *, chains: int, draws: int, warmup: int, target_accept: float, seed: int
) -> Chains:
    """The sampler sees coordinates in which the normal approximation at the mode is a unit ball.

    Chains start up to two of those units from the mode in every direction.
    """
    nutpie, problem, mode = extra("nutpie"), posterior.problem, posterior.mode
    if not np.isfinite(posterior.hessian).all():
        raise InputError("the posterior is not finite around the fit, so it cannot be sampled")
    curvatures, axes = np.linalg.eigh(posterior.hessian)
    root = axes / np.sqrt(np.maximum(np.abs(curvatures), 0.05)) @ axes.T
    descent, lock, size = -root, threading.Lock(), len(mode)

    def log_density(u: Array) -> tuple[float, Array]:
        with lock, np.errstate(all="ignore"):
            value, gradient = problem.value_and_gradient(mode + root @ u)
            return -value, descent @ gradient

    model = extra("nutpie.compiled_pyfunc").from_pyfunc(
        size,
        lambda: log_density,
        lambda *_: lambda u: {"u": np.array(u)},
        [np.dtype("float64")],
        [(size,)],
        ["u"],
        make_initial_point_fn=lambda key: np.random.default_rng(key).uniform(-2, 2, size),
    )
    with one_thread(), _explained():
        trace = nutpie.sample(
            model,
            chains=chains,
            draws=draws,
            tune=warmup,
            target_accept=target_accept,
            seed=seed,
            cores=1,
            save_warmup=False,
            store_divergences=True,
            progress_bar=False,
        )
    points = trace.posterior["u"].to_numpy() if "posterior" in trace else np.zeros(0)
    if points.shape != (chains, draws, size) or not np.isfinite(points).all():
        # nutpie answers an interrupt with the draws so far, which must not pass for the whole.
        raise KeyboardInterrupt
    names = {"diverging": "diverging", "energy": "energy", "lp": "logp", "tree_depth": "depth"}
    statistics = {ours: trace.sample_stats[theirs].to_numpy() for ours, theirs in names.items()}
    statistics["tree_depth"] = statistics["tree_depth"].astype(int)
    diverging = statistics["diverging"]
    statistics["at_limit"] = np.zeros(diverging.shape, bool)
    for side in ("divergence_start", "divergence_end") if diverging.any() else ():
        ends = mode + trace.sample_stats[side].to_numpy()[diverging] @ root
        statistics["at_limit"][diverging] |= posterior.at_limit(ends, 10 - statistics["lp"].min())
    return Chains(mode + points @ root, statistics)
