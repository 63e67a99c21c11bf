"""The model solved again in plain NumPy and SciPy, by other methods than the package's."""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import root


def output(p, wage, z, k, productivity=None):
    level = (p.A if productivity is None else productivity) * z * k**p.alpha_k
    return level * (p.alpha_l * level / wage) ** (p.alpha_l / (1 - p.alpha_l))


def payoff(p, wage, z, k, chosen):
    """Appendix E's net cash flow."""
    investment = chosen - (1 - p.delta) * k
    cash = (1 - p.alpha_l) * output(p, wage, z, k) - investment - p.psi * investment**2 / (2 * k)
    return cash - np.where(cash < 0, p.lambda0 - p.lambda1 * cash, 0)


def value_on_grid(p, grid, wage):
    """Appendix B's method: value iteration with next year's capital on the grid."""
    k, z = grid.capital, np.exp(grid.log_z)
    flows, value = payoff(p, wage, z[:, None, None], k[:, None], k), np.zeros(grid.shape)
    for _ in range(30):
        choice = np.argmax(flows + p.beta * (grid.chain @ value)[:, None], axis=2)
        flow = np.take_along_axis(flows, choice[..., None], 2)[..., 0]
        for _ in range(30):
            value = flow + p.beta * np.take_along_axis(grid.chain @ value, choice, 1)
    return value


def euler_rates(p, grid, wage):
    """With free finance, I/k as a spline in log k, by iteration on the Euler equation."""
    log_k = np.linspace(*np.log(grid.capital[[0, -1]]), 60)
    marginal = (
        p.alpha_k * output(p, wage, np.exp(grid.log_z)[:, None], np.exp(log_k)) / np.exp(log_k)
    )
    rate = np.full(marginal.shape, p.delta)
    for _ in range(400):
        worth = marginal + p.psi * rate**2 / 2 + (1 - p.delta) * (1 + p.psi * rate)
        later = np.clip(log_k + np.log(1 - p.delta + rate), log_k[0], log_k[-1])
        q = [CubicSpline(log_k, row)(at) for row, at in zip(grid.chain @ worth, later, strict=True)]
        rate += 0.5 * ((p.beta * np.array(q) - 1) / p.psi - rate)
    return CubicSpline(log_k, rate, axis=1)


def covariance_after(p, grid, wage, mass, years):
    """With free finance at a fixed wage: a particle for each state and history of z."""
    rates, count = euler_rates(p, grid, wage), grid.log_z.size
    z, log_k = np.repeat(np.arange(count), grid.capital.size), np.tile(np.log(grid.capital), count)
    weight = mass.ravel()
    for _ in range(years):
        log_k = np.repeat(log_k + np.log(1 - p.delta + rates(log_k)[z, np.arange(z.size)]), count)
        weight, z = (weight[:, None] * grid.chain[z]).ravel(), np.tile(np.arange(count), z.size)
    size = weight * output(p, wage, np.exp(grid.log_z[z]), np.exp(log_k))
    return np.average(grid.log_z[z], weights=size) - np.average(grid.log_z[z], weights=weight)


def one_firm_path(p, productivity, start, wage=None):
    """Capital of the neoclassical economy that is left when firms are alike and finance is free.

    Newton's method solves the stacked Euler equations. Without `wage`, markets clear.
    """
    years = productivity.size

    def errors(unknowns):
        k, hours = np.r_[start, np.exp(unknowns[: years - 1])], np.exp(unknowns[years - 1 :])
        y, rate = (
            productivity * k**p.alpha_k * hours**p.alpha_l,
            np.r_[k[1:] / k[:-1], 1] - 1 + p.delta,
        )
        c = y - k * (rate + p.psi * rate**2 / 2)
        worth = p.alpha_k * y / k + p.psi * rate**2 / 2 + (1 - p.delta) * (1 + p.psi * rate)
        discount = p.beta * (1 if wage else c[:-1] / c[1:])
        return np.r_[
            1 + p.psi * rate[:-1] - discount * worth[1:],
            p.alpha_l * y / hours - (wage or p.h * hours * c),
        ]

    found = root(errors, np.log(np.r_[np.full(years - 1, start), np.full(years, 0.3)]))
    assert found.success
    return np.r_[start, np.exp(found.x[: years - 1])]
