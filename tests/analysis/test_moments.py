import numpy as np
import pytest
from statsmodels.tsa.filters.hp_filter import hpfilter

import estimate
from estimate.modfile import model_from_source
from tests.analysis.economies import DYNARE, SOURCE, assert_close, linear

STORED = DYNARE["moments"]


@pytest.fixture(scope="module")
def solution():
    return model_from_source(SOURCE).solve()


def covariance(moments):
    return moments["correlation"] * np.outer(moments["sd"], moments["sd"])


def test_moments_are_dynares_and_a_unit_root_has_none(solution):
    moments = estimate.moments(solution, variables=["y", "pie", "r", "p", "dy"])
    assert_close(moments["mean"], STORED["mean"])
    assert_close(covariance(moments), STORED["covariance"])
    assert_close(moments["cross_correlation"].sel(lag=2), STORED["lag_2"])
    assert_close(moments["autocorrelation"].sel(lag=2), np.diag(STORED["lag_2"]))


def test_filtered_moments_are_dynares(solution):
    moments = estimate.moments(solution, variables=["y", "pie", "r", "dy"], hp=1600)
    assert_close(covariance(moments), STORED["hp_covariance"])
    # Under a filter Dynare 5.3 lags the row, and without one the column. The next test checks ours.
    assert_close(moments["cross_correlation"].sel(lag=2).T, STORED["hp_lag_2"])


def test_the_other_variable_is_the_lagged_one_under_the_filter_too():
    solution = linear("x = rho*x(-1) + e; y = x(-2);", "x y").solve()
    lagged = estimate.moments(solution, hp=1600)["cross_correlation"]
    assert_close(lagged.sel(variable="y", other="x", lag=2), 1)


@pytest.mark.parametrize("smoothing", [6.25, 1600, 129_600])
@pytest.mark.parametrize(("name", "levels"), [("p", False), ("y", True)])
def test_filtered_unit_roots_agree_with_filtering_the_responses(solution, name, levels, smoothing):
    responses = solution.irf(1200, levels=levels).sel(variable=name).to_numpy()
    cycles = [hpfilter(np.r_[np.zeros(1200), path], smoothing)[0] for path in responses]
    moments = estimate.moments(solution, variables=name, hp=smoothing, levels=levels)
    assert_close(moments["sd"], [np.linalg.norm(cycles)], 1e-7)


def test_a_sharp_spectral_peak_refines_the_grid():
    cycle = linear("x = 1.9*x(-1) - 0.99*x(-2) + e;").solve()
    response = np.r_[np.zeros(300), cycle.irf(6000).to_numpy().ravel()]
    expected = np.linalg.norm(hpfilter(response, 1600)[0])
    assert_close(estimate.moments(cycle, hp=1600)["sd"], [expected], 1e-7)


def test_the_filter_does_not_cure_a_seasonal_unit_root():
    assert estimate.moments(linear("x = -x(-1) + e;").solve(), hp=1600)["sd"].isnull().all()


def test_a_level_has_no_unfiltered_moments(solution):
    sd = estimate.moments(solution, variables=["y", "r"], levels=True)["sd"]
    assert sd.isnull().values.tolist() == [True, False]


def test_a_cointegrating_relation_is_stationary():
    model = linear("x = x(-1) + e; y = 0.5*y(-1) + 0.5*x; gap = x - y;", "x y gap")
    assert_close(estimate.moments(model.solve())["sd"], [None, None, 0.5 / np.sqrt(0.75)])


def test_a_root_near_one_is_not_a_unit_root():
    sd = estimate.moments(linear("x = rho*x(-1) + e;").solve({"rho": 0.99999}))["sd"]
    assert_close(sd, [1 / np.sqrt(1 - 0.99999**2)])


@pytest.mark.parametrize("hp", [None, 1600])
def test_a_constant_has_no_correlations_even_if_it_is_a_difference(hp):
    model = linear("x = rho*x(-1) + e; y = rho*y(-1) + e/3; z = x - 3*y;", "x y z")
    moments = estimate.moments(model.solve(), hp=hp).sel(variable="z")
    assert moments["sd"] == 0
    assert moments["correlation"].isnull().all()


def test_a_model_without_states():
    solution = linear("x = 2*e;").solve()
    moments = estimate.moments(solution, lags=1)
    assert_close([moments["sd"].item(), moments["autocorrelation"].item()], [2, 0])
    assert 1.8 < estimate.moments(solution, hp=1600)["sd"] < 2


def test_measurement_error_adds_its_variance_when_asked(solution):
    plain, noisy = (
        estimate.moments(solution, variables=["dy", "y"], measurement_error=flag)["sd"]
        for flag in (False, True)
    )
    assert_close(noisy**2 - plain**2, [0.25**2, 0])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"variables": ["pi"]}, "'pi' is not a variable of the model. Did you mean 'pie'"),
        ({"variables": []}, "variables is empty"),
        ({"lags": -1}, "lags must be a whole number"),
        ({"hp": True}, "such as 1600"),
    ],
)
def test_bad_arguments_are_named(solution, options, message):
    with pytest.raises(estimate.EstimateError, match=message):
        estimate.moments(solution, **options)
