"""The default sampler's warm-up: run many walkers, fit the surrogate to all they saw, and repeat.

A round is two stages, the walkers' and the fits'. Half of the walkers are tilted explorers. The
others begin as plain explorers, and become exact chains once the fit allows. Rounds grow until the
exact chains of one yield enough effective draws of the worst parameter, and the explorers have met
nothing new. The proposal that samples is that round's, fitted once more unless it did very well.

Between stages `shared` holds the proposal, the walkers and the `trials`: rows of (point, value).
"""

import math

import numpy as np

from estimate.samplers import relay
from estimate.samplers.base import Phase, Stage, StagePlan
from estimate.samplers.mcmc import Mcmc
from estimate.samplers.modes import dispersed_starts, modes_of
from estimate.samplers.search import rounds as search
from estimate.samplers.search import table
from estimate.samplers.states import (
    OPEN_ENDED,
    Counted,
    Draws,
    State,
    Task,
    new_streams,
    tally,
)
from estimate.samplers.surrogate import chain, explorer, fit
from estimate.samplers.surrogate.components import Components
from estimate.samplers.surrogate.probes import new_probes, probes_of_news
from estimate.samplers.surrogate.proposals import propose, surrogate_at
from estimate.samplers.surrogate.walkers import (
    WALKERS,
    effective_draws,
    new_walker,
    new_walkers,
    pool,
    proposal_of,
    round_size,
)

LEAST_ROUNDS, MOST_ROUNDS = 3, 14
LAST_INEXACT = 6  # the round after which half of the walkers are exact, however poor the fit
EXACT_POWER = 0.6
ENOUGH = 100  # effective draws in one round
NEWS = 0.02  # the share of a round's values that may lie far above the surrogate
STRAYED = 0.015  # the share of the stored draws that may lie there
SLIGHT_NEWS = 0.01  # a new mode with more of the mass gets two further rounds, and not one
WEIGHTY_NEWS = 0.05  # with more than this, the search is taken up again
KEPT = 8  # draws that are stored for each effective draw of the worst parameter
MANY = 70  # parameters; beyond this, the largest R-hat among them calls for more effective draws
MEMORY = 1.1e7  # numbers that the trials hold: the latest


