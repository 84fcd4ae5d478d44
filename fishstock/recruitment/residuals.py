"""The three ways of measuring how far the pairs lie from a curve."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from fishstock._arrays import Array

_GRID = np.linspace(-1, 1, 9)
# A wider grid would step over the narrow minimum beside a steep limb. Refinement can go further.
_WIDEST = 3.0
_MOST_REFINEMENTS = 30
# The vertex of a parabola through points this close is good to about its square.
_FINEST = 2e-4


def whitened(residuals: Array, rho: Array, gaps: Array, counts: Array) -> tuple[Array, Array]:
    """AR(1) residuals made independent with the same variance, and a factor for their scale.

    e = (ε − ρ^d ε_before) / √(1 − ρ^2d), where d is the gap in years to the pair before. Least
    squares on e × the factor, which is the geometric mean of those roots, is the exact likelihood.
    """
    carried = rho**gaps
    root = np.sqrt(1 - carried**2)
    later = (residuals[..., 1:] - carried * residuals[..., :-1]) / root
    factor = np.exp(np.sum(counts[..., 1:] * np.log(root), axis=-1) / counts.shape[-1])
    return np.concatenate([residuals[..., :1], later], axis=-1), factor[..., None]


def measurement_errors(
    misfit: Callable[[Array], Array], start: Array, ratio: float, corner: Array | None = None
) -> Array:
    """For each pair, the error w in ln S that minimises ε(w)² + w² / η.

    ``start`` is ε(0), which confines w to ± |ε(0)| √η. A pair beneath a dome has a minimum on
    either side, so a grid comes first. Parabolas through ever closer points then refine it.
    They would miss a ``corner`` of the curve, whose w is therefore tried as well.
    """

    def cost(w: Array) -> Array:
        return np.fmin(misfit(w) ** 2 + w**2 / ratio, 1e300)

    reach = np.fmin(np.abs(start) * np.sqrt(ratio), _WIDEST)
    costs = np.stack([cost(point * reach) for point in _GRID])
    w, least = _GRID[np.argmin(costs, axis=0)] * reach, costs.min(axis=0)
    step = reach * (_GRID[1] - _GRID[0]) / 2
    for _ in range(_MOST_REFINEMENTS):
        below, above = cost(w - step), cost(w + step)
        bracketed = least <= np.minimum(below, above)
        bend = np.maximum(below + above - 2 * least, 1e-300)
        vertex = w + step * np.clip((below - above) / (2 * bend), -2, 2)
        for point, value in ((w - step, below), (w + step, above), (vertex, cost(vertex))):
            w, least = np.where(value < least, point, w), np.minimum(value, least)
        step = np.where(bracketed, step / 8, step)
        if not (step > _FINEST).any():
            break
    return w if corner is None else np.where(cost(corner) < least, corner, w)
