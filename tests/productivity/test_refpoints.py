import re
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest

import fishstock
from fishstock import InputError, recruitment
from fishstock.advice import refpoints
from fishstock.advice.refpoints.basis import under_curves
from fishstock.advice.refpoints.risk import Futures
from fishstock.diagnostics.bootstrap import bootstrap
from fishstock.dynamics import Ricker
from fishstock.dynamics.surplus import marginal_yield_point
from fishstock.io.plain import read_by_age

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
AGES = pd.DataFrame(
    {
        "selectivity": [0.1, 0.5, 1, 1, 1, 1],
        "natural_mortality": [0.4, 0.3, 0.2, 0.2, 0.2, 0.2],
        "maturity": [0, 0.3, 0.8, 1, 1, 1],
        "stock_weight": [0.1, 0.3, 0.6, 0.9, 1.1, 1.3],
        "catch_weight": [0.2, 0.45, 0.75, 1.0, 1.2, 1.35],
        "f_before_spawning": 0.3,
        "m_before_spawning": 0.25,
    },
    range(1, 7),
)
RICKER = {"name": "ricker", "alpha": 4.0, "beta": 0.002}


def calculate(source=AGES, *, recruit=None, pairs=None, **settings):
    settings = refpoints.Settings.parse({"risk": {"runs": 0}} | settings)
    return refpoints.calculate(source, settings, recruit=recruit, pairs=pairs)


def by_hand(f):
    """Yield and spawners per recruit, with the plus group as 400 more ages."""
    ages = AGES.reindex(range(1, 407)).ffill()
    fishing, m = f * ages["selectivity"], ages["natural_mortality"]
    alive = np.exp(-(fishing + m).cumsum().shift(fill_value=0))
    catch = alive * fishing / (fishing + m) * (1 - np.exp(-fishing - m)) * ages["catch_weight"]
    spawning = alive * np.exp(-0.3 * fishing - 0.25 * m) * ages["maturity"] * ages["stock_weight"]
    return catch.sum(), spawning.sum()


def test_each_point_meets_its_definition():
    observed = pd.DataFrame(
        {"ssb": [1, 2, 3, 4, 5, 6], "recruits": [9, 1, 2, 9, 30, 2]}, range(2000, 2006)
    )
    found = calculate(plus_group=True, curve=RICKER, spr=[0.35], pairs=observed)
    value = found.estimates["value"]

    def slope(curve, f):
        return (curve(f + 1e-6) - curve(f - 1e-6)) / 2e-6

    def per_recruit(f):
        return by_hand(f)[0]

    def whole(f):
        catch, spawners = by_hand(f)
        return np.log(4 * spawners) / 0.002 / spawners * catch

    assert slope(per_recruit, value["f_01"]) == pytest.approx(0.1 * slope(per_recruit, 0), rel=1e-4)
    assert slope(per_recruit, value["f_max"]) == pytest.approx(0, abs=1e-6)
    assert by_hand(value["f_spr_35"])[1] == pytest.approx(0.35 * by_hand(0)[1])
    # Lagged by the first age, the ratios are 1, 1, 3, 7.5 and 0.4.
    assert by_hand(value["f_med"])[1] == pytest.approx(1)
    assert by_hand(value["f_crash"])[1] == pytest.approx(1 / 4)
    assert slope(whole, value["f_msy"]) == pytest.approx(0, abs=1e-2)
    assert value["msy"] == pytest.approx(whole(value["f_msy"]))
    assert value["k"] == pytest.approx(np.log(4 * by_hand(0)[1]) / 0.002)


def test_a_curve_without_a_maximum_is_not_defined():
    late = AGES.assign(selectivity=[0, 0, 0, 0, 1, 1], f_before_spawning=0)
    found = calculate(late, curve={"name": "beverton-holt", "alpha": 900, "beta": 1})
    assert {"f_max", "f_msy", "msy", "f_crash", "f_spr_30"} <= set(found.undefined)
    assert found.estimates["value"][list(found.undefined)].isna().all()
    assert found.estimates["value"][["f_01", "k"]].notna().all()
    assert re.search(r"Fmax +not defined", repr(found))