class SurrogateHmc(Mcmc):
    name = "surrogate"

    @property
    def runners(self) -> int:
        return relay.runners_for(self.chains)

    def begin(self, density: Counted, earlier: Stage | None, rng: np.random.Generator) -> StagePlan:
        plan = super().begin(density, earlier, rng)
        if earlier and "levels" in earlier.states[0]:
            plan.shared.update(Components.unpack(earlier.states[0]).pack())
            plan.shared["tuning"] = earlier.states[0]["tuning"]
        return plan

    def warm_up(self, density: Counted, shared: State, rng: np.random.Generator) -> list[State]:
        """Laplace's approximations are the first surrogates, unless an earlier run's still fit."""
        modes = modes_of(shared)
        size, components = len(modes[0].point), Components.of_modes(modes, rng)
        inherited = "levels" in shared and Components.unpack(shared).matched(modes)
        points, values = dispersed_starts(density, modes[:1], 2 * WALKERS, 0.7, rng)
        places, rounds = np.column_stack([points, values]), LEAST_ROUNDS if inherited else 0
        shared |= (inherited or components).pack() | _warm_up_arrays(
            places, rounds, bool(inherited)
        )
        if not inherited:
            shared["tuning"] = np.array([0.35, 1.0, 2.38 / math.sqrt(size)])
        return new_walkers(shared, rng)

    def revise(self, stage: Stage, draws: Draws, rng: np.random.Generator) -> StagePlan | None:
        """Warm up again if the chains have lingered where the surrogate is far too low."""
        shared, first = stage.shared, stage.states[0]
        made = tally(*stage.states[:: self.chains]).draws
        if "levels" not in first or shared.get("made") == made:
            return None
        components, trials = (
            Components.unpack(first),
            np.column_stack([draws.points, draws.log_density]),
        )
        news = components.news(trials)
        if len(news) <= STRAYED * len(trials):
            return None
        places = rng.choice(trials, 2 * WALKERS)
        shared |= components.pack() | _warm_up_arrays(places, LAST_INEXACT - 1, exact=True)
        shared |= {
            "tuning": first["tuning"],
            "trials": np.unique(trials, axis=0),
            "made": np.array(made),
        }
        shared["quiet_from"] = shared["rounds"] + 2
        return StagePlan(
            Phase.WARM_UP,
            shared,
            new_walkers(shared, rng) + probes_of_news(shared, news, True, rng),
        )

    def adapt(
        self, density: Counted, shared: State, states: list[State], rng: np.random.Generator
    ) -> list[State]:
        walkers = [s for s in states if s["task"] in (Task.SURROGATE, Task.EXPLORER)]
        measuring = _absorbed(density, shared, states, rng)
        if walkers:
            return self._after_walkers(density, shared, walkers, measuring, rng)
        if measuring and "steps_per_draw" in shared and table.is_crowded(modes_of(shared)):
            return measuring  # it is probably slight, and not worth another round
        if measuring or shared["rounds"] < min(shared["quiet_from"], MOST_ROUNDS):
            shared.pop("steps_per_draw", None)  # the last probe has found something
        return self._after_fits(density, shared, rng) + measuring

    def walk(self, density: Counted, state: State, steps: int) -> Draws | None:
        if state["task"] == Task.FIT:
            fit.train(state)
            return None
        mover = explorer.explore if state["task"] == Task.EXPLORER else chain.walk
        return mover(density, state, steps)

    def compile(self) -> None:
        chain.compiled(propose)
        chain.compiled(surrogate_at)

    def _after_walkers(
        self,
        density: Counted,
        shared: State,
        walkers: list[State],
        measuring: list[State],
        rng: np.random.Generator,
    ) -> list[State]:
        """Judge the round. Once warm-up is to end, `steps_per_draw` says how well it mixed."""
        components = Components.unpack(shared)
        traces = np.array([s["trace"][len(s["trace"]) // 8 :] for s in walkers[:WALKERS]])
        trials, ess = np.concatenate([s["trials"] for s in walkers]), effective_draws(traces)
        pool(shared, walkers)
        news = components.news(trials)
        enough = ENOUGH * _generosity(len(ess))
        is_ready = shared["exact"] and ess.min() >= enough and len(news) <= NEWS * len(trials)
        shared["growth"] += not (shared["exact"] and ess.min() >= 1.5 * enough)
        is_quiet = not measuring or table.is_crowded(modes_of(shared))
        is_quiet &= bool(shared["rounds"] >= shared["quiet_from"])
        is_last = shared["rounds"] >= MOST_ROUNDS
        probes = [] if is_last else probes_of_news(shared, news, bool(is_ready), rng)
        if is_last or (is_ready and is_quiet):
            shared["steps_per_draw"] = WALKERS * walkers[0]["length"] / max(ess.min(), ENOUGH / 2)
            if ess.min() >= ENOUGH + enough and not probes + measuring:
                return self._chains(shared, rng)
        memory = int(MEMORY / trials.shape[1])
        shared["trials"] = np.concatenate([shared["trials"], trials])[-memory:]
        components = components.refitted(
            np.concatenate(traces), np.median(ess), bool(shared["exact"]), density.target.bounds
        )
        shared |= components.pack()
        if shared["rounds"] >= LAST_INEXACT or shared["power"] >= EXACT_POWER:
            shared["exact"][...] = shared["rounds"] >= LEAST_ROUNDS - 1
        tasks = components.fits(shared["trials"], trials, rng) + probes + measuring
        return tasks or self._after_fits(density, shared, rng)

    def _after_fits(self, density: Counted, shared: State, rng: np.random.Generator) -> list[State]:
        if "steps_per_draw" in shared:
            return self._chains(shared, rng)
        recent = shared["trials"][-round_size(shared) :]
        return new_walkers(shared, rng) + new_probes(density, shared, recent, rng)

    def _chains(self, shared: State, rng: np.random.Generator) -> list[State]:
        """After a long warm-up, precision costs little: sampling gets a sixth as many steps."""
        steps_per_draw, places = float(shared["steps_per_draw"]), shared["walkers"][:WALKERS]
        affordable = min(int(shared["evaluations"]) / 6 / 4000, steps_per_draw)
        size = places.shape[1] - 1
        wanted = steps_per_draw * max(_generosity(size), size / MANY) / KEPT
        thin = math.ceil(max(wanted, affordable))
        made = int(shared.get("made", 0))  # the draws from before a revision
        proposal = proposal_of(shared) | {"thin": thin}
        if shared["rounds"] < shared["quiet_from"]:
            table.conclude(shared)  # modes were still turning up
        for key in (
            *Components.unpack(shared).pack(),
            "walkers",
            "trials",
            "probed",
            "steps_per_draw",
        ):
            del shared[key]
        states = []
        for i, stream in enumerate(new_streams(rng, self.chains * self.runners)):
            draws = relay.share_of(made, i // self.chains, self.runners)
            own = proposal | {"draws": draws, "step": draws * thin}
            states.append(new_walker(Task.SURROGATE, stream, OPEN_ENDED, places[i % WALKERS], own))
        return states


def _generosity(size: int) -> float:
    """With few parameters effective draws are cheap, so up to three times as many are asked for."""
    return min(max(20 / size, 1), 3)


def _warm_up_arrays(places: np.ndarray, rounds: int, exact: bool) -> State:
    """For walkers at these rows of (point, value), as if so many rounds had been made."""
    return {
        "walkers": places,
        "trials": places[:0],
        "probed": places[:0, :-1],
        "independent": np.array(0.0),
        "power": np.array(1.0 if exact else 0.3),
        "exact": np.array(int(exact)),
        "rounds": np.array(rounds),
        "growth": np.array(rounds),  # those of them that yielded too few effective draws
        "quiet_from": np.array(LEAST_ROUNDS),
    }


def _absorbed(
    density: Counted, shared: State, states: list[State], rng: np.random.Generator
) -> list[State]:
    """Enter the results of fits and probes. Returns the tasks that measure what probes found."""
    known = modes_of(shared)
    measuring = table.absorb(density, shared, states, better=2.0)
    table.prune(shared)
    modes, fits = modes_of(shared), [state for state in states if state["task"] == Task.FIT]
    components = Components.unpack(shared).with_fits(fits)
    if [mode.log_density for mode in modes] != [mode.log_density for mode in known]:
        components = components.following(known, modes, rng)
        gain = np.logaddexp.reduce([mode.log_mass for mode in modes])
        gain -= np.logaddexp.reduce([mode.log_mass for mode in known])
        further = 2 if abs(gain) > SLIGHT_NEWS else 1
        if table.is_crowded(modes):  # pruning alone moves the mass by a little
            further = 2 * (gain > 2 * SLIGHT_NEWS)
        rounds = shared["rounds"] + further
        shared["quiet_from"] = np.maximum(shared["quiet_from"], rounds)
        if len(modes) > len(known) and gain > WEIGHTY_NEWS:
            measuring += search.afresh(density, shared, rng)
    shared |= components.pack()
    return measuring
