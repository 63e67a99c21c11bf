"""Modes that the walkers have come near, and that the search missed.

A lobe shows as a maximum of the surrogate, where optimising costs no likelihood. From each such
place the real optimiser is started, once. It is also started where the surrogate was far too low.
"""

import numpy as np

from estimate.samplers.mixture import Mixture
from estimate.samplers.modes import modes_of
from estimate.samplers.search import rounds
from estimate.samplers.states import Counted, State
from estimate.samplers.surrogate.chain import arrays_of, compiled
from estimate.samplers.surrogate.proposals import Shapes, Work, surrogate_at

CANDIDATES = 12
MOST_PROBES = 2  # in a round
SMALL = 24  # parameters
APART = 6.0  # squared standard deviations
DEEPEST = 12.0  # below the highest mode


def new_probes(
    density: Counted, shared: State, trials: np.ndarray, rng: np.random.Generator
) -> list[State]:
    """Optimisers from new maxima of the surrogate. `shared["probed"]` remembers their starts."""
    modes, mixture, (shapes, work) = modes_of(shared), Mixture.unpack(shared), arrays_of(shared)
    known = [*shared["probed"], *(mode.point for mode in modes)]
    starts = _outliers(trials, Mixture.of_modes(modes), modes[0].log_density)
    tasks: list[State] = []
    settled: set[int] = set()
    for start, k in zip(starts, mixture.owners(starts).tolist(), strict=True):
        if k not in settled:  # the surrogate's own maximum lies only near the true one
            settled.add(k)
            known.append(_maximum(shapes, work, k, modes[k].point)[0])
        top, height = _maximum(shapes, work, k, start)
        gaps = (np.array(known) - top) @ mixture.inverse_factors[k].T
        is_high = height + shared["levels"][k] > modes[0].log_density - DEEPEST
        if is_high and (gaps**2).sum(axis=1).min() > APART and len(tasks) < MOST_PROBES:
            known.append(top)
            shared["probed"] = np.vstack([shared["probed"], top])
            better = top if density.at(top) > density.at(start) else start
            tasks.append(rounds.from_point(shared, better, rng, mixture.covariances[k]))
    return tasks


def probes_of_news(
    shared: State, news: np.ndarray, is_last: bool, rng: np.random.Generator
) -> list[State]:
    """Optimisers from the points that lie furthest above the surrogate, as a narrow mode would.

    A large model can afford only one, when its warm-up would otherwise end.
    """
    mixture = Mixture.unpack(shared)
    points = news[: 3 if news.shape[1] <= SMALL else int(is_last)]
    pairs = zip(points, mixture.covariances[mixture.owners(points)], strict=True)
    return [rounds.from_point(shared, point, rng, covariance) for point, covariance in pairs]


def _outliers(trials: np.ndarray, laplace: Mixture, top: float) -> np.ndarray:
    """High points that lie furthest from their mode, each along a different parameter or side."""
    size = trials.shape[1] - 1
    points = trials[trials[:, -1] > top - DEEPEST - 0.75 * size, :-1]
    owners = laplace.owners(points)
    standard = (points - laplace.centres[owners]) / laplace.scales[owners]
    sides = np.hstack([standard, -standard])
    order = np.argsort(-sides.max(axis=1))
    kinds = (owners * 2 * size + sides.argmax(axis=1))[order]
    return points[order[np.sort(np.unique(kinds, return_index=True)[1])[:CANDIDATES]]]


def _maximum(shapes: Shapes, work: Work, k: int, start: np.ndarray) -> tuple[np.ndarray, float]:
    """Of component k's surrogate, within a few standard deviations of `start`."""
    from scipy import optimize  # slow to import, and workers do not need it

    cholesky, kernel = shapes.cholesky[k, :, : len(start)], compiled(surrogate_at)

    def depth(move: np.ndarray) -> tuple[float, np.ndarray]:
        return -kernel(shapes, work, k, start + move @ cholesky), -(cholesky @ work.gradient)

    found = optimize.minimize(
        depth,
        np.zeros_like(start),
        jac=True,
        method="L-BFGS-B",
        bounds=optimize.Bounds(-8, 8),
        options={"maxiter": 100, "gtol": 1e-2},
    )
    return start + found.x @ cholesky, -float(found.fun)
