import json
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fishstock
from fishstock import Check, InputError, Prior
from fishstock.advice import projection, refpoints
from fishstock.advice.simulation.operating import operating_model
from fishstock.advice.simulation.uncertainty import with_default_draws
from fishstock.aspm.posterior import target as aspm_target
from fishstock.diagnostics.posterior import Settings, posterior_draws, sample_posterior, to_arviz
from fishstock.diagnostics.posterior.checks import bounds_check, chain_checks
from fishstock.estimation.nuts import run_chains
from fishstock.estimation.parameters import Parameter
from fishstock.estimation.posterior import Posterior, Target
from fishstock.likelihood.normal_errors import closed_form_sd, normal
from fishstock.vpa.mlvpa.posterior import histories

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "ignore::FutureWarning")
SHORT = ("--set", "mcmc.chains=2", "--set", "mcmc.draws=250", "--set", "mcmc.warmup=150")


@pytest.fixture
def arviz():
    pytest.importorskip("nutpie")
    return pytest.importorskip("arviz")


def posterior_of(parameters, model, **more):
    target = Target(parameters=parameters, model=model, data={}, quantities=lambda _: {}, **more)
    return Posterior(target, {p.name: p.value for p in parameters})


def quartiles(posterior):
    """Of a posterior with one parameter, by summing its density over a grid of z."""
    z = np.linspace(-25, 25, 2001)[:, None]
    density = np.exp([-posterior.problem.value_and_gradient(point)[0] for point in z])
    below = (np.cumsum(density) - density / 2) / density.sum()
    return np.interp([0.25, 0.5, 0.75], below, posterior.evaluate(z)["parameter:a"])


def prior(distribution, mean, sd):
    return {"prior": Prior(distribution=distribution, mean=mean, sd=sd)}


@pytest.mark.parametrize(
    ("declared", "given", "expected"),
    [
        ((2, 1, 100, "log"), {}, stats.loguniform(1, 100)),
        ((0.5, 0.21, 0.99, "logit"), {}, stats.uniform(0.21, 0.78)),
        ((0.3, 0, 5, "square"), {}, stats.uniform(0, 5)),
        ((0, -1, 3), {}, stats.uniform(-1, 4)),
        ((2, 1e-3, 1e3, "log"), prior("lognormal", 2, 0.6), stats.lognorm(0.6, scale=2)),
        ((2, 1e-3, 1e3), prior("lognormal", 2, 0.6), stats.lognorm(0.6, scale=2)),
        ((5, 0.1, 50, "log"), prior("normal", 5, 1), stats.norm(5, 1)),
        ((0.7, 1e-6, 1 - 1e-6, "logit"), prior("beta", 0.7, 0.1), stats.beta(14, 6)),
        ((1, 0, np.inf), prior("normal", 0, 1), stats.halfnorm()),
        ((1,), prior("normal", 1, 2), stats.norm(1, 2)),
    ],
)
def test_without_data_the_posterior_is_the_stated_prior(state, declared, given, expected):
    posterior = posterior_of([Parameter("a", *declared, **given)], lambda values, _: state(0.0))
    assert quartiles(posterior) == pytest.approx(expected.ppf([0.25, 0.5, 0.75]), 5e-3, 2e-3)


def test_stretching_a_wall_leaves_the_posterior_as_it_was(state):
    def model(values, _):
        wall = 0.5 * (np.maximum(np.log(9 / values["a"]), 0.0) / 0.001) ** 2
        found = state(normal(np.log(values["a"] / 10), 0.2))
        found.components["catch_shortfall"] = wall
        return found

    posterior = posterior_of([Parameter("a", 10, 0.1, 1e4, "log")], model, size="a")
    assert posterior._wall
    cut = stats.truncnorm(np.log(0.9) / 0.2, np.inf, np.log(10), 0.2)
    assert quartiles(posterior) == pytest.approx(np.exp(cut.ppf([0.25, 0.5, 0.75])), rel=2e-3)


