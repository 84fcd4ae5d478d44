"""Each way of setting the inputs, on a stock whose true inputs are known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks._cohorts import simulate
from fishstock import AgeIndex, Fleet, InputError
from fishstock.dynamics import baranov_catch, mean_survival
from fishstock.vpa import cohort, exact

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
TRUTH = simulate(16)
STOCK, PATTERN, TERMINAL = TRUTH.stock, list(TRUTH.selection[:-1]), TRUTH.f.iloc[-1, -1]
OLDEST = TRUTH.true_inputs["oldest_f"]


def run(*steps, stock=STOCK, **given):
    return exact.fit(stock, exact.Settings(steps=steps, **given))


def pattern(result):
    inputs = result.tables["step_inputs"]
    return list(inputs[inputs["input"] == "partial_recruitment"]["value"][-len(PATTERN) :])


def test_iterating_the_oldest_f_finds_the_truth():
    result = run("iterate-oldest", terminal_f=TERMINAL, partial_recruitment=PATTERN)
    np.testing.assert_allclose(result.numbers, TRUTH.numbers, rtol=1e-7)
    wild = {"procedure": "iterate-oldest", "ratio": 0.001}
    assert not run(wild, terminal_f=TERMINAL, partial_recruitment=PATTERN).converged


@pytest.mark.parametrize("last_year", ["out", "in"])
@pytest.mark.parametrize(
    ("procedure", "tolerance"), [("tune-effort", 1e-4), ("tune-survey", 1e-4), ("tune-cpue", 0.02)]
)
def test_tuning_finds_the_terminal_f(procedure, tolerance, last_year):
    step = {"procedure": procedure, "last_year": last_year}
    result = run(step, partial_recruitment=PATTERN, oldest_f=OLDEST, full_ages=(4, 6))
    assert result.estimates["value"]["terminal_f"] == pytest.approx(TERMINAL, rel=tolerance)
    assert result.check("tuning").status == "pass"
    assert result.tables["tuning"]["used"].iloc[-1] == (last_year == "in")


def test_a_survey_after_the_fishery_is_compared_with_the_survivors():
    survivors = TRUTH.numbers * np.exp(-TRUTH.f - STOCK.natural_mortality)
    stock = replace(STOCK, age_indices={"late": AgeIndex(values=survivors, timing=(0, 0))})
    found = {
        timing: run(
            {"procedure": "tune-survey", "timing": timing},
            stock=stock,
            partial_recruitment=PATTERN,
            oldest_f=OLDEST,
        )
        for timing in ("start", "end")
    }
    assert found["end"].estimates["value"]["terminal_f"] == pytest.approx(TERMINAL, rel=1e-4)
    assert found["start"].estimates["value"]["terminal_f"] != pytest.approx(TERMINAL, rel=0.02)


def test_tuning_to_a_series_that_f_does_not_follow():
    backwards = replace(STOCK, fleets={"trawl": Fleet(effort=1 / STOCK.fleets["trawl"].effort)})
    given = {"stock": backwards, "partial_recruitment": PATTERN, "oldest_f": OLDEST}
    assert (
        run({"procedure": "tune-effort", "last_year": "in"}, **given).check("tuning").status
        == "fail"
    )
    assert run("tune-effort", **given).check("tuning").status == "warn"


def test_historical_averaging():
    result = run(
        {"procedure": "history", "years": (1960, 1964)}, terminal_f=TERMINAL, oldest_f=OLDEST
    )
    assert pattern(result) == pytest.approx(PATTERN)
    assert pattern(run(terminal_f=TERMINAL, oldest_f=OLDEST)) != pytest.approx(PATTERN, rel=0.35)


def test_the_cohort_method_by_age_and_by_length():
    cells = np.arange(7), np.arange(7)
    catch = STOCK.catch_numbers.to_numpy()[cells]
    expected = catch / TRUTH.numbers.to_numpy()[cells]
    step = {"procedure": "follow-cohorts", "year_classes": [1959]}
    # When each age has a length class of its own, lengths add nothing.
    lengths = {"lengths": range(10, 80, 10), "samples": {1959: np.diag(catch).tolist()}}
    for options in (step, step | lengths):
        result = run(options, terminal_f=TERMINAL, oldest_f=OLDEST)
        assert pattern(result) == pytest.approx(expected / expected[:-1].max())
    blurred = np.diag(catch) @ (0.8 * np.eye(7) + 0.2 * np.eye(7, k=1))
    result = run(
        step | lengths | {"samples": {1959: blurred.tolist()}}, terminal_f=TERMINAL, oldest_f=OLDEST
    )
    assert pattern(result) != pytest.approx(expected / expected[:-1].max(), rel=0.05)


def test_a_change_of_gear_keeps_the_availability():
    gears = [
        {"selection": [1] * 7, "past_catch": 3, "recent_catch": 0},
        {"selection": [0.2, 0.6, 1, 1, 1, 1, 1], "past_catch": 1, "recent_catch": 5},
    ]
    step = {"procedure": "history", "years": (1960, 1964), "gears": gears}
    expected = np.array(PATTERN) * [0.2 / 0.8, 0.6 / 0.9, 1, 1, 1, 1, 1]
    assert pattern(run(step, terminal_f=TERMINAL, oldest_f=OLDEST)) == pytest.approx(expected)


def test_catch_over_survey_is_right_only_if_the_survey_sees_all_ages_alike():
    mean = TRUTH.numbers * mean_survival(TRUTH.f + STOCK.natural_mortality)
    stock = replace(STOCK, age_indices={"flat": AgeIndex(values=mean / 50)})
    result = run("catch-over-survey", stock=stock, terminal_f=TERMINAL, oldest_f=OLDEST)
    assert pattern(result) == pytest.approx(PATTERN)
    assert result.check("survey_catchability").status == "warn"
    assert (
        pattern(run("catch-over-survey", terminal_f=TERMINAL, oldest_f=OLDEST))[0] > 2 * PATTERN[0]
    )


@pytest.mark.parametrize(("normalised", "tolerance"), [(True, 0.03), (False, 0.25)])
def test_year_class_strength_corrects_the_young_ages(normalised, tolerance):
    wrong = {"procedure": "given", "partial_recruitment": [0.5, 0.7, *PATTERN[2:]]}
    step = {"procedure": "year-class", "ages": (1, 2), "normalised": normalised, "index": "winter"}
    step |= {"within_history": False, "base_years": (1960, 1968)}
    stock = replace(STOCK, age_indices={"winter": AgeIndex(values=TRUTH.numbers * [0.5, *[1] * 7])})
    result = run(wrong, step, stock=stock, terminal_f=TERMINAL, oldest_f=OLDEST)
    assert pattern(result) == pytest.approx(PATTERN, rel=tolerance)


def test_year_class_strength_stays_within_the_historical_range():
    survey = TRUTH.numbers.copy()
    survey.iloc[-1, 0] *= 20
    stock = replace(STOCK, age_indices={"odd": AgeIndex(values=survey)})
    steps = (
        {"procedure": "given", "partial_recruitment": PATTERN},
        {"procedure": "year-class", "ages": (1, 1)},
    )
    result = run(*steps, stock=stock, terminal_f=TERMINAL, oldest_f=OLDEST)
    assert pattern(result)[0] == pytest.approx(PATTERN[0])
    assert "held at the end of its range" in result.tables["steps"]["detail"].iloc[-1]


def test_the_averaging_rule_holds_at_both_edges():
    f = cohort.fit(STOCK, cohort.Settings(steps=["average"])).fishing_mortality.iloc[:, :-1]
    np.testing.assert_allclose(f.iloc[-1, :-1], f.iloc[-4:-1, :-1].mean(), rtol=1e-7)
    np.testing.assert_allclose(f.iloc[:, -1], f.iloc[:, -4:-1].mean(axis=1), rtol=1e-7)


@pytest.mark.parametrize(
    ("method", "tolerance"), [("regression", 1e-9), ("paloheimo", 1e-9), ("chapman-robson", 0.03)]
)
def test_catch_curves_start_a_steady_stock_at_its_f(method, tolerance):
    steady = baranov_catch(1e5 * np.exp(-0.9 * np.arange(8)), 0.7, 0.2)
    catch = pd.DataFrame([steady] * 16, STOCK.years, STOCK.ages)
    effort = {"trawl": Fleet(effort=pd.Series(1.0, STOCK.years))}
    stock = replace(
        STOCK, catch_numbers=catch, natural_mortality=0.2, fleets=effort, age_indices={}
    )
    step = {"procedure": "catch-curve", "estimator": method, "ages": (1, 7), "sample_size": 5000}
    result = run(step, stock=stock)
    assert result.estimates["value"]["terminal_f"] == pytest.approx(0.7, rel=tolerance)
    assert result.check("terminal_f").status == "warn"


def test_the_default_steps_recover_the_stock_and_say_what_they_did():
    result = exact.fit(STOCK)
    assert result.timeseries["ssb"].iloc[-1] == pytest.approx(TRUTH.ssb.iloc[-1], rel=0.02)
    assert result.tables["steps"]["procedure"].iloc[-1] == "tune-survey"


def test_a_given_input_is_never_changed():
    result = run("catch-curve", "tune-effort", terminal_f=0.9)
    assert result.estimates["value"]["terminal_f"] == 0.9
    assert list(result.tables["steps"]["sets"][-2:]) == ["oldest_f", "nothing"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"steps": ["histroy"]}, r"steps\.0\.procedure: .*did you mean 'history'"),
        ({"steps": [{"procedure": "history", "years": [1900, 1965]}]}, r"vpa\.steps\.0\.years"),
        ({"steps": [{"procedure": "tune-effort", "index": "seine"}]}, "unknown series 'seine'"),
        ({"steps": [{"procedure": "catch-curve", "estimator": "chapman-robson"}]}, "needs counts"),
        ({"terminal_f": [0.1, 0.2]}, "has 2 values, but the true ages 1-7 need 7"),
        ({"terminal_f": -1}, "must be a number above 0"),
        (
            {"terminal_f": [0, 1, 1, 1, 1, 1, 1]},
            "catch at age 1 in 1975, so F there cannot be zero",
        ),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(InputError, match=message):
        exact.validate(STOCK, exact.Settings.parse(settings))
