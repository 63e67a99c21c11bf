"""Two independent smoothers: the whole sample as one Gaussian vector, and statsmodels'."""

import numpy as np
from scipy import linalg
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

FLAT = 1e7  # the variance that stands in for a diffuse start


class Joint:
    """Each quantity is its loadings on z = (x(0), all shocks, all errors) ~ N(mean, cov)."""

    def __init__(self, posterior, ahead=0):
        space = posterior.state_space(posterior.start)
        law, periods = space.solution.law, len(space.deviations) + ahead
        (size, shocks), observables = law.impact.shape, len(space.observed)
        transition = law.transition @ np.eye(size)[law.states]
        start = _start(transition, law.impact @ law.shock_cov @ law.impact.T)
        self.cov = linalg.block_diag(
            start, *[law.shock_cov] * periods, *[space.error_cov] * periods
        )
        self.mean = np.zeros(len(self.cov))
        state, e, u = np.split(np.eye(len(self.cov)), [size, size + periods * shocks])
        self.shocks, self.errors = (
            e.reshape(periods, shocks, -1),
            u.reshape(periods, observables, -1),
        )
        self.x = np.array([state := transition @ state + law.impact @ e for e in self.shocks])
        self.y = self.x[:, space.observed] + self.errors
        self.deviations = space.deviations
        self.steady = space.solution.steady_state.to_numpy()

    def observe(self, periods=None):
        data = self.deviations[:periods]
        seen = ~np.isnan(data)
        return self.given(self.y[: len(data)][seen], data[seen])

    def given(self, loading, values):
        gain = np.linalg.solve(loading @ self.cov @ loading.T, loading @ self.cov).T
        self.mean = self.mean + gain @ (values - loading @ self.mean)
        rest = np.eye(len(gain)) - gain @ loading
        self.cov = rest @ self.cov @ rest.T
        return self

    def expect(self, loading):
        return loading @ self.mean

    def sd(self, loading):
        return np.sqrt(abs(((loading @ self.cov) * loading).sum(axis=-1)))

    def assert_drawn(self, draws, loading, shift=0.0):
        """Draws (draw, name, date) have the right mean and s.d., to 5 standard errors."""
        draws, sd = draws.to_numpy().T, self.sd(loading)
        error = 5 * sd / np.sqrt(draws.shape[-1]) + 1e-5
        assert (abs(draws.mean(axis=-1) - shift - self.expect(loading)) < error).all()
        assert (abs(draws.std(axis=-1) - sd) < error / np.sqrt(2)).all()


def _start(transition, noise):
    """The stationary covariance, with a large variance along any unit root."""
    roots, vectors = np.linalg.eig(transition)
    unit = vectors[:, abs(roots) > 1 - 1e-8].real
    rest = np.eye(len(transition)) - unit @ np.linalg.pinv(unit)
    stable = linalg.solve_discrete_lyapunov(rest @ transition, rest @ noise @ rest.T)
    return stable + FLAT * unit @ unit.T


def statsmodels_smoother(space):
    law, identity = space.solution.law, np.eye(len(space.initial_cov))
    peer = KalmanSmoother(len(space.observed), len(identity), len(law.shock_cov), tolerance=0)
    peer.bind(np.ascontiguousarray(space.deviations))
    peer["design"], peer["obs_cov"] = identity[space.observed], space.error_cov
    peer["transition"], peer["selection"] = law.transition @ identity[law.states], law.impact
    peer["state_cov"] = law.shock_cov
    peer.initialize_known(np.zeros(len(identity)), space.initial_cov)
    peer.set_smoother_output(0, smoother_state=True, smoother_disturbance=True)
    return peer
