import itertools

import numpy as np
import pytest

import estimate
from estimate.errors import EstimateError, SolutionError
from estimate.modfile import model_from_source

# x = a + 1 or a - 1. From the guess, Newton's method finds the lower one once a > 1.
BRANCHES = """
var x; varexo e; parameters a; a = 0;
model; (x - a)^2 = 1 + e; end;
initval; x = 1; end;
"""
# No steady state for b < 0, and indeterminate for b > 1.
FORWARD = """
var x; varexo e; parameters b c half; b = 0.25; c = 1;
model; x = b*x(+1) + (1 - b)*c*sqrt(b) + e; end;
steady_state_model; x = c*sqrt(b); half = x/2; end;
"""


def test_the_walk_keeps_to_the_calibrated_branch_in_any_order():
    model, grid = model_from_source(BRANCHES), np.arange(-12, 13) / 4
    assert model.solve({"a": 3}).steady_state["x"] == pytest.approx(2)
    shuffled = np.random.default_rng(0).permutation(grid)
    table = estimate.comparative_statics(model, "a", shuffled).steady_state
    assert table.index.tolist() == shuffled.tolist()
    np.testing.assert_allclose(table["x"], shuffled + 1, atol=1e-8)


def test_points_that_fail_have_their_reason():
    found = estimate.comparative_statics(model_from_source(FORWARD), "b", [-1, 0.25, 4])
    assert found.outcome.tolist() == ["no steady state", "solved", "indeterminate"]
    np.testing.assert_allclose(
        found.steady_state[["x", "half"]].T, [[np.nan, 0.5, 2], [np.nan, 0.25, 1]]
    )
    assert found.reasons.index.tolist() == [-1, 4]
    assert "Blanchard-Kahn" in found.reasons[4]


def test_a_steady_state_below_a_declared_minimum_gives_no_number():
    model = model_from_source(BRANCHES.replace("var x;", "var x (minimum='0');"))
    found = estimate.comparative_statics(model, "a", [-0.5, -1.25])
    assert found.outcome.tolist() == ["solved", "below a minimum"]
    np.testing.assert_allclose(found.steady_state["x"], [0.5, np.nan])


def test_formulas_and_other_parameters():
    found = estimate.comparative_statics(
        model_from_source(FORWARD), "b", [0.04, 0.09], {"square": "x^2/b"}, parameters={"c": 3}
    )
    np.testing.assert_allclose(found.steady_state["square"], [9, 9])


def test_the_parameter_needs_no_value_in_the_file():
    model = model_from_source(FORWARD.replace("b = 0.25;", ""))
    assert estimate.comparative_statics(model, "b", [0.25]).steady_state.loc[0.25, "x"] == 0.5


def test_a_grid_without_any_steady_state_is_an_error():
    with pytest.raises(SolutionError, match="no value of b"):
        estimate.comparative_statics(model_from_source(FORWARD), "b", [-2, -1])


@pytest.mark.parametrize(
    ("parameter", "grid", "message"),
    [
        ("bb", [1], "Did you mean 'b'"),
        ("half", [1], "overwrites"),
        ("b", [], "finite numbers"),
        ("b", [np.inf], "finite numbers"),
        ("b", "12", "finite numbers"),
        ("b", 0.5, "finite numbers"),
        ("b", itertools.count(), "at most 10,000"),
    ],
)
def test_bad_requests_are_refused(parameter, grid, message):
    with pytest.raises(EstimateError, match=message):
        estimate.comparative_statics(model_from_source(FORWARD), parameter, grid)
