"""The estimation layer on regressions, whose answers are known exactly."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from fishstock import Estimate, InputError, Prior
from fishstock.estimation.checks import standard_checks
from fishstock.estimation.intervals import parameter_table
from fishstock.estimation.optimiser import minimise
from fishstock.estimation.parameters import Parameter
from fishstock.estimation.problem import Problem
from fishstock.estimation.replicates import run_replicates
from fishstock.likelihood import normal

X = np.linspace(0, 5, 12)
Y = 2 + 0.7 * X + np.random.default_rng(3).normal(0, 0.3, 12)
DESIGN = np.column_stack([np.ones(12), X])
A, B = Parameter("a", 0.0), Parameter("b", 1.0, 1e-3, 1e3, "log")


def regression(*parameters, line=lambda p: p["a"] + p["b"] * X, sd=0.3):
    def model(values, data):
        return SimpleNamespace(
            line=line(values), components={"fit": normal(data["y"] - line(values), sd)}
        )

    return Problem(parameters, model, {"y": Y})


def statuses(problem, solution=None):
    return {check.name: check for check in standard_checks(problem, solution or minimise(problem))}


def test_estimates_and_errors_are_those_of_least_squares():
    problem = regression(A, B)
    solution = minimise(problem)
    table = parameter_table(problem, solution)
    covariance = 0.3**2 * np.linalg.inv(DESIGN.T @ DESIGN)
    assert_allclose(table["value"], np.linalg.lstsq(DESIGN, Y)[0], rtol=1e-8)
    assert_allclose(table["se"], np.sqrt(np.diag(covariance)), rtol=1e-4)
    assert table.loc["a", "upper"] == pytest.approx(
        table.loc["a", "value"] + 1.959964 * table.loc["a", "se"]
    )
    errors = problem.derive(lambda s: {"line": s.line}).standard_errors(
        problem, solution.x, solution.covariance
    )
    assert_allclose(errors["line"], np.sqrt(np.diag(DESIGN @ covariance @ DESIGN.T)), rtol=1e-4)
    assert all(check.status == "pass" for check in statuses(problem, solution).values())


def test_new_observations_need_no_new_graph():
    problem = regression(A, B)
    changed = problem.with_data({"y": 1 + 3 * X})
    assert changed.values(minimise(changed).x) == pytest.approx({"a": 1, "b": 3})
    assert problem.values(minimise(problem).x)["b"] == pytest.approx(0.7, abs=0.15)
    with pytest.raises(ValueError, match="shape"):
        problem.with_data({"y": X[1:]})


def test_a_normal_prior_gives_the_conjugate_posterior():
    prior = Prior(mean=0.0, sd=0.1)
    problem = regression(A.given(Estimate(prior=prior), ()), B.given(0.7, ()))
    table = parameter_table(problem, minimise(problem))
    precision = 12 / 0.3**2 + 1 / 0.1**2
    assert table.loc["a", "value"] == pytest.approx(np.sum(Y - 0.7 * X) / 0.3**2 / precision)
    assert table.loc["a", "se"] == pytest.approx(precision**-0.5)
    assert not table.loc["b", "estimated"]


def test_a_parameter_at_its_bound_is_named_and_has_no_error():
    problem = regression(A, B.given(Estimate(upper=0.5), ()))
    solution = minimise(problem)
    checks = statuses(problem, solution)
    assert checks["parameter_at_bound"].status == "fail"
    assert "b = 0.5" in checks["parameter_at_bound"].message
    assert checks["gradient"].status == "pass"
    assert math.isnan(parameter_table(problem, solution).loc["b", "se"])


def test_confounded_parameters_fail_the_hessian_check_by_name():
    problem = regression(A, B, Parameter("c", 1.0), line=lambda p: p["a"] + p["c"] + p["b"] * X)
    check = statuses(problem)["hessian"]
    assert check.status == "fail"
    assert check.message.endswith(("a, c.", "c, a."))
    assert parameter_table(problem, minimise(problem))["se"].isna().all()


def test_a_huge_standard_error_fails():
    assert statuses(regression(A, B, sd=30))["standard_errors"].status == "fail"


def test_a_search_that_cannot_settle_fails_the_gradient_check():
    def kinked(values, data):
        return SimpleNamespace(
            components={"": np.maximum(3 * (values["a"] - np.pi), np.pi - values["a"])}
        )

    check = statuses(Problem([A], kinked, {}))["gradient"]
    assert check.status == "fail"
    assert check.remedy


def test_an_undefined_objective_fails_without_raising():
    problem = regression(A, line=lambda p: np.log(p["a"] - 10) * X)
    assert "not a number" in statuses(problem)["gradient"].message


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        (-1.0, "must be above 0, not -1"),
        (Estimate(lower=2, upper=1), "not below the upper"),
        (Estimate(start=5, upper=2), "outside the bounds"),
        (Estimate(prior=Prior(distribution="beta", mean=0.5, sd=0.1)), "beta prior needs bounds"),
    ],
)
def test_impossible_options_are_refused(option, cause):
    with pytest.raises(InputError, match=cause):
        B.given(option, ("b",))


@pytest.mark.parametrize("jobs", [1, 2])
def test_one_failed_replicate_does_not_lose_the_rest(jobs):
    done = []
    outcomes = run_replicates(math.sqrt, [4, -1, 9], jobs=jobs, on_done=lambda: done.append(1))
    assert [outcome.value for outcome in outcomes] == [2, None, 3]
    assert isinstance(outcomes[1].error, ValueError)
    assert len(done) == 3
