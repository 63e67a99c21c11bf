"""Where the known modes suggest others. Each guess is tried once, and `shared` remembers it.

Several modes mostly mean that shocks can trade roles. So two parameters may exchange their values,
and modes a, b and c suggest a + b - c, as when each of several shocks has two readings of its own.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from estimate.samplers.modes import Mode
from estimate.samplers.search.optimiser import new_optimiser
from estimate.samplers.search.table import MOST_FINDS, NEGLIGIBLE, least_mass, mattering
from estimate.samplers.states import Counted, State, new_streams

RECOMBINATIONS = 400  # that are evaluated at a time
EXCHANGES = 2  # that are followed up, for each mode


def exchanges(
    density: Counted, shared: State, modes: Sequence[Mode], rng: np.random.Generator
) -> list[State]:
    """Optimisers from the highest points at which two like parameters have changed places."""
    parents, bounds, tasks = mattering(modes), density.target.bounds, []
    pairs = np.argwhere(np.triu((bounds == bounds[:, None]) & (bounds > 0), 1))
    for mode in parents if len(parents) > 1 else ():
        if (mode.distances(shared["guesses"]) == 0).any():
            continue
        shared["guesses"] = np.vstack([shared["guesses"], mode.point])
        points = np.tile(mode.point, (len(pairs), 1))
        np.put_along_axis(points, pairs, mode.point[pairs[:, ::-1]], axis=1)
        points = points[np.min([each.distances(points) for each in modes], 0) > 2 * len(bounds)]
        values = density(points) if len(points) else np.empty(0)
        for row in np.argsort(-values)[:EXCHANGES]:
            if values[row] > mode.log_density - NEGLIGIBLE - len(bounds) / 2:
                tasks.append(_from_guess(shared, replace(mode, point=points[row]), rng))
    return tasks


def recombinations(
    density: Counted, shared: State, modes: Sequence[Mode], rng: np.random.Generator
) -> list[State]:
    """Optimisers from those a + b - c that are high and new. One that hits a mode confirms it."""
    parents = mattering(modes)
    if len(parents) < 3 or shared["recombined"] == len(parents):
        return []
    shared["recombined"][...] = len(parents)
    triples = np.unique(rng.integers(len(parents), size=(10 * RECOMBINATIONS, 3)), axis=0)
    a, b, c = rng.permutation([t for t in triples if t[0] < t[1] and t[2] not in t[:2]]).T
    centres = np.array([mode.point for mode in parents])
    points = centres[a] + centres[b] - centres[c]
    reach = max(4, points.shape[1] / 4)  # squared standard deviations
    near = np.array([mode.distances(points) < reach for mode in modes])
    is_parent = np.array([[mode is parent for parent in parents] for mode in modes])
    hit = (near & ~(is_parent[:, a] | is_parent[:, b] | is_parent[:, c])).any(axis=1)
    shared["peak_finds"] = np.maximum(shared["peak_finds"], MOST_FINDS * hit)
    fresh = np.flatnonzero(~near.any(axis=0))[:RECOMBINATIONS]
    values = density(points[fresh])
    floor = min(mode.log_density for mode in parents) - NEGLIGIBLE - points.shape[1] / 2
    tasks: list[State] = []
    for row in fresh[np.argsort(-values)][: np.count_nonzero(values > floor)]:
        guess = replace(parents[a[row]], point=points[row])
        if (guess.distances(shared["guesses"]) > 2 * reach).all() and len(tasks) < len(parents):
            shared["guesses"] = np.vstack([shared["guesses"], guess.point])
            tasks.append(_from_guess(shared, guess, rng))
    return tasks


def _from_guess(shared: State, guess: Mode, rng: np.random.Generator) -> State:
    stream, least = new_streams(rng, 1)[0], least_mass(shared)
    state = new_optimiser(stream, guess.point, shared["scale"], least_mass=least)
    return state | {"inverse": guess.covariance.copy()}
