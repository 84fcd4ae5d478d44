"""What each family fits: one response, or two in a delta model."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from fishstock._arrays import Array
from fishstock.errors import InputError
from fishstock.estimation.text import listed
from fishstock.glm.data import ModelData
from fishstock.glm.settings import Settings

Errors: TypeAlias = Literal[
    "normal", "binomial", "poisson", "quasi-poisson", "negative-binomial", "gamma", "tweedie"
]
# The errors of a catch, with effort as an offset. They allow zeros.
OF_CATCH = ("poisson", "quasi-poisson", "negative-binomial", "tweedie")


@dataclass(frozen=True)
class Response:
    """One GLM's observations and their distribution.

    Attributes:
        name: ``"cpue"``, or ``"presence"`` and ``"positive"`` in a delta model.
        y: By haul: ln(CPUE + δ), CPUE, catch, or whether there was a catch.
        used: The hauls that this response is about.
        delta: The δ of a lognormal model.
        corrected: Whether a lognormal prediction is the mean, rather than the median.
        shape: The Tweedie power or the negative binomial size, or None until it is estimated.
        scale: The most likely Tweedie dispersion, if it was estimated with the power.
    """

    name: str
    errors: Errors
    y: Array
    used: Array
    delta: float = 0.0
    corrected: bool = False
    shape: float | None = None
    scale: float | None = None

    @property
    def has_dispersion(self) -> bool:
        return self.errors in ("normal", "quasi-poisson", "gamma", "tweedie")

    def family(self) -> Any:
        """The statsmodels family, with its link."""
        # statsmodels takes a second to import, which only a fit should pay.
        from statsmodels.genmod import families

        if self.errors == "tweedie":
            return families.Tweedie(var_power=self.shape)
        if self.errors == "negative-binomial":
            return families.NegativeBinomial(alpha=1 / (self.shape or 1.0))
        if self.errors == "gamma":
            return families.Gamma(families.links.Log())
        simple = {"normal": families.Gaussian, "binomial": families.Binomial}
        return simple.get(self.errors, families.Poisson)()


def responses(data: ModelData, settings: Settings) -> list[Response]:
    family, cpue = settings.family, data.cpue
    everything, positive = np.ones(data.count, dtype=bool), cpue > 0
    if family == "lognormal":
        delta = settings.theta * cpue.mean() if settings.delta is None else settings.delta
        if delta == 0:
            _refuse_zeros(data, "with δ = 0 a zero has no logarithm; raise theta")
        y, corrected = np.log(cpue + delta), bool(settings.bias_correction)
        return [Response("cpue", "normal", y, everything, float(delta), corrected)]
    if family == "gamma":
        _refuse_zeros(data, 'the gamma family has none; remove them with --keep "catch > 0"')
        return [Response("cpue", "gamma", cpue, everything)]
    if family == "delta-gamma" or family == "delta-lognormal":
        presence = Response("presence", "binomial", positive.astype(float), everything)
        if family == "delta-gamma":
            return [presence, Response("positive", "gamma", cpue, positive)]
        y, corrected = np.log(np.where(positive, cpue, 1.0)), settings.bias_correction is not False
        return [presence, Response("positive", "normal", y, positive, corrected=corrected)]
    shape = {"tweedie": settings.power, "negative-binomial": settings.size}.get(family)
    return [Response("cpue", family, data.catch, everything, shape=shape)]


def _refuse_zeros(data: ModelData, why: str) -> None:
    zeros = data.labels[data.catch == 0]
    if len(zeros):
        raise InputError(
            f"{len(zeros):,} haul(s) caught nothing ({zeros.name} {listed(zeros, 3)}), and {why}, "
            "or use a delta or Tweedie family",
            ("family",),
        )
