"""What a comparison returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishstock.diagnostics.compare.measures import ESTIMATES
from fishstock.diagnostics.compare.settings import Settings
from fishstock.estimation.analysis import Analysis
from fishstock.estimation.result import Result
from fishstock.estimation.text import number

# Indented by spaces that a browser keeps.
_INTERVAL = "\N{NO-BREAK SPACE}" * 3 + "95% interval"
_HEADINGS = {
    "ssb_final": "SSB",
    "midyear_biomass_final": "Mid-year biomass",
    "f_final": "F",
    "recruits_final": "Recruits",
    "msy": "MSY",
    "ssb_msy": "B_MSY",
    "k": "K",
    "f_msy": "F_MSY",
    "ssb_over_ssb_msy_final": "B / B_MSY",
    "f_over_f_msy_final": "F / F_MSY",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison(Analysis):
    """Several fits of one stock on like definitions. Intervals are 95%, or NaN if unknown.

    Attributes:
        year: The last year of catches that every fit has; that of the ``_final`` estimates.
        f_ages: The ages of the mean F. Without them, F is the highest at any age.
        results: The fits by name, converged or not.
        left_out: Why each other method was not run, or gave nothing to compare.
        series: ``value``, ``lower`` and ``upper`` by fit, series and year.
        estimates: The same by fit and name.
        bases: What each fit's reference points rest on.
        findings: Where the fits that converged agree and where they part.
    """

    settings: Settings
    year: int
    f_ages: tuple[int, int] | None
    results: Mapping[str, Result]
    left_out: Mapping[str, str]
    series: pd.DataFrame
    estimates: pd.DataFrame
    bases: Mapping[str, str]
    findings: tuple[str, ...]

    @property
    def f_definition(self) -> str:
        ages = self.f_ages
        return f"Mean F at ages {ages[0]}-{ages[1]}" if ages else "Highest F at any age"

    @property
    def subtitle(self) -> str:
        units = (
            f"Biomass in {self.units.biomass}, recruits in {self.units.numbers}. "
            if self.units
            else ""
        )
        f = self.f_definition
        count = len(self.results)
        return f"{count} fit{'s' * (count > 1)} compared. {units}F is the {f[0].lower()}{f[1:]}"

    @property
    def verdict(self) -> str:
        usable = sum(result.converged for result in self.results.values())
        text = f"{usable} of {len(self.results)} fits converged"
        text += f"; left out: {', '.join(self.left_out)}." if self.left_out else "."
        return text if usable else f"{text} DO NOT USE these estimates."

    def shown_as(self, name: str) -> str:
        """A fit's name in tables and legends."""
        return name if self.results[name].converged else f"{name} (NOT CONVERGED)"

    def references(self, series: str) -> dict[str, pd.Series[float]]:
        """The reference lines of one series, by name."""
        return {
            name: pd.Series(found.values, found.first_year + np.arange(len(found.values)))
            for name, found in self.settings.references.items()
            if found.series == series and found.values and found.first_year is not None
        }

    def table(self) -> pd.DataFrame:
        """Every estimate as text: a row for each fit and reference, and one for its intervals."""
        rows: list[tuple[str, list[str]]] = []
        for name in self.results:
            found = pd.DataFrame(self.estimates.xs(name, level="fit")).to_numpy()
            rows.append((self.shown_as(name), [number(value) for value in found[:, 0]]))
            # An interval too narrow to print belongs to a figure that the settings fix.
            ends = [
                f"{number(low)} to {number(high)}" if 1.002 * low < high else ""
                for _, low, high in found
            ]
            if self.results[name].converged and any(ends):
                rows.append((_INTERVAL, ends))
        for name, reference in self.settings.references.items():
            line = self.references(reference.series).get(name, pd.Series(dtype=float))
            given = {f"{reference.series}_final": line.get(self.year, np.nan)}
            given |= {str(key): value for key, value in reference.estimates.items()}
            rows.append((name, [number(given.get(key, np.nan)) for key in ESTIMATES]))
        return pd.DataFrame([r for _, r in rows], [n for n, _ in rows], list(_HEADINGS.values()))

    def readable(self) -> dict[str, pd.DataFrame]:
        table = self.table()
        parts = {
            f"The stock in {self.year}": table.iloc[:, :4],
            "MSY": table.iloc[:, 4:8],
            f"Status in {self.year}": table.iloc[:, 8:],
        }
        parts = {name: part[~part.isin(["", "-"]).all(axis=1)] for name, part in parts.items()}
        return {name: part for name, part in parts.items() if len(part)}

    def remarks(self) -> list[str]:
        return [
            *self.findings,
            *(f"Left out, {name}: {why}" for name, why in self.left_out.items()),
        ]