def test_a_stock_that_cannot_replace_itself_has_no_msy():
    assert "replacement line" in calculate(curve=RICKER | {"alpha": 0.1}).undefined["msy"]


def test_pairs_without_density_dependence_leave_the_per_recruit_points():
    ssb = np.geomspace(10, 100, 12)
    observed = pd.DataFrame({"ssb": ssb, "recruits": 0.2 * ssb**1.3}, range(2000, 2012))
    found = calculate(pairs=observed, recruit=recruitment.Settings(curve="ricker", bootstrap=20))
    assert "do not fall" in found.undefined["msy"]
    assert found.converged
    assert found.estimates["value"]["f_01"] == calculate().estimates["value"]["f_01"]


def test_the_quota_has_a_tenth_of_the_marginal_yield():
    k, skew = 530.0, 530 / 259 - 1
    rate = 142 / 259 / (1 - 259 / k) ** skew
    size, harvest = marginal_yield_point(k, 259.0, 142.0)
    efforts = harvest + np.array([-1e-6, 1e-6])
    sizes = k * (1 - (efforts / rate) ** (1 / skew))
    assert sizes.mean() == pytest.approx(size)
    assert np.diff(efforts * sizes)[0] / 2e-6 == pytest.approx(0.1 * k, rel=1e-5)


def test_an_aspm_keeps_its_own_msy_and_intervals(base):
    names = ["msy", "ssb_msy", "k", "f_msy", "ssb_over_ssb_msy_final"]
    np.testing.assert_allclose(
        calculate(base).estimates.loc[names], base.estimates.loc[names], rtol=1e-5
    )


def test_a_failed_assessment_fails_its_reference_points(fitted):
    assert not calculate(fitted("hake", "no-effort", method="mlvpa"), recruitment="none").converged


def test_an_msy_that_rests_on_the_dome_is_flagged():
    domed = calculate(plus_group=True, curve={"name": "ricker", "alpha": 20, "beta": 0.002})
    assert "above Fmax" in domed.check("msy").message
    level = calculate(plus_group=True, curve={"name": "beverton-holt", "alpha": 900, "beta": 45})
    assert level.check("msy").status == "pass"


def test_a_production_model(fitted):
    result = fitted("hake", method="production")
    value, r = (
        calculate(result, current_year=1984).estimates["value"],
        result.estimates["value"]["r"],
    )
    assert value["quota_01"] == pytest.approx(0.45 * r * result.timeseries["ssb"][1984])
    assert value["f_crash"] == pytest.approx(r)
    assert "no use for a stock-recruit curve" in calculate(result, curve=RICKER).notes[0]


def test_the_printed_pilchard_curve(fitted):
    settings = fishstock.load_project("pilchard", "printed-curve").settings("refpoints")
    found = refpoints.calculate(fitted("pilchard", method="mlvpa"), settings)
    assert list((found.estimates["value"][["k", "ssb_msy", "msy"]] / 1000).round()) == [
        2424,
        1074,
        403,
    ]
    assert (found.sigma_r, found.autocorrelation) == (0.6, 0)
    assert "σ_R = 0.60" in found.remarks()[-1]
    risk = found.risk.set_index("catch")["risk"]
    largest = found.estimates["value"]["catch_at_risk"]
    assert risk[largest] <= 0.1 < risk[risk.index > largest].iloc[0] < 0.11


def test_hake_msy_with_the_selectivity_of_1984_and_of_1974(fitted):
    recruit = fishstock.load_project("hake").settings("recruit")
    recruit = recruit.changed({"bootstrap": 0, "candidates": []})
    result = fitted("hake", method="mlvpa")
    # The separate implementation fitted every year class, the doubted one of 1984 too.
    msy = partial(
        refpoints.calculate,
        settings=refpoints.Settings(fishing_years=1, risk={"runs": 0}),
        recruit=recruit,
        pairs=result.timeseries[["ssb", "recruits"]],
    )
    assert round(msy(result).estimates["value"]["msy"] / 1000) == 129
    f = result.fishing_mortality
    f.loc[1984] = f.loc[1974]
    assert round(msy(replace(result, fishing_mortality=f)).estimates["value"]["msy"] / 1000) == 161


