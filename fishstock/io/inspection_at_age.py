"""What ``check`` looks for in data at age: ranges, gaps, zeros and sums of products."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.data.parts import totals
from fishstock.data.scale import products_ratio
from fishstock.data.stock import QUANTITIES, Stock
from fishstock.errors import spans

# Working groups treat a larger difference between landings and their sum of products as a fault.
TOLERANCE = 0.05
_USUAL_M = 2.0


def products_check(stock: Stock) -> dict[str, Any] | None:
    """Σ numbers × weight over the recorded catch, by year; None unless the stock has both."""
    if (ratio := products_ratio(stock)) is None:
        return None
    return {
        "ratio": ratio.to_dict(),
        "least": ratio.min(),
        "most": ratio.max(),
        "identical": bool(np.allclose(ratio, 1, rtol=1e-12, atol=0)),
        "years_apart": ratio.index[(ratio - 1).abs() > TOLERANCE].tolist(),
    }


def problems(stock: Stock, products: dict[str, Any] | None) -> Iterator[str]:
    if products and products["years_apart"]:
        typical = np.median(list(products["ratio"].values()))
        yield (
            f"Catch numbers × weights differ from the catch in mass by more than {TOLERANCE:.0%} "
            f"in {spans(products['years_apart'])} (ratios {products['least']:.3g} to "
            f"{products['most']:.3g})." + " Check the units." * (not 0.2 < typical < 5)
        )
    if stock.catch_numbers is not None:
        numbers = stock.labelled(stock.rows(stock.catch_numbers))
        yield from _gaps_and_zeros("Catch at age", numbers)
        yield from _parts(stock, numbers)
    yield from _biology(stock)
    for name, index in stock.age_indices.items():
        values = filled(index.values)
        if index.spare:
            yield f"Index '{name}' is spare: it tunes a VPA only when asked for."
        yield from _gaps_and_zeros(f"Index '{name}'", values)
        for kind, labels, inside in (
            ("year", values.index, stock.years),
            ("age", values.columns, stock.ages),
        ):
            if outside := spans(set(map(int, labels)) - set(inside)):
                yield f"Index '{name}': {kind} {outside} is outside the catches' {spans(inside)}."
        if index.effort is not None:
            idle = ~(index.effort.reindex(values.index) > 0) & (values > 0).any(axis=1)
            if idle.any():
                yield f"Index '{name}': {spans(values.index[idle])} has a catch but no effort."


def filled(table: pd.DataFrame) -> pd.DataFrame:
    """Without the blank years and ages at its edges, such as those left over in a template."""
    used = table.dropna(how="all").dropna(how="all", axis=1)
    if used.empty:
        return table
    rows = table.loc[used.index[0] : used.index[-1]]
    return rows.T.loc[used.columns[0] : used.columns[-1]].T


def _gaps_and_zeros(name: str, table: pd.DataFrame) -> Iterator[str]:
    for fault, mask in (("missing", table.isna()), ("zero", table == 0)):
        if mask.to_numpy().any():
            yield f"{name}: {_places(mask, fault)}."


def _places(mask: pd.DataFrame, fault: str) -> str:
    cells: Array = mask.to_numpy()
    whole = np.asarray(cells.all(axis=1))
    places = [f"all of {spans(mask.index[whole])}"] * bool(whole.any())
    by_years: dict[str, list[int]] = {}
    for age, column in zip(mask.columns, (cells & ~whole[:, None]).T, strict=True):
        if column.any():
            by_years.setdefault(spans(mask.index[column]), []).append(int(age))
    places += [f"age {spans(ages)} in {years}" for years, ages in by_years.items()]
    count = f"{cells.sum()} cells are" if cells.sum() > 1 else "1 cell is"
    return f"{count} {fault} ({'; '.join(places[:4])}{'; and more' * (len(places) > 4)})"


def _parts(stock: Stock, numbers: pd.DataFrame) -> Iterator[str]:
    summed = totals(stock.catch_parts)[0] if len(stock.catch_parts) == 2 else None
    if summed is not None:
        apart = (
            summed.sum(axis=1, skipna=False) / numbers.sum(axis=1, skipna=False) - 1
        ).abs() > 0.01
        if apart.any():
            years = spans(apart.index[apart])
            yield f"Landings plus discards differ from the catch at age in {years}."


def _biology(stock: Stock) -> Iterator[str]:
    for quantity in QUANTITIES:
        if getattr(stock, quantity) is None:
            continue
        table = stock.labelled(stock.array(quantity, gaps=True))
        faults = {"missing": table.isna()}
        if quantity == "natural_mortality":
            faults |= {"zero": table == 0, f"above {_USUAL_M:g}": table > _USUAL_M}
        elif quantity == "catch_weight" and stock.catch_numbers is not None:
            faults["zero where fish were caught"] = (table == 0) & (
                stock.rows(stock.catch_numbers) > 0
            )
        elif quantity == "stock_weight" and stock.maturity is not None:
            faults["zero for mature fish"] = (table == 0) & (stock.array("maturity", gaps=True) > 0)
        for fault, mask in faults.items():
            if mask.to_numpy().any():
                yield f"biology.{quantity}: {_places(mask, fault)}."
