"""Each curve in the coordinates in which it is searched.

Every curve is R = a S g(S / b, γ) with g(0) = 1: ``a`` is the slope at the origin, and ``b`` the
biomass at which crowding tells. The search moves ln a and ``size``, which is ln b. Ricker's size
is β itself, so that its regression can come out negative.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fishstock._arrays import Real
from fishstock.dynamics.recruitment import (
    BevertonHolt,
    DerisoSchnute,
    HockeyStick,
    Ricker,
    Shepherd,
)


class Form(NamedTuple):
    """A kind of curve.

    Attributes:
        arguments: From the slope and the size, to α and β.
        gammas: Start values of γ, if the curve has one. The first and last are its bounds.
    """

    kind: Any
    arguments: Callable[[Real, Real], tuple[Real, Real]]
    gammas: tuple[float, ...] = ()

    def curve(self, slope: Real, size: Real, gamma: Real) -> Any:
        return self.kind(*self.arguments(slope, size), *([gamma] if self.gammas else []))

    def slope_for(self, steepness: float, spawners_per_recruit: Real, gamma: Real) -> Real:
        """The slope at the origin that gives this steepness; NaN if the curve cannot have it."""
        shape = [gamma] if self.gammas else []
        curve = self.kind.from_steepness(np.float64(steepness), 1, 1 / spawners_per_recruit, *shape)
        possible = (curve.beta > 0) & (self.kind is not HockeyStick or steepness <= 1)
        slope = curve.alpha / curve.beta if self.kind is BevertonHolt else curve.alpha
        return np.where(possible, slope, np.nan)


FORMS = {
    "ricker": Form(Ricker, lambda a, size: (a, size)),
    "beverton-holt": Form(BevertonHolt, lambda a, size: (a * np.exp(size), np.exp(size))),
    "deriso-schnute": Form(
        DerisoSchnute, lambda a, size: (a, np.exp(-size)), (-10.0, -3.0, -1.5, -1.0, -0.4, -1e-4)
    ),
    "shepherd": Form(Shepherd, lambda a, size: (a, np.exp(size)), (0.2, 0.5, 1.0, 2.0, 4.0, 10.0)),
    "hockey-stick": Form(HockeyStick, lambda a, size: (a, np.exp(size))),
}
