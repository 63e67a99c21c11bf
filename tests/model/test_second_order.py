import json
from pathlib import Path

import numpy as np
import pytest

import estimate
from estimate.errors import ModelError, SolutionError
from estimate.model import second_order as module
from estimate.modfile import model_from_source

FOLDER = Path(__file__).with_name("second_order")


def expand(variables, equations, guesses=""):
    source = f"""
        var x {variables}; varexo e;
        model; x = 0.8*x(-1) + e; {equations} end;
        initval; x = 0; {guesses} end;
        shocks; var e; stderr 0.1; end;
    """
    return estimate.second_order(model_from_source(source).solve())


def test_agrees_with_dynare():
    dynare = json.loads((FOLDER / "habits.json").read_text(encoding="utf-8"))
    second = estimate.second_order(estimate.load_model(FOLDER / "habits.mod").solve())
    curvature = second.curvature.sel(first=dynare["arguments"], second=dynare["arguments"])
    risk = 2 * (second.conditional_mean - second.solution.steady_state)
    assert list(risk.index) == dynare["variables"]
    np.testing.assert_allclose(curvature, dynare["curvature"], rtol=1e-8, atol=1e-9)
    np.testing.assert_allclose(risk, dynare["ghs2"], rtol=1e-8, atol=1e-11)
    np.testing.assert_allclose(second.unconditional_mean, dynare["mean"], rtol=1e-9, atol=1e-11)


def test_asset_prices_have_their_closed_form():
    """Burnside (1998): the price of a claim to dividends exp(x) is Σ β^j E exp(x(+j))."""
    second = expand("p", "p = 0.95*(exp(x(+1)) + p(+1));", "p = 19;")
    j = np.arange(1, 2000)
    variance = 0.1**2 / (1 - 0.8**2)
    risk = (0.95**j * variance * (1 - 0.8 ** (2 * j))).sum()
    assert second.conditional_mean["p"] == pytest.approx(19 + risk / 2, rel=1e-12)
    assert second.unconditional_mean["p"] == pytest.approx(19 * (1 + variance / 2), rel=1e-12)
    arguments = {"first": ["x(-1)", "e"], "second": ["x(-1)", "e"]}
    loading = np.array([0.8, 1.0])
    expected = (0.95**j * 0.8 ** (2 * j)).sum() * np.outer(loading, loading)
    np.testing.assert_allclose(second.curvature.sel(variable="p", **arguments), expected)
    assert second.slope.sel(variable="p", first="e") == pytest.approx((0.76**j).sum())


def test_a_linear_model_has_no_second_order_terms():
    second = expand("y", "y = 0.5*y(+2) + x + 1;")
    assert not second.curvature.any()
    np.testing.assert_allclose(second.unconditional_mean, [0, 2], atol=1e-12)


def test_a_model_without_states():
    source = "var y; varexo e; model; y = exp(e) + e(+1)^2; end; shocks; var e; stderr 0.2; end;"
    second = estimate.second_order(model_from_source(source).solve())
    assert second.conditional_mean["y"] == pytest.approx(1 + 0.04)
    assert second.unconditional_mean["y"] == pytest.approx(1 + 0.04 + 0.02)


@pytest.mark.parametrize("term", ["exp(x(+2))", "x(+2)*x(+3)", "e(+2)^2", "EXPECTATION(-2)(x^2)"])
def test_a_distant_lead_in_a_nonlinear_term_is_refused(term):
    with pytest.raises(ModelError, match=r"\(\+2\) is inside a nonlinear term"):
        expand("y", f"y = {term};")


def test_the_advice_for_a_distant_lead_gives_the_exact_answer():
    second = expand("y z", "z = exp(x(+1)); y = z(+1);")
    assert second.conditional_mean["y"] == pytest.approx(1 + 0.1**2 * (1 + 0.8**2) / 2)


def test_an_expectation_formed_last_period():
    second = expand("y", "y = EXPECTATION(-1)(exp(x));")
    assert second.unconditional_mean["y"] == pytest.approx(1 + 0.1**2 / (1 - 0.8**2) / 2)
    assert "EXPECTATION[1](-1)" in second.slope["first"]


def test_a_kink_is_refused_only_at_the_steady_state():
    away = expand("y", "y = max(exp(x), 0.5)^2;")
    assert away.curvature.sel(variable="y", first="e", second="e") == pytest.approx(4)
    with pytest.raises(SolutionError, match="at the kink"):
        expand("y", "y = max(x, 0);")


def test_an_infinite_second_derivative_is_refused():
    with pytest.raises(SolutionError, match="second derivative is not finite"):
        expand("y", "y = x^1.5;")


def test_loglinear_is_refused():
    source = """
        var y; varexo e; model; log(y) = 0.5*log(y(-1)) + e; end; initval; y = 1; end;
        stoch_simul(order=1, loglinear);
    """
    with pytest.raises(ModelError, match="loglinear"):
        estimate.second_order(model_from_source(source).solve())


@pytest.mark.filterwarnings("ignore:.*steady state is not unique")
def test_a_unit_root_has_a_conditional_mean_only():
    second = expand("w y", "w = w(-1) + e; y = exp(w(+1));")
    assert second.conditional_mean["y"] == pytest.approx(1 + 0.1**2 / 2)
    with pytest.raises(SolutionError, match="unit root"):
        _ = second.unconditional_mean


def test_too_many_coefficients_are_refused(monkeypatch):
    monkeypatch.setattr(module, "MAX_COEFFICIENTS", 7)
    with pytest.raises(ModelError, match="has 8 coefficients"):
        expand("y", "y = exp(x);")
