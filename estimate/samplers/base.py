"""What a run asks of a sampler: stages of tasks, and a way to advance each task."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache
from typing import ClassVar, NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from estimate.samplers.modes import Mode, modes_of
from estimate.samplers.states import (
    OPEN_ENDED,
    STATUS_CODES,
    STATUSES,
    Counted,
    Draws,
    State,
    copied,
    evaluations_of,
    finished,
)
from estimate.samplers.target import Target


class Phase(StrEnum):
    """Runs store these words, so they never change."""

    MODE = "mode"
    WARM_UP = "warm-up"
    SAMPLING = "sampling"


@dataclass(frozen=True)
class Stage:
    """Tasks that can run side by side, and in `shared` what the stages before them found."""

    number: int
    phase: Phase
    shared: State
    states: tuple[State, ...]

    @property
    def evaluations(self) -> int:
        """Evaluations of the density in this stage and all before it."""
        return int(self.shared["evaluations"]) + sum(map(evaluations_of, self.states))

    @property
    def modes(self) -> tuple[Mode, ...]:
        """The distinct local maxima, highest first; none while the search goes on."""
        return () if self.phase == Phase.MODE else modes_of(self.shared)


class StagePlan(NamedTuple):
    """A sampler's answer to a finished stage. In the last phase, its states are as `relay` says."""

    phase: Phase
    shared: State
    states: list[State]


@dataclass(frozen=True)
class Sampler(ABC):
    """A method and its settings. These and the target decide every draw.

    A subclass says what its stages are, in `begin` and `follow`, and how a task moves, in `step`.
    """

    seed: int = 0
    chains: int = 4

    name: ClassVar[str]

    @abstractmethod
    def begin(self, density: Counted, earlier: Stage | None, rng: np.random.Generator) -> StagePlan:
        """The first stage. `earlier` is the last stage of a run on a similar posterior, if any."""

    @abstractmethod
    def follow(self, density: Counted, stage: Stage, rng: np.random.Generator) -> StagePlan:
        """The stage after one whose states are all finished. It may change their arrays."""

    @abstractmethod
    def step(self, density: Counted, state: State, most: int) -> Draws | None:
        """Move a state in place by at least one step and at most `most`, and return any draws."""

    def revise(self, stage: Stage, draws: Draws, rng: np.random.Generator) -> StagePlan | None:
        """More warm-up, if the chains' draws so far, chain after chain, show that it is needed."""
        return None

    def statistics(self, stage: Stage) -> dict[str, float]:
        """Figures of the method's own, by their labels, once it samples."""
        return {"steps per stored draw": int(stage.states[0]["thin"])}

    def compile(self) -> None:  # noqa: B027
        """Put the method's own kernels in the cache, so that workers need not each compile them."""

    def first_stage(self, target: Target, earlier: Stage | None = None) -> Stage:
        density = Counted(target, np.zeros(STATUS_CODES, np.int64))
        with _blas().limit(limits=1):
            plan = self.begin(density, earlier, self._generator(0))
        return _staged(0, plan, density.counts.sum())

    def next_stage(self, target: Target, stage: Stage) -> Stage:
        """Pool what the finished states of `stage` have found."""
        if not all(map(finished, stage.states)):
            raise ValueError("The stage has states that are not finished.")
        density, number = Counted(target, np.zeros(STATUS_CODES, np.int64)), stage.number + 1
        own = Stage(
            stage.number, stage.phase, copied(stage.shared), tuple(map(copied, stage.states))
        )
        with _blas().limit(limits=1):
            plan = self.follow(density, own, self._generator(number))
        return _staged(number, plan, stage.evaluations + density.counts.sum())

    def revised_stage(self, stage: Stage, draws: Draws) -> Stage | None:
        """The stage that interrupts the sampling, if any. The draws so far stay."""
        own, number = replace(stage, shared=copied(stage.shared)), stage.number + 1
        with _blas().limit(limits=1):
            plan = self.revise(own, draws, self._generator(number))
        return plan and _staged(number, plan, stage.evaluations)

    def advance(
        self, target: Target, state: State, evaluations: int, until: int | None = None
    ) -> tuple[State, Draws]:
        """Work for about so many evaluations, and return the new state and the new stored draws.

        A chain that samples stops early once it has stored `until` draws in all.
        """
        state = copied(state)
        density, budget = Counted(target, state[STATUSES]), evaluations_of(state) + evaluations
        parts = [Draws(np.empty((0, len(target.names))), np.empty(0))]
        with _blas().limit(limits=1):
            while (left := min(budget - evaluations_of(state), _steps_left(state, until))) > 0:
                before = evaluations_of(state)
                if draws := self.step(density, state, int(left)):
                    parts.append(draws)
                elif evaluations_of(state) == before:
                    break  # work that evaluations do not measure goes a step at a time
        points = np.concatenate([part.points for part in parts])
        if state["length"] != OPEN_ENDED:
            if len(points):
                state["trace"] = np.concatenate([state["trace"], points])
            return copied(state), parts[0]
        state["draws"] += len(points)
        return copied(state), Draws(points, np.concatenate([part.log_density for part in parts]))

    def _generator(self, stage: int) -> np.random.Generator:
        return np.random.Generator(np.random.PCG64([stage, self.seed]))


def _staged(number: int, plan: StagePlan, evaluations: int) -> Stage:
    shared = copied(plan.shared | {"evaluations": evaluations})
    return Stage(number, plan.phase, shared, tuple(map(copied, plan.states)))


def _steps_left(state: State, until: int | None) -> float:
    if state["length"] != OPEN_ENDED:
        return int(state["length"] - state["step"])
    return np.inf if until is None else int(until * state["thin"] - state["step"])


@cache
def _blas() -> ThreadpoolController:
    """BLAS is held to one thread, because its rounding depends on how it divides the work."""
    return ThreadpoolController()
