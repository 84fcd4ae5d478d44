"""The glossary: what each reported quantity is called, and its unit."""

from __future__ import annotations

from fishstock.data.stock import Stock

# name: (label, unit). {year} is the last year of the stock, {catch_year} that of the catches.
_GLOSSARY = {
    "k": ("Unfished spawning biomass, K", "biomass"),
    "ssb": ("Spawning biomass", "biomass"),
    "ssb_final": ("Spawning biomass in {year}", "biomass"),
    "depletion": ("Spawning biomass / K", ""),
    "depletion_final": ("Spawning biomass in {year} / K", ""),
    "msy": ("MSY", "biomass"),
    "ssb_msy": ("Spawning biomass at MSY (MSYL)", "biomass"),
    "ssb_msy_over_k": ("MSYL / K", ""),
    "ssb_over_ssb_msy": ("Spawning biomass / MSYL", ""),
    "ssb_over_ssb_msy_final": ("Spawning biomass in {year} / MSYL", ""),
    "f": ("Fishing mortality", "per year"),
    "f_final": ("Fishing mortality in {catch_year}", "per year"),
    "f_msy": ("Fishing mortality at MSY", "per year"),
    "spr": ("Spawning potential ratio", ""),
    "spr_msy": ("Spawning potential ratio at MSY", ""),
    "intensity_over_msy": ("Fishing intensity / that at MSY", ""),
    "intensity_over_msy_final": ("Fishing intensity in {catch_year} / that at MSY", ""),
    "r0": ("Unfished recruitment", "numbers"),
    "recruits": ("Recruits", "numbers"),
    "recruits_final": ("Recruits in {catch_year}", "numbers"),
    "total_biomass": ("Total biomass", "biomass"),
    "catch": ("Catch", "biomass"),
    "steepness": ("Steepness", ""),
    "natural_mortality": ("Mean natural mortality", "per year"),
    "r": ("Growth rate, r", "per year"),
    "shape": ("Shape, n", ""),
    "initial_depletion": ("Biomass in the first year / K", ""),
    "midyear_biomass": ("Mid-year biomass", "biomass"),
    "sigma_r": ("Recruitment SD, σ_R", ""),
    "terminal_f": ("Terminal F, fully recruited", "per year"),
    "sum_of_squares": ("Residual sum of squares", ""),
    "mean_square_residual": ("Mean square residual", ""),
    "iterations": ("Iterations", ""),
    "sample_size": ("Sample size of the ages, as weighted", ""),
    "effective_sample_size": ("Effective sample size of the ages", ""),
    "francis_sample_size": ("Francis's sample size of the ages", ""),
}
# A production model has one pool of biomass, and its fishing is catch / biomass.
_POOLED = {
    "Spawning biomass": "Biomass",
    "spawning biomass": "biomass",
    "Fishing mortality": "Harvest rate",
    "Fishing intensity": "Harvest rate",
}
# The estimates that a summary shows, in this order, where a result has them.
HEADLINE = (
    "k",
    "ssb_final",
    "depletion_final",
    "msy",
    "ssb_msy",
    "ssb_over_ssb_msy_final",
    "f_final",
    "f_msy",
    "intensity_over_msy_final",
    "recruits_final",
    "effective_sample_size",
    "sigma_r",
)


def worded(text: str, method: str) -> str:
    """Text about an age-structured stock, in the terms that hold for ``method``."""
    if method == "production":
        for general, pooled in _POOLED.items():
            text = text.replace(general, pooled)
    return text


def label(name: str, stock: Stock, year: int | None = None, *, method: str = "") -> str:
    """A quantity's name in words, with its unit. ``year`` is the last with a spawning biomass."""
    words, unit = _GLOSSARY.get(name, (name, ""))
    if name in _GLOSSARY:
        words = words.format(year=year or stock.years[-1], catch_year=stock.years[-1])
        words = worded(words, method)
    unit = {"biomass": stock.units.biomass, "numbers": stock.units.numbers}.get(unit, unit)
    return f"{words} ({unit})" if unit else words
