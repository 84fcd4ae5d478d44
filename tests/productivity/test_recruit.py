import math
import re
from dataclasses import astuple, replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares
from scipy.stats import multivariate_normal

from fishstock import InputError, recruitment
from fishstock.dynamics import BevertonHolt, DerisoSchnute, HockeyStick, Ricker, Shepherd
from fishstock.dynamics.recruitment import unfished_state
from fishstock.likelihood.skewness import finney_correction

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
CURVES = {
    "ricker": Ricker(4.0, 0.002),
    "beverton-holt": BevertonHolt(900.0, 150.0),
    "deriso-schnute": DerisoSchnute(4.0, 0.003, -0.5),
    "shepherd": Shepherd(4.0, 400.0, 2.0),
    "hockey-stick": HockeyStick(4.0, 260.0),
}
YEARS = np.arange(1980, 2020)
SSB = np.random.default_rng(0).permutation(np.geomspace(40, 1200, len(YEARS)))


def pairs(curve=CURVES["ricker"], sd=0.3, seed=1):
    luck = np.random.default_rng(seed).lognormal(0, sd, len(SSB))
    return pd.DataFrame({"ssb": SSB, "recruits": curve.recruits(SSB) * luck}, YEARS)


def fit(table, curve="ricker", **settings):
    only = {} if curve == "best" else {"candidates": []}
    return recruitment.fit(
        table, recruitment.Settings.parse({"curve": curve, "bootstrap": 0} | only | settings)
    )


@pytest.mark.parametrize("name", CURVES)
def test_each_curve_has_its_steepness_and_its_equilibrium(name):
    curve = CURVES[name]
    built = curve.from_steepness(0.7, 1000.0, 500.0, *astuple(curve)[2:])
    assert built.recruits(1000.0) == pytest.approx(500)
    assert built.recruits(200.0) == pytest.approx(350)
    np.testing.assert_allclose(unfished_state(built, 2.0), [0.7, 1000, 500])
    assert built.equilibrium_biomass(1e-3) < 0


@pytest.mark.parametrize("estimator", ["least-squares", "ludwig-walters", "errors-in-variables"])
@pytest.mark.parametrize("name", CURVES)
def test_exact_pairs_give_back_each_curve(name, estimator):
    found = fit(pairs(CURVES[name], 0), name, estimator=estimator)
    np.testing.assert_allclose(astuple(found.curve), astuple(CURVES[name]), rtol=1e-5)
    assert found.check("interior_optimum").status == "pass"


@pytest.mark.parametrize("shared", [0, 1])
@pytest.mark.parametrize("name", ["ricker", "beverton-holt", "deriso-schnute", "hockey-stick"])
def test_errors_in_variables_match_a_search_over_every_error(name, shared):
    truth, table = CURVES[name], pairs(CURVES[name], 0.2)
    table["ssb"] *= np.random.default_rng(5).lognormal(0, 0.15, len(table))
    ssb, recruits = table.to_numpy().T
    count = len(astuple(truth))

    def residuals(x):
        curve, w = type(truth)(*(astuple(truth) * np.exp(x[:count]))), x[count:]
        misfit = np.log(recruits / curve.recruits(ssb * np.exp(-w))) - shared * w
        return np.concatenate([misfit, w / np.sqrt(0.5)])

    direct = 2 * least_squares(residuals, np.zeros(count + len(ssb)), ftol=1e-12).cost
    found = fit(table, name, estimator="ludwig-walters" if shared else "errors-in-variables")
    total = found.ranking["sum_of_squares"][name]
    assert 0.99 * direct < total <= direct * (1 + 1e-6)
    # Steps 6 and 7 of the adapted procedure; the original has no measurement error to take out.
    variance = total / (len(ssb) - count - 1)
    expected = np.exp(variance / (2 if shared else 4))
    assert found.curve.alpha / found.median_curve.alpha == pytest.approx(expected)


def test_a_badly_measured_large_biomass_does_not_trap_the_search():
    rng, true = np.random.default_rng(1), np.geomspace(0.01, 30, 30)
    w = np.linspace(-4, 4, 2001)[:, None]
    for _ in range(8):
        ssb = true * rng.lognormal(0, 0.6, 30)
        recruits = true * np.exp(-true) * rng.lognormal(0, 0.85, 30)
        found = fit(
            pd.DataFrame({"ssb": ssb, "recruits": recruits}), estimator="errors-in-variables"
        )

        def total(curve, ssb=ssb, recruits=recruits):
            moved = ssb * np.exp(-w)
            misfit = np.log(recruits / (curve.alpha * moved)) + curve.beta * moved
            return (misfit**2 + 2 * w**2).min(axis=0).sum()

        least = found.ranking["sum_of_squares"]["ricker"]
        assert least == pytest.approx(total(found.median_curve), rel=1e-3)
        assert least < total(Ricker(1, 1))


