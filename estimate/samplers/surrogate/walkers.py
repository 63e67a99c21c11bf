"""The walkers of one round of warm-up: their starts, their lengths, and what they bring back."""

import math

import numpy as np
from scipy import special

from estimate.samplers.modes import modes_of
from estimate.samplers.states import State, Task, new_state, new_streams
from estimate.samplers.surrogate import explorer
from estimate.samplers.surrogate.components import Components
from estimate.samplers.surrogate.proposals import INDEPENDENCE

WALKERS = 16  # of each kind, at least
GROWTH = 1.3
TRACE = 200  # draws that a walker keeps in a round
WALK_SHARE, SWITCH_SHARE = 0.05, 0.4


def new_walkers(shared: State, rng: np.random.Generator) -> list[State]:
    """The next round's: WALKERS plain ones, and then the tilted."""
    components, places = Components.unpack(shared), shared["walkers"]
    plain, tilted = places[:WALKERS], places[WALKERS:]
    centres = np.array([[*mode.point, mode.log_density] for mode in modes_of(shared)])
    tilted = components.spread(tilted, centres, WALKERS)
    if not shared["exact"]:
        plain = rng.permutation(components.spread(plain, centres, WALKERS))[:WALKERS]
    steps = [math.ceil(round_size(shared) / 2 / len(kind)) for kind in (plain, tilted)]
    shared["rounds"] += 1
    common = proposal_of(shared) | {"power": shared["power"]}
    task = Task.SURROGATE if shared["exact"] else Task.EXPLORER
    kinds = (task, plain, steps[0], 0), (Task.EXPLORER, tilted, max(steps[1], explorer.EPISODE), 1)
    return [
        new_walker(
            task, stream, length, place, common | {"tilted": tilt, "thin": length // TRACE + 1}
        )
        for task, group, length, tilt in kinds
        for place, stream in zip(group, new_streams(rng, len(group)), strict=True)
    ]


def new_walker(
    task: Task, stream: np.ndarray, length: int, place: np.ndarray, common: dict
) -> State:
    return new_state(
        task,
        stream,
        length,
        point=place[:-1],
        log_density=place[-1],
        trace=np.empty((0, len(place) - 1)),
        trials=np.empty((0, len(place))),
        outcomes=np.zeros((len(common["moves"]), 2), np.int64),  # by move: rejected, accepted
        **common,
    )


def pool(shared: State, walkers: list[State]) -> None:
    """Where the walkers stand, and what the plain ones have tuned."""
    plain = walkers[:WALKERS]
    shared["walkers"] = np.array([[*walker["point"], walker["log_density"]] for walker in walkers])
    shared["tuning"] = np.median([walker["tuning"] for walker in plain], axis=0)
    shared["power"][...] = np.median([walker["power"] for walker in plain])
    rejected, accepted = np.sum([walker["outcomes"][INDEPENDENCE] for walker in plain], axis=0)
    shared["independent"][...] = accepted / (accepted + rejected + 1)


def proposal_of(shared: State) -> State:
    return Components.unpack(shared).pack() | {"tuning": shared["tuning"], "moves": _moves(shared)}


def _moves(shared: State) -> np.ndarray:
    """The chance of each. Independent draws are tried about as often as they succeed."""
    independent = float(np.clip(shared["independent"] / 2, 0.02, 0.2))
    switch = min(SWITCH_SHARE, 4 * (1 - shared["weights"].max()))
    return np.array([1 - independent - WALK_SHARE - switch, independent, WALK_SHARE, switch])


def round_size(shared: State) -> int:
    """Steps of all walkers. A surrogate has O(d²) coefficients."""
    size, parts = shared["centres"].shape[1], np.sqrt(shared["weights"]).sum()
    return int(max(1200, 0.6 * size**2, 50 * size * parts**1.5) * GROWTH ** int(shared["growth"]))


def effective_draws(traces: np.ndarray) -> np.ndarray:
    """The bulk ESS of each parameter, from (walker, draw, parameter)."""
    from arviz_stats.base import array_stats  # slow to import, and workers do not need it

    columns = np.ascontiguousarray(traces.reshape(-1, traces.shape[2]).T)
    ranks = columns.argsort(axis=1, kind="stable").argsort(axis=1)  # far quicker than ArviZ's own
    scores = special.ndtri((np.arange(ranks.shape[1]) + 0.5) / ranks.shape[1])[ranks]
    with np.errstate(all="ignore"):
        ess = array_stats.ess(scores.reshape(-1, *traces.shape[:2]), method="mean")
    return np.nan_to_num(ess, nan=1.0)
