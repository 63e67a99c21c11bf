"""The order of the stages, and the one task that serves them all."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from estimate.errors import EstimateError, suggestion
from estimate.samplers import ensemble, gliding, rwmh, surrogate
from estimate.samplers.climb import climb, new_climb, new_mode_climb
from estimate.samplers.curvature import measure, new_curvature, peak_of
from estimate.samplers.peaks import Peak, distinct_climbs, distinct_peaks, pack_peaks, unpack_peaks
from estimate.samplers.stages import Phase, Stage
from estimate.samplers.states import (
    UNENDING,
    VERDICT_CODES,
    Counted,
    Draws,
    State,
    Task,
    copied,
    evaluations_of,
    finished,
    new_streams,
)
from estimate.samplers.target import Target

_METHODS = {"surrogate": surrogate, "rwmh": rwmh, "emcee": ensemble}
SAMPLERS = tuple(_METHODS)
DEFAULT_SAMPLER = "surrogate"

_SEARCHES = {Task.CLIMB: climb, Task.CURVATURE: measure}
_WALKS = {Task.RANDOM_WALK: rwmh.walk, Task.ENSEMBLE: ensemble.walk, Task.SURROGATE: gliding.walk}
_CLIMBING, _MEASURING = 0, 1  # the numbers of the first two stages
_WARM_UP_CHAINS = 4  # at least, however few go on to sample


@dataclass(frozen=True)
class Sampler:
    """A method and its settings. These and the target decide every draw."""

    name: str = DEFAULT_SAMPLER
    seed: int = 0
    chains: int = 4
    thin: int | None = None

    def __post_init__(self) -> None:
        if self.name not in SAMPLERS:
            raise EstimateError(
                f"There is no sampler '{self.name}'.{suggestion(self.name, SAMPLERS)} "
                f"The samplers are {', '.join(SAMPLERS)}."
            )
        thin = 1 if self.thin is None else self.thin
        settings = ("seed", self.seed, 0), ("chains", self.chains, 1), ("thin", thin, 1)
        for name, value, least in settings:
            if not isinstance(value, int | np.integer) or value < least:
                raise EstimateError(f"{name} must be a whole number from {least} up, not {value}.")

    def compile(self) -> None:
        """Put the method's own kernel in the cache, so that workers need not each compile it."""
        if self.name == "surrogate":
            gliding.compiled_proposal()

    def first_stage(self, target: Target) -> Stage:
        """Climbs from the given start and from prior draws: more of them where they are cheap."""
        rng = self._generator(_CLIMBING)
        start = np.array(target.start, dtype=float)
        lower, upper = np.quantile(target.draw_prior(rng, 500), [0.16, 0.84], axis=0)
        streams = new_streams(rng, min(max(200 // len(start), 4), 24))
        climbs = tuple(
            new_climb(stream, start, (upper - lower) / 2, given=index == 0)
            for index, stream in enumerate(streams)
        )
        return Stage(_CLIMBING, Phase.MODE, copied({"evaluations": 0}), climbs)

    def next_stage(self, target: Target, stage: Stage) -> Stage:
        """Pool what the finished states of `stage` have found."""
        if not all(map(finished, stage.states)):
            raise ValueError("The stage has states that are not finished.")
        density = Counted(target, np.zeros(VERDICT_CODES, np.int64))
        shared, states = copied(stage.shared), [copied(state) for state in stage.states]
        method, rng = _METHODS[self.name], self._generator(stage.number + 1)
        with _blas().limit(limits=1):
            if stage.number == _CLIMBING:
                tops = _summits(density, states)
                states = [*map(new_curvature, tops), *map(new_mode_climb, tops)]
            elif stage.number == _MEASURING:
                shared |= pack_peaks(_peaks(states))
                chains = max(self.chains, _WARM_UP_CHAINS)
                states = method.begin(density, unpack_peaks(shared), chains, rng)
            else:
                states = method.adapt(states, stage.number - _MEASURING, rng)
        shared["evaluations"][...] = stage.evaluations + density.verdicts.sum()
        if states[0]["length"] != UNENDING:
            phase = Phase.MODE if stage.number == _CLIMBING else Phase.WARM_UP
            return Stage(stage.number + 1, phase, shared, tuple(states))
        thin = {} if self.thin is None else copied({"thin": self.thin})
        sampling = tuple(state | thin for state in states[: self.chains])
        return Stage(stage.number + 1, Phase.SAMPLING, shared, sampling)

    def _generator(self, stage: int) -> np.random.Generator:
        return np.random.Generator(np.random.PCG64([stage, self.seed]))


def _summits(density: Counted, climbs: list[State]) -> list[State]:
    if all(state["log_density"] == -np.inf for state in climbs):
        raise EstimateError(
            "The posterior density is zero at the starting values and at every one of "
            f"{sum(map(evaluations_of, climbs)):,} other points tried. "
            "Give starting values at which the model can be solved."
        )
    return distinct_climbs(density, climbs)


def _peaks(states: list[State]) -> list[Peak]:
    curvatures, climbs = states[: len(states) // 2], states[len(states) // 2 :]
    pairs = zip(curvatures, climbs, strict=True)
    return distinct_peaks([peak_of(curvature, climbed["point"]) for curvature, climbed in pairs])


def advance(
    target: Target, state: State, evaluations: int, until: int | None = None
) -> tuple[State, Draws]:
    """Work for about so many evaluations, and return the new state with the draws stored meanwhile.

    A chain that samples stops early once it has stored `until` draws in all.
    """
    state = copied(state)
    density, task = Counted(target, state["verdicts"]), Task(int(state["task"]))
    budget = evaluations_of(state) + max(evaluations, 1)
    parts = [Draws(np.empty((0, len(target.names))), np.empty(0))]
    with _blas().limit(limits=1):
        while (left := min(budget - evaluations_of(state), _steps_left(state, until))) > 0:
            if task in _SEARCHES:
                _SEARCHES[task](density, state)
            else:
                parts.append(_WALKS[task](density, state, int(left)))
    points = np.concatenate([part.points for part in parts])
    if state["length"] != UNENDING:
        if len(points):
            state["trace"] = np.concatenate([state["trace"], points])
        return copied(state), parts[0]
    state["draws"] += len(points)
    return copied(state), Draws(points, np.concatenate([part.log_density for part in parts]))


def _steps_left(state: State, until: int | None) -> float:
    if state["length"] != UNENDING:
        return int(state["length"] - state["step"])
    return np.inf if until is None else int(until * state["thin"] - state["step"])


@cache
def _blas() -> ThreadpoolController:
    """BLAS is held to one thread, because its rounding depends on how it divides the work."""
    return ThreadpoolController()
