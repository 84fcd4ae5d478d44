"""Write a random stock, and read the same one back."""

import csv
import io
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fishstock import AgeIndex, Composition, Fleet, Index, Stock, load_project, save_project
from fishstock.data import Units
from fishstock.io import convert
from fishstock.io.tables import read_table

AWKWARD = [
    "year",
    "Total",
    "catch",
    "cpue",
    "a3",
    "x_cv",
    "survey",
    "Trawl",
    "trawl",
    "effort",
    "2001",
]
AWKWARD += ["Q1: beam/trawl", "a.b", 'it\'s "so"', "ages", "line (t)", "settings", "é", "#1", "NA"]
NAMES = st.sampled_from(AWKWARD) | st.from_regex(r"[A-Za-z][a-z_ ]{0,34}[a-z]", fullmatch=True)
TEXT = st.text(max_size=12) | st.sampled_from(["=1+1", "12", "true", "[1]", '"a"', " x", "1-8"])


@st.composite
def stocks(draw, names=NAMES):
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    first, youngest = draw(st.sampled_from([1, 1987])), draw(st.integers(0, 2))
    years = range(first, first + draw(st.integers(2, 5)))
    ages = range(youngest, youngest + draw(st.integers(2, 5)))

    def table(rows=years, columns=ages, gaps=0.0):
        values = random.uniform(0.2, 1, (len(rows), len(columns))).round(random.choice([1, 3, 20]))
        blank = random.random(values.shape) < gaps
        blank[0, 0] = False
        return pd.DataFrame(np.where(blank, np.nan, values), list(rows), list(columns))

    def series(rows=years, gaps=0.0):
        return table(rows, [0], gaps)[0]

    def some(*choices):
        return draw(st.sampled_from(choices))()

    def at_age():
        return some(table, lambda: tuple(table().iloc[0]), lambda: 0.25, lambda: None)

    def span():
        return some(lambda: years, lambda: range(first + 1, years.stop + 1))

    def members(make, least=0):
        return {n: make() for n in draw(st.lists(names, min_size=least, max_size=2, unique=True))}

    def fleet():
        return Fleet(
            catch=some(series, lambda: None), effort=some(lambda: series(span(), 0.2), lambda: None)
        )

    def index():
        values = series(span(), 0.2)
        cv = some(lambda: values / 2, lambda: None)
        return Index(
            values=values, cv=cv, fleet=draw(owner), lag=draw(st.integers(0, 1)), unit=draw(TEXT)
        )

    def survey():
        rows = span()
        effort = some(lambda: series(rows) + 1, lambda: None)
        values, plus_group = table(rows, ages[1:], 0.2), draw(st.booleans())
        return AgeIndex(values=values, effort=effort, timing=(0.1, 0.3), plus_group=plus_group)

    def composition():
        by, bins = draw(st.sampled_from([("age", ages), ("length", ["0-10", "10-12.5", "12.5+"])]))
        size = some(series, lambda: 50.0, lambda: None)
        return Composition(values=table(years, bins), by=by, fleet=draw(owner), sample_size=size)

    fleets = members(fleet, 1)
    owner = st.sampled_from(list(fleets))
    return Stock(
        name=draw(TEXT),
        description=draw(TEXT),
        years=years,
        ages=ages,
        plus_group=draw(st.booleans()),
        units=some(Units, lambda: Units(numbers="millions", weight="g", length="mm")),
        natural_mortality=at_age(),
        maturity=at_age(),
        stock_weight=at_age(),
        catch_weight=at_age(),
        catch_numbers=table(gaps=0.1),
        fleets=fleets,
        indices=members(index),
        age_indices=members(survey),
        compositions=members(composition),
    )


@pytest.mark.parametrize("name", ["project", "stock.xlsx"])
@settings(max_examples=15)
@given(stocks())
def test_a_stock_that_is_saved_loads_as_it_was(name, stock):
    with tempfile.TemporaryDirectory() as folder:
        assert load_project(save_project(stock, Path(folder, name))).stock == stock


@pytest.mark.parametrize("to", ["lowestoft", "sam"])
@settings(max_examples=8)
@given(stocks())
def test_a_stock_survives_lowestoft_and_sam_files(to, stock):
    with tempfile.TemporaryDirectory() as folder:
        convert(load_project(save_project(stock, Path(folder, "in"))), Path(folder, "out"), to=to)
        assert load_project(Path(folder, "out")).stock == stock


@given(st.data())
@settings(max_examples=80)
def test_a_table_reads_the_same_whatever_the_habits_of_its_author(data):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    random = np.random.default_rng(data.draw(st.integers(0, 10**6)))
    years, ages = range(1998, 1998 + pick(2, 4, 5)), range(youngest := pick(0, 1), youngest + 4)
    values = (10 ** random.uniform(-1, 7, (len(years), len(ages)))).round(2)
    values[1:][random.random(values[1:].shape) < 0.1] = np.nan
    delimiter, decimal, thousands = pick(
        (",", ".", ""),
        (",", ".", ","),
        (";", ",", "."),
        (";", ",", " "),
        ("\t", ",", ""),
        ("|", ".", "'"),
    )
    missing, prefix = pick("", "NA", "-", "–", "n/a"), pick("", "Age ", "a", "AGE_")
    heads = [f"{prefix}{age}" + pick("", "+") * (age == ages[-1]) for age in ages]
    signs = str.maketrans({",": thousands, ".": decimal})
    cells = [
        [missing if np.isnan(v) else f"{v:,.2f}".translate(signs) for v in row] for row in values
    ]
    rows = [[year, *row] for year, row in zip(years, cells, strict=True)][:: pick(1, -1)]
    rows = [[pick("year", "Year", "YEAR", "", "Year\\Age"), *heads], *rows]
    layout = pick("wide", "transposed", "long")
    if layout == "transposed":
        rows = [list(column) for column in zip(*rows, strict=True)]
    elif layout == "long":
        body = [
            [row[0], head, cell]
            for row in rows[1:]
            for head, cell in zip(heads, row[1:], strict=True)
        ]
        rows = [["Year", "Age", "Number"], *data.draw(st.permutations(body))]
    rows += pick([], [["Total", *["1"] * (len(rows[0]) - 1)]], [[], ["Source: côte, 2004"]])
    rows[:0] = pick([], [["Table 2. Catch at age, 1998-2002"], []], [["Cod"], ["Area", "4"]])
    margin = pick([], [""])
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=pick("\n", "\r\n"))
    writer.writerows(margin + row for row in rows)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "catch.csv")
        path.write_bytes(text.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16", "cp1252")))
        found = read_table(path).ages()
    assert (list(found.index), list(found.columns)) == (list(years), list(ages))
    np.testing.assert_array_equal(found, values)
