"""A selectivity curve written as a function in a user's own script."""

import math
import pickle
import subprocess
import sys

import numpy as np
import pytest

import fishstock
from fishstock import InputError, aspm
from fishstock.advice import projection
from fishstock.diagnostics import diagnosis
from fishstock.diagnostics.bootstrap import bootstrap
from fishstock.diagnostics.simulate import simulate
from fishstock.vpa import mlvpa
from tests.aspm.simulated import write_project
from tests.helpers import SMALL_SETTINGS, surveyed_stock


def two_halves(age, centre=5.0, left_width=2.0, right_width=2.0):
    width = np.where(age < centre, left_width, right_width)
    return np.exp(-0.5 * ((age - centre) / width) ** 2)


def rising(age, midpoint=2.0, width=1.0):
    return 1 / (1 + 19.0 ** ((midpoint - age) / width))


def small(curve, **parameters):
    trawl = aspm.Selectivity(curve=curve, parameters=parameters)
    return aspm.fit(surveyed_stock(), aspm.Settings(selectivity={"trawl": trawl}))


@pytest.fixture(scope="module")
def pair():
    """The same curve as a function and by name."""
    return [small(curve, midpoint=2, width=1) for curve in (rising, "logistic")]


def test_it_is_estimated_as_the_same_curve_by_name_is(tmp_path):
    write_project(tmp_path, seed=1)
    project = fishstock.load_project(tmp_path)
    named = project.settings("aspm").changed({"catch_equation": "pope"})
    own = named.changed({"selectivity": {"trawl": {"curve": two_halves}}})
    expected, found = (aspm.fit(project.stock, settings) for settings in (named, own))
    assert found.converged
    np.testing.assert_allclose(found.estimates, expected.estimates, rtol=1e-4)


def test_mlvpa_takes_one_in_a_block(fitted):
    named = fitted("anchovy", method="mlvpa")
    first = named.stock.years[0]

    def fit(curve):
        block = mlvpa.Block(start=first, curve=curve, parameters={"midpoint": {"lower": -3}})
        selectivity = mlvpa.Selectivity(blocks=[block])
        return named.refit(settings=named.settings.model_copy(update={"selectivity": selectivity}))

    found, expected = fit(rising), fit("logistic")
    assert found.objective == pytest.approx(expected.objective, abs=1e-6)
    assert found.settings.changed({}).selectivity.blocks[0].curve.function is rising


def test_diagnostics_and_projections_match_those_of_the_named_curve(pair):
    checks = diagnosis.Settings(peels=2, only=["retrospective", "profile"])
    own, named = (diagnosis.diagnose(fit, checks) for fit in pair)
    assert own["retrospective"].statistics["failed"] == 0
    assert own.verdicts == named.verdicts
    future = projection.Settings(runs=20, years=3, parameter_draws=5)
    own, named = (projection.project(fit, future).statistics for fit in pair)
    np.testing.assert_allclose(own, named, rtol=1e-5)


def test_two_functions_of_one_name_stay_apart():
    early, late = (lambda age, shift=shift: age - shift for shift in (0.5, 1.5))
    settings = aspm.Settings(selectivity={"a": {"curve": early}, "b": {"curve": late}})
    changed = settings.changed({"k": 2000}).selectivity
    assert (changed["a"].curve.function, changed["b"].curve.function) == (early, late)


def test_a_function_that_cannot_be_imported_reaches_another_process():
    steepness = 3.0
    fit = small(lambda age, half=2.0: 1 / (1 + np.exp(steepness * (half - age))), half=2)
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer).refit().objective)"
    run = subprocess.run([sys.executable, "-c", code], input=pickle.dumps(fit), capture_output=True)
    assert float(run.stdout) == pytest.approx(fit.objective, abs=1e-9)


def test_a_saved_fit_loads_and_says_how_to_refit_it(pair, tmp_path):
    fishstock.save_result(pair[0], tmp_path / "fit", report=False)
    loaded = fishstock.load_result(tmp_path / "fit")
    assert loaded == pair[0]
    assert len(projection.project(loaded, projection.Settings(runs=5, years=2)).statistics)
    for refit in (
        loaded.refit,
        lambda: bootstrap(loaded, replicates=2),
        lambda: diagnosis.retrospective(loaded),
    ):
        with pytest.raises(InputError, match="is the Python function 'rising'") as error:
            refit()
    advised = error.value.cause.partition("in Python: ")[2]
    assert eval(advised, {"result": loaded, "rising": rising}).objective == pair[0].objective


def test_a_parameter_is_positive_unless_something_says_otherwise():
    def curve(age, a=2.0, b=0, c=1.0, d=1.0, *, label="x", flag=True):
        return rising(age, a + b + c + d, 1.0)

    fit = small(curve, a=2, b=0, c=-1, d={"lower": -1, "upper": 2})
    scales = fit.parameters["scale"].filter(like="selectivity")
    assert list(scales) == ["log", "linear", "linear", "linear"]


def test_values_below_zero_count_as_zero():
    fit = small(lambda age, first=2.0: np.clip((age - first) / 2, None, 1), first=2)
    assert list(fit.tables["selectivity"]["selectivity"]) == [0, 0, 0.5, 1, 1, 1]


@pytest.mark.parametrize(
    ("curve", "message"),
    [
        (lambda age, a=2.0: age * 0 + 1 if a > 1 else age, r"line \d+.*np.where in place of `if`"),
        (lambda age, a=2.0: age * math.exp(a), "np.exp in place of math.exp"),
        (lambda age, a=2.0: a, "one value for each of the 6"),
        (lambda age, a=2.0: a / (age - 3), "not finite at 3"),
        (lambda age, a=2.0: -a * age, "selects nothing"),
        (lambda age, a=2.0: np.sqrt(np.abs(age - a)), "no finite slope in selectivity.trawl.a"),
        (lambda age, a: a * age, "parameters.a: needs a start"),
        (lambda: 1, "a function of ages or lengths"),
        (3, "a function of ages or lengths"),
        ("logistc", "did you mean 'logistic'"),
    ],
)
def test_a_faulty_curve_is_explained(curve, message):
    changes = {"selectivity": {"trawl": {"curve": curve, "values": None}}}
    with pytest.raises(InputError, match=message):
        aspm.validate(surveyed_stock(), SMALL_SETTINGS.changed(changes))


def test_a_simulation_keeps_no_checkpoint_of_a_function(pair, tmp_path):
    with pytest.raises(InputError, match="cannot tell whether the function 'rising'"):
        simulate(pair[0].stock, method_settings={"aspm": pair[0].settings}, checkpoint=tmp_path)
