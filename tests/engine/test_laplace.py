import numpy as np
import pytest

import fishstock
from benchmarks.validation._recruitment_sd import estimates
from fishstock import aspm
from fishstock.estimation import quasi_newton
from fishstock.estimation.laplace import LaplaceProblem
from fishstock.estimation.optimiser import minimise
from fishstock.estimation.parameters import Parameter
from fishstock.likelihood.normal_errors import normal

Y = np.array([0.4, 2.9, -1.2, 1.8, 3.6, 0.1])
EFFECTS = [f"u{i}" for i in range(len(Y))]


def grouped(state, misfit):
    def model(values, data):
        u = np.stack([values[name] for name in EFFECTS])
        return state(misfit(values["mean"] + u, data["y"]) + normal(u, values["sd"]))

    parameters = [Parameter("mean", 0.0), Parameter("sd", 1.0, 0.01, 10.0, "log")]
    parameters += [Parameter(name, 0.0) for name in EFFECTS]
    return LaplaceProblem(parameters, model, {"y": Y}, EFFECTS)


def test_it_is_exact_for_a_normal_model(state):
    problem = grouped(state, lambda mean, y: normal(y - mean, 0.5))
    found, n, total = minimise(problem, descend=quasi_newton.descend), len(Y), Y.var()
    variance = total - 0.25
    assert found.is_minimum
    assert found.x[:2] == pytest.approx([Y.mean(), np.log(variance) / 2], abs=1e-6)
    assert found.objective == pytest.approx(n * (np.log(total) + 1) / 2, abs=1e-8)
    assert sum(problem.components(found.x).values()) == pytest.approx(found.objective)
    errors = [np.sqrt(total / n), total / variance / np.sqrt(2 * n)]
    assert np.sqrt(np.diag(found.covariance))[:2] == pytest.approx(errors, rel=1e-3)


def test_the_gradient_follows_a_mode_and_a_curvature_that_move(state):
    problem = grouped(state, lambda mean, y: np.sum(np.exp(mean) - np.abs(y) * mean))
    x = np.linspace(-0.8, 1.5, 8)
    differences = [
        (problem.value_and_gradient(x + h)[0] - problem.value_and_gradient(x - h)[0]) / 2e-4
        for h in 1e-4 * np.eye(8)
    ]
    assert problem.value_and_gradient(x)[1] == pytest.approx(differences, abs=1e-4)


def test_the_aspm_recovers_sigma_r():
    for truth in (0.3, 0.7):
        found = estimates(truth, runs=3)
        assert found["converged"].all()
        assert found["value"].mean() == pytest.approx(truth, rel=0.25)


@pytest.mark.parametrize(
    ("sigma_r", "words"), [("estimate", "without residual_years"), (0, "greater than 0")]
)
def test_an_impossible_sigma_r_is_refused(sigma_r, words):
    with pytest.raises(fishstock.InputError, match=words):
        aspm.Settings.parse({"recruitment": {"sigma_r": sigma_r}})


def test_the_command_estimates_it_and_saves_it(cli, tmp_path):
    short = "aspm.recruitment.residual_years=[2007,2009]"
    held = "aspm.recruitment.sigma_r={prior={distribution='lognormal',mean=0.5,sd=0.5}}"
    words = ("aspm", "horse-mackerel-2014", "--no-report", "--out", tmp_path)
    assert cli(*words, "--estimate-sigma-r", "--sigma-r", 0.4).exit_code == 2
    assert cli(*words, "--set", short, "--set", held).exit_code == 0
    result = fishstock.load_result(tmp_path)
    assert 0 < result.estimates.loc["sigma_r", "se"] < 0.5
    assert sum(result.components.values()) == pytest.approx(result.objective)
    assert result.components["laplace"] > 0
