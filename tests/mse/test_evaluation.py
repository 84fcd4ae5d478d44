import warnings

import numpy as np
import pytest

import fishstock
from fishstock.advice import mse, rules
from fishstock.advice.mse.design import Design
from fishstock.advice.simulation.loop import simulate
from fishstock.advice.simulation.noise import Noise
from tests.helpers import small_truth

QUICK = mse.Settings(runs=400, bootstrap=20)
RAMP = rules.IndexRamp(indices=("cpue",), reference_years=(2000, 2009), lower=0.7, upper=1.1)


@pytest.mark.parametrize("year", [2014, 2016, 2019])
def test_every_shipped_study_is_valid(year):
    project = fishstock.load_project(f"horse-mackerel-{year}")
    for settings in map(project.settings, ("project", "mse")):
        for name in settings.studies:
            assert settings.study(name) != settings
        for name, model in (settings.reference_set | getattr(settings, "trials", {})).items():
            assert set((name,) if model.variants is None else model.variants) <= {
                "base",
                *project.variants,
            }
            settings.seen_by(model)


def test_statistics_by_hand():
    fits = {"poor": small_truth(k=1800), "rich": small_truth(k=3000)}
    plan = {"resample": [2000, 2019], "scale": 1.5, "decided": {2020: 100, 2021: 100}}
    settings = QUICK.changed(
        {"fleets": {"trawl": plan}, "models": {"poor": {"weight": 3}, "rich": {}}}
    )
    rule = rules.HockeyStick(f=0.3, trigger=0.6)
    found = mse.evaluate(fits, settings, rules={"r": rule}).statistics["value"]["r"]
    design = Design.of(fits, settings)
    poor, rich = (simulate(design.case(m, rule), Noise(1, 0, 400)) for m in design.models.values())

    def weighted(statistic):
        return pytest.approx(0.75 * np.median(statistic(poor)) + 0.25 * np.median(statistic(rich)))

    assert found["risk"] == min(np.percentile(year, 5) for year in poor["depletion"][1:])
    assert found["final_depletion"] == weighted(lambda p: p["depletion"][10])
    assert found["mean_catch"] == weighted(lambda p: p["catch"][2:].sum(axis=0) / 8)
    assert found["aav"] == weighted(lambda p: abs(p["catch"][2:] / p["catch"][1:-1] - 1).mean(0))
    assert found["disruption"] == weighted(
        lambda p: np.isclose(p["catch"], p["limit.trawl"])[2:].mean(0)
    )
    gap = np.median((rich["catch"] - poor["catch"])[2:].mean(axis=0))
    assert found["catch_range"] == pytest.approx(gap)


@pytest.mark.parametrize(("runs", "seeds"), [(300, 30), (4000, 12)])
def test_the_bootstrap_error_is_the_spread_between_seeds(small, runs, seeds):
    settings = mse.Settings(runs=runs, years=4, bootstrap=200)
    design = Design.of(small, settings)
    case = design.case(design.first, RAMP)
    medians = [
        np.median([simulate(case, block)["depletion"][-1] for block in Noise.blocks(seed, runs)])
        for seed in range(seeds)
    ]
    se = mse.evaluate(small, settings, rules={"r": RAMP}).statistics["se"]["r", "final_depletion"]
    assert se == pytest.approx(np.std(medians, ddof=1), rel=0.4)


def test_tuning_finds_the_largest_safe_catch(small):
    def flat(known, level=100.0):
        return level

    settings = QUICK.changed({"tuning": {"starts": 2, "fresh_runs": 1000}})
    rule = rules.Custom(function=flat, tune={"level": (0, 400)})
    result = mse.evaluate(small, settings, rules={"r": rule}, tune=True)
    row, level = result.tuning.loc["r"], result.rules["r"].parameters["level"]
    assert 0.2 <= result.statistics["value"]["r", "risk"] == row["risk"] < 0.201
    assert row["fresh_risk"] != row["risk"]
    assert row["fresh_risk"] == pytest.approx(0.2, abs=0.04)
    greedier = mse.evaluate(small, settings, rules={"r": rules.ConstantCatch(catch=1.005 * level)})
    assert greedier.statistics["value"]["r", "risk"] < 0.2


@pytest.mark.parametrize(("bounds", "status"), [((300, 400), "fail"), ((0, 20), "warn")])
def test_tuning_says_when_the_bounds_decide(small, bounds, status):
    settings = QUICK.changed({"tuning": {"starts": 1, "fresh_runs": 100}})
    rule = rules.ConstantCatch(tune={"catch": bounds})
    with warnings.catch_warnings(action="ignore", category=fishstock.ConvergenceWarning):
        result = mse.evaluate(small, settings, rules={"r": rule}, tune=True)
    assert result.check("tuning r").status == status


def test_a_trial_can_fail(small):
    trials = {"same": {}, "poor": {"future": {"recruitment": {"multiplier": 0.4}}}}
    rule = {"r": rules.ConstantCatch(catch=120)}
    result = mse.evaluate(
        small, QUICK.changed({"trials": trials}), rules=rule, trials=dict.fromkeys(trials, small)
    )
    assert list(result.trials["verdict"]) == ["meets", "misses"]
    assert result.trials["risk"]["same"] == result.statistics["value"]["r", "risk"]
    assert result.check("robustness").status == "warn"


def test_every_fall_back_is_counted_whichever_block_it_is_in(small):
    def rule(known):
        runs = np.arange(len(known.limit))
        if len(runs) == 100:
            known.fall_back(runs < 50)
            known.fall_back(runs >= 95)
        return known.limit

    found = mse.evaluate(small, QUICK.changed({"runs": 1100, "years": 2}), rules={"own": rule})
    assert found.statistics["value"]["own", "fallback"] == pytest.approx(55 / 1100)


def test_a_function_in_the_settings_survives_their_changes(small):
    models = {"base": mse.Model(future={"recruitment": {"multiplier": 0.9}})}
    settings = mse.Settings(rules={"own": lambda known, catch=30.0: catch}, models=models)
    changes = {"runs": 5, "bootstrap": 20, "rules": {"own": {"parameters": {"catch": 40}}}}
    found = mse.evaluate(small, settings.changed(changes))
    assert found.statistics["value"]["own", "mean_catch"] == pytest.approx(40)