def test_without_noise_the_safe_catch_is_msy_and_noise_lowers_it():
    def largest(**risk):
        risk = {"runs": 100, "years": 15, "harvest_limit": 0.8} | risk
        return calculate(
            AGES.assign(f_before_spawning=0), plus_group=True, curve=RICKER, risk=risk
        ).estimates["value"]

    calm = largest(sigma_r=0, years=80, runs=20, level=0.5)
    assert calm["catch_at_risk"] == pytest.approx(calm["msy"], rel=0.02)
    noisy = largest(sigma_r=0.5)["catch_at_risk"]
    assert largest(sigma_r=0.5, autocorrelation=0.7)["catch_at_risk"] < noisy < 0.95 * calm["msy"]
    assert np.isnan(largest(sigma_r=3)["catch_at_risk"])


def test_futures_start_at_equilibrium_and_report_a_shortfall():
    found = under_curves(AGES, refpoints.Settings(), Ricker(4.0, 0.002))
    futures = Futures(found, refpoints.Risk(runs=50, threshold=0.499), 0.0, 0.0, 1)
    curve = calculate(curve=RICKER).curve
    held = np.interp(-0.5 * futures.k, -curve["ssb"], curve["catch"])
    assert futures.outcome(0.999 * held) == (0, 0)
    assert futures.outcome(1.02 * held)[0] == 1
    assert futures.outcome(50 * held) == (1, 1)


def test_replicates_that_only_rescale_the_stock_rescale_msy(fitted):
    result, scales = fitted("anchovy", method="mlvpa"), np.array([0.5, 2.0])
    series = dict(enumerate(scale * result.timeseries[["ssb", "recruits"]] for scale in scales))
    f = result.fishing_mortality.stack().rename("f")
    tables = {
        "bootstrap_timeseries": pd.concat(series, names=["replicate"]).reset_index(),
        "bootstrap_at_age": pd.concat({0: f, 1: f}, names=["replicate"]).reset_index(),
        "bootstrap_estimates": pd.DataFrame({"replicate": [0, 1]}),
    }
    settings, recruit = (
        refpoints.Settings(risk={"runs": 0}),
        recruitment.Settings(curve="ricker", bootstrap=20),
    )
    alone, both = (
        refpoints.calculate(fit, settings, recruit=recruit).replicates
        for fit in (result, replace(result, tables=tables))
    )
    for name in ("msy", "k", "quota_01"):
        np.testing.assert_allclose(both[name], alone[name] * np.tile(scales, 10), rtol=1e-4)
    np.testing.assert_allclose(both["f_msy"], alone["f_msy"], rtol=1e-4)


@pytest.mark.parametrize("method", ["mlvpa", "aspm", "production"])
def test_an_assessments_bootstrap_is_carried_through(fitted, method):
    result = bootstrap(fitted("hake", method=method), replicates=6, seed=1)
    recruit = recruitment.Settings(curve="ricker", bootstrap=20)
    found = calculate(result, recruit=recruit)
    assert (found.estimates["se"][["msy", "ssb_final", "quota_01"]] > 0).all()
    if method == "mlvpa":
        # Only the assessment's replicates can move selectivity.
        assert found.estimates["se"]["f_01"] > 0
    else:
        own = result.tables["bootstrap_estimates"]["k"]
        np.testing.assert_allclose(found.replicates["k"], own, rtol=1e-6)


