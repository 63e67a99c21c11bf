"""What the MCMC samplers share: the search for modes, and then rounds of warm-up."""

from abc import abstractmethod

import numpy as np

from estimate.samplers.base import Phase, Sampler, Stage, StagePlan
from estimate.samplers.search import rounds
from estimate.samplers.states import OPEN_ENDED, Counted, Draws, State, Task

LEAST_CHAINS = 4  # that warm up, however few go on to sample


class Mcmc(Sampler):
    """`shared` holds the modes and the number of the `round`, and a method may add to it."""

    @property
    def runners(self) -> int:
        """Of each chain; see `relay`."""
        return 1

    @abstractmethod
    def warm_up(self, density: Counted, shared: State, rng: np.random.Generator) -> list[State]:
        """The first stage of warm-up."""

    @abstractmethod
    def adapt(
        self, density: Counted, shared: State, states: list[State], rng: np.random.Generator
    ) -> list[State]:
        """The next stage of warm-up, or else open-ended chains, which sample."""

    @abstractmethod
    def walk(self, density: Counted, state: State, steps: int) -> Draws | None:
        """Take up to so many steps of one of those states."""

    def begin(self, density: Counted, earlier: Stage | None, rng: np.random.Generator) -> StagePlan:
        shared: State = {}
        tasks = rounds.begin(density, shared, earlier.modes if earlier else (), rng)
        return StagePlan(Phase.MODE, shared, tasks)

    def follow(self, density: Counted, stage: Stage, rng: np.random.Generator) -> StagePlan:
        shared, states = stage.shared, list(stage.states)
        if stage.phase == Phase.WARM_UP:
            shared["round"] += 1
            states = self.adapt(density, shared, states, rng)
        elif tasks := rounds.follow(density, shared, states, rng):
            return StagePlan(Phase.MODE, shared, tasks)
        else:
            shared["round"] = np.array(0)
            states = self.warm_up(density, shared, rng)
        if states[0]["length"] == OPEN_ENDED:
            return StagePlan(Phase.SAMPLING, shared, states[: self.chains * self.runners])
        return StagePlan(Phase.WARM_UP, shared, states)

    def step(self, density: Counted, state: State, most: int) -> Draws | None:
        if state["task"] in (Task.OPTIMISER, Task.HESSIAN, Task.TEMPERING):
            rounds.step(density, state)
            return None
        return self.walk(density, state, most)
