import numpy as np
import pandas as pd
import pytest

import estimate
from estimate.modfile import model_from_source
from tests.analysis.economies import SOURCE, assert_close


@pytest.fixture(scope="module")
def solution():
    return model_from_source(SOURCE).solve()


@pytest.mark.parametrize("table", [dict, pd.DataFrame])
def test_a_given_shock_traces_its_impulse_response(solution, table):
    path = estimate.simulate(solution, 9, shocks=table({"e_u": [0, 0, 2.0]}))
    deviations = path - solution.steady_state
    assert_close(deviations[:2], 0)
    assert_close(deviations[2:].T, solution.irf(7, size=2.0).sel(shock="e_u"))


def test_a_level_grows_by_the_growth_rate(solution):
    path = estimate.simulate(solution, 30, levels=True)
    assert_close(path["y"].diff()[1:], path["dy"][1:])


def test_a_long_simulation_has_the_population_moments(solution):
    names = ["y", "pie", "r", "g"]
    path = estimate.simulate(solution, 50_000, variables=names, burn_in=50)
    moments = estimate.moments(solution, variables=names)
    assert_close(path.std(), moments["sd"], 0.01)
    assert_close(path.corr(), moments["correlation"], 0.02)


def test_the_seed_decides_the_path_and_burn_in_drops_its_head(solution):
    whole = estimate.simulate(solution, 8, seed=4)
    assert_close(estimate.simulate(solution, 5, seed=4, burn_in=3), whole[3:])
    assert not whole.equals(estimate.simulate(solution, 8, seed=5))


@pytest.mark.parametrize(
    ("shocks", "message"),
    [
        ({"eg": [1]}, "Did you mean 'e_g'"),
        ({"e_g": [1, 2, 3]}, "2 at most"),
        ({"e_g": [np.inf]}, "finite"),
        ({"e_g": ["big"]}, "list of numbers"),
    ],
)
def test_bad_shocks_are_named(solution, shocks, message):
    with pytest.raises(estimate.EstimateError, match=message):
        estimate.simulate(solution, 2, shocks=shocks)
