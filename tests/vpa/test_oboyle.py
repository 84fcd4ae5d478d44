"""The figures of O'Boyle (1981)."""

import json

import numpy as np
import pandas as pd
import pytest

import fishstock
from fishstock.io.datasets import dataset_folder
from fishstock.vpa import cohort
from fishstock.vpa.catch_curves import paloheimo

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TABLES_12_TO_14 = {
    0.581: [0.195, 0.265, 0.339, 0.396, 0.435, 0.447, 0.444, 0.429, 0.400, 0.344],
    0.4: [0.195, 0.263, 0.336, 0.390, 0.425, 0.431, 0.418, 0.381, 0.321, 0.237],
    0.3: [0.194, 0.262, 0.333, 0.385, 0.414, 0.414, 0.393, 0.340, 0.264, 0.180],
}


def printed(name):
    path = dataset_folder("haddock-simulated") / f"{name}.csv"
    return pd.read_csv(path, index_col="year").rename(columns=int)


@pytest.fixture(scope="module")
def stock():
    return fishstock.load_project("haddock-simulated").stock


def last_year_f():
    """Table 15's. It rounds ages 1 and 2 to 0.000 and 0.002, so they take the true values."""
    return [0.3 * 0.0001, 0.3 * 0.008, *printed("printed_f").iloc[-1, 2:]]


def iterated(stock, terminal_f):
    settings = cohort.Settings(
        terminal_f=terminal_f,
        partial_recruitment=[f / 0.3 for f in last_year_f()],
        steps=[{"procedure": "iterate-oldest", "ages": (5, 7), "ratio": 0.6}],
    )
    return cohort.fit(stock, settings)


def test_paloheimo_gives_table_11(stock):
    z = paloheimo(stock.catch_numbers.to_numpy(), stock.fleets["trawl"].effort.to_numpy())
    assert np.abs(z - printed("printed_paloheimo_z").to_numpy())[:, 2:8].max() <= 0.001


def test_exact_vpa_from_the_true_inputs_recovers_the_numbers(fitted):
    ratio = fitted("haddock-simulated", "truth", method="vpa").numbers / printed("true_numbers")
    assert (ratio.loc[:, 2:7] - 1).abs().max().max() < 0.005


def test_pope_gives_table_15(stock):
    given = cohort.Settings(terminal_f=last_year_f(), oldest_f=list(printed("printed_f")[12]))
    ratio = cohort.fit(stock, given).numbers / printed("printed_numbers")
    assert ((ratio.loc[:, 2:] - 1).abs() <= 0.01).sum().sum() == 103


@pytest.mark.parametrize("terminal_f", TABLES_12_TO_14)
def test_iterating_the_oldest_f_gives_tables_12_to_14(stock, terminal_f):
    oldest = iterated(stock, terminal_f).fishing_mortality[12]
    assert list(oldest) == pytest.approx(TABLES_12_TO_14[terminal_f], abs=0.005)


def test_the_regressions_of_f_on_effort(stock):
    def line(terminal_f):
        result, effort = iterated(stock, terminal_f), stock.fleets["trawl"].effort
        numbers, f = result.numbers.loc[:, 5:7], result.fishing_mortality.loc[:, 5:7]
        mean = (numbers * f).sum(axis=1) / numbers.sum(axis=1)
        return *np.polyfit(effort, mean, 1), np.corrcoef(effort, mean)[0, 1] ** 2

    slope, intercept, r_squared = line(0.3)
    assert (round(intercept, 3), round(slope, 4), round(r_squared, 3)) == (0.107, 0.0019, 0.744)
    assert round(line(0.4)[1], 3) == 0.172


def test_section_4_as_one_command(cli, tmp_path):
    run = cli("cohort", "haddock-simulated", "--out", tmp_path, "--no-report", "--json")
    assert run.exit_code == 0
    assert json.loads(run.stdout)["estimates"]["terminal_f"]["value"] == pytest.approx(
        0.3, abs=0.03
    )
    saved = fishstock.load_result(tmp_path)
    steps = saved.tables["steps"].set_index("procedure")
    assert steps.loc["catch-curve", "terminal_f"] == pytest.approx(0.581, abs=0.001)
    assert steps.loc["iterate-oldest", "sets"] == "oldest_f"
    assert list(steps.index[-3:]) == ["tune-effort", "history", "tune-effort"]
    assert saved.refit().numbers.equals(saved.numbers)
    assert "onverged" not in repr(saved)
