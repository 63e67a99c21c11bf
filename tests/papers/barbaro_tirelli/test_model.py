import json

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import minimize

import estimate
from estimate.errors import ModelError, SolutionError
from tests.papers.barbaro_tirelli.reference import CASES, PERIODS, STORED

pytestmark = pytest.mark.filterwarnings("ignore:.*below its minimum")

DYNARE = json.loads(STORED.read_text(encoding="utf-8"))


def solve(name="barbaro-tirelli", settings=None, **switches):
    return estimate.load_model(name, switches).solve(settings)


@pytest.mark.parametrize("case", CASES)
def test_steady_state_and_responses_are_dynares(case):
    solution = estimate.load_model(*CASES[case]).solve()
    responses = solution.irf(max(PERIODS) + 1, size=1.0).sel(period=PERIODS)
    for name, (steady, paths) in DYNARE[case].items():
        assert solution.steady_state[name] == pytest.approx(steady, rel=1e-8)
        np.testing.assert_allclose(responses.sel(variable=name).T, paths, rtol=1e-6, atol=1e-8)


@pytest.mark.parametrize("error", [0, 1])
def test_the_files_structural_values_are_those_of_the_calibration(error):
    calibrated, given = (solve(OUTPUT_ERROR=error, RECALIBRATE=x) for x in (1, 0))
    np.testing.assert_allclose(given.steady_state, calibrated.steady_state, rtol=1e-6)
    assert calibrated.steady_state[["eta", "L", "exit_rate", "np_share"]].tolist() == pytest.approx(
        [1, 0.33, 0.025, 0.08]
    )


@pytest.mark.parametrize(("error", "share"), [(0, 1.0), (1, 0.8)])
def test_output_is_the_integral_over_firms_that_maximise_profit(error, share):
    """With the printed error, entrants make only the share pm of what they should."""
    solution = solve(OUTPUT_ERROR=error)
    x, p = solution.steady_state, solution.parameters
    k = x.b / p.g

    def output(efficiency, capital, hours):
        return efficiency * (capital**p.alpha * hours ** (1 - p.alpha)) ** p.gamma

    def best(efficiency, fixed_cost, capital=None):
        def inputs(logs):
            return np.exp(logs[0]) if capital is None else capital, np.exp(logs[1])

        def loss(logs):
            return np.dot([x.u, x.w], inputs(logs)) - x.pm * output(efficiency, *inputs(logs))

        found = minimize(loss, [1.0, -2.0], method="BFGS", jac="3-point", tol=1e-10)
        return output(efficiency, *inputs(found.x)), -found.fun - fixed_cost

    def total(cutoff, power, *problem):
        """Output is a power of efficiency, which two firms confirm; efficiency is Pareto."""
        least = best(cutoff, *problem)[0]
        assert best(1.5 * cutoff, *problem)[0] == pytest.approx(least * 1.5**power, rel=1e-6)
        return quad(lambda ratio: least * p["xi"] * ratio ** (power - p["xi"] - 1), 1, np.inf)[0]

    assert best(x.A_NE, p.phi_NE)[1] == pytest.approx(0, abs=1e-9)
    assert best(x.A_P, p.phi_I, k)[1] == pytest.approx(0, abs=1e-9)
    assert best(x.A_I, p.phi_I, k)[1] == pytest.approx(-p.mu, abs=1e-9)
    entrant = total(x.A_NE, 1 / (1 - p.gamma), p.phi_NE)
    incumbent = total(x.A_I, 1 / (1 - (1 - p.alpha) * p.gamma), p.phi_I, k)
    assert pytest.approx(share * x.NE * entrant, rel=1e-5) == x.Y_NE
    assert pytest.approx(x.INC * incumbent, rel=1e-5) == x.Y_I


def test_without_a_cost_of_repossession_banks_do_not_forbear():
    npl, no_npl = (solve(settings={"mu": 0}, FIRMS=x, RECALIBRATE=0) for x in ("NPL", "No_NPL"))
    shared = no_npl.steady_state.index
    np.testing.assert_allclose(npl.steady_state[shared], no_npl.steady_state, atol=1e-12)


def test_a_negative_mass_of_firms_gives_a_warning():
    with pytest.warns(estimate.EstimateWarning, match=r"e_z takes INC_NP \(Non-performing firms\)"):
        solve(PAPER_LIKE=1).irf()
    with pytest.warns(estimate.EstimateWarning, match=r"e_Xi takes EX \(Exits\)"):
        solve(PAPER_LIKE=1, CONGESTION=1).irf()


@pytest.mark.parametrize(
    "settings", [{"xi": 4}, {"H_NP": -0.1}, {"H_NP": 0.99}, {"phi_I": -1}, {"kappa_pi": 0.5}]
)
def test_a_bad_value_is_an_error(settings):
    with pytest.raises(SolutionError):
        solve(settings=settings)


@pytest.mark.parametrize(
    ("switches", "message"),
    [
        ({"FIRMS": "npl"}, "FIRMS must be"),
        ({"POLICY": 4}, "POLICY must be"),
        ({"FIRMS": "EA", "MORAL_HAZARD": 1}, "only the NPL model"),
        ({"FIRMS": "GK", "CONGESTION": 1}, "cost of repossession"),
    ],
)
def test_switches_that_make_no_sense_are_refused(switches, message):
    with pytest.raises(ModelError, match=message):
        solve(**switches)
