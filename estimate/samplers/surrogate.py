"""The default sampler's warm-up: run the chains, fit the surrogate to all they saw, and repeat.

Rounds grow until one yields enough effective draws of the worst parameter to show that its
proposal works. That proposal, untouched, is the one that samples.
"""

import math

import numpy as np

from estimate.samplers.gliding import mixture_of
from estimate.samplers.mixture import Mixture
from estimate.samplers.network import Network, fitted_network, normal_network
from estimate.samplers.peaks import Peak, dispersed_starts
from estimate.samplers.proposals import JUMP
from estimate.samplers.states import UNENDING, Counted, State, Task, new_state, new_streams

LEAST_ROUNDS, MOST_ROUNDS = 3, 9
GROWTH = 1.5
ENOUGH = 200  # effective draws in one round
SPREAD = 1.5
KEPT = 6  # draws that are stored for each effective draw of the worst parameter
TRACE = 500  # draws that a chain keeps in a round
WALK_SHARE = 0.05
MEMORY = 25_000  # evaluations that a fit uses: the latest
WORK = 4e8  # limits a fit to a few seconds, since a kill in the middle loses it
OWNED = 0.02  # the least responsibility for a point that enters a component's fit

Fit = tuple[Network, float]  # a surrogate and its ceiling


def begin(
    density: Counted, peaks: tuple[Peak, ...], chains: int, rng: np.random.Generator
) -> list[State]:
    """The first round, from dispersed starts, with the normal approximations as surrogates."""
    points, values = dispersed_starts(density, peaks, chains, SPREAD, rng)
    mixture, size = Mixture.of_peaks(peaks), points.shape[1]
    fits = [(normal_network(each, rng), math.inf) for each in mixture.correlations]
    proposal = _proposal(mixture, fits) | {
        "tuning": np.array([0.4, 0.5, 2.38 / math.sqrt(size)]),
        "moves": _moves(mixture, 0.0),
    }
    memories = [np.empty((0, size + 1))] * chains
    return _chains(rng, points, values, memories, proposal, _length(0, size, chains))


def adapt(states: list[State], number: int, rng: np.random.Generator) -> list[State]:
    """Round `number` of the warm-up, or the chains that sample."""
    points = np.array([state["point"] for state in states])
    values = np.array([state["log_density"] for state in states])
    traces = np.array([state["trace"][len(state["trace"]) // 10 :] for state in states])
    worth, mixture = _effective_draws(traces), mixture_of(states[0])
    rejected, accepted = np.sum([state["outcomes"][JUMP] for state in states], axis=0)
    settings = {
        "tuning": np.median([state["tuning"] for state in states], axis=0),
        "moves": _moves(mixture, accepted / (accepted + rejected + 1)),
    }
    if number == MOST_ROUNDS or (number >= LEAST_ROUNDS and worth.min() >= ENOUGH):
        names = *vars(mixture), *Network._fields, "ceilings"
        proposal = {name: states[0][name] for name in names}
        thin = math.ceil(len(states) * states[0]["length"] / max(worth.min(), ENOUGH) / KEPT)
        memories = [state["trials"][:0] for state in states]
        return _chains(rng, points, values, memories, proposal | settings, (UNENDING, thin))
    memories = [state["trials"][-MEMORY // len(states) :] for state in states]
    mixture = mixture.refitted(np.concatenate(traces), float(np.median(worth)))
    proposal = _proposal(mixture, _fits(mixture, np.concatenate(memories), rng))
    plan = _length(number, points.shape[1], len(states))
    return _chains(rng, points, values, memories, proposal | settings, plan)


def _fits(mixture: Mixture, trials: np.ndarray, rng: np.random.Generator) -> list[Fit]:
    """A surrogate for each component's part of the posterior, from rows of (point, value)."""
    points, size = trials[:, :-1], trials.shape[1] - 1
    fits, most = [], WORK / (len(mixture.weights) * size * (size + 100))
    for k, log_shares in enumerate(mixture.log_responsibilities(points)):
        owned, correlation = np.flatnonzero(log_shares > math.log(OWNED)), mixture.correlations[k]
        owned = rng.permutation(owned)[: int(most)]
        if len(owned) < 20 * size:
            fits.append((normal_network(correlation, rng), math.inf))
            continue
        standard = (points[owned] - mixture.centres[k]) / mixture.scales[k]
        values = (trials[:, -1] + log_shares)[owned]
        # A normal's log density has standard deviation √(d/2).
        floor = float(np.quantile(values, 0.75)) - 3 * math.sqrt(size / 2) - 4
        fits.append(fitted_network(standard, values, floor, correlation, rng))
    return fits


def _effective_draws(traces: np.ndarray) -> np.ndarray:
    from arviz_stats.base import array_stats  # slow to import, and workers do not need it

    worth = array_stats.ess(traces, chain_axis=0, draw_axis=1, method="bulk")
    return np.nan_to_num(worth, nan=1.0)


def _moves(mixture: Mixture, jump_acceptance: float) -> np.ndarray:
    """The chances of a glide, a jump and a walk. Jumps are tried as often as they succeed."""
    jump = min(max(jump_acceptance, 0.15 if len(mixture.weights) > 1 else 0.02), 0.4)
    return np.array([1 - jump - WALK_SHARE, jump, WALK_SHARE])


def _length(number: int, size: int, chains: int) -> tuple[int, int]:
    """A chain's steps in a round, and between kept draws. The surrogate has O(d²) coefficients."""
    steps = max(math.ceil(max(1200, 1.5 * size**2) * GROWTH**number / chains), 100)
    return steps, math.ceil(steps / TRACE)


def _proposal(mixture: Mixture, fits: list[Fit]) -> State:
    stacked = map(np.array, zip(*((*network, ceiling) for network, ceiling in fits), strict=True))
    return vars(mixture) | dict(zip((*Network._fields, "ceilings"), stacked, strict=True))


def _chains(
    rng: np.random.Generator,
    points: np.ndarray,
    values: np.ndarray,
    memories: list[np.ndarray],
    proposal: State,
    plan: tuple[int, int],
) -> list[State]:
    length, thin = plan
    return [
        new_state(
            Task.SURROGATE,
            stream,
            length,
            point=points[chain],
            log_density=values[chain],
            thin=thin,
            trace=points[:0],
            trials=memories[chain],
            outcomes=np.zeros((3, 2), np.int64),  # by move: rejected, accepted
            **proposal,
        )
        for chain, stream in enumerate(new_streams(rng, len(points)))
    ]
