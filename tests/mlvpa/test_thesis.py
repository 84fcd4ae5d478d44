"""The three stocks of Bergh (1986), against a separate implementation of the same models."""

import numpy as np
import pytest

import fishstock
from fishstock.likelihood.compositions import francis_factor

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize(
    ("case", "objective", "series", "kilotonnes"),
    [
        (["anchovy"], 783.8, "ssb", {1968: 135.0, 1979: 665.3, 1983: 222.0}),
        (["anchovy", "no-effort"], 770.3, "ssb", {1968: 136, 1979: 673, 1983: 187}),
        (["hake"], 1345.5, "midyear_biomass", {1964: 968.3, 1975: 240.7, 1984: 229.2}),
        (["pilchard"], 3628.5, "ssb", {1950: 642, 1961: 998, 1968: 53, 1983: 19}),
    ],
    ids=["anchovy", "anchovy-no-effort", "hake", "pilchard"],
)
def test_cross_checks(fitted, case, objective, series, kilotonnes):
    result = fitted(*case, method="mlvpa")
    assert result.converged
    assert result.objective == pytest.approx(objective, abs=0.1)
    assert sum(result.components.values()) == pytest.approx(result.objective)
    found = result.timeseries[series][list(kilotonnes)] / 1000
    np.testing.assert_allclose(found, list(kilotonnes.values()), rtol=0.01)


@pytest.mark.parametrize("case", [("hake", "no-effort"), ("pilchard", "thesis")])
def test_cases_that_are_not_identified_fail(fitted, case):
    check = fitted(*case, method="mlvpa").check("identified")
    assert check.status == "fail"
    assert "do not identify spawning biomass" in check.message


def test_a_vast_cv_fails():
    changes = {"mlvpa.sample_size": 30}
    check = fishstock.load_project("anchovy", "no-effort", changes).fit("mlvpa").check("identified")
    assert check.status == "fail"


def test_the_last_pilchard_biomass_is_only_a_lower_limit(fitted):
    result = fitted("pilchard", method="mlvpa")
    assert "only a lower limit" in result.check("identified").message
    ratio = result.timeseries["ssb_upper"] / result.timeseries["ssb"]
    assert ratio[1983] > 100
    assert ratio[1961] < 1.1
    assert result.estimates["upper"]["ssb_final"] == result.timeseries["ssb_upper"][1983]
    cv = result.timeseries["ssb_se"] / result.timeseries["ssb"]
    assert cv[1983] > 2
    assert cv[1961] < 0.05
    assert result.estimates["se"]["ssb_final"] == result.timeseries["ssb_se"][1983]
    last = result.tables["at_age"].set_index(["year", "age"]).loc[1983, 0]
    assert last["numbers_upper"] == pytest.approx(result.timeseries["recruits_upper"][1983])
    assert last["f_lower"] < 0.1


def test_an_sd_that_the_residuals_belie_is_flagged(fitted):
    check = fitted("pilchard", method="mlvpa").check("misfit")
    assert check.status == "warn"
    assert "index.guano" in check.message
    assert "catch" not in check.message
    assert fitted("anchovy", "francis", method="mlvpa").check("misfit").status == "pass"


def test_the_stated_sample_size_is_flagged_and_francis_mends_it(fitted):
    stated, francis = (fitted("anchovy", *v, method="mlvpa") for v in ((), ("francis",)))
    assert stated.check("sample_size").status == "warn"
    assert stated.estimates["value"]["effective_sample_size"] < 2500 / 10
    sizes = francis.estimates["value"]
    assert sizes["sample_size"] == pytest.approx(sizes["francis_sample_size"], 2e-3)
    assert francis.check("sample_size").status == "pass"
    assert francis.estimates["se"]["ssb_final"] > 2 * stated.estimates["se"]["ssb_final"]


def test_francis_factor_finds_the_size_of_multinomial_samples():
    rng, shares = np.random.default_rng(0), np.tile([0.5, 0.3, 0.15, 0.05], (3000, 1))
    observed = rng.multinomial(80, shares) / 80
    factor = francis_factor(observed, shares, np.full(3000, 400.0), np.arange(4.0))
    assert 400 * factor == pytest.approx(80, 0.08)


def test_the_dirichlet_multinomial_finds_a_small_sample_too():
    changes = {"mlvpa.likelihood": "dirichlet-multinomial"}
    result = fishstock.load_project("anchovy", (), changes).fit("mlvpa")
    sizes = result.estimates["value"]
    assert result.converged
    assert 0.5 < sizes["sample_size"] / sizes["effective_sample_size"] < 3
    assert sizes["sample_size"] < 250
