"""Fit a network to values of the log density, as a task that can stop and resume.

The loss is pseudo-Huber, and harder on a surrogate that is too low, since that is where chains
stick. The matrices have a lasso penalty: a model has many parameters, but few of them bend each
other's effect. The optimiser is SOAP (Vyas and others 2024), which is Adam in the eigenvectors of
each matrix's gradients. Single precision halves the cost, and no draw's validity rests on the fit.
"""

import math

import numpy as np

from estimate.samplers.states import State, Task, generator, new_state
from estimate.samplers.surrogate.network import KNEE, OFFSET, ROWS, Network, terms, whitening_of

BATCH = 384  # at most
SHUFFLED = 40_000  # values in one pass, at most
UPDATES = 250  # in one step of the task; the optimiser's memory lasts no longer
EPOCHS, MOST_PASSES = 12, 16
RATE = 0.007
LASSO = 0.12  # when there are no more values than coefficients
TOO_LOW, TOO_HIGH = np.float32(2), np.float32(1)  # errors beyond these count linearly
HEADROOM = 3.0

Arrays = dict[str, np.ndarray]
_MATRICES = "straight", "hidden", "gates", "ridges"


def new_fit(
    stream: np.ndarray,
    network: Network,
    standard: np.ndarray,
    values: np.ndarray,
    correlation: np.ndarray,
) -> State:
    """A fit that starts from `network`, to `values` at rows of standardised parameters.

    Of a value below the floor it asks only that the surrogate be below that too.
    """
    floor = floor_of(values, len(correlation))
    passes = min(math.ceil(EPOCHS * len(values) / BATCH / UPDATES), MOST_PASSES)
    return new_state(
        Task.FIT,
        stream,
        passes,
        standard=standard.astype(np.float32),
        heights=np.maximum(values - floor, 0).astype(np.float32),
        floor=floor,
        whitening=whitening_of(correlation),
        **network.pack(),
    )


def floor_of(values: np.ndarray, size: int) -> float:
    """Where values stop mattering. A normal's log density has standard deviation √(d/2)."""
    return float(np.quantile(values, 0.75)) - 3 * math.sqrt(size / 2) - 10


def result_of(state: State) -> tuple[Network, float, float]:
    """The network, the usual excess of the values over it, and a ceiling on that excess."""
    network = Network.unpack(state)
    low, level, high = np.quantile(_gaps(state, network), [0.16, 0.5, 0.84]) + state["floor"]
    return network, level, level + max(HEADROOM, high - low)


