"""Survival along a cohort."""

import numpy as np

from fishstock._arrays import Array


def survivorship(survival: Array, *, plus_group: bool) -> Array:
    """Equilibrium numbers at the start of the year per recruit, from yearly survival at age.

    l(a + 1) = l(a) s(a) from l = 1, and a plus group is divided by 1 − s.
    """
    alive = np.cumprod(survival[..., :-1], axis=-1)
    oldest = alive[..., -1:] / (1 - survival[..., -1:]) if plus_group else alive[..., -1:]
    return np.concatenate([np.ones(oldest.shape), alive[..., :-1], oldest], axis=-1)


def grow_older(survivors: Array, *, plus_group: bool) -> Array:
    """Next year's numbers at every age but the first, from the survivors of this year."""
    if not plus_group:
        return survivors[..., :-1]
    oldest = survivors[..., -2:-1] + survivors[..., -1:]
    return np.concatenate([survivors[..., :-2], oldest], axis=-1)
