"""Sequential Monte Carlo with adaptive tempering; see `tempering` for a stage's steps.

A chain is a whole population, and the populations reach the posterior independently. Each is moved
in blocks, which are the tasks. The optimiser runs only at the end, from the particles, to name the
modes. Stored draws then visit a population's particles in rotation, and move each `thin` steps
before it is stored again, so a chain can be judged and lengthened like any other.
"""

import math

import numpy as np

from estimate.samplers import tempering
from estimate.samplers.base import Phase, Sampler, Stage, StagePlan
from estimate.samplers.mixture import Mixture
from estimate.samplers.modes import modes_of
from estimate.samplers.search import rounds, table
from estimate.samplers.states import (
    OPEN_ENDED,
    Counted,
    Draws,
    State,
    Task,
    generator,
    new_state,
    new_streams,
)
from estimate.samplers.tempering import Particles

BLOCKS, BLOCK_SIZE = 8, 125  # of a population
PARTICLES = BLOCKS * BLOCK_SIZE
REMEMBERED = 0.3  # the correlation with its start that a stage's steps should leave a particle
FEWEST_STEPS, MOST_STEPS = 3, 60


class Smc(Sampler):
    name = "smc"

    def begin(self, density: Counted, earlier: Stage | None, rng: np.random.Generator) -> StagePlan:
        streams = new_streams(rng, self.chains * BLOCKS)
        shared = {
            "powers": np.zeros(self.chains),
            "log_evidence": np.zeros(self.chains),
            "step_sizes": np.ones(self.chains),
            "steps": np.full(self.chains, FEWEST_STEPS),
            "stages": np.zeros(self.chains, np.int64),
        }
        states = [new_state(Task.PRIOR_DRAWS, stream, 1) for stream in streams]
        return StagePlan(Phase.WARM_UP, shared, states)

    def follow(self, density: Counted, stage: Stage, rng: np.random.Generator) -> StagePlan:
        shared, states = stage.shared, list(stage.states)
        if "point" in shared:
            tasks = table.absorb(density, shared, states) or _strays(shared, rng)
        elif (shared["powers"] < 1).any():
            return StagePlan(Phase.WARM_UP, shared, self._temper(shared, states, rng))
        else:
            tasks = self._locate_modes(density, shared, states, rng)
        if tasks:
            return StagePlan(Phase.WARM_UP, shared, tasks)
        near = _near(shared).reshape(-1, self.chains, PARTICLES)
        shared["peak_finds"] = near.any(axis=2).sum(axis=1)  # the populations that have each mode
        table.conclude(shared, most_finds=2)
        return StagePlan(Phase.SAMPLING, shared, self._chains(shared, rng))

    def step(self, density: Counted, state: State, most: int) -> Draws | None:
        if state["task"] == Task.PARTICLES:
            return _rotate(density, state, most)
        if state["task"] == Task.PRIOR_DRAWS:
            particles, drawn = tempering.from_prior(density, BLOCK_SIZE, generator(state, 0))
            state |= particles.pack() | {"drawn": np.array(drawn)}
        elif state["task"] == Task.MUTATION:
            particles = _moved(density, state, Particles.unpack(state), int(state["step"]))
            state |= particles.pack()
        else:
            rounds.step(density, state)
            return None
        state["step"] += 1
        return None

    def statistics(self, stage: Stage) -> dict[str, float]:
        own = stage.shared["log_evidence"]
        return super().statistics(stage) | {
            "particles per population": PARTICLES,
            "tempering stages": int(stage.shared["stages"].max()),
            "log marginal likelihood by tempering": np.logaddexp.reduce(own) - math.log(len(own)),
            "s.d. of that log marginal likelihood across populations": own.std(ddof=1)
            if len(own) > 1
            else math.nan,
        }

    def _temper(self, shared: State, states: list[State], rng: np.random.Generator) -> list[State]:
        """A population that has arrived goes on moving until the others have."""
        tasks = []
        for chain in range(self.chains):
            blocks = states[chain * BLOCKS : (chain + 1) * BLOCKS]
            particles = tempering.pooled([Particles.unpack(block) for block in blocks])
            if blocks[0]["task"] == Task.PRIOR_DRAWS:
                drawn = sum(int(block["drawn"]) for block in blocks)
                tempering.require_particles(particles, drawn)
                shared["log_evidence"][chain] = math.log(len(particles) / drawn)
                mixture = Mixture.of_draws(particles.points)
            else:
                mixture = Mixture.unpack(blocks[0])
                _tune(shared, chain, blocks)
            if shared["powers"][chain] < 1:
                particles, shared["powers"][chain], gain = tempering.raised(
                    particles, shared["powers"][chain], PARTICLES, rng
                )
                shared["log_evidence"][chain] += gain
                shared["stages"][chain] += 1
            kernel = tempering.fitted(mixture, particles.points).pack() | {
                "power": shared["powers"][chain],
                "step_size": shared["step_sizes"][chain],
            }
            for index, stream in enumerate(new_streams(rng, BLOCKS)):
                block = particles[index * BLOCK_SIZE : (index + 1) * BLOCK_SIZE]
                arrays = block.pack() | kernel | {"origin": block.points}
                tasks.append(new_state(Task.MUTATION, stream, shared["steps"][chain], **arrays))
        return tasks

    def _locate_modes(
        self, density: Counted, shared: State, states: list[State], rng: np.random.Generator
    ) -> list[State]:
        """Optimise from the best particle of each component of each population."""
        shared |= tempering.pooled([Particles.unpack(state) for state in states]).pack()
        rounds.prepare(density, shared, rng)
        tasks = []
        for chain in range(self.chains):
            blocks = states[chain * BLOCKS : (chain + 1) * BLOCKS]
            _tune(shared, chain, blocks)
            particles = Particles.unpack(shared)[chain * PARTICLES : (chain + 1) * PARTICLES]
            tasks += rounds.from_particles(shared, particles, Mixture.unpack(blocks[0]), rng)
        return tasks

    def _chains(self, shared: State, rng: np.random.Generator) -> list[State]:
        """All populations now share one proposal, so each can reach a mode that another found."""
        particles = Particles.unpack(shared)
        mixture = Mixture.of_modes(modes_of(shared)).evened(0.5)
        for _ in range(4):
            mixture = tempering.fitted(mixture, particles.points)
        for key in particles.pack():
            del shared[key]
        return [
            new_state(
                Task.PARTICLES,
                stream,
                OPEN_ENDED,
                **particles[chain * PARTICLES : (chain + 1) * PARTICLES].pack(),
                **mixture.pack(),
                power=1.0,
                step_size=np.median(shared["step_sizes"]),
                thin=2 * shared["steps"].max(),
            )
            for chain, stream in enumerate(new_streams(rng, self.chains))
        ]


