import itertools
import re

import numpy as np
import pandas as pd
import pytest

from fishstock import InputError
from fishstock.diagnostics.diagnosis.peels import mohns_rho
from fishstock.diagnostics.diagnosis.prediction import mase
from fishstock.diagnostics.diagnosis.residuals import runs_probability


def test_mohns_rho_matches_the_worked_example(peers):
    text = (peers / "worked_examples.md").read_text(encoding="utf-8")
    section = re.search(r"## \d+\. [^\n]*Mohn's rho\n(.*?)\n## ", text, re.DOTALL)[1]
    (_, *years), *rows = map(str.split, section.split("```")[1].strip().splitlines())
    table = pd.DataFrame(
        {name: dict(zip(map(int, years), map(float, row), strict=False)) for name, *row in rows}
    )
    five, three = map(float, re.findall(r"-0\.\d{7}", section))
    assert mohns_rho(table["base"], table.iloc[:, 1:]) == pytest.approx(five, abs=5e-8)
    assert mohns_rho(table["base"], table.iloc[:, 1:4]) == pytest.approx(three, abs=5e-8)


def test_mohns_rho_compares_in_each_peels_last_year():
    full = pd.Series([100.0, 200, 400, 800], range(2001, 2005))
    peels = pd.DataFrame({"a": {2002: 1, 2003: 600}, "b": {2001: 1, 2002: 180}})
    assert mohns_rho(full, peels) == pytest.approx((0.5 - 0.1) / 2)
    with pytest.raises(InputError, match="peel a"):
        mohns_rho(full.loc[:2002], peels)
    with pytest.raises(InputError, match="at least one"):
        mohns_rho(full, pd.DataFrame())


def test_mase_is_a_ratio_of_log_errors():
    assert mase([4, 4], [2, 4], [1, 16]) == pytest.approx(1 / 4)
    assert mase([4], [2], [4]) == np.inf


@pytest.mark.parametrize(("above", "below"), [(4, 4), (3, 7), (1, 6)])
def test_the_chance_of_so_few_runs_is_that_among_all_orders(above, below):
    orders = [
        [1 if place in chosen else -1 for place in range(above + below)]
        for chosen in itertools.combinations(range(above + below), above)
    ]
    counts = np.array([len(list(itertools.groupby(order))) for order in orders])
    for order, count in zip(orders, counts, strict=True):
        assert runs_probability(order) == (count, pytest.approx(np.mean(counts <= count)))


def test_residuals_all_on_one_side_are_not_random_and_zeros_have_no_side():
    assert runs_probability([0.1] * 8) == (1, 1 / 128)
    assert runs_probability([1, 0, 1, -1]) == runs_probability([1, 1, -1])
    assert runs_probability([0, 0]) == (0, 1.0)