def test_errors_in_variables_is_less_biased_than_least_squares():
    ssb = np.geomspace(40, 1200, 40)
    table = recruitment.run_trials(
        CURVES["ricker"], ssb, vars, sigma_r=0.3, measurement_sd=0.3, sets=300, resamples=3
    )
    bias = (table["mean"] / table["truth"] - 1).abs()
    for name in ("alpha", "beta"):
        assert bias[name, "A"] < 0.02
        assert bias[name, "D"] > 0.04
        assert bias[name, "B"] < bias[name, "D"] / 2
    assert table["sd"]["beta", "C"] == pytest.approx(table["sd"]["beta", "B"], rel=0.25)


def test_ar1_is_the_exact_likelihood_across_gaps():
    rng, noise = np.random.default_rng(3), [0.0]
    for _ in YEARS[1:]:
        noise.append(0.7 * noise[-1] + rng.normal(0, 0.3))
    table = (
        pairs(sd=0)
        .assign(recruits=lambda t: t["recruits"] * np.exp(noise))
        .drop([1990, 1991, 2005])
    )
    found, n = fit(table, errors="ar1"), len(table)
    lags = np.abs(np.subtract.outer(table.index.to_numpy(), table.index.to_numpy()))

    def cost(rho):
        variance = found.ranking["sum_of_squares"]["ricker"] / n
        return -multivariate_normal(cov=variance * rho**lags).logpdf(found.pairs["residual"])

    assert found.ranking["aicc"]["ricker"] == pytest.approx(
        2 * cost(found.autocorrelation) + 8 * n / (n - 5)
    )
    assert cost(found.autocorrelation) < min(
        cost(found.autocorrelation - 0.01), cost(found.autocorrelation + 0.01)
    )
    assert "1990-1991, 2005" in " ".join(found.notes)
    assert fit(table).check("autocorrelation").status == "warn"
    assert fit(pairs()).check("autocorrelation").status == "pass"


def test_finney_correction_is_his_series():
    q, t = 7, 0.4
    series = sum(
        q**p
        * (q + 2 * p)
        / math.prod(range(q, q + 2 * p + 1, 2))
        * (q * t / (q + 1)) ** p
        / math.factorial(p)
        for p in range(20)
    )
    assert finney_correction(math.sqrt(2 * t), q) == pytest.approx(series)
    none, finney, asymptotic = (
        fit(pairs(), bias_correction=kind).curve.alpha for kind in ("none", "finney", "asymptotic")
    )
    assert none < finney < asymptotic


@pytest.mark.parametrize("name", CURVES)
def test_the_steepness_form(name):
    table = pairs(CURVES[name], 0.1)
    free = fit(table, name, spawners_per_recruit=1.0)
    steepness, k = free.estimates["value"][["steepness", "k"]]
    same = fit(table, name, spawners_per_recruit=1.0, steepness=steepness)
    assert same.estimates["value"]["k"] == pytest.approx(k, rel=1e-3)
    other = fit(table, name, spawners_per_recruit=1.0, steepness=0.4)
    assert unfished_state(other.curve, 1.0)[0] == pytest.approx(0.4, rel=1e-4)
    assert other.ranking["sum_of_squares"][name] > free.ranking["sum_of_squares"][name]


def test_recruits_are_lagged_by_their_age(fitted):
    table = pairs()
    lagged = table.assign(recruits=table["recruits"].shift(3))
    assert fit(lagged, recruit_age=3).curve == fit(table[:-3], recruit_age=0).curve
    assert "set recruit_age" in fit(table).notes[0]
    hake = fitted("hake", method="mlvpa")
    older = replace(
        hake, stock=replace(hake.stock, ages=range(2, 12), compositions={}, catch_numbers=None)
    )
    found = fit(older).pairs
    assert found["recruits"][1970] == hake.timeseries["recruits"][1972]
    assert found["ssb"][1970] == hake.timeseries["ssb"][1970]


def test_recruits_held_to_an_aspm_curve_are_not_data(base):
    own = base.tables["stock_recruit"].dropna(subset="residual")
    found = fit(base)
    assert list(found.pairs.index) == list(own["year"])
    assert found.spawners_per_recruit == pytest.approx(
        base.estimates["value"]["k"] / base.estimates["value"]["r0"]
    )


def test_the_ranking_finds_the_true_curve():
    for name in ("shepherd", "hockey-stick"):
        found = fit(pairs(CURVES[name], 0.05), "best")
        assert found.name == name
        assert found.ranking["weight"].sum() == pytest.approx(1)


