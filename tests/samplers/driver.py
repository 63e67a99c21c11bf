"""Runs a sampler from start to finish in one process, as the run folder's workers do."""

from dataclasses import dataclass, replace

import numpy as np
from arviz_stats.base import array_stats

from estimate.runs.convergence import diagnose, first_stop, next_check
from estimate.runs.draws import DrawStore
from estimate.samplers import DEFAULT_SAMPLER, SAMPLERS, Phase, Stage, finished, tally
from estimate.samplers.bridge import weigh
from estimate.samplers.relay import leg_at

PLENTY = 10**9


def sampler_of(name=DEFAULT_SAMPLER, seed=0, chains=4):
    return SAMPLERS[name](seed, chains)


def complete(target, sampler, stage):
    states = []
    for state in stage.states:
        while not finished(state):
            state, _ = sampler.advance(target, state, PLENTY)
        states.append(state)
    return replace(stage, states=tuple(states))


def prepare(target, sampler, phase=Phase.SAMPLING, earlier=None):
    """The first stage of this phase."""
    stage = sampler.first_stage(target, earlier)
    while stage.phase != phase:
        stage = sampler.next_stage(target, complete(target, sampler, stage))
    return stage


@dataclass(frozen=True)
class Chains:
    stage: Stage
    points: np.ndarray  # (chain, draw, parameter)
    log_density: np.ndarray  # (chain, draw)

    def weighed(self, target, seed=0):
        def evaluate(points):
            return target.evaluate_many(points)[0]

        return weigh(self.points, self.log_density, self.stage.modes, evaluate, seed)


def draw(target, sampler, stage, draws):
    """Continue until each chain has stored so many draws in all, and return the new ones."""
    states, chains = list(stage.states), sampler.chains
    parts = [[] for _ in range(chains)]
    for chain, own in enumerate(parts):
        while (made := tally(*states[chain::chains]).draws) < draws:
            leg = leg_at(made, len(states) // chains)
            i, until = leg.runner * chains + chain, leg.before + min(leg.stop, draws) - leg.start
            states[i], part = sampler.advance(target, states[i], PLENTY, until)
            own.append(part)
    points = np.array([np.concatenate([part.points for part in own]) for own in parts])
    log_density = np.array([np.concatenate([part.log_density for part in own]) for own in parts])
    return Chains(replace(stage, states=tuple(states)), points, log_density)


def sample(target, sampler, draws):
    return draw(target, sampler, prepare(target, sampler), draws)


def diagnostics(points):
    """Those of the product's stopping rule."""
    store = DrawStore(None, 0, tuple({"parameters": x, "log_density": x[:, 0]} for x in points))
    return diagnose(store, range(points.shape[-1]))


def mean_error(points):
    """The Monte Carlo standard error of the mean."""
    return array_stats.mcse(points, chain_axis=0, draw_axis=1, method="mean")


def assert_mean(values, exact):
    values = values.reshape(*values.shape[:2], -1).astype(float)
    errors = (values.mean(axis=(0, 1)) - np.ravel(exact)) / mean_error(values)
    assert np.abs(errors).max() < 4


def sample_to_convergence(target, sampler, cap=50_000):
    chains = sample(target, sampler, first_stop(sampler.chains))
    while not diagnostics(chains.points).converged:
        assert chains.points.shape[1] < cap, "the chains have not converged"
        more = draw(target, sampler, chains.stage, next_check(chains.points.shape[1] + 1))
        points = np.concatenate([chains.points, more.points], axis=1)
        chains = Chains(more.stage, points, np.hstack([chains.log_density, more.log_density]))
    return chains