def train(state: State) -> None:
    """One pass of UPDATES steps. The learning rate falls to zero over all of them."""
    network, heights, size = Network.unpack(state), state["heights"], len(state["whitening"])
    whitening, number = state["whitening"], int(state["step"])
    start = {
        "warp": network.warp,
        "straight": np.linalg.solve(whitening, network.mixing[:, :size]),
        "hidden": network.mixing[:, size:-size],
        "gates": network.mixing[:, -size:],
        "bias": network.bias,
        "ridges": network.ridges,
        "margins": network.margins,
        "level": np.median(_gaps(state, network), keepdims=True),
    }
    weights = {name: array.astype(np.float32) for name, array in start.items()}
    lasso = LASSO * min(1.0, math.sqrt(sum(x.size for x in weights.values()) / len(heights)))
    optimiser = _Soap(weights)
    rng, single = generator(state, number), whitening.astype(np.float32)
    batch = min(max(len(heights) // 20, 64), BATCH, len(heights))
    chosen = rng.permutation(len(heights))[:SHUFFLED]
    features = features_of(state["standard"][chosen], network.curves.astype(np.float32))
    heights = heights[chosen]
    for count, first in enumerate(np.resize(range(0, len(heights) - batch + 1, batch), UPDATES), 1):
        rows = slice(first, first + batch)
        left = 1 - (number + count / (UPDATES + 1)) / int(state["length"])
        rate = RATE * min(count / 20, 1.0) * min(1.3 * left, 1.0)
        slopes = gradient(weights, single, features[:, rows], heights[rows])
        for name, direction in optimiser.directions(slopes, count).items():
            weights[name] -= rate * direction
        for name in _MATRICES:
            weights[name] -= weights[name].clip(-rate * lasso, rate * lasso)
    found = {name: array.astype(float) for name, array in weights.items()}
    if all(np.isfinite(array).all() for array in found.values()):
        found["mixing"] = np.hstack(
            [whitening @ found["straight"], found["hidden"], found["gates"]]
        )
        state |= Network.unpack(state | found).pack()
    state["step"] += 1


def features_of(standard: np.ndarray, curves: np.ndarray) -> np.ndarray:
    """(5, n, d): what the margins multiply, and then what the warps do."""
    features = np.empty((5, *standard.shape), standard.dtype)
    for rows in (slice(first, first + ROWS) for first in range(0, len(standard), ROWS)):
        features[3:, rows], features[:3, rows] = terms(standard[rows], curves)
    return features


def gradient(
    weights: Arrays, whitening: np.ndarray, features: np.ndarray, heights: np.ndarray
) -> Arrays:
    """Of the mean loss, by back-propagation through `network`'s equations."""
    a, warps, own, ones = features[0], features[3:], features[:3], np.ones_like(heights)
    size, straight = a.shape[1], whitening @ weights["straight"]
    warped = a + weights["warp"][0] * warps[0] + weights["warp"][1] * warps[1]
    hidden = warped @ weights["hidden"] + weights["bias"][size:-size]
    root = np.sqrt(hidden * hidden + KNEE)
    half_bent, ridges = root - OFFSET, 2 * weights["ridges"]
    curved = warped @ straight + half_bent @ ridges + weights["bias"][:size]
    half = warped @ (weights["gates"] / 2) + weights["bias"][-size:] / 2
    gate_root = np.sqrt(half * half + 1)
    gates = half + gate_root
    scaled = curved * gates
    residuals = sum(map(np.matmul, own, weights["margins"])) + weights["level"]
    residuals -= np.vecdot(scaled, scaled) / 2 + heights
    residuals[(heights == 0) & (residuals < 0)] = 0

    by_value = residuals / np.hypot(residuals / np.where(residuals < 0, TOO_LOW, TOO_HIGH), 1)
    by_value /= len(a)
    by_scaled = scaled * -by_value[:, None]
    by_curved, by_half = by_scaled * gates, by_scaled * scaled / gate_root
    by_hidden = by_curved @ ridges.T * hidden / root
    by_warped = by_curved @ straight.T + by_hidden @ weights["hidden"].T
    by_warped += by_half @ (weights["gates"].T / 2)
    return {
        "warp": ones @ (by_warped * warps),
        "straight": whitening @ (warped.T @ by_curved),
        "hidden": warped.T @ by_hidden,
        "gates": warped.T @ by_half / 2,
        "bias": np.concatenate([ones @ by_curved, ones @ by_hidden, ones @ by_half / 2]),
        "ridges": 2 * (half_bent.T @ by_curved),
        "margins": by_value @ own,
        "level": by_value.sum(keepdims=True),
    }


class _Soap:
    """Running means of the gradients and their squares, and for each matrix two rotations."""

    def __init__(self, weights: Arrays) -> None:
        self.means = {name: np.zeros_like(array) for name, array in weights.items()}
        self.squares = {name: np.zeros_like(array) for name, array in weights.items()}
        self.products = {
            name: [np.zeros((n, n), np.float32) for n in weights[name].shape] for name in _MATRICES
        }
        self.rotations: dict[str, list[np.ndarray]] = {}

    def directions(self, slopes: Arrays, count: int) -> Arrays:
        found = {}
        for name, slope in slopes.items():
            mean, square = self.means[name], self.squares[name]
            mean += 0.1 * (slope - mean)
            if name in self.products:
                self._follow(name, slope, count)
            if rotations := self.rotations.get(name):
                left, right = rotations
                slope, mean = left.T @ slope @ right, left.T @ mean @ right
            square += 0.01 * (slope * slope - square)
            direction = mean / (np.sqrt(square / (1 - 0.99**count)) + 1e-8)
            found[name] = left @ direction @ right.T if rotations else direction
        return found

    def _follow(self, name: str, slope: np.ndarray, count: int) -> None:
        rows, columns = self.products[name]
        if count % 2 == 0:
            rows += 0.04 * (slope @ slope.T - rows)
            columns += 0.04 * (slope.T @ slope - columns)
        if count % 75 == 10 and np.isfinite(rows).all() and np.isfinite(columns).all():
            self.rotations[name] = [np.linalg.eigh(each)[1] for each in (rows, columns)]


def _gaps(state: State, network: Network) -> np.ndarray:
    """Height less s, at some of the points above the floor."""
    rows = np.flatnonzero(state["heights"] > 0)
    rows = rows[:: len(rows) // 1000 + 1]
    return state["heights"][rows] - network(state["standard"][rows].astype(float))