@pytest.mark.parametrize("name", ["ricker", "beverton-holt", "hockey-stick", "deriso-schnute"])
def test_no_density_dependence_fails(name):
    found = fit(pairs().assign(recruits=SSB**1.2), name, spawners_per_recruit=1.0)
    assert not found.converged
    assert found.ranking["flag"][name] == "no density dependence"
    assert np.isnan(found.estimates["value"]["k"])


@pytest.mark.parametrize("name", ["beverton-holt", "hockey-stick"])
def test_no_fall_at_low_biomass_warns(name):
    found = fit(pairs().assign(recruits=SSB**-0.1), name)
    assert found.check("interior_optimum").status == "warn"


@pytest.mark.parametrize("name", ["ricker", "hockey-stick"])
def test_a_resample_is_a_fit_to_the_pairs_that_it_drew(name):
    table = pairs(CURVES[name])
    found = fit(table, name, bootstrap=50, seed=4)
    counts = np.random.default_rng(4).multinomial(40, np.full(40, 1 / 40), 50)[7]
    drawn = table.loc[table.index.repeat(counts)].set_axis(YEARS)
    assert found.replicates["beta"][7] == pytest.approx(fit(drawn, name).curve.beta, rel=1e-4)
    assert found == fit(table, name, bootstrap=50, seed=4)
    lower, value, upper = found.estimates.loc["beta", ["lower", "value", "upper"]]
    assert lower < value < upper


def test_a_stray_year_class_is_named_or_left_out(fitted):
    table = pairs()
    assert fit(table).check("outliers").status == "pass"
    table.loc[2019, "recruits"] /= 30
    assert "2019" in fit(table).check("outliers").message
    assert fit(table, omit_last=1).check("outliers").status == "pass"
    for omit in (0, 1):
        found = fit(fitted("hake", method="xsa"), omit_last=omit)
        assert found.pairs.index[-1] == 1983
        assert "recruits of 1984" in found.notes[0]


def test_zeros_are_reported():
    table = pairs()
    table.loc[1985, "recruits"] = 0
    assert "year class 1985" in fit(table, recruit_age=0).notes[0]
    with pytest.raises(InputError, match="1985"):
        fit(table, zeros="refuse")


@pytest.mark.parametrize(
    ("table", "settings", "message"),
    [
        (pairs()[:4], {}, "at least 5 pairs"),
        (pairs()[:5], {"curve": "shepherd"}, "too few for the shepherd"),
        (pairs().assign(ssb=3.0), {}, "the same in every year"),
        (pairs().assign(ssb=-SSB), {}, "ssb"),
        (pairs().drop(columns="ssb"), {}, "column called 'ssb'"),
        (pairs(), {"steepness": 0.7}, "spawners_per_recruit: is needed"),
        (
            pairs(),
            {"curve": "beverton-holt", "steepness": 1.2, "spawners_per_recruit": 1},
            "cannot have",
        ),
        (pairs(), {"errors": "ar1", "estimator": "ludwig-walters"}, "needs estimator"),
        (pairs(), {"gamma": 2}, "needs curve"),
    ],
)
def test_bad_input_is_named(table, settings, message):
    with pytest.raises(InputError, match=message):
        fit(table, **settings)


def test_no_worse_than_the_peers_optimum(peers):
    folders = list(peers.glob("expected/*/stock_recruit"))
    assert folders
    names = {"ricker": "ricker", "bevholt": "beverton-holt", "segreg": "hockey-stick"}
    for folder in folders:
        ranking = fit(pd.read_csv(folder / "series.csv", index_col=0), "best").ranking
        for row in pd.read_csv(folder / "fits.csv").itertuples():
            ours = ranking.loc[names[row.model]]
            assert ours["sum_of_squares"] <= row.best_rss * (1 + 1e-11)
            assert bool(ours["flag"]) == isinstance(row.note, str)
            if not ours["flag"]:
                np.testing.assert_allclose(
                    [ours["alpha"], ours["beta"]], [row.best_a, row.best_b], rtol=1e-4
                )


def test_the_worked_ricker_example(peers):
    text = (peers / "worked_examples.md").read_text()
    recruits, ssb = (
        np.array(row.split(), float) for row in re.search(r"\nrec (.+)\nssb (.+)", text).groups()
    )
    expected = re.search(r"\*\*a = ([\d.]+), b = ([\d.]+)\*\*", text).groups()
    found = fit(pd.DataFrame({"ssb": ssb, "recruits": recruits}), bias_correction="none")
    np.testing.assert_allclose(astuple(found.curve), np.array(expected, float), rtol=1e-6)
