import math
from dataclasses import replace
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

from fishstock import InputError, aspm, load_result, save_result
from tests.helpers import SMALL_SETTINGS, edit, surveyed_stock

FORMAT_1 = Path(__file__).parent / "format_1"


def contents(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_a_saved_result_loads_whole(base, tmp_path):
    loaded = load_result(save_result(base, tmp_path / "out", report=False))
    for name in (
        "timeseries",
        "numbers",
        "fishing_mortality",
        "estimates",
        "parameters",
        "covariance",
    ):
        assert_frame_equal(getattr(loaded, name), getattr(base, name), check_exact=True)
    assert loaded == base


@pytest.mark.filterwarnings("ignore::fishstock.ConvergenceWarning")
def test_a_failed_fit_loads_as_failed(tmp_path):
    confounded = {"indices": {"survey": {"catchability_changes": [{"start": 1990}]}}}
    result = aspm.fit(surveyed_stock(), SMALL_SETTINGS.changed(confounded))
    loaded = load_result(save_result(result, tmp_path))
    assert loaded == result
    assert not loaded.converged
    assert "NOT CONVERGED" in (tmp_path / "report.html").read_text()


def test_an_interval_without_end_loads_as_one(tmp_path):
    result = load_result(FORMAT_1)
    estimates = result.estimates
    estimates.loc["k", ["lower", "upper"]] = [-math.inf, math.inf]
    result = replace(result, estimates=estimates)
    loaded = load_result(save_result(result, tmp_path, report=False))
    assert list(loaded.estimates.loc["k", ["lower", "upper"]]) == [-math.inf, math.inf]


def test_a_result_in_format_1_still_opens_and_repeats():
    saved = load_result(FORMAT_1)
    again = saved.refit()
    assert saved.tables.keys() <= again.tables.keys()
    assert_frame_equal(again.estimates.loc[saved.estimates.index], saved.estimates, rtol=1e-3)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda out: edit(out / "summary.json", '"format": 1', '"format": 99'), "upgrade"),
        (lambda out: edit(out / "summary.json", '"aspm"', '"os.system"'), "unknown method"),
        (lambda out: (out / "summary.json").write_text("{"), "summary.json: is damaged"),
        (lambda out: (out / "numbers.csv").unlink(), "numbers.csv: is missing"),
        (
            lambda out: edit(out / "timeseries.csv", "ssb", "sbb"),
            "timeseries.csv: .* no longer has",
        ),
    ],
)
def test_a_damaged_result_is_refused_by_name(tmp_path, damage, message):
    save_result(load_result(FORMAT_1), tmp_path, report=False)
    damage(tmp_path)
    with pytest.raises(InputError, match=message):
        load_result(tmp_path)
