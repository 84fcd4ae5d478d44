"""Named parameters, and the scales on which they are estimated."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from fishstock._arrays import Real
from fishstock.errors import InputError, Key
from fishstock.estimation.options import Estimate, Prior

Scale: TypeAlias = Literal["linear", "log", "logit", "square"]

_DOMAINS = {
    "linear": (-math.inf, math.inf),
    "log": (0.0, math.inf),
    "logit": (0.0, 1.0),
    "square": (0.0, math.inf),
}
# Keeps the derivative of a square root finite at zero.
_ROOT_OFFSET = 1e-16


def to_scale(scale: Scale, value: Real) -> Real:
    """From a natural value to the scale on which it is estimated."""
    if scale == "log":
        return np.log(value)
    if scale == "logit":
        return np.log(value) - np.log1p(-value)
    return value**2 if scale == "square" else value


def from_scale(scale: Scale, x: Real) -> Real:
    """The inverse of ``to_scale``."""
    if scale == "log":
        return np.exp(x)
    if scale == "logit":
        return 1 / (1 + np.exp(-x))
    # The maximum only guards differences taken across a bound at zero.
    return np.sqrt(np.maximum(x + _ROOT_OFFSET, 1e-300)) if scale == "square" else x


@dataclass(frozen=True)
class Parameter:
    """One named number in a model.

    Attributes:
        value: The fixed value, or the start of an estimated one.
        lower: A bound on the estimate.
        upper: A bound on the estimate.
        scale: The scale of the search and of the interval. ``"square"`` suits an SD that may
            be zero.
        nuisance: If so, a bound or a huge standard error is a warning and not a failure.
    """

    name: str
    value: float
    lower: float = -math.inf
    upper: float = math.inf
    scale: Scale = "linear"
    estimated: bool = True
    prior: Prior | None = None
    nuisance: bool = False

    @property
    def domain(self) -> tuple[float, float]:
        """The values that its scale can express."""
        return _DOMAINS[self.scale]

    def given(
        self, option: float | Estimate, key: Key, domain: tuple[float, float] | None = None
    ) -> Parameter:
        """This parameter with a user's ``option`` laid over its defaults.

        Values must lie above the start of ``domain`` (or on it, for an SD that may be zero) and
        not beyond its end. ``key`` places any error.
        """
        low, high = domain or self.domain

        def check(value: float, *place: str) -> float:
            closed = self.scale == "square" or (self.scale == "logit" and not place and low == 0)
            if not (low <= value if closed else low < value) or value > high:
                wanted = f"{'at least' if closed else 'above'} {low:g}"
                wanted += f" and at most {high:g}" if math.isfinite(high) else ""
                raise InputError(f"must be {wanted}, not {value:g}", (*key, *place))
            return min(value, 1 - 1e-9) if place and self.scale == "logit" else value

        if not isinstance(option, Estimate):
            return replace(self, value=check(option), estimated=False)
        start = None if option.start is None else check(option.start, "start")
        lower = self.lower if option.lower is None else check(option.lower, "lower")
        upper = self.upper if option.upper is None else check(option.upper, "upper")
        if start is not None:
            lower = min(lower, start) if option.lower is None else lower
            upper = max(upper, start) if option.upper is None else upper
        if lower >= upper:
            raise InputError(f"the lower bound {lower:g} is not below the upper, {upper:g}", key)
        if start is not None and not lower <= start <= upper:
            raise InputError(
                f"{start:g} is outside the bounds {lower:g} to {upper:g}", (*key, "start")
            )
        self._check_prior(option.prior, lower, upper, (*key, "prior"))
        value = min(max(self.value if start is None else start, lower), upper)
        return replace(self, value=value, lower=lower, upper=upper, prior=option.prior)

    @staticmethod
    def _check_prior(prior: Prior | None, lower: float, upper: float, key: Key) -> None:
        if prior and prior.distribution != "normal":
            ceiling = 1.0 if prior.distribution == "beta" else math.inf
            if lower <= 0 or upper >= ceiling:
                raise InputError(
                    f"a {prior.distribution} prior needs bounds strictly between 0 and "
                    f"{ceiling:g}, not {lower:g} to {upper:g}",
                    key,
                )
