import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fishstock
from fishstock import InputError, Units, production, recruitment
from fishstock.diagnostics import compare
from fishstock.diagnostics.bootstrap import bootstrap
from fishstock.io.datasets import dataset_folder
from fishstock.methods import METHODS
from fishstock.vpa import separable, xsa
from tests.helpers import SMALL_SETTINGS, small_stock, surveyed_stock

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
QUICK = recruitment.Settings(curve="ricker", bootstrap=0)


def of_fits(results, **settings):
    return compare.of_fits(results, compare.Settings.parse(settings), recruit=QUICK)


def scaled(result, factor):
    series = result.timeseries
    names = [name for name in series if name.startswith(("ssb", "recruits"))]
    return replace(result, timeseries=series.assign(**{n: factor * series[n] for n in names}))


@pytest.fixture(scope="module")
def hake(fitted):
    return fitted("hake", method="mlvpa")


@pytest.mark.parametrize("name", ["anchovy", "pilchard", "hake"])
def test_the_bundled_stocks_allow_every_method_that_their_data_do(name):
    project, refused = fishstock.load_project(name), set()
    for method in METHODS:
        try:
            project.validate(method)
        except InputError:
            refused.add(method)
    assert refused == ({"xsa", "production"} if name == "pilchard" else set())


def test_anchovy_with_its_report(cli, tmp_path):
    run = cli("compare", "anchovy", "--out", tmp_path, "--set", "recruit.bootstrap=20")
    found = json.loads((tmp_path / "summary.json").read_text())
    assert run.exit_code == 0
    assert list(found["methods"]) == list(METHODS)
    assert [name for name, fit in found["methods"].items() if not fit["converged"]] == [
        "production"
    ]
    assert "Printed, Table 5.9" in run.stdout
    assert "MSY: the methods" in (tmp_path / "report.html").read_text()
    series = pd.read_csv(tmp_path / "series.csv").set_index(["fit", "series", "year"])["value"]
    saved = fishstock.load_result(tmp_path / "fits" / "xsa")
    assert series["xsa", "ssb", 1970] == pytest.approx(saved.timeseries["ssb"][1970])

    again = cli(
        "compare",
        tmp_path / "fits/xsa",
        tmp_path / "fits/vpa",
        "--json",
        "--set",
        "recruit.bootstrap=0",
    )
    assert list(json.loads(again.stdout)["methods"]) == ["xsa", "vpa"]
    assert cli("compare", tmp_path / "fits/xsa", tmp_path / "fits/xsa").exit_code == 2
    assert "not of an assessment" in cli("compare", tmp_path, tmp_path / "fits/xsa").stderr


def test_the_reference_lines_are_the_printed_tables():
    for name, file in (("hake", "printed_biomass"), ("anchovy", "printed_spawning_biomass")):
        project = fishstock.load_project(name)
        printed = pd.read_csv(project.path.parent / f"{file}.csv", index_col=0)
        for line in project.settings("compare").references.values():
            assert line.first_year == printed.index[0]
            assert list(line.values) in printed.T.to_numpy().tolist()


def test_one_method_failing_does_not_lose_the_others(monkeypatch):
    monkeypatch.setattr(production, "fit", lambda *_: 1 / 0)
    found = compare.run(surveyed_stock(), method_settings={"aspm": SMALL_SETTINGS})
    assert list(found.results) == ["aspm"]
    assert "ZeroDivisionError" in found.left_out["production"]
    assert found.check("production").status == "warn"
    assert "catch_numbers" in found.left_out["cohort"]
    with pytest.raises(InputError, match="no method can be run"):
        compare.run(small_stock())


def test_the_words_follow_the_numbers(hake):
    near = " ".join(of_fits({"a": hake, "b": scaled(hake, 1.2)}).findings)
    assert "Spawning biomass: the 2 methods agree within a factor of 1.5 in every year" in near
    assert "MSY: the methods agree" in near
    assert "Biomass in 1984 is below its level at MSY according to both" in near
    far = " ".join(of_fits({"a": hake, "b": scaled(hake, 1.2), "c": scaled(hake, 3)}).findings)
    assert "c is 3.0 times a" in far
    assert "ten: a and b." in far
    assert "MSY: the methods part" in far


def test_recruits_that_a_method_distrusts_have_no_say(hake, fitted):
    found = of_fits({"mlvpa": hake, "cohort": fitted("hake", method="cohort")})
    (words,) = (text for text in found.findings if text.startswith("Recruitment"))
    assert words.count("1984") == 1
    assert words.endswith("leaves out 1984, which the checks of mlvpa and cohort distrust.")


