import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from fishstock import ConvergenceWarning, InputError, glm
from fishstock.glm.formula import parse, term_name
from tests.glm.samples import fit, logbook

pytestmark = pytest.mark.filterwarnings("ignore::fishstock.DataWarning")

HAULS = logbook()
ALLOW_ZEROS = ["quasi-poisson", "negative-binomial", "tweedie", "delta-lognormal", "delta-gamma"]


def without_catch(where):
    return HAULS.assign(catch=HAULS["catch"].mask(where, 0))


def status(result, name):
    return {check.name: check.status for check in result.checks}[name]


@pytest.mark.parametrize("family", ["lognormal", *ALLOW_ZEROS])
def test_a_year_of_zeros_has_an_index_of_zero_and_no_cv(family):
    hauls = without_catch(HAULS["year"] == 2001)
    result = fit(hauls, family=family, factors="area")
    assert "Every haul of 2001 caught nothing" in " ".join(result.notes)
    assert result.converged
    assert result.to_index().values[2001] == 0
    assert np.isnan(result.to_index().cv[2001])
    if family != "lognormal":
        others = fit(hauls.query("year != 2001"), family=family, factors="area").timeseries
        columns = ["index", "index_se"]
        assert_allclose(result.timeseries.drop(2001)[columns], others[columns], rtol=1e-6)


def test_a_year_with_no_zeros_has_a_probability_of_one():
    hauls = HAULS.query("year != 2002 or catch > 0")
    result = fit(hauls, family="delta-gamma", factors="area", reference={"year": 2002})
    assert result.timeseries.loc[2002, "probability"] == 1
    assert (result.timeseries["probability"].drop(2002) < 1).all()
    assert "Every haul caught something in year = 2002" in " ".join(result.notes)
    assert "presence coefficients of year are relative to" in " ".join(result.notes)


def test_a_delta_model_without_any_zeros_is_its_positive_part():
    hauls = HAULS.query("catch > 0")
    delta, gamma = (fit(hauls, family=f, factors="area") for f in ("delta-gamma", "gamma"))
    assert_allclose(delta.timeseries[gamma.timeseries.columns], gamma.timeseries)


@pytest.mark.parametrize("family", ALLOW_ZEROS)
def test_the_commonest_level_is_not_the_reference_if_it_caught_nothing(family):
    assert fit(HAULS, factors="area").reference["area"] == "north"
    result = fit(without_catch(HAULS["area"] == "north"), family=family, factors="area")
    assert (result.reference["area"], result.converged) == ("west", True)
    assert "No haul caught anything in area = north" in " ".join(result.notes)


