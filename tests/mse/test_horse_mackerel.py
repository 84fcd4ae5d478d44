"""The 2014 TAC study, beside other figures and beside the thesis's equations written out."""

import numpy as np
import pytest

import fishstock
from fishstock.advice import mse
from fishstock.advice.mse.design import Design
from fishstock.advice.simulation.loop import simulate
from fishstock.advice.simulation.noise import Noise


@pytest.fixture(scope="module")
def study(fitted):
    settings = fishstock.load_project("horse-mackerel-2014").settings("mse")
    fits = {name: fitted("horse-mackerel-2014", "revised-cpue", name) for name in settings.models}
    return fits, settings


def test_the_cross_checks(study):
    """With this many runs, each bound is at least four Monte Carlo errors from our expectation.

    The separate implementation's depletion under the constant rule, 0.519, is not among them. Ours
    is 0.539 with 200,000 runs, so the seed alone would decide whether it lay within 0.02. That
    figure is held to the thesis's 0.539 here, and run by run to the equations in the next test.
    """
    fits, settings = study
    changes = {"candidates": ["constant", "base"], "runs": 10_000, "bootstrap": 20}
    found = mse.evaluate(fits, settings.changed(changes)).statistics["value"]
    for rule, risk, catch, aav in [("constant", 0.066, 38100, 0.0), ("base", 0.064, 44000, 0.096)]:
        assert found[rule, "risk"] == pytest.approx(risk, abs=0.02)
        assert found[rule, "mean_catch"] == pytest.approx(catch, rel=0.03)
        assert found[rule, "aav"] == pytest.approx(aav, abs=0.01)
    assert found["base", "final_depletion"] == pytest.approx(0.480, abs=0.02)
    assert found["constant", "final_depletion"] == pytest.approx(0.539, abs=0.02)


def written_out(fit, steepness, noise, feedback):
    """B2023/K of each run, from the fit's tables and none of the library's dynamics or rules."""
    value, catches, ones = fit.estimates["value"], fit.stock.catches(), np.ones(noise.runs)
    gear = fit.tables["selectivity_at_age"].query("year == 2012").groupby("fleet")
    selectivity, mass = (
        np.array([gear.get_group(fleet)[column] for fleet in ("pelagic", "demersal", "midwater")])
        for column in ("selectivity", "catch_weight")
    )
    ages = np.arange(11)
    spawning = (ages >= 3) * 0.0078 * (54.56 * (1 - np.exp(-0.183 * (ages + 0.654)))) ** 3.011
    k, unfished = value["k"], fit.numbers.iloc[0, 0]
    real = {name: fit.stock.indices[name].values for name in ("cpue", "autumn")}
    seen = {name: {year: x * ones for year, x in values.items()} for name, values in real.items()}
    cv = noise.choice("cv autumn", 10, fit.stock.indices["autumn"].cv.dropna().to_numpy())
    survey_sd = np.sqrt(np.log1p(cv**2) + value["index.autumn.additional_sd"] ** 2)
    cpue_error = np.exp(value["index.cpue.sd"] * noise.normal("index cpue", 10))
    survey_error = np.exp(survey_sd * noise.normal("index autumn", 10))
    draws = 2 * noise.choice("bycatch pelagic", 10, catches["pelagic"].loc[1968:1999].to_numpy())
    shocks = 0.5 * noise.normal("recruitment", 11)[1:]

    def recent(name, last):
        mean = sum(seen[name][year] for year in range(last - 2, last + 1)) / 3
        return mean / real[name].loc[2003:2009].mean()

    numbers = np.outer(ones, fit.numbers.loc[2013])
    bycatch, residual = list(catches["pelagic"].loc[2011:]), shocks[0]
    for step, year in enumerate(range(2013, 2023)):
        if year < 2015 or not feedback:
            tac = (34650 if year == 2013 else 38115) * ones
        else:
            index = recent("cpue", year - 2)
            if year > 2017:
                index = 0.85 * index + 0.15 * recent("autumn", year - 1)
            tac = tac * np.interp(index, [0.84, 1.01], [0.85, 1.1])
        bycatch.append(np.clip(15589 - bycatch[-1] - bycatch[-2], 0, draws[step]))
        midyear = numbers * np.exp(-0.15)
        exploitable = midyear @ (selectivity * mass).T
        seen["cpue"][year] = value["index.cpue.catchability"] * exploitable[:, 2] * cpue_error[step]
        seen["autumn"][year] = value["index.autumn.catchability"] * exploitable[:, 1]
        seen["autumn"][year] *= survey_error[step]
        harvest = np.column_stack([bycatch[-1], 5463 * ones, tac]) / exploitable @ selectivity
        survivors = midyear * (1 - np.minimum(harvest, 0.95)) * np.exp(-0.15)
        numbers = np.column_stack([0 * ones, survivors[:, :9], survivors[:, 9:].sum(axis=1)])
        ssb = numbers @ spawning
        if step:
            residual = 0.47 * residual + np.sqrt(1 - 0.47**2) * shocks[step]
        share = 4 * steepness * ssb / (k * (1 - steepness) + (5 * steepness - 1) * ssb)
        numbers[:, 0] = unfished * share * np.exp(residual)
    return ssb / k


@pytest.mark.parametrize("rule", ["constant", "base"])
@pytest.mark.parametrize(("model", "steepness"), [("model-1", 0.6), ("model-4", 0.9)])
def test_every_run_follows_the_equations_written_out(study, rule, model, steepness):
    fits, settings = study
    design, noise = Design.of(fits[model], settings), Noise(1, 0, 200)
    found = simulate(design.case(design.first, settings.rules[rule]), noise)["depletion"][-1]
    expected = written_out(fits[model], steepness, noise, feedback=rule == "base")
    # The library eases into the harvest limit, which shifts a collapsing run very slightly.
    assert found == pytest.approx(expected, abs=1e-4)
