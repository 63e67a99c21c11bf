"""The posterior as samplers see it: on all of Rᵈ, with the Jacobian in its density."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from estimate.likelihoods.piecewise import PiecewiseLikelihood
from estimate.model.definition import FLAT
from estimate.model.model import Model
from estimate.posterior.density import Density
from estimate.posterior.information import evaluate_about
from estimate.priors import Priors


class _Posterior(Protocol):
    """What is needed of it here. A worker gets it by pickle, and builds its own density."""

    model: Model
    priors: Priors
    names: tuple[str, ...]
    start: np.ndarray

    @property
    def piecewise(self) -> PiecewiseLikelihood | None: ...

    @property
    def _density(self) -> Density: ...


@dataclass(frozen=True, eq=False)
class Unconstrained:
    posterior: _Posterior

    @property
    def names(self) -> tuple[str, ...]:
        return self.posterior.names

    @property
    def start(self) -> np.ndarray:
        """A start on a bound would lie at infinity, so it is moved a little inside."""
        x = self.posterior.start.copy()
        for i, prior in enumerate(self.posterior.priors.entries):
            if x[i] in (prior.lower, prior.upper) and prior.family == FLAT:
                step = 0.001 * min(1.0, prior.upper - prior.lower)
                x[i] += step if x[i] == prior.lower else -step
            elif x[i] in (prior.lower, prior.upper):
                x[i] = prior.quantile(0.001 if x[i] == prior.lower else 0.999)
        return self.from_parameters(x)

    @property
    def bounds(self) -> np.ndarray:
        return np.isfinite([(p.lower, p.upper) for p in self.posterior.priors.entries]).sum(axis=1)

    def evaluate(self, point: np.ndarray) -> tuple[float, int]:
        """The log density and the status code."""
        prior, likelihood, status = self.posterior._density.at(point, True)
        return prior + likelihood, status

    def evaluate_many(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        prior, likelihood, status = self.evaluate_parts(points)
        return prior + likelihood, status

    def evaluate_parts(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The log prior with the Jacobian, the log-likelihood, and the status codes."""
        return self.posterior._density.at_many(points, True)

    def evaluate_about(
        self, centre: np.ndarray, steps: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
        """The log density and the status a step along each axis, and Fisher's information."""
        return evaluate_about(self.posterior._density, centre, steps)

    @property
    def has_jumps(self) -> bool:
        return bool(self.posterior.model.definition.constraints)

    def evaluate_piece(self, centre: np.ndarray, points: np.ndarray) -> np.ndarray:
        """The log density at `points` under the regimes that the data have at `centre`."""
        likelihood = self.posterior.piecewise
        assert likelihood is not None
        self.evaluate(centre)
        with likelihood.holding_regimes():
            return self.evaluate_many(points)[0]

    def to_parameters(self, points: np.ndarray) -> np.ndarray:
        return self.posterior.priors.constrain(points)[0]

    def log_jacobian(self, points: np.ndarray) -> np.ndarray:
        return self.posterior.priors.constrain(points)[1]

    def from_parameters(self, points: np.ndarray) -> np.ndarray:
        return self.posterior.priors.unconstrain(points)

    def draw_prior(self, rng: np.random.Generator, count: int) -> np.ndarray:
        return self.from_parameters(self.posterior.priors.draw(rng, count))
