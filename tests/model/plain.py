"""The fast path's plain twin: one QZ of the whole system, and the textbook Kalman filter."""

import numpy as np
from scipy import linalg, stats


def solve(lag, current, lead, shock):
    """(A, B) in x(t) = A x(t-1) + B e(t), or None unless there is one stationary solution."""
    n, zero = len(current), np.zeros_like(current)
    before = np.block([[zero, np.eye(n)], [-lag, -current]])
    *_, alpha, beta, _, basis = linalg.ordqz(before, linalg.block_diag(np.eye(n), lead), sort="iuc")
    if (abs(alpha) < abs(beta)).sum() != n or np.linalg.cond(basis[:n, :n]) > 1e10:
        return None
    transition = basis[n:, :n] @ np.linalg.inv(basis[:n, :n])
    return transition, -np.linalg.solve(current + lead @ transition, shock)


def filtered(transition, noise, observed, errors, data, presample=0, start=None):
    """The log-likelihood of data (periods, n) in deviations, by the prediction errors."""
    mean, total = np.zeros(len(transition)), 0.0
    cov = linalg.solve_discrete_lyapunov(transition, noise) if start is None else start
    for t, row in enumerate(data):
        seen = ~np.isnan(row)
        design = np.eye(len(mean))[observed[seen]]
        error = row[seen] - design @ mean
        forecast_cov = design @ cov @ design.T + errors[np.ix_(seen, seen)]
        if t >= presample:
            total -= np.linalg.slogdet(2 * np.pi * forecast_cov)[1] / 2
            total -= error @ np.linalg.solve(forecast_cov, error) / 2
        gain = np.linalg.solve(forecast_cov, design @ cov).T
        mean = transition @ (mean + gain @ error)
        cov = transition @ (cov - gain @ design @ cov) @ transition.T + noise
        cov = (cov + cov.T) / 2
    return total


def brute_force(transition, noise, observed, errors, data):
    """The same, as the density of the whole sample taken as one Gaussian vector."""
    ahead, by_lag = linalg.solve_discrete_lyapunov(transition, noise), []
    for _ in data:
        by_lag.append(ahead[np.ix_(observed, observed)])
        ahead = transition @ ahead
    dates = range(len(data))
    cov = np.block([[by_lag[t - s] if t >= s else by_lag[s - t].T for s in dates] for t in dates])
    cov += np.kron(np.eye(len(data)), errors)
    seen = ~np.isnan(data.ravel())
    return stats.multivariate_normal(cov=cov[np.ix_(seen, seen)]).logpdf(data.ravel()[seen])


def one_by_one(space, precision):
    """The ordinary filter on a complete sample, an observable at a time, in any precision."""
    law, n = space.solution.law, len(space.observed)
    rows = np.concatenate([space.observed, law.states])
    loading, impact = law.transition[rows].astype(precision), law.impact[rows].astype(precision)
    mean, cov, total = np.zeros(len(rows), precision), space.initial_cov[np.ix_(rows, rows)], 0
    for row in space.deviations:
        for j in range(n):
            error, gain = row[j] - mean[j], cov[j].astype(precision) / cov[j, j]
            total += np.log(2 * np.pi * cov[j, j]) + error**2 / cov[j, j]
            mean, cov = mean + gain * error, cov - np.outer(gain, cov[j])
        mean = loading @ mean[n:]
        cov = loading @ cov[n:, n:] @ loading.T + impact @ law.shock_cov @ impact.T
    return -total / 2
