import numpy as np
import pandas as pd
import pytest

import fishstock
from fishstock import InputError
from fishstock.diagnostics.simulate import simulate
from fishstock.diagnostics.simulate.performance import performance
from fishstock.io.datasets import dataset_folder

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def run(variant=(), source="anchovy", **changes):
    project = fishstock.load_project(source, variant)
    settings = project.settings("simulate").changed(changes)
    return simulate(
        project.stock,
        settings,
        method_settings={name: project.settings(name) for name in project.methods},
    )


def rows(simulation, quantity="ssb", method="mlvpa"):
    table = simulation.performance
    return table[(table["quantity"] == quantity) & (table["method"] == method)].set_index("year")


@pytest.fixture(scope="module")
def with_effort():
    return run(replicates=50)


def test_nominal_intervals_cover_when_the_model_is_right(with_effort):
    assert with_effort.kept == {"mlvpa": 50}
    for quantity in ("ssb", "recruits", "f"):
        assert 0.85 <= rows(with_effort, quantity)["coverage"].mean() <= 0.95


def test_the_last_year_is_far_vaguer_without_effort(with_effort):
    without = run("no-effort", replicates=20)
    last, sure = rows(without).loc[1978], rows(with_effort).loc[1978]
    assert last["cv_with_failures"] > 3 * sure["cv"]
    assert last["delta_cv"] > 2 * sure["delta_cv"]
    assert len(without.failures) == 20 - last["fits"] > 0
    assert any("are left out" in note for note in without.notes)


def test_samples_without_noise_give_back_the_truth():
    exact = run(replicates=2, fishery={"catch_sd": 0, "effort_sd": 0, "sample_size": 0})
    assert rows(exact)["bias"].abs().max() < 5e-7


def test_stage_b_bootstraps_one_sample_and_stage_c_every_one():
    b, c = (run(replicates=3, stage=stage, bootstrap=40) for stage in "bc")
    assert set(b.fits.dropna(subset="bootstrap_cv")["replicate"]) == {0}
    assert rows(b)["bootstrap_coverage"].isna().all()
    assert rows(c)["bootstrap_coverage"].notna().all()
    np.testing.assert_allclose(rows(c)["bootstrap_cv"], rows(c)["delta_cv"], rtol=0.4)


def test_only_estimated_inputs_are_scored(with_effort):
    assert rows(with_effort, "natural_mortality").empty
    both = run(["estimate-m", "estimate-effort-sd"], replicates=12)
    assert rows(both, "natural_mortality")["truth"].item() == 1
    assert rows(both, "effort.sd")["mean"].item() == pytest.approx(0.3, 0.4)


def test_a_fit_can_be_the_truth_for_other_methods(fitted):
    found = run(source="hake", truth="mlvpa", methods=["mlvpa", "xsa"], replicates=3)
    true = fitted("hake", method="mlvpa").timeseries["ssb"]
    np.testing.assert_allclose(rows(found, method="xsa")["truth"], true)
    assert rows(found)["bias"].abs().max() < 0.15
    assert rows(found, method="xsa")["coverage"].isna().all()


def test_oboyles_fishery_is_the_printed_one():
    found = run(
        source="haddock-simulated", methods=["mlvpa"], replicates=2, fishery={"effort_sd": 0}
    )
    numbers = pd.read_csv(dataset_folder("haddock-simulated") / "true_numbers.csv", index_col=0)
    stock = found.stock
    printed = (numbers.to_numpy() * stock.table("maturity") * stock.table("stock_weight")).sum(
        axis=1
    )
    np.testing.assert_allclose(rows(found)["truth"], printed, rtol=0.01)
    assert rows(found)["bias"].abs().max() < 1e-5


def test_performance_of_known_estimates():
    fits = pd.DataFrame({"estimate": [80.0, 100, 150, 900], "converged": [True, True, True, False]})
    fits = fits.assign(
        method="m", quantity="ssb", year=2000, truth=100.0, se=0.2 * fits["estimate"]
    )
    row = performance(fits, 0.9).iloc[0]
    assert row[["fits", "bias", "median_bias", "delta_cv", "coverage"]].tolist() == pytest.approx(
        [3, 0.1, 0, 0.2, 2 / 3]
    )
    assert row["cv"] == pytest.approx(1300**0.5 / 110)
    assert row["cv_with_failures"] > 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"methods": ["xas"]}, "did you mean 'xsa'"),
        ({"truth": "cohort"}, "no observations with error"),
        ({"fishery": {"selectivity": [1, 1]}}, "ages 0-4 need 5"),
        ({"fishery": {"recruits": [1, 2]}}, "either recruits"),
        (
            {"source": "pilchard", "methods": ["production"], "truth": "mlvpa"},
            "'production' cannot fit",
        ),
        ({"source": "hake", "variant": "no-effort"}, "cannot be the truth"),
        ({"source": "hake", "truth": "fishery"}, "needs a table"),
    ],
)
def test_bad_designs_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        run(**changes)