def test_a_wall_that_moves_changes_the_density_only_by_its_jacobian(state):
    def model(values, _):
        rate = np.stack([9 * np.exp(0.1 * values["b"]) / values["a"]])
        found = state(normal(np.log(values["a"] / 10), 0.2) + normal(values["b"], 1.0), rate=rate)
        found.components["catch_shortfall"] = 5e5 * np.maximum(np.log(rate[0]), 0.0) ** 2
        return found

    parameters = [Parameter("a", 10, 0.1, 1e4, "log"), Parameter("b", 0.0)]
    posterior = posterior_of(parameters, model, size="a", pressure=lambda found: found.rate)
    gaps = []
    for z in np.array([[-5.0, -1.0], [-5.0, 1.0], [1.0, 0.5]]):
        found = posterior.evaluate(z + np.array([[0, 0], [1e-5, 0], [-1e-5, 0]]))
        a, b = found["parameter:a"], found["parameter:b"][0]
        plain = sum(model({"a": a[0], "b": b}, {}).components.values())
        slope = np.log(a[1] / a[2]) / 2e-5
        gaps.append(posterior.problem.value_and_gradient(z)[0] - plain + np.log(slope))
        assert z[0] > 0 or a[0] == pytest.approx(9 * np.exp(0.1 * b), rel=0.003)
    assert np.ptp(gaps) < 1e-5
    inside, beyond, flown = [1.0, 0.0], [-10.0, 0.0], [-10.0, 30.0]
    assert list(posterior.at_limit(np.array([inside, beyond, flown]), 50)) == [False, True, False]


def test_closed_form_nuisances_are_integrated_out(state):
    """A slope whose intercept and SD have log-uniform priors has Student's t, on n − 2 degrees."""
    x, y = np.linspace(-1, 1, 5), np.array([0.2, 0.1, 0.9, 0.8, 1.9])

    def model(values, _):
        residuals = y - y.mean() - values["a"] * x
        sd = closed_form_sd(residuals, 1e-6)
        return state(normal(residuals, sd), sd=sd * np.ones(5))

    posterior = posterior_of([Parameter("a", 0.5)], model, solved=lambda found: [found.sd])
    line = stats.linregress(x, y)
    expected = stats.t(3, line.slope, line.stderr).ppf([0.25, 0.5, 0.75])
    assert quartiles(posterior) == pytest.approx(expected, abs=2e-3)


def test_the_sampler_finds_a_known_funnel(state, arviz):
    parameters = [Parameter("sd", 0.5, 0.02, 3.0, "log"), Parameter("u", 0.0, -30, 30)]
    posterior = posterior_of(
        parameters, lambda v, _: state(normal(v["u"], v["sd"])), spreads={"sd": ["u"]}
    )
    options = {"chains": 2, "draws": 1000, "warmup": 150, "target_accept": 0.8, "seed": 1}
    chains = run_chains(posterior, **options)
    found = posterior.evaluate(chains.points)
    sd, u = found["parameter:sd"].ravel(), found["parameter:u"].ravel()
    assert stats.kstest(sd, stats.uniform(0.02, 2.98).cdf).statistic < 0.05
    assert stats.kstest(u / sd, stats.norm.cdf).statistic < 0.05
    np.testing.assert_array_equal(run_chains(posterior, **options).points, chains.points)


def test_each_check_can_pass_warn_and_fail():
    for r_hat, ess, diverged, status in (
        (1.0, 900, 0, "pass"),
        (1.02, 200, 1, "warn"),
        (1.2, 20, 50, "fail"),
        (np.nan, np.nan, 1000, "fail"),
    ):
        summary = pd.DataFrame({"r_hat": [1, r_hat], "ess_bulk": 999, "ess_tail": [999, ess]})
        checks = chain_checks(summary, np.arange(1000) < diverged, np.zeros(1000, bool))
        assert {check.status for check in checks} == {status}
    for stopped, status in ((50, "warn"), (200, "fail")):
        at_limit = np.arange(1000) < stopped
        assert chain_checks(summary, at_limit, at_limit)[-1].status == status
    k = [Parameter("k", 10, 1, 1e4, "log")]
    assert bounds_check(k, {"k": np.geomspace(10, 100)}).status == "pass"
    assert bounds_check(k, {"k": np.geomspace(10, 1e4)}).status == "warn"


def test_a_draw_has_its_own_msy(base):
    target = aspm_target(base)
    found = target.quantities(target.model(dict(base.parameters["value"]), target.data))
    for name in ("msy", "ssb_msy", "f_msy"):
        assert found[f"estimate:{name}"] == pytest.approx(base.estimates.loc[name, "value"], 1e-3)


def test_closed_forms_have_no_draws_and_residuals_name_their_prior(base):
    posterior = Posterior(aspm_target(base), dict(base.parameters["value"]))
    found = posterior.evaluate(posterior.mode[None])
    assert "estimate:index.cpue.catchability" not in found
    assert "estimate:index.spring.catchability" in found
    sigma_r = base.settings.recruitment.sigma_r
    residual = next(p for p in posterior.free if p.name.startswith("recruitment_residual"))
    assert posterior.default_prior(residual) == f"normal(0, {sigma_r:g})"


