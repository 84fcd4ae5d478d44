import numpy as np
import pytest

import fishstock
from fishstock.aspm.model import Model
from fishstock.estimation.optimiser import minimise
from tests.aspm import simulated


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ling")
    ssb = simulated.write_project(folder, seed=1)
    result = fishstock.load_project(folder).fit("aspm")
    return result, ssb, Model(result.stock, result.settings).problem()


def test_another_stock_is_recovered_from_its_project_file(case):
    result, ssb, _ = case
    assert all(check.status == "pass" for check in result.checks)
    for name, truth in {**simulated.TRUTH, "msy": simulated.true_msy()}.items():
        estimate = result.estimates.loc[name]
        assert estimate["lower"] < truth < estimate["upper"], name
        assert estimate["se"] < 0.15 * truth, name
    series = result.timeseries.loc[ssb.index]
    assert ssb.between(series["ssb_lower"], series["ssb_upper"]).mean() >= 0.9


def test_intervals_cover_the_truth_about_as_often_as_they_claim(case):
    """Of 40 simulations, 95% intervals miss 7 or more with a probability of 0.3%."""
    result, _, problem = case
    start = problem.start(result.parameters["value"].to_dict())
    columns = [problem.names.index(name) for name in simulated.TRUTH]
    biomass = problem.derive(lambda s: {"log": np.log(s.trajectory.spawning_biomass[[19, 39]])})
    scores = []
    for seed in range(100, 140):
        tables, ssb = simulated.simulate(seed)
        data = {f"index.{name}": column for name, column in tables["indices"].items()}
        data |= {f"composition.{fleet}": tables[fleet] for fleet in simulated.F}
        replicate = problem.with_data({"catch": tables["catch"], **data})
        solution = minimise(replicate, start)
        errors = solution.x[columns] - np.log(list(simulated.TRUTH.values()))
        spread = np.sqrt(np.diag(solution.covariance))[columns]
        missed = biomass.values(replicate, solution.x)["log"] - np.log(ssb[[2000, 2020]])
        se = biomass.standard_errors(replicate, solution.x, solution.covariance)["log"]
        scores.append([*errors / spread, *missed / se])
    assert ((np.abs(scores) > 1.96).sum(axis=0) < 7).all()
    assert np.sqrt(np.mean(np.square(scores))) == pytest.approx(1, abs=0.2)


def test_the_baranov_gradient_agrees_with_finite_differences(case):
    problem = case[2]
    x = problem.start({"k": 50_000})
    gradient = problem.value_and_gradient(x)[1]
    for direction in np.random.default_rng(0).normal(size=(4, len(x))):
        above, below = (sum(problem.components(x + h * direction).values()) for h in (1e-6, -1e-6))
        assert gradient @ direction == pytest.approx((above - below) / 2e-6, rel=1e-5)
