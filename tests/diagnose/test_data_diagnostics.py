"""Each diagnostic of the data passes a sound fishery, and fails one with a fault."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import _faults
from fishstock import aspm
from fishstock.diagnostics.diagnosis import Settings, diagnose
from fishstock.diagnostics.diagnosis.forecasts import forecast
from fishstock.diagnostics.diagnosis.influence import leave_one_out
from fishstock.diagnostics.diagnosis.observations import abundance_fits
from fishstock.diagnostics.diagnosis.peeling import peel
from fishstock.diagnostics.diagnosis.peels import retrospective
from fishstock.diagnostics.diagnosis.prediction import hindcast
from fishstock.diagnostics.diagnosis.residuals import runs_test
from fishstock.estimation.checks import Check
from fishstock.methods import METHODS
from tests.helpers import SMALL_SETTINGS, surveyed_stock

PEELS = Settings(peels=4, only=("retrospective", "hindcast"))


def statuses(found):
    return [verdict.status for verdict in found.verdicts]


# The tests of the command judge adapt, and vpa differs from cohort only in its catch equation.
@pytest.mark.parametrize("method", [name for name in METHODS if name not in ("adapt", "vpa")])
def test_every_method_is_judged_or_told_why_not(simulated, method):
    found = diagnose(simulated(method), Settings(peels=2, jitters=2, simulations=10))
    judged = {n for n, each in found.diagnostics.items() if statuses(each) != ["skipped"]}
    expected = {"runs_test", "retrospective"}
    if method not in ("cohort", "separable"):
        expected |= {"hindcast", "self_test"}
        expected |= set() if method == "xsa" else {"leave_one_out", "jitter", "profile"}
    assert judged == expected
    assert not any(each.failures for each in found.diagnostics.values())
    for verdict in found.verdicts:
        assert verdict.finding.endswith(".")
        assert bool(verdict.threshold and verdict.meaning) == (verdict.status != "skipped")
    if method in ("aspm", "mlvpa", "xsa"):
        assert found.status == "pass"


def test_unreported_catch_gives_a_retrospective_pattern_and_poor_forecasts(simulated):
    found = diagnose(simulated("adapt", "unreported_catch"), PEELS)
    assert statuses(found) == ["fail", "fail"]
    assert found["retrospective"].statistics["rho"]["ssb"] > 0.3
    assert "too high" in found.verdicts[0].meaning
    assert found.converged
    assert not found.passed


def test_creeping_catchability_shows_in_the_residuals_and_when_an_index_is_left_out(simulated):
    fit = simulated("adapt", "creeping_catchability")
    tests = runs_test(fit)
    assert statuses(tests) == ["fail"]
    assert [name for name, p in tests.statistics["p_adjusted"].items() if p < 0.05] == ["acoustic"]
    influence = leave_one_out(fit)
    assert statuses(influence) == ["fail"]
    assert influence.statistics["change"]["acoustic"] < 0 < influence.statistics["change"]["eggs"]


def failing_in(fit, *years):
    """A fit whose method fails, with a wild answer, when the catches end in one of ``years``."""

    def fitter(stock, settings):
        refit = fit.fitter(stock, settings)
        if stock.years[-1] not in years:
            return refit
        failure = Check("gradient", "fail", "It did not settle.")
        return replace(refit, timeseries=1000 * refit.timeseries, checks=(failure,))

    return replace(fit, fitter=fitter)


def test_failed_peels_are_counted_and_never_averaged_in(simulated):
    fit = simulated("xsa")
    every = retrospective(fit, PEELS).tables["changes"].set_index("peel")["ssb"]
    found = diagnose(failing_in(fit, 2021), PEELS)
    assert statuses(found) == ["warn", "warn"]
    peels = found["retrospective"]
    assert peels.statistics["rho"]["ssb"] == pytest.approx(every.drop(2021).mean())
    assert list(peels.failures) == ["Peel to 2021"]
    assert 2021 not in set(peels.tables["series"]["peel"])
    assert 2022 not in set(found["hindcast"].tables["predictions"]["year"])
    assert statuses(diagnose(failing_in(fit, *range(2019, 2023)), PEELS)) == ["fail", "fail"]


def test_a_short_series_gets_fewer_peels_and_says_so(simulated):
    stock = replace(simulated("xsa").stock, years=range(2017, 2024))
    found = retrospective(_faults.fit("xsa", stock))
    assert found.statistics["peels"] == 2
    assert "Made 2 of 5 peels" in found.notes[0]


@pytest.mark.parametrize("method", ["mlvpa", "adapt", "production"])
def test_a_hindcast_has_not_seen_what_it_predicts(simulated, method):
    fit, one = simulated(method), Settings(peels=1)
    index = fit.stock.indices["eggs"]
    values = index.values.where(index.values.index < 2023, 1.5 * index.values)
    changed = replace(
        fit.stock, indices={**fit.stock.indices, "eggs": replace(index, values=values)}
    )
    before, after = (hindcast(f, one).tables["predictions"] for f in (fit, fit.refit(changed)))
    assert set(before["year"]) == {2023}
    np.testing.assert_allclose(after["predicted"], before["predicted"], rtol=1e-9)
    eggs = after[after["index"] == "eggs"].iloc[0]
    assert (eggs["observed"], eggs["naive"]) == (values[2023], values[2022])


def test_an_aspm_forecast_is_that_of_a_fit_with_the_next_catch():
    fit = aspm.fit(surveyed_stock(), SMALL_SETTINGS)
    predictions = hindcast(fit, Settings(peels=2)).tables["predictions"].set_index("year")
    # The survey runs a year ahead of the catches, and so does each of its predictions.
    assert list(predictions.index) == [2019, 2020]
    ahead = peel(fit.stock, fit.settings, 2, catches_ahead=1)
    refit = aspm.fit(ahead.stock, ahead.settings).tables["index_fits"].set_index("year")
    assert np.isnan(refit["observed"][2019])
    assert predictions["predicted"][2019] == pytest.approx(refit["fitted"][2019], rel=1e-6)


@pytest.mark.parametrize(("method", "changes"), [("xsa", {"power_ages": 1}), ("adapt", {})])
def test_forecasts_from_survivors_use_the_methods_own_catchability(simulated, method, changes):
    stock = simulated(method).stock
    settings = _faults.fit(method, stock, **changes).settings
    cut = peel(stock, settings, 2)
    fit = simulated(method).refit(cut.stock, cut.settings)
    keys = ["name", "age", "year"]
    both = abundance_fits(fit).merge(forecast(fit, cut, stock), on=keys)
    assert len(both) == len(abundance_fits(fit))
    np.testing.assert_allclose(both["fitted_y"], both["fitted_x"], rtol=1e-6)


def test_a_value_that_no_peel_could_predict_gets_a_note():
    stock = surveyed_stock()
    survey = stock.indices["survey"]
    new = replace(survey, values=survey.values.loc[2016:2019])
    stock = replace(stock, indices={"survey": survey, "new": new})
    fit = aspm.fit(stock, SMALL_SETTINGS.changed({"indices": {"new": {"sd": 0.1}}}))
    found = hindcast(fit, Settings(peels=2))
    assert found.notes == ("The hindcast has no prediction of 'new' for 2018.",)
    assert found.statistics["predictions"] == 3