def test_the_command_saves_draws_that_load(cli, tmp_path, arviz):
    run = cli("production", "hake", "--mcmc", *SHORT, "--seed", 3, "--no-report", "--out", tmp_path)
    assert run.exit_code == 0, run.output
    assert "R-hat" in run.stdout
    saved = json.loads((tmp_path / "summary.json").read_text())
    assert {"r_hat", "effective_draws", "divergences"} <= {c["name"] for c in saved["checks"]}
    assert saved["seed"] == 3
    msy = saved["estimates"]["msy"]
    assert msy["posterior_lower"] < msy["value"] < msy["posterior_upper"]
    result = fishstock.load_result(tmp_path)
    draws = posterior_draws(result)
    for data in (arviz.from_netcdf(tmp_path / "posterior.nc"), to_arviz(result)):
        np.testing.assert_array_equal(data.posterior["k"].to_numpy().ravel(), draws["k"])
    assert list(posterior_draws(result, 10).index.get_level_values("chain")) == [0] * 5 + [1] * 5
    with pytest.raises(InputError, match="failed its checks"):
        posterior_draws(replace(result, checks=(Check("r_hat", "fail", ""),)))


def test_a_vpa_with_much_data_has_a_posterior_like_its_fit(fitted, arviz):
    fit = fitted("hake", method="mlvpa")
    result = sample_posterior(fit, Settings(chains=2, draws=200, warmup=100))
    final = result.estimates.loc["ssb_final"]
    assert final["posterior_median"] == pytest.approx(final["value"], rel=0.05)
    assert final["posterior_sd"] == pytest.approx(final["se"], rel=0.25)
    draws = result.tables["posterior_parameters"].iloc[:2, 2:]
    ssb = [history[3][-1] for history in histories(result, draws)]
    assert ssb == pytest.approx(list(result.tables["posterior_estimates"]["ssb_final"][:2]))


def test_refusals(cli, base, monkeypatch):
    monkeypatch.setitem(sys.modules, "nutpie", None)
    for words, cause in (
        ((), ".[mcmc]"),
        (("--bootstrap", 5), "cannot go with --bootstrap"),
        (("--set", "mcmc.chains=1"), "chains"),
    ):
        run = cli("aspm", "horse-mackerel-2014", "--mcmc", *words)
        assert (run.exit_code, cause in run.stderr) == (2, True)
    with pytest.raises(InputError, match="not 'xsa'"):
        sample_posterior(replace(base, method="xsa"))
    assert posterior_draws(base) is None


@pytest.mark.parametrize(
    ("source", "method", "name"),
    [("horse-mackerel-2014", "aspm", "k"), ("hake", "mlvpa", "recruits.1979")],
)
def test_projections_take_the_draws_of_a_posterior(fitted, source, method, name):
    fit = fitted(source, method=method)
    values = fit.parameters["value"][fit.covariance.index]
    table = pd.DataFrame([values, values]).assign(chain=[0, 1], draw=0)
    table[name] *= [1, 2]
    result = replace(fit, tables={**fit.tables, "posterior_parameters": table})
    curve = {"recruitment": {"curve": {"candidates": ["ricker"]}}} if method == "mlvpa" else {}
    future = projection.Settings.parse(curve)
    assert with_default_draws(result, future).parameter_draws == 200
    assert not with_default_draws(fit, future).parameter_draws
    assert not with_default_draws(result, future.changed({"parameter_draws": 0})).parameter_draws
    model = operating_model("m", result, future.changed({"parameter_draws": 2}))
    same, larger = model.draws.earlier_ssb[:, -1]
    assert same == pytest.approx(model.estimate.earlier_ssb[-1])
    assert larger > 1.05 * same
    assert any("posterior" in note for note in model.notes)


def test_reference_points_quote_the_intervals_of_a_posterior(base):
    value = base.estimates["value"]
    spread = {"posterior_sd": value / 9, "posterior_lower": value / 2, "posterior_upper": 3 * value}
    sampled = replace(base, estimates=base.estimates.assign(**spread))
    points = refpoints.calculate(sampled, refpoints.Settings(risk={"runs": 0}))
    assert points.estimates["upper"]["msy"] == 3 * value["msy"]
    assert "posterior" in points.intervals
