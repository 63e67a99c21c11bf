"""One chain of the surrogate sampler: propose, evaluate, accept or reject."""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numba
import numpy as np

from estimate.kernels.dense import aligned_copy, padded
from estimate.samplers.mixture import DEGREES_OF_FREEDOM, Mixture
from estimate.samplers.states import BLOCK, OPEN_ENDED, Counted, Draws, State, generator
from estimate.samplers.surrogate.network import Network
from estimate.samplers.surrogate.proposals import (
    CAUTION,
    HMC,
    STEP_SIZE,
    SWITCH,
    TRAJECTORY,
    WALK,
    WALK_SCALE,
    Shapes,
    Work,
    chance_of_short,
    propose,
    surrogate_at,
    switch,
)

HALVINGS = 0.5, 0.3, 0.15, 0.05  # the chances that the step size is halved 0, 1, 2 and 3 times
PASSING = 0.85  # the share of trajectories that should pass their own test
HMC_ACCEPTANCE, WALK_ACCEPTANCE = 0.35, 0.234
LONGEST = np.array([1.0, 1.7, np.inf])  # a trajectory of π/2 through a normal forgets its start


def walk(density: Counted, state: State, steps: int) -> Draws:
    """Take up to `steps` steps, as far as the end of the block."""
    first, thin, warming = int(state["step"]), int(state["thin"]), state["length"] != OPEN_ENDED
    block, offset = divmod(first, BLOCK)
    moves, randoms, slack = random_numbers(state, block)
    kernel, (shapes, work), tuning = compiled(propose), arrays_of(state), state["tuning"]
    refinements, blind = safeguards(state, block)
    point, height = state["point"], float(state["log_density"])
    rows = range(offset, min(offset + steps, BLOCK))
    candidates, values = np.empty((BLOCK, len(point))), np.full(BLOCK, np.nan)
    accepted, points, heights = np.zeros(BLOCK, bool), [], []
    for step, row in enumerate(rows, first + 1):
        move, candidate, random = moves[row], candidates[row], randoms[row]
        used = tuning * refinements[row]
        if move == SWITCH:
            correction = compiled(switch)(shapes, work, used, random, point, candidate)
        else:
            correction = kernel(shapes, work, used, move, random, point, height, candidate)
        excess, fall = work.excess.item(), 0.0
        short = move == HMC and random[CAUTION] < chance_of_short(excess)
        if short and blind[row]:
            correction = kernel(shapes, work, used, WALK, random, point, height, candidate)
            value_at = partial(compiled(surrogate_at), shapes, work, int(work.component[0]))
            fall = value_at(point) - value_at(candidate)
        if passed := correction > -math.inf:
            values[row] = value = density.at(candidate)
            log_ratio = value - height + correction
            if move == HMC:  # the excess changes by that ratio and, in a walk, by the fall of s
                later = excess + log_ratio + fall
                log_ratio += _log_chance(short, later) - _log_chance(short, excess)
            if log_ratio + slack[row] > 0:
                point, height, accepted[row] = candidate, value, True
        if warming and not short and used[STEP_SIZE] == tuning[STEP_SIZE]:
            _tune(tuning, move, passed, bool(accepted[row]), step)
        if step % thin == 0:
            points.append(point)
            heights.append(height)
    state["point"], state["log_density"][...] = point, height
    state["step"] += len(rows)
    state["proposals"] += np.count_nonzero(~np.isnan(values))
    state["accepted"] += np.count_nonzero(accepted)
    if warming:
        trials = np.column_stack([candidates, values])[np.isfinite(values)]
        state["trials"] = np.concatenate([state["trials"], trials])
        np.add.at(state["outcomes"], (np.take(moves, rows), 1 * accepted[rows]), 1)
    return Draws(np.reshape(points, (-1, len(point))), np.array(heights))


def _log_chance(short: bool, excess: float) -> float:
    return math.log(chance_of_short(excess if short else -excess))


