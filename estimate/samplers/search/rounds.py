"""The search for every mode that holds mass.

It goes in rounds. Each runs the optimiser from fresh starts: prior draws, points far from the known
modes and, up to TEMPERED_SIZE parameters, the survivors of populations tempered from the prior. A
run that ends in a new place has its Hessian taken, which gives the mode's mass by Laplace's
approximation. Then the modes suggest others; see `guesses`.

The rounds end on the evidence of capture and recapture: the mass that a search has yet to find is
about that of the modes that it has found only once (Good 1953).

Between stages, `shared` holds the table of modes and these counts.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy import special

from estimate.errors import EstimateError
from estimate.samplers import tempering
from estimate.samplers.mixture import Mixture
from estimate.samplers.modes import Mode, modes_of
from estimate.samplers.search.guesses import exchanges, recombinations
from estimate.samplers.search.hessian import differentiate
from estimate.samplers.search.optimiser import DEEP, SHALLOW, new_optimiser, optimise
from estimate.samplers.search.table import (
    absorb,
    conclude,
    least_mass,
    mattering,
    unconfirmed,
)
from estimate.samplers.states import (
    Counted,
    State,
    Task,
    evaluations_of,
    generator,
    new_state,
    new_streams,
)
from estimate.samplers.tempering import Particles

MOST_ROUNDS, MOST_EVALUATIONS = 12, 600_000
FEWEST_STARTS, GROWTH = 9, 1.3  # in the first round, and from each to the next
JOLT = 3.0, 7.0  # the range of its size, in standard deviations of each parameter
MOST_MODES = 512  # a search that finds more stops, and its result is in doubt
UNCONFIRMED = 0.015  # the share of the mass that may lie in modes found too seldom
TEMPERED_SIZE = 24


def prepare(density: Counted, shared: State, rng: np.random.Generator) -> None:
    lower, upper = np.quantile(density.target.draw_prior(rng, 500), [0.16, 0.84], axis=0)
    shared |= {
        "scale": (upper - lower) / 2,
        "starts": np.array(0),
        "searches": np.array(0),
        "unconfirmed": np.array(0.0),
        "known_mass": np.array(-np.inf),  # its log, before the present round
        "recombined": np.array(0),  # the number of modes when they were last recombined
        "guesses": np.empty((0, len(lower))),  # that have been tried
    }


def begin(
    density: Counted, shared: State, earlier: Sequence[Mode], rng: np.random.Generator
) -> list[State]:
    """The first round. The modes of an `earlier`, similar posterior stand in for most of it."""
    prepare(density, shared, rng)
    start = np.array(density.target.start, dtype=float)
    if not earlier:
        return [from_point(shared, start, rng), *_fresh_starts(shared, start, rng)]
    tasks = [from_point(shared, m.point, rng, m.covariance, m.finds) for m in earlier]
    shared["searches"] += 2  # as if a first and a second round had found these
    shared["known_mass"][...] = np.inf
    return [*tasks, new_optimiser(new_streams(rng, 1)[0], start, shared["scale"], depth=SHALLOW)]


def follow(
    density: Counted, shared: State, states: list[State], rng: np.random.Generator
) -> list[State]:
    """The next tasks, or none if the search is over."""
    tasks = absorb(density, shared, states)
    for state in states:
        if state["task"] == Task.TEMPERING and len(state["point"]):
            tasks += from_particles(shared, Particles.unpack(state), Mixture.unpack(state), rng)
    if tasks:
        return tasks
    modes = modes_of(shared)
    if not modes:
        raise EstimateError(
            "The posterior density is zero at the starting values and at every one of "
            f"{sum(map(evaluations_of, states)):,} other points tried. "
            "Give starting values at which the model can be solved."
        )
    if len(modes) < MOST_MODES and (tasks := _guesses(density, shared, rng)):
        return tasks
    modes = modes_of(shared)
    total = special.logsumexp([mode.log_mass for mode in modes])
    is_new = total - shared["known_mass"] > UNCONFIRMED and len(mattering(modes)) > 1
    shared["known_mass"][...] = total
    is_spent = (
        shared["searches"] >= MOST_ROUNDS
        or len(modes) >= MOST_MODES
        or (shared["searches"] > 2 and shared["evaluations"] > MOST_EVALUATIONS)
    )
    is_rugged = shared["searches"] == 1 and modes[0].finds < shared["starts"]
    if (is_new or is_rugged or unconfirmed(modes) > UNCONFIRMED) and not is_spent:
        return _fresh_starts(shared, np.array(density.target.start, float), rng)
    conclude(shared)
    return []


def step(density: Counted, state: State) -> None:
    tasks = {Task.OPTIMISER: optimise, Task.HESSIAN: differentiate, Task.TEMPERING: _temper}
    tasks[Task(int(state["task"]))](density, state)


def from_point(
    shared: State,
    point: np.ndarray,
    rng: np.random.Generator,
    covariance: np.ndarray | None = None,
    finds: int = 1,
) -> State:
    state = new_optimiser(new_streams(rng, 1)[0], point, shared["scale"], finds=finds)
    return state if covariance is None else state | {"inverse": covariance.copy()}


def from_particles(
    shared: State, particles: Particles, mixture: Mixture, rng: np.random.Generator
) -> list[State]:
    """An optimiser from the best particle of each component."""
    owners = mixture.owners(particles.points)
    tasks = []
    for k in np.unique(owners):
        best = np.where(owners == k, particles.log_density, -np.inf).argmax()
        tasks.append(from_point(shared, particles.points[best], rng, mixture.covariances[k]))
    return tasks


def afresh(density: Counted, shared: State, rng: np.random.Generator) -> list[State]:
    """More optimisers, for a search that was over and has proved to be incomplete."""
    start = np.array(density.target.start, float)
    return _guesses(density, shared, rng) + _scattered(shared, start, rng)


def _guesses(density: Counted, shared: State, rng: np.random.Generator) -> list[State]:
    """A small model has tempering and many starts, and needs no exchanges."""
    modes = modes_of(shared)
    tasks = recombinations(density, shared, modes, rng)
    is_large = len(shared["scale"]) > TEMPERED_SIZE
    return tasks + (exchanges(density, shared, modes, rng) if is_large else [])


def _fresh_starts(shared: State, start: np.ndarray, rng: np.random.Generator) -> list[State]:
    """A round."""
    tasks = _scattered(shared, start, rng, GROWTH ** int(shared["searches"]))
    shared["searches"] += 1
    populations = new_streams(rng, 2 if len(start) <= TEMPERED_SIZE else 0)
    return [new_state(Task.TEMPERING, stream, 200, power=0.0) for stream in populations] + tasks


def _scattered(
    shared: State, start: np.ndarray, rng: np.random.Generator, effort: float = 1.0
) -> list[State]:
    """Optimisers from random points, and more of them where they are cheap.

    Runs from shallow prior draws mostly reach the main mode, and those from deep ones scatter.
    After the first round, half begin several standard deviations from a known mode.
    """
    size, modes = len(start), modes_of(shared)
    count = int(max(min(4 * size + 4, 16_000 / size**2), FEWEST_STARTS) * effort)
    tasks, new = [], partial(new_optimiser, scale=shared["scale"], least_mass=least_mass(shared))
    for index, stream in enumerate(new_streams(rng, count)):
        if modes and index % 2:
            mode = modes[rng.choice(len(modes), p=special.softmax([m.log_mass / 2 for m in modes]))]
            jolt = np.diag(np.sqrt(mode.covariance.diagonal())) * rng.uniform(*JOLT)
            tasks.append(new(stream, mode.point, depth=DEEP, jolt=jolt))
        else:
            tasks.append(new(stream, start, depth=DEEP if index % 3 else SHALLOW))
    return tasks


def _temper(density: Counted, state: State) -> None:
    """One stage of a small population."""
    rng, size = generator(state, int(state["step"])), len(density.target.names)
    count = min(20 + 35 * size, 300)
    state["step"] += 1
    if state["step"] == 1:
        particles, _ = tempering.from_prior(density, count, rng)
        if len(particles) < count:  # the model accepts too little of the prior
            state |= particles[:0].pack() | {"length": state["step"].copy()}
            return
        mixture, step_size = Mixture.of_draws(particles.points), 1.0
    else:
        particles, mixture = Particles.unpack(state), Mixture.unpack(state)
        step_size = float(state["step_size"])
    particles, power, _ = tempering.raised(particles, float(state["power"]), count, rng)
    mixture = tempering.fitted(mixture, particles.points)
    for _ in range(3):
        particles, accepted = tempering.moved(density, particles, power, mixture, step_size, rng)
        step_size = tempering.tuned(step_size, accepted.mean())
    state |= particles.pack() | mixture.pack()
    state |= {"power": np.array(power), "step_size": np.array(step_size)}
    if power == 1:
        state["length"][...] = state["step"]