@pytest.mark.parametrize(
    ("source", "settings", "message"),
    [
        (AGES.drop(columns="maturity"), {}, "column called 'maturity'"),
        (AGES.drop(3), {}, "age 3"),
        (AGES.assign(maturity=50), {}, "maturity: age 1: must be a proportion"),
        (AGES.assign(maturity=0), {}, "no age is both mature"),
        (AGES.assign(selectivity=0), {}, "no age is both selected"),
        (AGES, {"recruitment": "fit"}, "needs a table of spawning biomass"),
        (AGES, {"spr": [30]}, "less than 1"),
        (AGES, {"curve": RICKER | {"name": "shepherd"}}, "gamma"),
        (AGES, {"risk": {"start": 0.1}}, "above the threshold"),
    ],
)
def test_bad_input_is_named(source, settings, message):
    with pytest.raises(InputError, match=message):
        calculate(source, **settings)


def test_the_current_year_must_exist(base):
    with pytest.raises(InputError, match="current_year: must be within 1949-2013"):
        calculate(replace(base), current_year=2020)


def test_flbrp(peers):
    points = {"virgin": "unfished", "f0.1": "f_01", "fmax": "f_max", "spr.30": "f_spr_30"}
    points |= {"msy": "f_msy", "crash": "f_crash"}
    differences = []
    for folder in peers.glob("expected/*/reference_points"):
        ages = read_by_age(folder / "per_age.csv")[0]
        for kind, rows in pd.read_csv(folder / "refpts.csv").groupby("recruitment"):
            names = {"fbar": "f", "yield": "yield_per_recruit", "ssb": "spawners_per_recruit"}
            curve = None
            if kind != "per_recruit":
                name = {"bevholt": "beverton-holt"}.get(kind, kind)
                curve = {"name": name, "alpha": rows["a"].iloc[0], "beta": rows["b"].iloc[0]}
                names |= {"yield": "catch", "ssb": "ssb", "recruits": "recruits"}
                # The peer counts total biomass at spawning time, and not as the year begins.
                if not ages["m_before_spawning"].any():
                    names["biomass"] = "total_biomass"
            found = calculate(ages, plus_group=True, curve=curve).points
            for row in rows.to_dict("records"):
                # At Fcrash all but F are zero, to within the peer's own tolerance.
                for theirs in ["fbar"] if row["point"] == "crash" else names:
                    ours = found[names[theirs]][points[row["point"]]]
                    differences.append(abs(ours / row[theirs] - 1) if row[theirs] else ours)
    assert len(differences) > 100
    assert np.max(differences) < 2e-4


def test_the_worked_haddock_example(peers):
    text = (peers / "worked_examples.md").read_text().partition("## 9.")[2].partition("## 10.")[0]

    def given(pattern):
        return [float(number) for number in re.search(pattern, text).groups()]

    selectivity = np.array(re.search(r"\n\((.+)\) /", text)[1].split(","), float)
    ages = np.arange(len(selectivity))
    longest, rate, factor, power = given(
        r"Length = (\d+) \(1 - exp\(-([\d.]+) age\)\) and\n"
        r"weight = ([\d.]+) length\^(\d\.\d+)"
    )
    weight = factor * (longest * (1 - np.exp(-rate * ages))) ** power
    table = pd.DataFrame({"selectivity": selectivity / selectivity.max(), "natural_mortality": 0.2})
    table = table.assign(maturity=1.0 * (ages >= 3), stock_weight=weight, catch_weight=weight)
    each = under_curves(table, refpoints.Settings(), Ricker(1, 1)).each(np.array([[0, 0.1, 1]]))
    found = [
        each.spawning_biomass[0, 0],
        each.catch[0, 1],
        each.spawning_biomass[0, 1],
        each.catch[0, 2],
    ]
    *expected, f_max = given(
        r"SPR\(0\) = (\S+); YPR\(0.1\) = (\S+); SPR\(0.1\) = (\S+); "
        r"YPR\(1\) = (\S+); Fmax = (\d\.\d+)"
    )
    np.testing.assert_allclose(found, expected, rtol=1e-6)
    value = calculate(table).estimates["value"]
    assert value["f_max"] == pytest.approx(f_max, abs=5e-4)
    assert value["f_spr_40"] == pytest.approx(given(r"exact root is (\d\.\d+)")[0], abs=5e-6)