def test_a_caveat_opens_the_summary(hake):
    found = of_fits({"a": hake}, caveats={"mlvpa": "M is a guess.", "xsa": "Not fitted."})
    assert found.findings[0] == "On a: M is a guess."
    assert "Not fitted" not in found.as_text()
    with pytest.raises(InputError, match="did you mean 'aspm'"):
        of_fits({"a": hake}, caveats={"apsm": "Misspelt."})


def test_the_hake_aspm_needs_its_blocks_of_selectivity(fitted):
    blocks, constant = fitted("hake"), fitted("hake", "constant-selectivity")
    assert constant.objective - blocks.objective > 50
    ratio = constant.timeseries["ssb"][1984] / blocks.timeseries["ssb"][1984]
    assert ratio == pytest.approx(2.7, abs=0.05)


def test_a_fit_that_failed_is_shown_but_has_no_say(hake, fitted):
    failed = fitted("hake", "no-effort", method="mlvpa")
    found = of_fits({"a": hake, "b": scaled(hake, 1.2), "bad": failed})
    assert found.converged
    assert "bad (NOT CONVERGED)" in found.table().index
    assert found.findings == of_fits({"a": hake, "b": scaled(hake, 1.2)}).findings
    assert not of_fits({"bad": failed}).converged


def test_definitions_are_made_alike(hake, fitted):
    bare = replace(hake, timeseries=hake.timeseries.drop(columns="midyear_biomass"))
    aspm = fitted("hake")
    late = replace(aspm, stock=replace(aspm.stock, m_before_spawning=0.5))
    found = of_fits({"own": hake, "bare": bare, "aspm": late}, f_ages=[3, 5])
    value = found.series["value"].sort_index()
    np.testing.assert_allclose(value["bare", "midyear_biomass"], value["own", "midyear_biomass"])
    np.testing.assert_allclose(value["own", "f"], hake.fishing_mortality[[3, 4, 5]].mean(axis=1))
    np.testing.assert_allclose(value["aspm", "ssb"], aspm.timeseries["ssb"][:-1] * np.exp(-0.15))
    assert found.year == 1984


def test_a_bootstrap_gives_the_intervals_where_it_can(fitted):
    fits = {name: fitted("anchovy", method=name) for name in ("mlvpa", "cohort")}
    found = of_fits(fits, assessment_bootstrap=10)
    drawn = bootstrap(fits["mlvpa"], replicates=10, seed=1).timeseries.loc[1983]
    expected = drawn[["ssb", "ssb_bootstrap_lower", "ssb_bootstrap_upper"]]
    np.testing.assert_allclose(found.estimates.loc["mlvpa", "ssb_final"], expected)
    assert "not bootstrapped" in found.check("cohort").message


def test_a_production_model_has_no_units_of_numbers(hake, fitted):
    pooled = fitted("hake", method="production")
    pooled = replace(pooled, stock=replace(pooled.stock, units=Units(numbers="thousands")))
    found = of_fits({"pooled": pooled, "aged": hake})
    assert list(found.results) == ["aged", "pooled"]
    assert "recruits in millions" in found.subtitle


def test_a_lone_table_is_compared_by_the_methods_that_it_allows(cli):
    run = cli("compare", dataset_folder("hake") / "catch.csv", "--json")
    found = json.loads(run.stdout)
    assert list(found["methods"]) == ["production"]
    assert "xsa" in found["left_out"]


def test_fits_that_cannot_share_axes_are_refused(hake):
    other = replace(hake, stock=replace(hake.stock, units=Units(biomass="kt")))
    with pytest.raises(InputError, match="different units"):
        of_fits({"a": hake, "b": other})
    with pytest.raises(InputError, match="f_ages"):
        of_fits({"a": hake}, f_ages=[3, 30])
    with pytest.raises(InputError, match="did you mean 'xsa'"):
        of_fits({"a": hake}, methods=["xas"])


def test_without_weights_f_and_recruits_are_still_compared():
    stock = fishstock.load_project("haddock-simulated").stock
    bare = replace(stock, catch_weight=None, stock_weight=None, maturity=None)
    comparison = compare.run(bare, compare.Settings(methods=["cohort", "xsa"]))
    assert set(comparison.series.index.get_level_values("series")) == {"f", "recruits"}
    assert list(comparison.readable()) == ["The stock in 1988"]


def test_effort_that_a_fit_passes_over_is_noted():
    stock = fishstock.load_project("haddock-simulated").stock
    survey = fishstock.AgeIndex(values=stock.catch_numbers.loc[:, 2:7], timing=(0, 1))
    both = replace(stock, age_indices={"survey": survey})
    assert any("effort of fleet 'trawl'" in note for note in xsa.fit(both).notes)
    assert not any("effort of fleet" in note for note in xsa.fit(stock).notes)
    notes = separable.fit(both, separable.Settings(terminal_f=0.3)).notes
    assert any("'trawl', 'survey'" in note for note in notes)