@pytest.mark.parametrize("mixed", [False, True])
def test_a_covariate_that_separates_the_zeros_fails_the_fit(mixed):
    deep = HAULS["depth"] > 80
    hauls = HAULS.assign(catch=(HAULS["catch"] + 1) * deep)
    if mixed:
        # The shallow hauls have both zeros and catches, but all lie at one depth.
        hauls = HAULS.assign(catch=HAULS["catch"] + deep, depth=HAULS["depth"] // 80)
    with pytest.warns(ConvergenceWarning, match="no finite best fit"):
        assert not fit(hauls, family="delta-gamma", covariates="depth").converged


def test_a_prediction_below_delta_is_not_passed_off_as_an_index():
    poor = (HAULS["year"] == 2001) & (HAULS.index != HAULS["catch"][HAULS["year"] == 2001].idxmax())
    with pytest.warns(ConvergenceWarning, match="no index for 2001"):
        result = fit(without_catch(poor), factors="area", reference={"area": "west"})
    assert np.isnan(result.timeseries.loc[2001, "index"])


def test_an_exact_fit_is_a_failure():
    with pytest.warns(ConvergenceWarning, match="fits every haul exactly"):
        fit(HAULS.assign(catch=2 * HAULS["effort"]))


def test_each_caveat_is_raised_by_a_case_that_deserves_it():
    assert status(fit(HAULS, family="poisson"), "dispersion") == "warn"
    assert status(fit(HAULS, family="negative-binomial"), "dispersion") == "pass"
    assert status(fit(HAULS), "zeros") == "warn"
    assert status(fit(HAULS.head(30)), "sample_size") == "warn"
    even = HAULS.assign(effort=1.0, catch=10.0 + np.arange(600) % 2)
    assert status(fit(even, family="negative-binomial"), "shape") == "warn"


def test_every_removed_haul_is_accounted_for_once():
    hauls = HAULS.copy()
    hauls.loc[[0, 1], "depth"] = 900
    hauls.loc[[1, 2], "effort"] = 0
    hauls.loc[3, "catch"] = hauls.loc[4, "area"] = hauls.loc[5, "depth"] = np.nan
    result = fit(hauls, factors="area", keep=["depth < 500"])
    reasons = ["not depth < 500"] * 2 + [
        "zero effort",
        "missing catch",
        "missing area",
        "missing depth",
    ]
    assert list(result.removed["reason"]) == reasons
    assert result.cleaning["remaining"].iloc[-1] == result.timeseries["hauls"].sum() == 594
    assert "Left out 1 haul(s) with zero effort, as they have no CPUE: row 2." in result.notes
    assert_allclose(result.timeseries, fit(HAULS[6:], factors="area").timeseries)


@pytest.mark.parametrize(
    ("rule", "query"),
    [
        ("area in east, 'west'", "area != 'north'"),
        ("area != north", "area != 'north'"),
        ("year not in c(2001)", "year != 2001"),
        ("`depth`>=50", "depth >= 50"),
    ],
)
def test_rules_keep_what_they_say(rule, query):
    assert fit(HAULS, keep=rule).timeseries["hauls"].sum() == len(HAULS.query(query))


@pytest.mark.parametrize(
    ("column", "values", "bins", "levels"),
    [
        ("month", [12, 1, 2, 3], {"width": 2}, ("Jan-Feb", "Mar-Apr", "Nov-Dec")),
        ("month", ["May", "january", "Dec", "6"], {"width": 5}, ("Jan-May", "Jun-Oct", "Nov-Dec")),
        ("hour", [24, 3, 2.99, 21], {"width": 3}, ("0-3", "3-6", "21-24")),
        ("x", [0.3, 0.1, 0.35, 0.19], {"width": 0.1}, ("0.1-0.2", "0.3-0.4")),
        ("x", [-20, -10, 5, 99], {"edges": [-10, 5]}, ("<-10", "-10 to 5", "5+")),
        ("x", [1, 2, 3, 4], {"quantiles": 2}, ("<2.5", "2.5+")),
    ],
)
def test_classes_include_their_lower_edge(column, values, bins, levels):
    result = fit(HAULS.assign(**{column: values * 150}), factors=column, bins={column: bins})
    assert result.levels[column] == levels


SPOILT = HAULS.assign(
    zone=HAULS["area"] == "east",
    vessel=np.where(HAULS["year"] == 2003, "new", "old"),
    fathoms=HAULS["depth"] / 1.83,
    month=np.arange(600) % 13 + 1,
    coded=HAULS["catch"].mask(HAULS.index == 7, -9),
    survey=np.where((HAULS["year"] == 2001) | (HAULS.index % 2 == 0), "a", "b"),
)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"factors": ["area", "zone"]}, "'zone' is confounded with 'area'"),
        ({"factors": "vessel"}, "'vessel' is confounded with 'year'"),
        ({"covariates": ["depth", "fathoms"]}, "'fathoms' is confounded with 'depth'"),
        ({"factors": "depth"}, "too many for a factor"),
        (
            {"factors": "area", "reference": {"area": "south"}},
            "no haul that is used has area = south",
        ),
        ({"covariates": "depth", "reference": {"depth": 900}}, "within the data"),
        ({"formula": "year * area"}, "would describe that level alone"),
        ({"selection": {"by": "aic", "candidates": "year * area"}}, "that level alone"),
        ({"formula": "year * survey", "index": "average"}, "there are none in 2001:b"),
        ({"formula": "year + area:depth"}, "needs 'area' too"),
        ({"formula": "cpue ~ area"}, "must include 'year'"),
        ({"formula": "depth ~ year"}, "not the response"),
        ({"formula": "log(cpue + 1) ~ year"}, "not the response"),
        ({"formula": "catch ~ year + offset(log(depth))"}, "offset is not the effort"),
        ({"formula": "year - 1"}, "keep its intercept"),
        ({"formula": "year + depth^2"}, r"write I\(depth\^2\)"),
        ({"formula": "year + aera"}, "did you mean 'area'"),
        ({"formula": "year + catch"}, "cannot explain the catch"),
        ({"covariates": "area"}, "row 0, column 'area'.*is not a number"),
        ({"catch": "coded"}, "row 7, column 'coded'.*-9 is negative"),
        ({"factors": "month", "bins": {"month": {"width": 2}}}, "row 12.*'13' is not a month"),
        ({"family": "gamma"}, "caught nothing"),
        ({"theta": 0}, "no logarithm"),
        ({"keep": "year == 2000"}, "needs two years"),
        ({"keep": "depth > 999"}, "no haul is left"),
        ({"keep": "1 < depth < 9"}, "not a rule"),
        ({"keep": "area != nroth"}, "did you mean 'north'"),
        ({"effort": "hours"}, "--no-effort"),
        ({"factors": "area", "index": "average", "weights": {"area": {"east": 1}}}, "north, west"),
        ({"family": "quasi-poisson", "selection": {"by": "aic"}}, "no AIC"),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_its_cause(settings, message):
    with pytest.raises(InputError, match=message):
        fit(SPOILT, **settings)


