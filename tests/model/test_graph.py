import itertools

import numpy as np
import pytest

from estimate.model.graph import elimination_order, smallest_cover, triangular_blocks


def incidence_of(pattern):
    return [set(np.flatnonzero(row).tolist()) for row in pattern]


@pytest.mark.parametrize("seed", range(10))
def test_blocks_are_triangular_and_cannot_be_split(seed):
    rng = np.random.default_rng(seed)
    pattern = (rng.random((12, 12)) < 0.12) | rng.permutation(np.eye(12, dtype=bool))
    solved = set()
    for rows, columns in triangular_blocks(incidence_of(pattern)):
        solved |= set(columns)
        assert set(np.flatnonzero(pattern[rows].any(axis=0))) <= solved
        block = pattern[np.ix_(rows, columns)] * rng.uniform(1, 2, (len(rows),) * 2)
        assert (abs(np.linalg.inv(block)) > 1e-12).all()  # full only where irreducible
    assert len(solved) == 12


@pytest.mark.parametrize("seed", range(10))
def test_the_cover_is_as_small_as_brute_force_finds(seed):
    pattern = np.random.default_rng(seed).random((6, 6)) < 0.25
    rows, columns = smallest_cover(incidence_of(pattern), 6)
    assert all(i in rows or j in columns for i, j in np.argwhere(pattern))
    choices = map(np.array, itertools.product([False, True], repeat=6))
    fewest = min(taken.sum() + pattern[~taken].any(axis=0).sum() for taken in choices)
    assert len(rows) + len(columns) == fewest


def test_the_hub_of_an_arrow_is_not_eliminated_while_that_makes_fill():
    arrow = [set(range(6)), *({0, i} for i in range(1, 6))]
    assert 0 in elimination_order(arrow)[-2:]
