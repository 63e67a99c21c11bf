"""A tail that the chains have hardly visited."""

from collections.abc import Iterator

import numpy as np

from estimate.checks.case import Case, Fault
from estimate.text import joined

FURTHEST = 0.01  # of the draws
SHARE = 0.2  # of the variance; a normal's furthest hold 0.08
WIDTH = 1.0  # the s.d. in interquartile ranges; a normal has 0.74, and an exponential 0.91
ERROR = 0.025  # the relative Monte Carlo error of the standard deviation
LEAST_DRAWS, BATCHES = 1000, 20


def heavy_tailed(draws: np.ndarray) -> np.ndarray:
    """For each column of (draw, parameter), whether a far tail makes up much of its variance."""
    if len(draws) < LEAST_DRAWS:
        return np.zeros(draws.shape[1], bool)
    squares, few = (draws - draws.mean(axis=0)) ** 2, int(FURTHEST * len(draws))
    is_heavy = np.partition(squares, -few, axis=0)[-few:].sum(axis=0) > SHARE * squares.sum(axis=0)
    quartiles = np.quantile(draws, [0.25, 0.75], axis=0)
    return is_heavy & (draws.std(axis=0) > WIDTH * np.ptp(quartiles, axis=0))


def thinly_visited(draws: np.ndarray) -> np.ndarray:
    """Whether such a tail leaves the variance uncertain."""
    if not (is_heavy := heavy_tailed(draws)).any():
        return is_heavy
    squares = (draws - draws.mean(axis=0)) ** 2
    batches = np.array([part.mean(axis=0) for part in np.array_split(squares, BATCHES)])
    return is_heavy & (batches.std(axis=0) > 2 * ERROR * BATCHES**0.5 * squares.mean(axis=0))


def long_tails(case: Case) -> Iterator[Fault]:
    assert case.draws is not None
    names = tuple(np.array(case.posterior.names)[thinly_visited(case.draws)].tolist())
    if names:
        yield Fault(
            f"The posterior of {joined([repr(name) for name in names])} has a long tail that the "
            f"chains have hardly visited: {FURTHEST:.0%} of the draws make up over {SHARE:.0%} of "
            "the variance. The standard deviation is unreliable, and probably too low. Report "
            "the median and quantiles, or lengthen the run.",
            names,
        )