def test_an_unseen_level_cannot_be_predicted():
    new = pd.DataFrame({"year": [2001], "area": ["south"]})
    with pytest.raises(InputError, match="no haul that is used has area = south"):
        fit(HAULS, factors="area").predict(new)


def test_python_in_a_formula_a_rule_or_a_heading_is_never_run(tmp_path):
    code = f"open('{tmp_path / 'ran'}', 'w')"
    for settings in (
        {"formula": f"year + {code}"},
        {"formula": f"{code} ~ year"},
        {"keep": f"depth > {code}"},
    ):
        with pytest.raises(InputError):
            fit(HAULS, **settings)
    assert fit(HAULS.rename(columns={"area": code}), factors=code).terms == ("year", code)
    assert not list(tmp_path.iterdir())


def test_formulas_expand_as_in_r():
    terms = parse("y ~ (a + b + `c d`)^2 - b:a + a * e").terms
    assert list(map(term_name, terms)) == ["a", "b", "c d", "e", "a:c d", "b:c d", "a:e"]


@given(
    st.lists(st.sampled_from([*"ab+-*:^()~,`12 ", "log(", "ns(", "I("]), max_size=12).map("".join)
)
def test_any_text_is_a_formula_or_an_input_error(text):
    try:
        terms = parse(text).terms
    except InputError:
        return
    assert len({frozenset(term) for term in terms}) == len(terms)


@pytest.mark.parametrize(
    ("columns", "settings", "note"),
    [
        ({"boat": [77, 250, 3012] * 200}, {"formula": "year + boat"}, "write factor(boat)"),
        ({"depth": [-999, 40, 90] * 200}, {"covariates": "depth"}, "-999 in 'depth'"),
        (
            {"depth": [-99, 40, 90] * 200},
            {"factors": "depth", "bins": {"depth": {"edges": [50]}}},
            "-99 in 'depth' as a measurement, in 200 haul(s)",
        ),
        ({"cpue": HAULS["depth"]}, {"formula": "cpue ~ year"}, "'cpue' differs from the catch"),
        ({}, {"selection": {"candidates": "area"}}, "were not tried"),
        ({}, {"selection": {"by": "aic"}}, "no term to try"),
        ({"area": ["east", "East"] * 300}, {"factors": "area"}, "differ only in case"),
    ],
)
def test_what_is_probably_a_mistake_is_pointed_out(columns, settings, note):
    assert note in " ".join(glm.validate(HAULS.assign(**columns), glm.Settings.parse(settings)))


def test_ordinary_columns_raise_no_doubt():
    hauls = HAULS.assign(depth=HAULS["depth"].round(), anomaly=np.arange(600) % 200 - 100)
    hauls["cpue"] = (60 * hauls["catch"] / hauls["effort"]).round()
    assert glm.validate(hauls, glm.Settings(formula="cpue ~ year + depth + anomaly")) == []
