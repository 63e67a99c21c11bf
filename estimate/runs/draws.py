"""The kept draws: full segments on the disk, and the most recent ones in memory."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from estimate.runs.archive import Archive

SEGMENT = 1000  # draws a chain in one file; part of the folder's format
WORKING_SET = 2**22  # numbers that `columns` holds at a time, unless one column is longer

# Consecutive draws of one chain. `parameters` (draw, parameter) and `log_density` (draw) are in
# the paper's units. `points` and `log_target` are what the sampler saw, Jacobian included.
Block: TypeAlias = dict[str, np.ndarray]
FIELDS = ("parameters", "log_density", "points", "log_target")


def empty_block(dimension: int) -> Block:
    matrix, vector = np.empty((0, dimension)), np.empty(0)
    return dict(zip(FIELDS, (matrix, vector, matrix, vector), strict=True))


@dataclass(frozen=True)
class DrawStore:
    """Chain c is the first `sealed` segment files, followed by `recent[c]`."""

    archive: Archive
    sealed: int
    recent: tuple[Block, ...]

    @property
    def counts(self) -> list[int]:
        return [self.sealed * SEGMENT + len(block["log_density"]) for block in self.recent]

    @property
    def length(self) -> int:
        """The draws that every chain has made."""
        return min(self.counts)

    def extended(self, chain: int, block: Block) -> "DrawStore":
        recent = list(self.recent)
        recent[chain] = {
            name: np.concatenate([recent[chain][name], block[name]]) for name in FIELDS
        }
        return replace(self, recent=tuple(recent))

    def seal(self) -> "DrawStore":
        """Move a segment to the disk, if every chain has filled it."""
        if self.length < (self.sealed + 1) * SEGMENT:
            return self
        segment = {name: self._recent(name, SEGMENT) for name in FIELDS}
        self.archive.write(self.archive.path("draws", self.sealed), segment)
        rest = tuple({name: block[name][SEGMENT:] for name in FIELDS} for block in self.recent)
        return replace(self, sealed=self.sealed + 1, recent=rest)

    def verify(self) -> None:
        for number in range(self.sealed):
            self.archive.read(self.archive.path("draws", number))

    def read(self, name: str, columns: Sequence[int] | None = None) -> np.ndarray:
        """One field of all chains, cut to the shortest: (chain, draw) or (chain, draw, column)."""
        chosen = ... if columns is None else (..., list(columns))
        last = self._recent(name, self.length - self.sealed * SEGMENT)[chosen]
        whole = np.empty((len(last), self.length, *last.shape[2:]))
        for number in range(self.sealed):
            segment = self.archive.read(self.archive.path("draws", number), [name])[name]
            whole[:, number * SEGMENT : (number + 1) * SEGMENT] = segment[chosen]
        whole[:, self.sealed * SEGMENT :] = last
        return whole

    def columns(self, parameters: Sequence[int]) -> Iterator[np.ndarray]:
        """The (chain, draw) array of each parameter in turn, read a few at a time."""
        width = max(1, WORKING_SET // (len(self.recent) * max(1, self.length)))
        for first in range(0, len(parameters), width):
            group = self.read("parameters", parameters[first : first + width])
            for column in np.moveaxis(group, -1, 0):
                yield np.ascontiguousarray(column)

    def _recent(self, name: str, count: int) -> np.ndarray:
        return np.stack([block[name][:count] for block in self.recent])
