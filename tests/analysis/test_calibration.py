import math

import pytest

import estimate
from estimate.errors import EstimateError, SolutionError
from estimate.modfile import model_from_source

GROWTH = """
    var c k y z; varexo e; parameters alpha beta delta rho;
    alpha = 0.3; beta = 0.96; delta = 0.1; rho = 0.9;
    model;
    # investment = k - (1-delta)*k(-1);
    1/c = beta/c(+1)*(alpha*y(+1)/k + 1 - delta);
    y = exp(z)*k(-1)^alpha;
    y = c + investment;
    z = rho*z(-1) + e;
    end;
"""
GUESSES = "initval; c = 1; k = 3; y = 1.4; end;"
CLOSED_FORM = """
    steady_state_model;
    z = 0; k = (alpha/(1/beta - 1 + delta))^(1/(1-alpha)); y = k^alpha; c = y - delta*k;
    end;
"""


@pytest.fixture(scope="module", params=[GUESSES, CLOSED_FORM], ids=["numerical", "closed form"])
def model(request):
    return model_from_source(GROWTH + request.param)


def test_meets_the_closed_form(model):
    found = estimate.calibrate(model, {"k/y": 10, "investment/y": 0.2}, ["beta", "delta"])
    assert found["delta"] == pytest.approx(0.02, rel=1e-10)
    assert found["beta"] == pytest.approx(1 / (0.3 / 10 + 1 - 0.02), rel=1e-10)


def test_the_result_keeps_given_values_and_can_be_solved(model):
    before = model.solve().steady_state
    found = estimate.calibrate(model, {"k/y": 3}, "beta", parameters={"alpha": 0.4})
    assert list(found.index) == ["alpha", "beta"]
    steady_state = model.solve(found).steady_state
    assert steady_state["k"] == pytest.approx(3 ** (1 / 0.6), rel=1e-9)
    assert model.solve().steady_state.equals(before)


def test_the_start_need_not_have_a_stable_solution(model):
    found = estimate.calibrate(model, {"k/y": 2}, ["alpha"], parameters={"rho": 1.5})
    assert found["alpha"] == pytest.approx(2 * (1 / 0.96 - 0.9))


def test_a_parameter_that_moves_no_target_is_named(model):
    with pytest.raises(SolutionError, match="do not determine rho,"):
        estimate.calibrate(model, {"k/y": 3, "c": 1}, ["beta", "rho"])


def test_targets_that_repeat_each_other_are_named(model):
    with pytest.raises(SolutionError, match="cannot move c/y, investment/y independently"):
        estimate.calibrate(model, {"c/y": 0.8, "investment/y": 0.2}, ["beta", "delta"])


def test_a_target_out_of_reach_says_how_near_it_came(model):
    with pytest.raises(SolutionError, match=r"(?s)did not reach.*k: .*for a target of -1"):
        estimate.calibrate(model, {"k": -1}, ["beta"])


@pytest.mark.parametrize(
    ("targets", "free", "message"),
    [
        ({"k/y": 3}, ["beta", "delta"], "as many targets as free parameters"),
        ({}, [], "at least one"),
        ({"k/y": 3, "c": 1}, ["beta", "beta"], "named twice"),
        ({"k/y": 3}, ["betta"], "Did you mean 'beta'"),
        ({"k/output": 3}, ["beta"], "'output' is not declared"),
        ({"k/y": math.nan}, ["beta"], "finite number"),
        ({"log(-k)": 1}, ["beta"], "not a finite number at the start"),
    ],
)
def test_bad_input_is_named(model, targets, free, message):
    with pytest.raises(EstimateError, match=message):
        estimate.calibrate(model, targets, free)
