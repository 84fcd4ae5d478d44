"""Catch data whose numbers, weights and masses cannot all be in the units that are declared."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.data.biology import SIZES
from fishstock.data.catch_at_age import sums_of_products
from fishstock.data.stock import Stock
from fishstock.errors import InputError, spans

# Nearer to a factor of 1000 than to any error of sampling.
_FAR = 100.0
# In kilograms. The mean weight of a stock's heaviest age lies between these.
_LIGHTEST, _HEAVIEST = 0.001, 1000.0


def products_ratio(stock: Stock) -> pd.Series[float] | None:
    """Σ numbers × weight over the recorded catch, by year; None unless the stock has both."""
    masses = [fleet.catch for fleet in stock.fleets.values() if fleet.catch is not None]
    if stock.catch_numbers is None or not masses:
        return None
    try:
        summed = sums_of_products(stock)
    except InputError:
        return None
    ratio = (summed / sum(masses[1:], masses[0]).reindex(summed.index)).dropna()
    return None if ratio.empty else ratio


def check_scale(stock: Stock) -> None:
    """Refuse data that disagree with each other by a factor near 1000, or more."""
    weights = _weights(stock)
    if len(weights) == 2:
        with np.errstate(all="ignore"):
            typical = _typical(weights["stock_weight"] / weights["catch_weight"])
        if _is_far(typical):
            raise InputError(
                f"is typically {_factor(typical)} times the catch weight; give both in "
                f"{stock.units.weight}",
                ("biology", "stock_weight"),
            )
    ratio = products_ratio(stock)
    if ratio is not None and _is_far(typical := _typical(ratio.to_numpy())):
        units, off = stock.units, 1000.0 ** round(math.log(typical, 1000))
        fixes = [
            f'units.{key} = "{name}"'
            for key, power in (("numbers", -1), ("weight", -1), ("biomass", 1))
            for name, size in SIZES[key].items()
            if math.isclose(size, SIZES[key][getattr(units, key)] * off**power)
        ]
        raise InputError(
            f"catch numbers ({units.numbers}) × catch weights ({units.weight}) are typically "
            f"{_factor(typical)} times the catch in mass ({units.biomass}), so one of these units "
            "is wrong" + f". They would agree with {' or '.join(fixes)}" * bool(fixes),
            ("units",),
        )


def scale_doubts(stock: Stock) -> Iterator[str]:
    """What looks like a wrong unit, a share or a total, but could be right."""
    unit = stock.units.weight
    for quantity, values in _weights(stock).items():
        most = np.nanmax(values, initial=0)
        if most and not _LIGHTEST <= most * SIZES["weight"][unit] <= _HEAVIEST:
            yield f"biology.{quantity} is at most {most:.4g} {unit} a fish. Check units.weight."
    yield from _shares(stock)
    yield from _totals(stock)
    ratio = products_ratio(stock)
    if ratio is None or _is_far(_typical(ratio.to_numpy())):
        return
    if years := spans(ratio.index[ratio.map(_is_far)]):
        yield (
            f"In {years}, catch numbers × weights differ from the catch in mass by a factor of "
            f"over {_FAR:g}. Check that the units are the same in every year."
        )


def _shares(stock: Stock) -> Iterator[str]:
    if stock.catch_numbers is None:
        return
    sums = stock.catch_numbers.dropna().sum(axis=1)
    for whole in (1, 100):
        if len(sums) > 2 and np.allclose(sums, whole, rtol=0.03):
            yield (
                f"The catch at age sums to {whole} in every year, so it is shares and not numbers. "
                "A VPA of it is wrong: give it as an age composition, with the catch in mass."
            )


def _totals(stock: Stock) -> Iterator[str]:
    catches = pd.DataFrame({n: f.catch for n, f in stock.fleets.items() if f.catch is not None})
    catches = catches[catches.sum(axis=1) > 0]
    for name in catches if min(catches.shape) > 2 else ():
        if np.allclose(catches[name], catches.drop(columns=name).sum(axis=1), rtol=0.005):
            yield (
                f"The catch of the fleet '{name}' is the sum of the others. If it is their total, "
                "every catch is counted twice."
            )


def _weights(stock: Stock) -> dict[str, Array]:
    return {
        quantity: stock.array(quantity, gaps=True)
        for quantity in ("stock_weight", "catch_weight")
        if stock.growth or getattr(stock, quantity) is not None
    }


def _typical(ratios: Array) -> float:
    usable = ratios[np.isfinite(ratios) & (ratios > 0)]
    return float(np.median(usable)) if usable.size else 1.0


def _is_far(ratio: float) -> bool:
    return 0 < ratio < 1 / _FAR or _FAR < ratio < math.inf


def _factor(ratio: float) -> str:
    return f"{ratio:,.0f}" if ratio > 1 else f"1/{1 / ratio:,.0f}"
