"""Jones' length cohort analysis."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.data.composition import usable_rows
from fishstock.data.stock import Stock
from fishstock.dynamics.cohorts import pope_f, years_to_grow
from fishstock.errors import InputError, spans, unknown
from fishstock.estimation.checks import Check
from fishstock.estimation.intervals import estimate_table
from fishstock.vpa.results import POPE_F, POPE_M
from fishstock.vpa.tabulation import Tabulation

__all__ = ["Tabulation", "jones", "length_cohort"]


def jones(
    lengths: Sequence[float] | Array,
    catch: Sequence[float] | Array,
    *,
    asymptotic_length: float,
    growth_rate: float,
    natural_mortality: float,
    terminal_exploitation: float = 0.5,
) -> pd.DataFrame:
    """Pope's analysis with length classes for ages, for a stock in a steady state.

    Args:
        lengths: The lower edge of each class. The last class is open.
        catch: A year's catch in each class, in numbers.
        terminal_exploitation: F / Z in the last class.

    Returns:
        By class: the ``catch``, the ``years`` spent in it, the ``numbers`` that reach it each
        year, the ``mean_numbers`` in it, F / Z as ``exploitation``, and ``f`` and ``z`` per year.
    """
    edges, caught, m = np.asarray(lengths, float), np.asarray(catch, float), natural_mortality
    if edges.shape != caught.shape or edges.ndim != 1 or len(edges) < 2:
        raise InputError("needs at least two classes, and one catch for each")
    if not ((np.diff(edges) > 0).all() and edges[-1] < asymptotic_length):
        raise InputError(f"the lengths must rise, and stay below L∞ = {asymptotic_length:g}")
    if not (np.isfinite(caught).all() and (caught >= 0).all() and caught[-1] > 0):
        raise InputError("no catch may be missing or negative, and the last must be above zero")
    if not 0 < terminal_exploitation < 1:
        raise InputError("must lie between 0 and 1", ("terminal_exploitation",))
    if not (m > 0 and growth_rate > 0):
        raise InputError("natural mortality and the growth rate must be above zero")
    years = years_to_grow(edges[:-1], edges[1:], asymptotic_length, growth_rate)
    numbers = np.append(np.zeros(len(years)), caught[-1] / terminal_exploitation)
    for at in reversed(range(len(years))):
        deaths = pope_f(numbers[at + 1], caught[at], m * years[at]) + m * years[at]
        numbers[at] = numbers[at + 1] * np.exp(deaths)
    dead = -np.diff(numbers, append=0)
    mean_numbers = (dead - caught) / m
    columns = {
        "catch": caught,
        "years": np.append(years, np.nan),
        "numbers": numbers,
        "mean_numbers": mean_numbers,
        "exploitation": caught / dead,
        "f": caught / mean_numbers,
        "z": dead / mean_numbers,
    }
    return pd.DataFrame(columns, pd.Index(edges, name="length"))


def length_cohort(
    stock: Stock,
    composition: str,
    *,
    years: tuple[int, int] | None = None,
    terminal_exploitation: float = 0.5,
) -> Tabulation:
    """Jones' analysis of a length composition, averaged over ``years``.

    It is raised to the fleet's mean catch in those years; without a catch, numbers are per fish
    caught.
    """
    sampled = {name: c for name, c in stock.compositions.items() if c.by == "length"}
    if composition not in sampled:
        raise InputError(unknown("length composition", composition, sampled))
    if (growth := stock.growth) is None:
        raise InputError("is needed by this method", ("biology", "growth"))
    if np.ptp(m := stock.array("natural_mortality")) > 0:
        raise InputError("must be one number for this method", ("biology", "natural_mortality"))
    sample = sampled[composition]
    period = range(years[0], years[1] + 1) if years else stock.years
    if not period:
        raise InputError("must be [first, last]", ("years",))
    shares, notes = usable_rows(composition, sample, period, rescale=True)
    catch, edges = shares.mean().to_numpy(), sample.edges
    mass = stock.fleets[stock.fleet_of(sample)].catch
    unit = "per fish caught"
    if mass is not None and (mean_mass := mass.reindex(shares.index).mean()) > 0:
        tops = np.append(edges[1:-1], min(edges[-1], 2 * edges[-2] - edges[-3]))
        weight = catch @ growth.weight((edges[:-1] + tops) / 2)
        catch, unit = catch * mean_mass / (weight * stock.units.mass_factor), stock.units.numbers
    usable = np.flatnonzero((edges[:-1] < growth.asymptotic_length) & (catch > 0))
    last = usable[-1] if len(usable) else 0
    if catch[last + 1 :].any():
        notes.append(f"Fish in classes beyond L∞ are counted in that from {edges[last]:g}.")
    table = jones(
        edges[: last + 1],
        np.append(catch[:last], catch[last:].sum()),
        asymptotic_length=growth.asymptotic_length,
        growth_rate=growth.rate,
        natural_mortality=float(m[0, 0]),
        terminal_exploitation=terminal_exploitation,
    )
    names = {"catch": "Catch", "numbers": "Reaching", "exploitation": "F/Z", "f": "F"}
    return Tabulation(
        method="length-cohort",
        stock=stock,
        options={
            "composition": composition,
            "years": years,
            "terminal_exploitation": terminal_exploitation,
        },
        table=table.reset_index(),
        headline=table[list(names)]
        .rename(columns=names)
        .rename(index="{:g}".format)
        .rename_axis(f"From ({stock.units.length})"),
        caption=f"Jones' length cohort analysis of '{composition}' in {spans(shares.index)}, with "
        f"numbers a year ({unit}). It assumes a steady state, that this is the whole catch, and "
        f"F/Z = {terminal_exploitation:g} in the last class.",
        estimates=estimate_table({"recruits": table["numbers"].iloc[0], "f": table["f"].max()}, {}),
        checks=(_range_check(table, float(m[0, 0])),),
        notes=tuple(notes),
    )


def _range_check(table: pd.DataFrame, m: float) -> Check:
    wide = table.index[(m * table["years"] > POPE_M) | (table["f"] * table["years"] > POPE_F)]
    if wide.empty:
        return Check("pope_range", "pass", "Every class is narrow enough for Pope's approximation.")
    return Check(
        "pope_range",
        "warn",
        f"M × time is above {POPE_M}, or F × time above {POPE_F}, in the classes from "
        f"{', '.join(f'{length:g}' for length in wide)}.",
        "Use narrower classes.",
    )
