"""The firm's problem and the distribution of firms, against brute force."""

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve
from scipy.stats import norm

from estimate.papers.di_nola import stationary
from estimate.papers.di_nola.firm import REGIMES, decide
from estimate.papers.di_nola.grid import Grid, tauchen
from tests.papers.di_nola import twins


def test_tauchens_chain_has_the_moments_of_the_process():
    states, chain = tauchen(0.742, 0.275, 51, 5)
    shares = np.linalg.matrix_power(chain, 200)[0]
    variance = shares @ states**2
    assert variance == pytest.approx(0.275**2 / (1 - 0.742**2), rel=0.01)
    assert (shares * states) @ chain @ states / variance == pytest.approx(0.742, abs=1e-4)


def test_two_states_part_at_zero():
    states, chain = tauchen(0.6, 0.4, 2, 1)
    assert states == pytest.approx([-0.5, 0.5])
    assert chain[0] == pytest.approx([norm.cdf(0.75), norm.sf(0.75)])


@pytest.mark.parametrize(
    ("psi", "lambda0", "lambda1"), [(1, 0.002, 0.03), (7, 0.1, 0.28), (0.05, 0.02, 0), (3, 0, 0)]
)
def test_the_choice_is_the_global_best_when_the_future_is_not_concave(small, psi, lambda0, lambda1):
    p = small.changed({"psi": psi, "lambda0": lambda0, "lambda1": lambda1})
    grid = Grid.of(np.geomspace(0.01, 20, 101), p)
    k = grid.capital
    slopes = 1.5 * k**-0.15 * np.random.default_rng(0).lognormal(0, 0.4, grid.shape)
    later = np.cumsum(slopes * np.gradient(k), axis=1)
    found = decide(p, grid, 1.2, 0.95, later)
    plan = found.worth.argmax(axis=0)[None]
    chosen = np.take_along_axis(found.investment, plan, 0)[0] + (1 - p.delta) * k
    dense = np.geomspace(k[0], k[-1], 4001)
    for z, log_z in enumerate(grid.log_z):

        def worth(now, then, z=z, log_z=log_z):
            future = 0.95 * np.interp(then, k, grid.chain[z] @ later)
            return twins.payoff(p, 1.2, np.exp(log_z), now, then) + future

        assert (found.value[z] >= worth(k[:, None], dense).max(axis=1) - 1e-10).all()
        attained = worth(k, chosen[z] * (1 - 1e-12))[5:]  # the smallest may fall off the grid
        assert attained == pytest.approx(found.value[z, 5:], abs=1e-8)


def test_the_value_is_just_above_that_of_choosing_on_the_grid(firms):
    d = firms.decisions
    gain = d.value / twins.value_on_grid(firms.parameters, d.grid, d.wage) - 1
    assert gain.min() > -1e-9
    assert firms.total(gain) < 0.01


def test_with_free_finance_investment_solves_the_euler_equation(small):
    firms = stationary(small.changed({"lambda0": 0, "lambda1": 0, "k_points": 800}))
    d = firms.decisions
    expected = twins.euler_rates(firms.parameters, d.grid, d.wage)(np.log(d.grid.capital))
    assert firms.total(np.abs(d.investment / d.grid.capital - expected)) < 1e-3
    assert firms.moments()["Financial inactivity"] < 0.005


def test_the_distribution_is_the_invariant_one_of_its_markov_chain(firms):
    d, size = firms.decisions, firms.mass.size
    plan, z, k = np.indices(d.below.shape).reshape(3, -1)
    origin, target = z * d.grid.shape[1] + k, z * d.grid.shape[1] + d.below[plan, z, k]
    weight, along = d.weight.ravel(), d.along.ravel()
    invest = sparse.coo_array(
        (
            np.r_[weight * (1 - along), weight * along],
            (np.r_[target, target + 1], np.tile(origin, 2)),
        ),
        shape=(size, size),
    )
    system = (
        sparse.kron(d.grid.chain.T, sparse.eye(d.grid.shape[1])) @ invest - sparse.eye(size)
    ).tolil()
    system[0] = 1
    assert firms.mass.ravel() == pytest.approx(
        spsolve(system.tocsc(), np.eye(1, size)[0]), abs=1e-9
    )


def test_moments_are_those_of_simulated_firms(firms):
    d, p, rng, count = firms.decisions, firms.parameters, np.random.default_rng(0), 60_000
    plan = d.worth.argmax(axis=0)[None]
    rates = np.take_along_axis(d.investment / d.grid.capital, plan, 0)[0]
    signs = np.sign(np.take_along_axis(d.cash, plan, 0)[0])
    log_grid = np.log(d.grid.capital)
    z, k, rate = np.full(count, 2), np.full(count, 0.5), None
    for _ in range(120):
        if rate is not None:
            k = k * (1 - p.delta + rate)
            z = (rng.random((count, 1)) > d.grid.chain.cumsum(axis=1)[z, :-1]).sum(axis=1)
        nearest = np.rint((np.log(k) - log_grid[0]) / (log_grid[1] - log_grid[0])).astype(int)
        before, rate = rate, rates[z, nearest]
    size, log_z = twins.output(p, d.wage, np.exp(d.grid.log_z[z]), k), d.grid.log_z[z]
    simulated = {
        "sd(I/k)": rate.std(),
        "Autocorrelation of I/k": np.corrcoef(before, rate)[0, 1],
        "Covariance": np.average(log_z, weights=size) - log_z.mean(),
        **{name: np.mean(signs[z, nearest] == n - 1) for n, name in enumerate(REGIMES)},
    }
    assert firms.moments()[list(simulated)].to_dict() == pytest.approx(simulated, abs=0.012)
    assert min(simulated[name] for name in REGIMES) > 0.1
