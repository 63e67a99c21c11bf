import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import estimate
from tests.analysis.economies import assert_close, economy, linear

EXPECTATIONS = {
    "irf": {"levels": True},
    "moments": {"hp": 1600},
    "variance_decomposition": {"horizons": [2, np.inf], "groups": True},
    "fit": {},
    "smoothed": {},
    "steady_path": {"levels": True},
    "historical_decomposition": {},
    "counterfactual": {"without": "e_r"},
    "forecast": {"conditions": {"r": [2]}},
}


@pytest.fixture(scope="module")
def posterior():
    return economy()


@pytest.fixture(scope="module")
def draws(posterior):
    values = posterior.start * np.random.default_rng(0).uniform(0.8, 1.2, (12, 4))
    return pd.DataFrame(values, columns=posterior.names)


@pytest.mark.parametrize("method", EXPECTATIONS)
def test_each_draw_gives_what_it_gives_alone(posterior, draws, method):
    many, one = estimate.Analysis(posterior, draws[:3]), estimate.Analysis(posterior, draws.iloc[2])
    ours, alone = (getattr(each, method)(**EXPECTATIONS[method]) for each in (many, one))
    xr.testing.assert_allclose(ours.isel(draw=2, drop=True), alone)


@pytest.mark.parametrize("method", [*EXPECTATIONS, "sample_forecast"])
def test_each_result_can_be_saved_as_a_table(posterior, draws, method):
    result = getattr(estimate.Analysis(posterior, draws[:2]), method)(
        **EXPECTATIONS.get(method, {})
    )
    assert "quantile" in estimate.bands(result).to_dataframe().to_csv().splitlines()[0]


def test_the_steady_path_and_the_decomposition_make_up_the_history(posterior, draws):
    analysis = estimate.Analysis(posterior, draws[:2])
    parts = analysis.historical_decomposition(levels=True)
    shocks = parts.drop_sel(shock="measurement error", errors="ignore").sum("shock")
    smoothed = analysis.smoothed(levels=True)["variables"]
    xr.testing.assert_allclose(analysis.steady_path(levels=True) + shocks, smoothed)


def test_responses_are_the_solutions(posterior):
    analysis, solution = (
        estimate.Analysis(posterior, {"kappa": 0.3}),
        posterior.model.solve({"kappa": 0.3}),
    )
    xr.testing.assert_allclose(analysis.irf(9, levels=True), solution.irf(9, levels=True))
    xr.testing.assert_allclose(analysis.irf(size=2), solution.irf(size=2))


def test_draws_are_spread_over_the_chains_in_any_form(posterior, draws):
    chains = xr.Dataset({k: (("chain", "draw"), v.values.reshape(2, 6)) for k, v in draws.items()})
    for form in (draws.to_numpy(), draws.iloc[:, ::-1], chains, chains.transpose()):
        analysis = estimate.Analysis(posterior, form, size=4)
        assert_close(analysis.draws, draws.iloc[[1, 4, 7, 10]])
        assert_close(analysis.at_mean().draws, [draws.mean()])


def test_a_run_gives_its_posterior_and_draws(posterior, tmp_path):
    with warnings.catch_warnings(action="ignore", category=estimate.EstimateWarning):  # too short
        run = estimate.sample(posterior, out=tmp_path, chains=2, draws=50, jobs=1, progress=False)
    analysis = estimate.Analysis(run, size=5)
    assert_close(analysis.at_mean().draws, [run.summary["mean"]])
    assert analysis.forecast(3).sizes == {"draw": 5, "variable": 8, "date": 3}


@pytest.mark.parametrize("method", ["sample_smoothed", "sample_forecast", "predictive_check"])
def test_random_results_repeat_with_the_seed(posterior, draws, method):
    first, again, other = (
        getattr(estimate.Analysis(posterior, draws, size=3, seed=seed), method)(paths=10)
        for seed in (1, 1, 2)
    )
    assert first.sizes["draw"] == 12
    assert first.equals(again)
    assert not first.equals(other)


def test_predictive_p_values_are_those_of_normal_samples():
    model = linear("x = a + e;", extra="varobs x; estimated_params; a, normal_pdf, 1, 1; end;")
    x = pd.Series(np.random.default_rng(1).normal(1.2, 0.9, 40)).mask(lambda x: x.index < 15)
    check = estimate.Analysis(estimate.Posterior(model, x.to_frame("x"))).predictive_check(
        paths=9000
    )
    assert_close(check["data"][:3, 0], [x.mean(), x.std(ddof=0), x.autocorr()])
    exact = [stats.norm(1, 1 / 5).sf(x.mean()), stats.chi2(24).sf(25 * x.var(ddof=0))]
    assert_close(check["p_value"][:2, 0], exact, 0.01)
    assert check["p_value"].sel(statistic="correlation").isnull().all()


@pytest.mark.parametrize("lik_init", [1, 2, 3])
def test_replications_have_the_population_moments_whatever_the_start(lik_init):
    posterior = economy(lik_init)
    check = estimate.Analysis(posterior).predictive_check(paths=4000)
    assert check["differenced"].values.tolist() == [False, lik_init == 3, False]
    mean, sd = (check["replicated"].sel(statistic=name) for name in ("mean", "sd"))
    solution = posterior.model.solve()
    moments = estimate.moments(solution, variables=["dy", "pie", "r"], measurement_error=True)
    assert_close(np.sqrt((sd**2).mean("draw") + mean.var("draw")), moments["sd"], 0.01)


def test_prior_to_posterior_for_two_normals(posterior):
    grid = (np.arange(4000) + 0.5) / 4000
    draws = pd.DataFrame({p.name: [p.quantile(q) for q in grid] for p in posterior.priors.entries})
    draws["drift"] = stats.norm(0.5, 0.05).ppf(grid)
    table = estimate.Analysis(posterior, draws, size=1).prior_to_posterior()
    x = np.linspace(0, 1, 2001)
    overlap = np.trapezoid(np.minimum(stats.norm(0.5, 0.05).pdf(x), stats.norm(0.4, 0.1).pdf(x)), x)
    measures = table[["shift", "contraction", "overlap"]]
    assert_close(measures.loc["drift"], [1, 0.75, overlap], 0.01)
    assert_close(measures.drop("drift"), [[0, 0, 1]] * 3, 0.002)


def test_bad_arguments_are_named(posterior, draws):
    with pytest.raises(estimate.EstimateError, match=r"needs a Run, .* or a Posterior"):
        estimate.Analysis(posterior.model)
    with pytest.raises(estimate.EstimateError, match="no column for the parameter 'kappa'"):
        estimate.Analysis(posterior, draws.drop(columns="kappa"))
    with pytest.raises(estimate.EstimateError, match="4 columns"):
        estimate.Analysis(posterior, draws.to_numpy().T)
    with pytest.raises(estimate.EstimateError, match="not one point"):
        estimate.Analysis(posterior).prior_to_posterior()
