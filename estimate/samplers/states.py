"""The state of one task: named numeric arrays, and nothing else.

Checkpoints store the arrays under their names, so a name that has been released never changes.

Random numbers are a function of the state's `stream` and of a counter, such as the number of the
block of steps. So no generator has to be saved, and a task may stop after any step.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from estimate.samplers.target import Informative, Jumping, Target

State = dict[str, np.ndarray]

STATUS_CODES = 32  # room for the codes of later releases
STATUSES = "verdicts"  # the stored name of a state's counts of evaluations, by status
BLOCK = 256  # steps whose random numbers are drawn together
OPEN_ENDED = -1  # the `length` of a chain that samples


class Task(IntEnum):
    """What a state is at work on. Runs store these numbers, so they never change."""

    OPTIMISER = 0
    HESSIAN = 1
    RANDOM_WALK = 2
    ENSEMBLE = 3
    SURROGATE = 4
    TEMPERING = 5
    EXPLORER = 6
    FIT = 7
    PRIOR_DRAWS = 8
    MUTATION = 9
    PARTICLES = 10


@dataclass(frozen=True)
class Draws:
    """Stored draws: `points` (n, d) in unconstrained space, and their `log_density` (n,)."""

    points: np.ndarray
    log_density: np.ndarray


@dataclass(frozen=True)
class Tally:
    """The work of some states so far. `statuses[code]` counts the evaluations with that code."""

    evaluations: int
    proposals: int
    accepted: int
    draws: int
    statuses: np.ndarray


def new_state(task: Task, stream: ArrayLike, length: int, **arrays: ArrayLike) -> State:
    """A state that is finished after `length` steps."""
    counters = dict.fromkeys(("step", "proposals", "accepted", "draws"), 0)
    statuses = np.zeros(STATUS_CODES, np.int64)
    header = {"task": int(task), "stream": stream, "length": length, STATUSES: statuses}
    return copied(header | counters | arrays)


def copied(arrays: dict) -> State:
    """A private copy, laid out in one way, since the layout can change how BLAS rounds."""
    return {name: np.array(value, order="C") for name, value in arrays.items()}


def finished(state: State) -> bool:
    return bool(state["step"] == state["length"])


def evaluations_of(state: State) -> int:
    return int(state[STATUSES].sum())


def tally(*states: State) -> Tally:
    names = "proposals", "accepted", "draws"
    proposals, accepted, draws = (sum(int(state[name]) for state in states) for name in names)
    statuses = np.sum([state[STATUSES] for state in states], axis=0)
    return Tally(int(statuses.sum()), proposals, accepted, draws, statuses)


def new_streams(rng: np.random.Generator, count: int) -> np.ndarray:
    return rng.integers(2**63, size=(count, 2))


def generator(state: State, counter: int) -> np.random.Generator:
    return np.random.Generator(np.random.PCG64([*state["stream"].tolist(), counter]))


@dataclass(frozen=True)
class Counted:
    """The log density at many points, or at one, counting statuses in the given array."""

    target: Target
    counts: np.ndarray

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return np.add(*self.parts(points))

    def parts(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The log prior and the log-likelihood."""
        prior, likelihood, codes = self.target.evaluate_parts(np.ascontiguousarray(points))
        self.counts[:] += np.bincount(codes, minlength=len(self.counts))
        return prior, likelihood

    def at(self, point: np.ndarray) -> float:
        value, code = self.target.evaluate(point)
        self.counts[code] += 1
        return value

    def along_axes(
        self, centre: np.ndarray, steps: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray | None]:
        """A step along each axis, and Fisher's information if the target gives it."""
        if not isinstance(self.target, Informative):
            return self(centre + np.diag(steps)), None
        values, codes, information = self.target.evaluate_about(centre, steps)
        self.counts[:] += np.bincount(codes, minlength=len(self.counts))
        return values[1:], information

    @property
    def has_jumps(self) -> bool:
        return isinstance(self.target, Jumping) and self.target.has_jumps

    def about(self, centre: np.ndarray, moves: np.ndarray) -> np.ndarray:
        """At centre + moves, and without any jump on the way there."""
        if not (isinstance(self.target, Jumping) and self.target.has_jumps):
            return self(centre + moves)
        self.counts[0] += len(moves)
        return self.target.evaluate_piece(centre, centre + moves)
