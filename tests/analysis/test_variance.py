import numpy as np
import pytest

import estimate
from estimate.modfile import model_from_source
from tests.analysis.economies import DYNARE, SOURCE, assert_close, linear

STORED = DYNARE["moments"]
NAMES = ["y", "pie", "r", "p", "dy"]


@pytest.fixture(scope="module")
def shares():
    solution = model_from_source(SOURCE).solve()
    return lambda **options: estimate.variance_decomposition(solution, **options)


def test_shares_are_dynares(shares):
    ours = shares(variables=NAMES, horizons=[1, 4, 12, np.inf], measurement_error=False)
    assert_close(ours.sel(horizon=[1, 4, 12]), STORED["by_horizon"])
    assert_close(ours.sel(horizon=np.inf), STORED["long_run"])


def test_shares_with_measurement_error_are_dynares(shares):
    ours = shares(variables="dy", horizons=[1, 4, 12, np.inf]).sel(variable="dy")
    assert ours["shock"][-1] == "measurement error"
    assert_close(ours[:3], np.array(STORED["by_horizon_with_error"])[-1])
    assert_close(ours[3], np.array(STORED["long_run_with_error"])[-1])


def test_filtered_shares_are_dynares(shares):
    ours = shares(variables=["y", "pie", "r", "dy"], hp=1600, measurement_error=False)
    assert_close(ours[:, 0], STORED["hp_long_run"])


def test_groups_sum_their_shocks_and_keep_the_rest(shares):
    single, grouped = shares(variables="dy"), shares(variables="dy", groups=True)
    assert grouped["shock"].values.tolist() == ["supply", "e_r", "measurement error"]
    assert_close(grouped.sel(shock="supply"), single.sel(shock=["e_g", "e_u"]).sum("shock"))
    assert_close(grouped.sum("shock"), 100)


def test_the_permanent_shock_takes_over_a_level():
    model = linear("x = e; g = u;", "x (trend='g') g", "e u")
    ours = estimate.variance_decomposition(model.solve(), horizons=[1, 9, np.inf], levels=True)
    assert_close(ours.sel(variable="x", shock="u"), [50, 90, None])


def test_a_variable_that_does_not_move_has_no_shares(shares):
    assert shares(variables="flat", horizons=[1, np.inf]).isnull().all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"horizons": [0]}, "from 1"),
        ({"horizons": 2.5}, "whole number"),
        ({"horizons": 4, "hp": 1600}, "two-sided"),
        ({"groups": {"a": "e_g", "b": ["e_g"]}}, "in both 'a' and 'b'"),
        ({"groups": {"e_r": "e_g"}}, "name of a shock outside it"),
        ({"groups": {"a": "e_x"}}, "'e_x' is not a shock"),
    ],
)
def test_bad_arguments_are_named(shares, options, message):
    with pytest.raises(estimate.EstimateError, match=message):
        shares(**options)
