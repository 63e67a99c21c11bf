import numpy as np
import pytest

import estimate
from tests.analysis.economies import DYNARE, assert_close, economy, economy_data


@pytest.fixture(scope="module")
def analysis():
    return estimate.Analysis(economy())


@pytest.mark.parametrize("lik_init", [1, 2, 3])
def test_the_decomposition_is_dynares(lik_init):
    parts = estimate.Analysis(economy(lik_init)).historical_decomposition().sel(variable="y")
    assert parts["shock"].values.tolist()[3:] == ["initial condition", "measurement error"]
    assert_close(parts.T[:4], DYNARE[f"lik_init_{lik_init}"]["decomposition"][:4])


@pytest.mark.parametrize("groups", [False, True])
@pytest.mark.parametrize("lik_init", [1, 2, 3])
def test_the_parts_add_up_to_the_data(lik_init, groups):
    posterior = economy(lik_init)
    data, steady = posterior.sample, posterior.model.solve().steady_state
    parts = estimate.Analysis(posterior).historical_decomposition(variables=data, groups=groups)
    total = parts.sum("shock").to_pandas().T + steady[data.columns]
    assert_close(total.where(data.notna()), data)


def test_the_parts_of_a_level_cumulate_those_of_its_growth(analysis):
    parts = analysis.historical_decomposition(levels=True).drop_sel(shock="measurement error")
    assert_close(parts.sel(variable="y").diff("date"), parts.sel(variable="dy")[1:])


def test_a_smoothed_level_grows_by_the_smoothed_growth_rate(analysis):
    y, dy = analysis.smoothed(variables=["y", "dy"], levels=True)["variables"]
    assert_close(y.diff("date"), dy[1:])


def test_a_counterfactual_removes_the_parts_of_a_group(analysis):
    supply = analysis.historical_decomposition(groups=True).sel(shock="supply")
    assert abs(supply).max() > 0.5
    assert_close(analysis.counterfactual("supply"), analysis.smoothed()["variables"] - supply)
    assert_close(analysis.counterfactual(["e_g", "e_u"]), analysis.counterfactual("supply"))
    with pytest.raises(estimate.EstimateError, match="Did you mean 'supply'"):
        analysis.counterfactual("suply")


@pytest.mark.parametrize("prefilter", [False, True])
def test_observables_keep_the_trend_and_mean_of_the_sample(prefilter):
    posterior = economy(
        extra="observation_trends; r (0.01); end;", prefilter=prefilter, first_obs=3
    )
    analysis = estimate.Analysis(posterior)
    assert_close(
        analysis.smoothed(variables="r")["variables"][0, -3:-1], posterior.sample["r"][-3:-1]
    )
    assert_close(np.diff(analysis.forecast(100, variables="r")[0, -2:]), [0.01])
    assert analysis.smoothed().indexes["date"].equals(economy_data().index[2:])
