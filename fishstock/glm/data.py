"""From hauls and settings to what a model is fitted to."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from fishstock._arrays import Array
from fishstock.errors import InputError, Key, spans, unknown, within
from fishstock.glm import doubts, formula
from fishstock.glm.cleaning import Cleaning
from fishstock.glm.design import variables_of
from fishstock.glm.formula import Term, Variable, distinct, has_term, margins, term_name
from fishstock.glm.hauls import Columns, Hauls, plain
from fishstock.glm.settings import Settings
from fishstock.glm.variables import Covariate, Factor, covariate, factor


class ModelData:
    """The hauls that passed cleaning, with the model's terms found among their columns.

    Attributes:
        terms: The terms that are in the model from the start. The year is the first.
        candidates: The terms that selection may add.
        rows: Each variable's level or value in every haul.
        reference: Each variable's reference level or value.
        key: The setting that an error about the terms points to.
    """

    def __init__(self, hauls: Hauls, settings: Settings) -> None:
        self.settings = settings
        self.key: Key = ("formula" if settings.formula else "factors",)
        self._columns = columns = Columns(hauls, settings.date)
        self._bins = {plain(name): (name, bins) for name, bins in settings.bins.items()}
        self._guessed: set[Variable] = set()
        self.year = Variable(self._heading(settings.year), "factor")
        with within("year"):
            years = columns.numbers(settings.year)
        self.terms, self.candidates = self._terms()
        variables = variables_of([*self.terms, *self.candidates])
        self._check_bins()
        self.cleaning = Cleaning(columns, settings, [self._source(v) for v in variables])
        self.notes = [*hauls.notes, *self.cleaning.notes]
        used = np.flatnonzero(self.cleaning.kept)
        self.labels = columns.rows[used].rename(columns.row_word)
        self.count = len(used)
        self.catch = columns.numbers(settings.catch)[used]
        self.effort = np.ones(self.count)
        for name in settings.effort:
            self.effort = self.effort * columns.numbers(name)[used]
        self.cpue = self.catch / self.effort
        if not self.catch.any():
            raise InputError("every catch is zero", ("catch",))
        self._check_years(years, used)
        self.notes += doubts.of_selection(settings.selection, bool(self.candidates))
        self.notes += doubts.of_response(self._columns, settings, self.cpue, used)
        self.encodings: dict[Variable, Factor | Covariate] = {}
        self.rows: dict[Variable, Array] = {}
        for variable in variables:
            self._encode(variable, used)
        self.years = [int(level) for level in self.factor(self.year).levels]
        self.reference = {variable: self._usual(variable) for variable in variables}
        for name, value in settings.reference.items():
            with within("reference", name):
                self.reference |= {v: self._chosen(v, value) for v in self.named(name)}

    def factor(self, variable: Variable) -> Factor:
        coding = self.encodings[variable]
        if not isinstance(coding, Factor):
            raise InputError(f"'{variable}' is a covariate, not a factor")
        return coding

    def named(self, name: str) -> list[Variable]:
        """The variables that are made from a column."""
        if found := [v for v in self.encodings if v.column == self._heading(name)]:
            return found
        raise InputError(unknown("term", name, [variable.column for variable in self.encodings]))

    def _heading(self, name: str) -> str:
        if plain(name) in self._bins:
            return self._bins[plain(name)][0]
        return self._columns.find(name) or name

    def _source(self, variable: Variable) -> str:
        _, bins = self._bins.get(plain(variable.column), ("", None))
        return (bins.column if bins else None) or variable.column

    def _terms(self) -> tuple[list[Term], list[Term]]:
        settings, year = self.settings, (self.year,)
        with within(*self.key):
            given: list[Term] = [year, *((Variable(name, "factor"),) for name in settings.factors)]
            terms = self._resolved(self._formula() if settings.formula else given)
            if year not in terms:
                raise InputError(f"must include '{self.year}', whose effect is the index")
        with within("covariates"):
            terms += self._resolved([(Variable(name, "linear"),) for name in settings.covariates])
        terms, extra = distinct([year, *terms]), []
        if settings.selection.by != "none":
            with within("selection", "candidates"):
                for text in settings.selection.candidates:
                    named = self._columns.find(text) is not None
                    extra += self._resolved(
                        [(Variable(text),)] if named else formula.parse(text).terms
                    )
        everything = distinct(terms + extra)
        for term in everything:
            within_reach = terms if term in terms else everything
            for margin in (m for m in margins(term) if not has_term(within_reach, m)):
                raise InputError(
                    f"'{term_name(term)}' needs '{term_name(margin)}' too; write "
                    + " * ".join(map(str, term)),
                    self.key,
                )
        if settings.selection.by != "none" and not extra:
            terms = [year]
        return terms, [term for term in everything if not has_term(terms, term)]

    def _formula(self) -> list[Term]:
        """The formula's terms. Its response and offset must agree with the other settings."""
        settings, parsed = self.settings, formula.parse(self.settings.formula)
        effort = Counter(map(self._heading, settings.effort))
        if parsed.offset and Counter(map(self._heading, parsed.offset)) != effort:
            raise InputError(
                f"its offset is not the effort, {' × '.join(settings.effort) or 'which is none'}; "
                "name the effort with --effort, and leave the offset out"
            )
        response = parsed.response
        logged = re.fullmatch(r"log\s*\((.*?)(\+\s*(?:k|delta))?\s*\)", response)
        if logged and settings.family.endswith("lognormal"):
            response = logged[1]
        top, *below = (self._heading(part.strip(" `()")) for part in re.split("[/*]", response))
        is_catch = top == self._heading(settings.catch) and (not below or Counter(below) == effort)
        if not is_catch and plain(response) not in ("", "cpue"):
            raise InputError(
                f"'{parsed.response}' is not the response of the {settings.family} family; write "
                "'cpue ~', and set the catch, effort, family and delta by their own options"
            )
        return parsed.terms

    def _resolved(self, terms: list[Term]) -> list[Term]:
        return [tuple(map(self._variable, term)) for term in terms]

    def _variable(self, given: Variable) -> Variable:
        variable = replace(given, column=self._heading(given.column))
        column = self._columns.get(self._source(variable))
        if self._heading(self._source(variable)) == self._heading(self.settings.catch):
            raise InputError(f"'{given.column}' is the catch, so it cannot explain the catch")
        if variable.column == self.year.column or plain(variable.column) in self._bins:
            if variable.form not in ("auto", "factor"):
                raise InputError(f"'{given.column}' is a factor, so it cannot be a covariate")
            return replace(variable, form="factor")
        if variable.form != "auto":
            return variable
        if fault := self._columns.fault(variable.column):
            cause = f"{fault.cause}; if these are labels, write factor({given.column})"
            raise InputError(cause, origin=fault.origin)
        variable = replace(variable, form="linear" if column.dtype.kind in "fiuM" else "factor")
        self._guessed.add(variable)
        return variable

    def _check_bins(self) -> None:
        """Classes that no term uses are allowed, but not for a column that is not there."""
        for name, bins in self.settings.bins.items():
            with within("bins", name):
                self._columns.get(bins.column or name)

    def _check_years(self, years: Array, used: Array) -> None:
        for row in used[(years[used] % 1 != 0) | (years[used] < 0) | (years[used] > 9999)][:1]:
            raise self._columns.error(row, self.settings.year, f"{years[row]:g} is not a year")
        if plain(self.year.column) in self._bins:
            raise InputError("the year cannot be cut into classes", ("bins", self.year.column))
        present = np.unique(years[used])
        if len(present) < 2:
            raise InputError(f"an index needs two years, but all hauls are of {present[0]:.0f}")
        if (np.diff(present) > 50).any():
            self.notes.append(f"The years are far apart, so check them: {spans(present)}.")
        others = years[~self.cleaning.kept]
        if len(lost := np.setdiff1d(others[np.isfinite(others)], present)):
            self.notes.append(f"Cleaning removed every haul of {spans(lost)}.")

    def _encode(self, variable: Variable, used: Array) -> None:
        name, bins = self._bins.get(plain(variable.column), ("", None))
        coding: Factor | Covariate
        with within(*(("bins", name) if bins else self.key)):
            if variable.form == "factor":
                coding, values = factor(variable, self._columns, used, bins)
            else:
                coding, values = covariate(variable, self._columns, used)
        if isinstance(coding, Factor):
            self.notes += doubts.of_levels(coding)
        elif variable in self._guessed:
            self.notes += doubts.of_straight_line(variable, values)
        if bins or variable.form != "factor":
            self.notes += doubts.of_codes(self._columns, self._source(variable), used)
        self.encodings[variable], self.rows[variable] = coding, values

    def _usual(self, variable: Variable) -> Any:
        """The mean of a covariate, or the commonest of the levels that caught anything."""
        values = self.rows[variable]
        if variable.form != "factor":
            return float(values.mean())
        return int(np.argmax(np.bincount(values) * (np.bincount(values, self.catch) > 0)))

    def _chosen(self, variable: Variable, value: Any) -> Any:
        values = self.rows[variable]
        if variable.form == "factor":
            level = self.factor(variable).level(value)
            if not self.catch[values == level].any():
                raise InputError(f"every haul with {variable} = {value} caught nothing")
            return level
        try:
            inside = values.min() <= float(value) <= values.max()
        except (TypeError, ValueError):
            inside = False
        if not inside:
            raise InputError(
                f"must be a number within the data, {values.min():g} to {values.max():g}, not "
                f"{value!r}"
            )
        return float(value)
