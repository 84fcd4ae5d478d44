"""Integrate random effects out of an objective, by the Laplace approximation."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Self

import numpy as np

from fishstock._arrays import Array
from fishstock.estimation import quasi_newton
from fishstock.estimation.parameters import Parameter
from fishstock.estimation.problem import Problem, State, Values

# In conditional SDs of the effects. It balances rounding against truncation, both near 1e-6.
_PROBE = 3e-3
_ROUNDS = 12


class LaplaceProblem(Problem[State]):
    """f(θ, u) + ½ ln det H(θ), where H is the Hessian of f in the effects u at their mode û(θ).

    Its minimum over u is the Laplace approximation to −ln ∫ exp(−f) du, less ½ n ln 2π. Keeping
    u among the parameters lets every search, check and interval treat this as any other Problem:
    its inverse Hessian is the joint covariance of the estimates of θ and the predictions of u.
    """

    def __init__(
        self,
        parameters: Sequence[Parameter],
        model: Callable[[Values, Values], State],
        data: Mapping[str, Array],
        effects: Collection[str],
    ) -> None:
        super().__init__(parameters, model, data)
        self._effects = effects
        self._random = np.array([name in effects for name in self.names], bool)

    @property
    def joint(self) -> Problem[State]:
        """The problem of f alone, on the same graph."""
        problem: Problem[State] = object.__new__(Problem)
        vars(problem).update(vars(self))
        return problem

    def spread_held(self, name: str, x: Array) -> Problem[State]:
        """f alone, with the SD of the effects held as in ``x``: a hundredth of the cost."""
        position = self.names.index(name)
        return self.joint.holding(position, x[position])

    def with_parameters(self, parameters: Sequence[Parameter]) -> Self:
        return type(self)(parameters, self._model, self.data, self._effects)

    def components(self, x: Array, state: State | None = None) -> dict[str, float]:
        return {**super().components(x, state), "laplace": self._volume(x)[0]}

    def value_and_gradient(self, x: Array) -> tuple[float, Array]:
        value, gradient = super().value_and_gradient(x)
        volume, slope = self._volume(x)
        return value + volume, gradient + slope

    def hessian(self, x: Array) -> Array:
        """The determinant varies slowly and its slope is less exact, so it takes longer steps."""
        bend, slope = np.zeros((len(x), len(x))), self._volume(x)[1]
        for position in np.flatnonzero(~self._random):
            moved = x.copy()
            moved[position] += -1e-4 if x[position] + 1e-4 > self.upper[position] else 1e-4
            bend[position] = (self._volume(moved)[1] - slope) / (moved - x)[position]
        return self.joint.hessian(x) + (bend + bend.T) / 2

    def rough_hessian(self, x: Array) -> Array:
        return self.hessian(x)

    def _volume(self, x: Array) -> tuple[float, Array]:
        """½ ln det H and its derivative with respect to θ; NaN if the effects have no mode.

        With V Vᵀ = H⁻¹, the partial derivatives of ln det H are Σ ∂(vᵀ H v) over the columns v,
        and each term is a second difference of the exact gradient along v. The same gradients
        give H V and the move of the mode, dû/dθ = −H⁻¹ ∂²f/∂u∂θ.
        """
        random, evaluate = self._random, super().value_and_gradient
        found = self._mode(x)
        if found is None:
            return np.nan, np.full(len(x), np.nan)
        mode, root = found
        steps = np.zeros((len(root), len(x)))
        steps[:, random] = _PROBE * root.T
        above, below = (np.array([evaluate(mode + s)[1] for s in d]) for d in (steps, -steps))
        rows = (above - below) / (2 * _PROBE)
        partial = np.sum(above + below - 2 * evaluate(mode)[1], axis=0) / _PROBE**2
        slope = np.where(random, 0.0, partial - partial[random] @ root @ rows) / 2
        # Vᵀ H V is the identity but for the error of the rough Hessian, which this removes.
        volume = np.linalg.slogdet(rows[:, random] @ root)[1] / 2 - np.linalg.slogdet(root)[1]
        return float(volume), slope

    def _mode(self, x: Array) -> tuple[Array, Array] | None:
        """``x`` with the effects at their mode, and V there."""
        effects = _Effects(self.joint, x, self._random)
        u = x[self._random]

        def slope(point: Array) -> Array:
            return effects.value_and_gradient(point)[1]

        for _ in range(_ROUNDS):
            here = slope(u)
            hessian = np.array([slope(u + step) - here for step in 1e-7 * np.eye(len(u))]) / 1e-7
            if not np.isfinite(hessian).all():
                return None
            curvatures, axes = np.linalg.eigh((hessian + hessian.T) / 2)
            root = axes / np.sqrt(np.maximum(np.abs(curvatures), 1e-9))
            inverse, distance = root @ root.T, np.abs(here @ root).max()
            if distance > 0.01:
                u, settled = quasi_newton.descend_from(effects, u, inverse, steps=50)
                if not settled:
                    continue
                here = slope(u)
            for _ in range(12):
                u = u - inverse @ here
                if np.abs(here @ root).max() < 1e-9:
                    break
                here = slope(u)
            if distance < 1e-7:
                return (effects.placed(u), root) if curvatures[0] > 0 else None
        return None


class _Effects:
    """f as a function of the effects alone, which are integrated over the whole line."""

    def __init__(self, joint: Problem[State], x: Array, random: Array) -> None:
        self._evaluate, self._x, self._random = joint.value_and_gradient, x, random
        self.upper = np.full(random.sum(), np.inf)
        self.lower = -self.upper

    def placed(self, u: Array) -> Array:
        x = self._x.copy()
        x[self._random] = u
        return x

    def value_and_gradient(self, u: Array) -> tuple[float, Array]:
        value, gradient = self._evaluate(self.placed(u))
        return value, gradient[self._random]