def random_numbers(state: State, block: int) -> tuple[list[int], np.ndarray, list[float]]:
    """For each step: its move, its row for the proposal, and minus the log of a uniform number."""
    rng = generator(state, block)
    moves = rng.choice(len(state["moves"]), BLOCK, p=state["moves"])
    columns = (
        rng.random((BLOCK, 2)),
        rng.uniform(0.6, 1.4, BLOCK),
        rng.standard_exponential(BLOCK),
        rng.chisquare(DEGREES_OF_FREEDOM, BLOCK),
        rng.standard_normal((BLOCK, len(state["point"]))),
    )
    return moves.tolist(), np.column_stack(columns), rng.standard_exponential(BLOCK).tolist()


def safeguards(state: State, block: int) -> tuple[np.ndarray, np.ndarray]:
    """For each step, factors for the tuning, and whether a short trajectory gives way to a walk.

    Finer steps get through a neck that is too stiff for the tuned one. A walk needs no gradient,
    and so frees a chain where the surrogate's is far too steep. Format 1 has neither.
    """
    factors, rng = np.ones((BLOCK, len(LONGEST))), generator(state, 2**33 + block)
    if "levels" not in state:
        return factors, np.zeros(BLOCK, bool)
    factors[:, STEP_SIZE] = 0.5 ** rng.choice(len(HALVINGS), BLOCK, p=HALVINGS)
    return factors, rng.random(BLOCK) < 0.5


def _tune(tuning: np.ndarray, move: int, passed: bool, accepted: bool, step: int) -> None:
    """Robbins and Monro's rule: lengthen after a success, and shorten after a failure."""
    gain = (step + 10) ** -0.6
    if move == WALK:
        tuning[WALK_SCALE] *= math.exp(3 * gain * (accepted - WALK_ACCEPTANCE))
    elif move == HMC:
        tuning[STEP_SIZE] *= math.exp(gain * (passed - PASSING))
        tuning[TRAJECTORY] *= math.exp(gain * passed * (accepted - HMC_ACCEPTANCE))
    np.minimum(tuning, LONGEST, out=tuning)


def arrays_of(state: State) -> tuple[Shapes, Work]:
    """The chains of format 1 never switch, and have no levels."""
    mixture, network = Mixture.unpack(state), Network.unpack(state)
    cholesky, (count, ridges, size) = mixture.factors.mT, network.ridges.shape
    shapes = Shapes(
        weights=mixture.weights,
        log_heights=mixture.log_heights,
        centres=mixture.centres,
        scales=mixture.scales,
        covariances=_padded(mixture.covariances),
        cholesky=_padded(cholesky),
        whitening=_padded(np.linalg.inv(cholesky)),
        levels=state.get("levels", state["ceilings"]),
        ceilings=state["ceilings"],
        warp=network.warp,
        mixing=_padded(network.mixing),
        bias=network.bias,
        ridges=_padded(network.ridges),
        margins=network.margins,
        curves=network.curves,
        mixing_back=_padded(network.mixing.mT),
        ridges_back=_padded(network.ridges.mT),
        cholesky_back=_padded(mixture.factors),
    )
    width = network.bias.shape[1]
    lengths = 1, 1, count, *[size] * 7, width, ridges, (1, padded(width))
    return Shapes(*map(np.ascontiguousarray, shapes)), Work(*map(np.zeros, lengths))


def _padded(stack: np.ndarray) -> np.ndarray:
    return aligned_copy(np.concatenate(stack)).reshape(*stack.shape[:2], -1)


@cache
def compiled(kernel: Any) -> Callable[..., float]:
    """A kernel's machine code itself: Numba's dispatch on these tuples costs more than a call."""
    ranks = 1, 1, 2, 2, 3, 3, 3, 1, 1, 3, 3, 2, 3, 3, 3, 3, 3, 3
    shapes, vector = Shapes(*(np.zeros((1,) * rank) for rank in ranks)), np.zeros(1)
    others = {
        propose: (vector, 0, vector, vector, 0.0, vector),
        switch: (vector,) * 4,
        surrogate_at: (0, vector),
    }
    arguments = (
        shapes,
        Work._make([vector] * (len(Work._fields) - 1) + [vector[None]]),
        *others[kernel],
    )
    return kernel.compile(tuple(map(numba.typeof, arguments)))