def _near(shared: State) -> np.ndarray:
    """Shape (mode, particle): whether it is the particle's nearest, and within its usual reach."""
    distances = np.array([mode.distances(shared["point"]) for mode in modes_of(shared)])
    return (distances == distances.min(axis=0)) & (distances < 3 * len(shared["scale"]) + 15)


def _strays(shared: State, rng: np.random.Generator) -> list[State]:
    """Optimisers from particles that no mode accounts for, while these lead to new modes."""
    count = len(modes_of(shared))
    if count == shared.get("modes_known"):
        return []
    shared["modes_known"] = np.array(count)
    strays = rng.permutation(shared["point"][~_near(shared).any(axis=0)])
    return [rounds.from_point(shared, x, rng) for x in strays[: 2 + 150 // len(shared["scale"])]]


def _tune(shared: State, chain: int, blocks: list[State]) -> None:
    """The next stage's step size and number of steps, from what this one's achieved."""
    steps = int(blocks[0]["length"])
    acceptance = sum(int(block["accepted"]) for block in blocks) / (steps * PARTICLES)
    shared["step_sizes"][chain] = tempering.tuned(shared["step_sizes"][chain], acceptance)
    before, after = (np.concatenate([b[key] for b in blocks]) for key in ("origin", "point"))
    forgotten = ((after - before) ** 2).mean(axis=0) / (after.var(axis=0) + before.var(axis=0))
    correlation = np.clip(1 - np.quantile(forgotten, 0.1), 0.01, 0.99)
    needed = math.ceil(steps * math.log(REMEMBERED) / math.log(correlation))
    shared["steps"][chain] = np.clip(needed, FEWEST_STEPS, min(2 * steps, MOST_STEPS))


def _moved(density: Counted, state: State, particles: Particles, counter: int) -> Particles:
    mixture, rng = tempering.for_size(Mixture.unpack(state)), generator(state, counter)
    particles, accepted = tempering.moved(
        density, particles, float(state["power"]), mixture, float(state["step_size"]), rng
    )
    state["proposals"] += len(particles)
    state["accepted"] += accepted.sum()
    return particles


def _rotate(density: Counted, state: State, most: int) -> Draws:
    """Take steps as far as the end of a block's turn. The whole block moves at its first step."""
    step, thin = int(state["step"]), int(state["thin"])
    turn, offset = divmod(step, BLOCK_SIZE * thin)
    rows = slice(turn % BLOCKS * BLOCK_SIZE, (turn % BLOCKS + 1) * BLOCK_SIZE)
    block = Particles.unpack(state)[rows]
    if offset == 0:
        for sweep in range(turn * thin, (turn + 1) * thin):
            block = _moved(density, state, block, sweep)
        for key, array in block.pack().items():
            state[key][rows] = array
    reached = min(offset + most, BLOCK_SIZE * thin)
    state["step"] += reached - offset
    due = block[offset // thin : reached // thin]
    return Draws(due.points.copy(), due.log_density)
