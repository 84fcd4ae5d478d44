from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fishstock
from fishstock import Index, InputError, production
from fishstock.advice import mse, rules
from fishstock.advice.mse.design import Design, as_rule
from fishstock.advice.simulation.loop import simulate
from fishstock.advice.simulation.noise import Noise

RAMP = {"indices": ("cpue",), "reference_years": (2000, 2009), "lower": 0.8, "upper": 1.2}


def run(fit, rule, noise=None, **settings):
    design = Design.of(fit, mse.Settings.parse(settings))
    return simulate(design.case(design.first, as_rule(rule)), noise or Noise(1, 0, 20))


def advised(fit, rule, recent):
    """The limit for 2020 when CPUE was 1 until its last three known years."""
    cpue = Index(values=pd.Series([1.0] * 16 + [*recent, 99.0], range(2000, 2020)))
    fit = replace(fit, stock=replace(fit.stock, indices={**fit.stock.indices, "cpue": cpue}))
    settings = mse.Settings.parse({"fleets": {"trawl": {"decided": {2019: 100}}}})
    return mse.advise(fit, settings, rule=rule)


STEP = rules.Step(index="cpue", minimum=10, maximum=50, threshold=2)
LINE = rules.PiecewiseLinear(index="cpue", minimum=10, maximum=50, lower=1, upper=3)


@pytest.mark.parametrize(
    ("rule", "recent", "limit"),
    [
        (rules.IndexRamp(**RAMP), [0.5, 0.5, 0.5], 85),
        (rules.IndexRamp(**RAMP), [0.9, 1.0, 1.1], 97.5),
        (rules.IndexRamp(**RAMP), [2, 2, 2], 110),
        (STEP, [9, 1, 3], 10),
        (STEP, [0.1, 1, 3.1], 50),
        (LINE, [9, 1, 2], 20),
        (LINE, [9, np.nan, 2], 30),
        (rules.MultiYear(total=300), [1, 1, 1], 120),
        (rules.MultiYear(total=100), [1, 1, 1], 0),
        (rules.MultiYear(total=400, largest_share=0.5), [1, 1, 1], 200),
        (rules.ConstantCatch(), [1, 1, 1], 100),
    ],
)
def test_rules_by_hand(small, rule, recent, limit):
    assert advised(small, rule, recent).limits == {"trawl": pytest.approx(limit)}


def test_a_rule_without_its_data_holds_the_limit_and_says_so(small):
    advice = advised(small, rules.IndexRamp(**RAMP), [2, np.nan, 2])
    assert advice.limits["trawl"] == 100
    assert advice.check("trawl: fallback").status == "warn"


def test_the_real_tacs_of_2013_and_2014_and_inverse_variance_weights(base):
    settings = fishstock.load_project("horse-mackerel-2014").settings("mse")
    advice = mse.advise(base, settings)
    assert advice.limits == pytest.approx({"midwater": 34650, "pelagic": 15589 - 10990 - 2200})
    with pytest.raises(InputError, match="Give the catches of 2013 as taken"):
        mse.advise(base, settings, year=2014)
    later = settings.changed({"fleets": {"pelagic": {"taken": {"2013": 596}}}})
    expected = {"midwater": 38115, "pelagic": 15589 - 2200 - 596}
    assert mse.advise(base, later, year=2014).limits == pytest.approx(expected)
    # A year earlier, the autumn survey has no gap.
    unweighted = settings.rules["base"].model_copy(update={"weights": None})
    older = settings.changed({"observations": {"autumn": {"delay": 2}}})
    steps = mse.advise(base, older, rule=unweighted).steps.set_index("step")["value"]
    value, cv = base.estimates["value"], base.stock.indices["autumn"].cv.median()
    survey = np.log1p(cv**2) + value["index.autumn.additional_sd"] ** 2
    weight = survey / (survey + value["index.cpue.sd"] ** 2)
    assert steps["Weight of cpue"] == pytest.approx(weight)


def test_a_rule_sees_each_series_only_after_its_delay(small):
    def spy(known):
        for name, delay in {"cpue": 3, "survey": 1, "recruits": 1}.items():
            seen = ~np.isnan(known.index_between(name, 2000, 2040))
            assert (seen == (np.arange(2000, 2041) <= known.year - delay)).all()
        assert not np.isnan(known.catch(known.year - 2000)).any()
        known.catch(5)[:] = known.index("survey", 5)[:] = known.limit[:, None][:] = np.nan
        calls.append(known.year)
        return 50

    calls, delays = [], {"cpue": {"delay": 3}, "survey": {"delay": 1}, "recruits": {"delay": 1}}
    run(small, spy, observations=delays)
    assert calls == list(range(2020, 2030))


