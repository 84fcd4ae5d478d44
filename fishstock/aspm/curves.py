"""The selectivity curves that a project file can name, and their default parameters."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from fishstock._arrays import Array
from fishstock.dynamics import selectivity
from fishstock.estimation.parameters import Parameter


class Sample(NamedTuple):
    """Where the sampled fish lie along an axis of ages or lengths."""

    mean: float
    sd: float
    step: float
    largest: float


class Curve(NamedTuple):
    """A function of ages or lengths, and the defaults of its other arguments given a sample."""

    function: Callable[..., Array]
    parameters: Callable[[Sample], list[Parameter]]


def _position(name: str, start: float, sample: Sample) -> Parameter:
    start = max(start, sample.step / 2)
    return Parameter(name, start, sample.step / 20, 1.5 * sample.largest, "log", nuisance=True)


def _width(name: str, sample: Sample) -> Parameter:
    start = max(sample.sd, sample.step)
    return Parameter(name, start, sample.step / 4, 3 * sample.largest, "log", nuisance=True)


def _dome(*widths: str) -> Callable[[Sample], list[Parameter]]:
    return lambda s: [_position("centre", s.mean, s), *(_width(name, s) for name in widths)]


def _lognormal(sample: Sample) -> list[Parameter]:
    centre = _position("centre", sample.mean, sample)
    start = min(max(sample.sd / centre.value, 0.1), 1.0)
    return [centre, Parameter("width", start, 0.03, 5.0, "log", nuisance=True)]


def _logistic(sample: Sample) -> list[Parameter]:
    return [_position("midpoint", sample.mean - sample.sd / 2, sample), _width("width", sample)]


CURVES = {
    "gaussian": Curve(selectivity.gaussian, _dome("width")),
    "lognormal": Curve(selectivity.lognormal, _lognormal),
    "logistic": Curve(selectivity.logistic, _logistic),
    "double-normal": Curve(selectivity.double_normal, _dome("left_width", "right_width")),
}
