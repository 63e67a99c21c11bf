"""The draws depend on the seed and the settings, and on nothing about how the work is done."""

import io
from dataclasses import replace
from itertools import cycle

import h5py
import numpy as np
import pytest

from estimate.kernels.status import Status
from estimate.samplers import SAMPLERS, Phase, finished, tally
from tests.samplers.driver import draw, prepare, sample, sampler_of
from tests.samplers.targets import Skewed

pytestmark = pytest.mark.parametrize("name", SAMPLERS)


def through_hdf5(state):
    with h5py.File(io.BytesIO(), "w") as file:
        for name, array in state.items():
            assert array.dtype in (np.float64, np.float32, np.int64)
            file[name] = array
        return {name: dataset[()] for name, dataset in file.items()}


def test_cutting_and_storing_the_work_changes_no_draw(name):
    target, sampler = Skewed(), sampler_of(name, seed=3, chains=2)
    whole = sample(target, sampler, 60)
    amounts = cycle([1, 700, 13, 256, 1500])
    stage = sampler.first_stage(target)
    while stage.phase != Phase.SAMPLING:
        states = []
        for state in reversed(stage.states):
            state = through_hdf5(sampler.advance(target, state, 20)[0])
            while not finished(state):
                state, none = sampler.advance(target, state, next(amounts))
                assert len(none.points) == 0
            states.insert(0, state)
        stored = replace(stage, shared=through_hdf5(stage.shared), states=tuple(states))
        stage = sampler.next_stage(target, stored)
    for chain, state in enumerate(stage.states[:2]):
        parts = []
        for until in (1, 2, 31, 60):
            while tally(state).draws < until:
                state, part = sampler.advance(target, through_hdf5(state), next(amounts), until)
                parts.append(part.points)
        assert np.array_equal(np.concatenate(parts), whole.points[chain])
        np.testing.assert_equal(state, whole.stage.states[chain])


def test_a_task_leaves_its_state_alone_and_the_proposal_frozen(name):
    target, sampler = Skewed(), sampler_of(name)
    state = prepare(target, sampler).states[0]
    before = {key: array.copy() for key, array in state.items()}
    after, _ = sampler.advance(target, state, 2000)
    np.testing.assert_equal(state, before)
    changed = {key for key in before if not np.array_equal(before[key], after[key])}
    counters = {"step", "proposals", "accepted", "draws", "verdicts"}
    assert changed <= counters | {"point", "log_density", "log_prior", "log_likelihood"}


def test_every_evaluation_is_counted_by_its_status(name):
    target, sampler = Skewed(), sampler_of(name, chains=1)
    stage = prepare(target, sampler)
    assert stage.evaluations == target.calls
    chains = draw(target, sampler, stage, 200)
    assert chains.stage.evaluations == target.calls
    count = tally(chains.stage.states[0])
    assert count.draws == 200
    assert 0 < count.accepted < count.statuses[Status.OK]
    assert 0 < count.statuses[Status.INDETERMINATE] == count.proposals - count.statuses[Status.OK]
    np.testing.assert_allclose(target.evaluate_many(chains.points[0])[0], chains.log_density[0])


def test_seeds_and_chains_differ(name):
    first, second = (sample(Skewed(), sampler_of(name, seed, 2), 20).points for seed in (1, 2))
    assert not np.intersect1d(first, second).size
    assert not np.intersect1d(first[0], first[1]).size
