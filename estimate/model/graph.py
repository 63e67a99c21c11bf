"""The order in which a sparse system of equations can be solved."""

from collections.abc import Collection, Sequence
from graphlib import TopologicalSorter

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, maximum_bipartite_matching

Incidence = Sequence[Collection[int]]  # for each equation, the unknowns in it


def _sparse(incidence: Incidence, columns: int) -> csr_array:
    starts = np.cumsum([0, *map(len, incidence)], dtype=np.int32)
    indices = np.array([j for row in incidence for j in sorted(row)], np.int32)
    return csr_array((np.ones(len(indices)), indices, starts), shape=(len(incidence), columns))


def matching(incidence: Incidence, columns: int) -> np.ndarray:
    """For each equation an unknown of its own, or -1 where none is left."""
    return maximum_bipartite_matching(_sparse(incidence, columns), perm_type="column")


def triangular_blocks(incidence: Incidence) -> list[tuple[list[int], list[int]]]:
    """The smallest blocks (equations, unknowns) such that each needs only earlier ones.

    This is the Dulmage-Mendelsohn decomposition. A structurally singular system is one block.
    """
    size = len(incidence)
    unknown_of = matching(incidence, size)
    if (unknown_of < 0).any():
        return [(list(range(size)), list(range(size)))]
    equation_of = np.argsort(unknown_of)
    needs = [[int(equation_of[j]) for j in row] for row in incidence]
    count, label = connected_components(_sparse(needs, size), connection="strong")
    earlier: dict[int, set[int]] = {block: set() for block in range(count)}
    for equation, needed in enumerate(needs):
        earlier[label[equation]].update(set(label[needed].tolist()) - {label[equation]})
    members = (np.flatnonzero(label == b) for b in TopologicalSorter(earlier).static_order())
    return [(rows.tolist(), unknown_of[rows].tolist()) for rows in members]


def reachable(links: Incidence, sources: Collection[int]) -> set[int]:
    """The sources, and every node that a chain of links leads to from them."""
    found, waiting = set(sources), list(sources)
    while waiting:
        new = set(links[waiting.pop()]) - found
        found |= new
        waiting.extend(new)
    return found


def smallest_cover(incidence: Incidence, columns: int) -> tuple[set[int], set[int]]:
    """The fewest rows and columns that together hold every entry, with columns preferred.

    By König's theorem they follow from a maximum matching: the rows are those that alternating
    paths reach from an unmatched column.
    """
    column_of = matching(incidence, columns).tolist()
    rows_with: list[list[int]] = [[] for _ in range(columns)]
    for row, entries in enumerate(incidence):
        for column in entries:
            rows_with[column].append(row)
    links = [[column_of[row] for row in rows if column_of[row] >= 0] for rows in rows_with]
    loose = reachable(links, set(range(columns)) - set(column_of))
    return {row for column in loose for row in rows_with[column]}, set(column_of) - loose - {-1}


def elimination_order(incidence: Incidence) -> list[int]:
    """An order of pivots on the diagonal that makes little fill (Markowitz's rule)."""
    pattern = _sparse(incidence, len(incidence)).toarray() > 0
    waiting, order = np.ones(len(pattern), bool), []
    while waiting.any():
        fill = (pattern.sum(axis=0) - 1) * (pattern.sum(axis=1) - 1)
        pivot = int(np.flatnonzero(waiting)[fill[waiting].argmin()])
        pattern[pattern[:, pivot].copy()] |= pattern[pivot]
        pattern[pivot] = pattern[:, pivot] = waiting[pivot] = False
        order.append(pivot)
    return order
