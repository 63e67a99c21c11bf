"""The surrogate: a cheap stand-in for the log density, fitted to its values by least squares.

With a the parameters standardised one by one, and two soft bends, even(a) and odd(a):

    w = a + c1 even(a) + c2 odd(a)                    each parameter is warped,
    (y, h) = w A + b                                  all are mixed,
    z = y + even(h) B                                 a few ridges curve the result,
    s = -z'z / 2 + g1'a + g2'even(a) + g3'(a odd(a))  and each adds a term of its own.

Unwarped and uncurved, s is a normal log density. A draw tells where the posterior lies, but its
value tells how high it is there, and a rejected proposal tells as much as an accepted one. So a few
thousand evaluations fix a shape that it would take millions of draws to show.
"""

from typing import NamedTuple

import numpy as np
from scipy import optimize

KNEE = 4.0  # the bends are at |a| = √KNEE
OFFSET = 2.23  # the mean of √(a² + KNEE) for a standard normal
ITERATIONS = 100
OUTLIER = 2.0  # residuals beyond this count linearly


class Network(NamedTuple):
    """The coefficients above, with d parameters and r ridges. A stack has a first axis more."""

    warp: np.ndarray  # c: (2, d)
    mixing: np.ndarray  # A: (d, d + r)
    bias: np.ndarray  # b: (d + r,)
    ridges: np.ndarray  # B: (r, d)
    margins: np.ndarray  # g: (3, d)


# Precisions of the normal priors that hold each coefficient to its starting value.
PENALTIES = Network(*np.array([100.0, 100.0, 10.0, 100.0, 10.0]))


def normal_network(correlation: np.ndarray, rng: np.random.Generator) -> Network:
    """The log density of N(0, correlation), with ridges that lie at random and have no effect."""
    whitening = _whitening(correlation)
    start = _start(len(correlation), rng)
    return start._replace(mixing=whitening @ start.mixing)


def fitted_network(
    points: np.ndarray,
    values: np.ndarray,
    floor: float,
    correlation: np.ndarray,
    rng: np.random.Generator,
) -> Network:
    """Fit standardised `points` (n, d), starting from the normal density.

    Of a value below `floor`, the fit asks only that the surrogate be below it too.
    """
    whitening, start = _whitening(correlation), _start(len(correlation), rng)
    misfit = _Misfit(points, values - floor, whitening)
    origin = np.concatenate([array.ravel() for array in start])
    sizes = [array.size for array in start]
    penalties = np.repeat(PENALTIES, sizes)

    def unpacked(vector: np.ndarray) -> Network:
        parts = np.split(vector, np.cumsum(sizes)[:-1])
        return Network(*(part.reshape(like.shape) for part, like in zip(parts, start, strict=True)))

    def objective(vector: np.ndarray) -> tuple[float, np.ndarray]:
        loss, slopes = misfit(unpacked(vector.astype(np.float32)))
        pull = penalties * (vector - origin)
        gradient = np.concatenate([slope.ravel() for slope in slopes]) + pull
        return (loss + pull @ (vector - origin) / 2) / len(points), gradient / len(points)

    options = {"maxiter": ITERATIONS, "maxfun": 2 * ITERATIONS}
    best = unpacked(
        optimize.minimize(objective, origin, jac=True, method="L-BFGS-B", options=options).x
    )
    return best._replace(mixing=whitening @ best.mixing)


def _whitening(correlation: np.ndarray) -> np.ndarray:
    return np.linalg.inv(np.linalg.cholesky(correlation)).T


def _start(size: int, rng: np.random.Generator) -> Network:
    count = min(size + 3, 16)
    mixing = np.hstack([np.eye(size), rng.standard_normal((size, count)) / np.sqrt(size)])
    zeros = (np.zeros(shape) for shape in (size + count, (count, size), (3, size)))
    return Network(np.zeros((2, size)), mixing, *zeros)


class _Misfit:
    """The pseudo-Huber loss and its gradient, for a network that mixes after `whitening`.

    Single precision halves the cost, and no draw's validity rests on the fit.
    """

    def __init__(self, points: np.ndarray, heights: np.ndarray, whitening: np.ndarray) -> None:
        self.points, self.whitening = points.astype(np.float32), whitening.astype(np.float32)
        self.heights, self.above = np.maximum(heights, 0).astype(np.float32), heights > 0
        root = np.sqrt(self.points**2 + KNEE)
        self.even, self.odd = 2 * (root - OFFSET), self.points * (1 - 2 / root)
        self.terms = np.hstack([self.points, self.even, self.points * self.odd])

    def __call__(self, network: Network) -> tuple[float, Network]:
        size = self.points.shape[1]
        mixing = self.whitening @ network.mixing
        warped = self.points + network.warp[0] * self.even + network.warp[1] * self.odd
        mixed = warped @ mixing + network.bias
        root = np.sqrt(mixed[:, size:] ** 2 + KNEE)
        bent = 2 * (root - OFFSET)
        curved = mixed[:, :size] + bent @ network.ridges
        surrogate = self.terms @ network.margins.ravel() - np.vecdot(curved, curved) / 2
        loss, by_surrogate = self._loss(surrogate - self.heights)

        by_curved = curved * -by_surrogate[:, None]
        by_hidden = (by_curved @ network.ridges.T) * 2 * mixed[:, size:] / root
        by_mixed = np.hstack([by_curved, by_hidden])
        by_warped = by_mixed @ mixing.T
        return loss, Network(
            np.array([np.einsum("ni,ni->i", by_warped, bend) for bend in (self.even, self.odd)]),
            self.whitening.T @ (warped.T @ by_mixed),
            by_mixed.sum(axis=0),
            bent.T @ by_curved,
            by_surrogate @ self.terms,
        )

    def _loss(self, gaps: np.ndarray) -> tuple[float, np.ndarray]:
        """The surrogate's level is free, so gaps count from their mean above the floor."""
        residuals = gaps - gaps[self.above].mean()
        residuals[~self.above & (residuals < 0)] = 0
        root = np.sqrt(1 + (residuals / OUTLIER) ** 2)
        slopes = residuals / root
        slopes[self.above] -= slopes.sum() / np.count_nonzero(self.above)
        return OUTLIER**2 * float(root.sum(dtype=float)), slopes
