"""All that a sampler knows of the problem."""

from collections.abc import Sequence
from typing import Protocol, runtime_checkable

import numpy as np


class Target(Protocol):
    """A log density on all of R^d. Each value comes with a status: 0, or why it is -inf.

    The value must depend on the point alone, and not on what was evaluated before it.
    """

    @property
    def names(self) -> Sequence[str]: ...

    @property
    def start(self) -> np.ndarray: ...

    @property
    def bounds(self) -> np.ndarray:
        """How many each parameter has: with 1 it is affine in exp(u), and with 2 in logistic(u)."""

    def evaluate(self, point: np.ndarray, /) -> tuple[float, int]: ...

    def evaluate_many(self, points: np.ndarray, /) -> tuple[np.ndarray, np.ndarray]: ...

    def evaluate_parts(self, points: np.ndarray, /) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The log prior with the Jacobian, the log-likelihood, and the statuses."""

    def log_jacobian(self, points: np.ndarray, /) -> np.ndarray:
        """The part of the log density that is due to the change of variables."""

    def draw_prior(self, rng: np.random.Generator, count: int, /) -> np.ndarray: ...


@runtime_checkable
class Informative(Protocol):
    """A target that learns its curvature from the evaluations that a gradient needs."""

    def evaluate_about(
        self, centre: np.ndarray, steps: np.ndarray, /
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
        """The values and statuses at `centre` and then a step along each axis; and a matrix.

        That is positive semi-definite and near minus the Hessian, or None where none is known.
        """


@runtime_checkable
class Jumping(Protocol):
    """A target that may be smooth only in pieces, as under a constraint that binds at times."""

    @property
    def has_jumps(self) -> bool: ...

    def evaluate_piece(self, centre: np.ndarray, points: np.ndarray, /) -> np.ndarray:
        """At `points`, the smooth continuation of the piece on which `centre` lies."""
