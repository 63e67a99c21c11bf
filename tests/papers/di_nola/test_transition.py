"""Transitions, against economies that can be solved in another way."""

import numpy as np
import pytest

from estimate.errors import ModelError, SolutionError
from estimate.papers.di_nola import fixed_prices, general_equilibrium, stationary, transition
from tests.papers.di_nola import twins


@pytest.fixture(scope="module")
def alike(small):
    settings = {"lambda0": 0, "lambda1": 0, "sigma": 0.003, "z_points": 3, "k_points": 1000}
    return stationary(small.changed(settings))


@pytest.mark.parametrize("duration", [0, 4])
@pytest.mark.parametrize("solve", [general_equilibrium, fixed_prices])
def test_firms_that_are_alike_follow_the_neoclassical_path(alike, solve, duration):
    p, shock = alike.parameters, 0.95 if solve is general_equilibrium else 0.99
    path = solve(alike, p.changed({"A": shock}), duration=duration)
    productivity = np.where(np.arange(120) < (duration or 120), shock, 1.0)
    start = path.before.aggregates()
    wage = start["Wage"] if solve is fixed_prices else None
    shocked, calm = (
        twins.one_firm_path(p, productivity**n, start["Capital"], wage) for n in (1, 0)
    )
    expected = 100 * np.log(shocked / calm)[:21]
    found = path.changes(20)["Capital"].loc[0:].to_numpy()
    assert found == pytest.approx(expected, abs=0.02 * np.abs(expected).max())


def test_the_covariance_moves_as_among_firms_that_solve_their_euler_equations(small):
    p = small.changed({"lambda0": 0, "lambda1": 0, "psi": 3.3, "k_points": 800})
    poorer = p.changed({"A": 0.99})
    path = fixed_prices(stationary(p), poorer)
    d, mass = path.before.decisions, path.before.mass
    before, after = (twins.covariance_after(x, d.grid, d.wage, mass, 2) for x in (p, poorer))
    assert path.changes(2)["Covariance"][2] == pytest.approx(100 * (after - before), rel=0.02)


def test_without_a_shock_nothing_moves(firms):
    changes = general_equilibrium(firms, firms.parameters).changes(30)
    assert changes.abs().to_numpy().max() < 1e-3


def test_households_are_content_along_a_path_with_dearer_finance(firms):
    """Their Euler equation prices the firms: value is payout plus next year's, at beta C / C'."""
    p = firms.parameters.changed({"lambda1": 0.28})
    path = general_equilibrium(firms, p, duration=3)
    for now, then in zip(path.years[:6], path.years[1:], strict=False):
        d = now.decisions
        assert d.wage == pytest.approx(p.h * now.hours * now.consumption, rel=3e-5)
        later = p.beta * now.consumption / then.consumption * then.total(then.decisions.value)
        payout = now.consumption - d.wage * now.hours
        assert now.total(d.value) == pytest.approx(payout + later, rel=5e-5)
    issuing = [year.moments()["External finance"] for year in (path.before, *path.years[:4])]
    assert max(issuing[1:4]) < issuing[0] - 0.1 < issuing[4]


@pytest.mark.parametrize("solve", [general_equilibrium, fixed_prices])
def test_a_shock_cannot_change_the_states_or_outlast_the_horizon(firms, solve):
    with pytest.raises(ModelError, match="sigma defines the states"):
        solve(firms, firms.parameters.changed({"sigma": 0.3}))
    with pytest.raises(ModelError, match="duration must be"):
        solve(firms, firms.parameters, duration=60)


def test_a_path_that_does_not_arrive_is_an_error(firms, monkeypatch):
    monkeypatch.setattr(transition, "_HORIZONS", (4,))
    with pytest.raises(SolutionError, match="too slow"):
        general_equilibrium(firms, firms.parameters.changed({"A": 0.95}))