@pytest.mark.parametrize(
    "rule", [rules.IndexRamp(**RAMP), rules.HockeyStick(f=0.3, trigger=1.5)], ids=lambda r: r.kind
)
def test_no_limit_depends_on_luck_that_is_still_to_come(small, rule):
    class Altered(Noise):
        def normal(self, stream, years):
            later = np.arange(years)[:, None] >= 4
            return super().normal(stream, years) + later * (stream != "assessment")

    same, other = (run(small, rule, kind(1, 0, 20))["limit.trawl"] for kind in (Noise, Altered))
    # The luck of 2024 can first be known when the limit of 2026 is set.
    assert same[:6] == pytest.approx(other[:6], rel=1e-12)
    assert same[6] != pytest.approx(other[6], rel=1e-2)


def test_an_index_of_a_year_that_has_not_passed_is_refused(small):
    early = replace(small.stock.indices["cpue"], lag=1)
    fit = replace(small, stock=replace(small.stock, indices={"cpue": early}))
    with pytest.raises(InputError, match=r"mse\.observations\.cpue\.delay: must be at least 2"):
        run(fit, rules.ConstantCatch(), observations={"cpue": {"delay": 1}})


def test_indices_have_the_fits_errors_and_gaps(small):
    noise, gaps = Noise(1, 0, 1000), {"missing": [2022], "lost_from": 2028}
    observations = {"cpue": gaps, "survey": {"missing_probability": 0.25}}
    noisy = run(small, rules.ConstantCatch(), noise, observations=observations)
    exact = run(small, rules.ConstantCatch(), noise, observation_error=False)
    cpue, survey = (np.log(noisy[name] / exact[name]) for name in ("index.cpue", "index.survey"))
    value = small.estimates["value"]
    assert list(np.flatnonzero(np.isnan(cpue).all(axis=1))) == [2, 8, 9]
    assert np.isnan(survey).mean() == pytest.approx(0.25, abs=0.015)
    assert np.nanstd(cpue) == pytest.approx(value["index.cpue.sd"], rel=0.03)
    variance = np.log1p([0.01, 0.09]).mean() + value["index.survey.additional_sd"] ** 2
    assert np.nanvar(survey) == pytest.approx(variance, rel=0.05)
    rate = exact["catch"] / (exact["index.cpue"] / value["index.cpue.catchability"])
    assert -np.log1p(-rate) == pytest.approx(exact["f"])


def test_with_a_perfect_assessment_the_f_rules_hit_their_targets(small):
    calm = {"recruitment": {"sigma_r": 0}, "assessment": {"sd": 0}, "years": 100}
    value, one = small.estimates["value"], Noise(1, 0, 1)
    at_msy = run(small, rules.ConstantF(msy_multiplier=1), one, **calm)
    assert at_msy["f"] == pytest.approx(value["f_msy"], rel=1e-5)
    assert at_msy["catch"][-1] == pytest.approx(value["msy"])
    stick = run(
        small, rules.HockeyStick(f=0.5, trigger=0.9, cutoff=0.1), one, **calm | {"years": 9}
    )
    assert stick["f"] == pytest.approx(0.5 * (stick["depletion"][:-1] - 0.1) / 0.8)


def test_the_production_rule_agrees_with_a_single_fit(small):
    rule = rules.ProductionRule(indices=("cpue",), multiplier=0.8)
    settings = mse.Settings.parse({"observations": {"cpue": {"delay": 1}}})
    steps = mse.advise(small, settings, rule=rule).steps.set_index("step")["value"]
    alone = replace(small.stock, indices={"cpue": small.stock.indices["cpue"]})
    assert steps["Fitted MSY"] == pytest.approx(
        production.fit(alone).estimates["value"]["msy"], 1e-3
    )
    limit = 0.8 * steps["Fitted MSY"] / (steps["Fitted K"] / 2) * steps["Fitted biomass in 2020"]
    looped = run(small, rule, years=3, observations={"cpue": {"delay": 1}})["limit.trawl"]
    assert looped[0] == pytest.approx(limit)
    assert looped[2].std() > 0


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (lambda known: None, "must return one number"),
        (lambda known: known.catch(2), r"shape \(20, 2\)"),
        (lambda known: -1, "no limit for trawl in 2020: it gave -1"),
        (lambda known: known.index("cpeu"), "did you mean 'cpue'"),
        (lambda known: 1 if known.limit > 5 else 2, r"test_rules.py, line \d+.*np.where"),
    ],
)
def test_a_faulty_function_is_named(small, rule, message):
    with pytest.raises(InputError, match=message):
        run(small, rule)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"kind": "custom", "function": "os.system"}, "rules.a.kind: unknown kind of rule"),
        ({"catch": 1}, "rules.a.kind: is required"),
        ({"kind": "multi-year"}, "rules.a.total: is required"),
        ({"kind": "hockey-stick", "cutoff": 0.5}, "rules.a.trigger: must be at least cutoff"),
        ({"kind": "constant-f", "tune": {"g": [0, 1]}}, "rules.a.tune.g: unknown parameter"),
    ],
)
def test_a_faulty_table_is_placed(table, message):
    with pytest.raises(InputError, match=message):
        mse.Settings.parse({"rules": {"a": table}})
