"""What a fit of any method used or doubts, for whatever is built on it."""

from __future__ import annotations

from fishstock._arrays import Array
from fishstock.estimation.result import Result


def natural_mortality(result: Result) -> Array:
    """The M that it was fitted with, by year and age."""
    scale = result.parameters["value"].get("natural_mortality_scale", 1.0)
    return result.stock.table("natural_mortality").to_numpy() * scale


def sample_sizes(result: Result) -> Array:
    """By year, those of its one composition, after any reweighting."""
    return result.tables["composition_fits"].groupby("year")["sample_size"].first().to_numpy()


def doubted_year(result: Result) -> int | None:
    """The last year, if the fit's own check distrusts its recruits."""
    doubted = any(c.name == "last_recruits" and c.status != "pass" for c in result.checks)
    return result.stock.years[-1] if doubted else None


def trusted_f(result: Result, f: Array | None = None) -> Array:
    """F by year of the catches and age, for use in advice.

    A back-calculated F is the other face of its numbers. So where the newest year class is
    doubted, its F gives way to the mean at that age in the three years before. ``f`` is another
    table that ends in the same year, such as the fit's replicates; by default it is the fit's own.
    """
    if f is None:
        f = result.fishing_mortality.reindex(list(result.stock.years)).to_numpy()
    if doubted_year(result) is None or result.method == "mlvpa":
        return f
    f = f.copy()
    f[..., -1, 0] = f[..., -4:-1, 0].mean(axis=-1)
    return f
