"""Solutions against closed forms, and what users are told where there is none."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import estimate
from estimate.errors import SolutionError
from estimate.modfile import model_from_source

GROWTH = """
var k c a; varexo e; parameters alpha beta rho;
alpha = 0.33; beta = 0.98; rho = 0.9;
model;
  [name = 'Euler']  1/c = beta * alpha * exp(a(+1)) * k^(alpha - 1) / c(+1);
  [name = 'budget'] c + k = exp(a) * k(-1)^alpha;
  a = rho * a(-1) + e;
end;
shocks; var e; stderr 0.01; end;
"""
KEYNESIAN = """
var y pi r u; varexo e; parameters phi rho;
phi = 1.5; rho = 0.5;
model(linear);
  y = y(+1) - (r - pi(+1));
  pi = 0.99 * pi(+1) + 0.1 * y;
  r = phi * pi + u;
  u = rho * u(-1) + e;
end;
shocks; var e; stderr 1; end;
"""


def growth(k=0.2, c=0.4):
    return model_from_source(f"{GROWTH} initval; k = {k}; c = {c}; end;")


def capital(alpha, beta=0.98):
    return (alpha * beta) ** (1 / (1 - alpha))


@pytest.mark.parametrize(("k", "c"), [(0.2, 0.4), (1e-3, 1e-3), (30, 0.01), (100, 5), (1, 1)])
def test_the_steady_state_is_found_from_rough_guesses(k, c):
    steady, expected = growth(k, c).solve().steady_state, capital(0.33)
    assert_allclose(steady[["k", "c"]], [expected, expected**0.33 - expected], rtol=1e-12)


def test_the_steady_state_follows_the_parameters_whatever_came_before():
    model, alphas = growth(), [0.02, 0.95, 0.5, 0.99]
    there = [model.solve({"alpha": alpha}).steady_state["k"] for alpha in alphas]
    back = [model.solve({"alpha": alpha}).steady_state["k"] for alpha in alphas[::-1]]
    assert_allclose(there, [capital(alpha) for alpha in alphas], rtol=1e-10)
    assert there == back[::-1]


def test_responses_are_those_of_brock_and_mirman():
    responses = growth().solve().irf(periods=12).sel(shock="e")
    t = np.arange(1, 13)
    assert_allclose(responses.sel(variable="k"), 0.01 * capital(0.33) * (0.9**t - 0.33**t) / 0.57)
    assert responses.dims == ("variable", "period")
    assert responses.period[0] == 0


def test_responses_are_those_of_undetermined_coefficients():
    impact = model_from_source(KEYNESIAN).solve().irf(1, size=2.0).sel(shock="e", period=0)
    scale = -2 / ((1 - 0.99 * 0.5) * 0.5 + 0.1 * (1.5 - 0.5))
    assert_allclose(impact.sel(variable=["y", "pi"]), [(1 - 0.99 * 0.5) * scale, 0.1 * scale])


def test_long_leads_and_lags_have_their_timing():
    model = model_from_source(
        "var x y; varexo e; model(linear); x = 0.5*x(-3) + e(-2); y = x(+2); end;"
    )
    x, y = model.solve().irf(9, size=1.0).sel(shock="e")
    assert_allclose(x, [0, 0, 1, 0, 0, 0.5, 0, 0, 0.25], atol=1e-14)
    assert_allclose(y[:-2], x[2:], atol=1e-14)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_units_do_not_decide_the_verdict(unit):
    scaled = KEYNESIAN.replace("(r -", f"({unit}*r -").replace("r = phi", f"{unit}*r = phi")
    ours, plain = (model_from_source(text).solve().irf(4) for text in (scaled, KEYNESIAN))
    assert_allclose(unit * ours.sel(variable="r"), plain.sel(variable="r"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"phi": 0.9999}, "indeterminate: 1 root outside the unit circle for 2 forward"),
        ({"rho": 1.001}, "no stable solution: 3 roots"),
        ({"phy": 1}, "'phy' is not a parameter of model. Did you mean 'phi'"),
        ({"phi": np.nan}, "'phi' must be a finite number"),
        ({"phi": "2"}, "'phi' must be a finite number"),
    ],
)
def test_bad_parameters_are_refused_with_the_cause(change, message):
    with pytest.raises(estimate.EstimateError, match=message):
        model_from_source(KEYNESIAN).solve(change)


def test_a_missing_steady_state_names_the_equations():
    with pytest.raises(SolutionError, match=r"(?s)largest residuals.*model.mod:5 \[Euler\]"):
        growth().solve({"beta": -1})


def test_a_wrong_closed_form_names_only_the_equation_that_fails():
    block = "steady_state_model; a = 0; k = (alpha*beta)^(1/(1 - alpha)); c = k; end;"
    with pytest.raises(SolutionError, match=r"\[budget\]") as failure:
        model_from_source(GROWTH + block).solve()
    assert "Euler" not in str(failure.value)


def test_a_model_survives_pickling():
    model = growth()
    assert pickle.loads(pickle.dumps(model)).solve().irf().equals(model.solve().irf())
