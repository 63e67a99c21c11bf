"""The surrogate may be as wrong as it likes: only speed depends on it."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize

from estimate.samplers import Phase
from estimate.samplers.mixture import Mixture
from estimate.samplers.search import rounds
from estimate.samplers.surrogate import chain, fit, proposals
from estimate.samplers.surrogate.components import Components, Surrogate
from estimate.samplers.surrogate.network import Network, curves_for, normal_network
from tests.samplers.driver import assert_mean, diagnostics, draw, prepare, sample, sampler_of
from tests.samplers.targets import Formula, Regression, TwoModes


def twisted(size, rng):
    start = normal_network(np.eye(size), rng)
    curves = curves_for(np.arange(size) % 3, np.ones(size), np.full(size, 0.6))
    return Network(*(x + 0.1 * rng.standard_normal(x.shape) for x in start[:-1]), curves)


def with_proposal(target, components, move, tuning):
    sampler = sampler_of()
    stage = prepare(target, sampler)
    changes = {"moves": np.eye(4)[move], "tuning": np.array(tuning), "thin": np.array(2)}
    states = tuple(state | components.pack() | changes for state in stage.states)
    return draw(target, sampler, replace(stage, states=states), 3000).points


@pytest.mark.parametrize("move", range(4))
def test_each_move_alone_is_exact_under_a_wrong_fit(move):
    rng = np.random.default_rng(0)
    covariances = np.array([[[0.5, 0.2], [0.2, 2.0]], [[1.5, -0.3], [-0.3, 0.4]], np.eye(2) * 2])
    centres = np.array([[-1.0, 0.5], [0.5, 0.0], [-2.0, -1.0]])
    surrogates = [Surrogate(twisted(2, rng), level, level + 0.5) for level in (-3.0, -3.5, -2.5)]
    wrong = Components(Mixture(np.array([0.3, 0.6, 0.1]), centres, covariances), surrogates)
    points = with_proposal(TwoModes(gap=3), wrong, move, [0.5, 1.5, 1.5])
    assert diagnostics(points).ess_bulk.min() > 400
    assert_mean(points, [-0.75, 0])
    assert_mean(points**2, 0.75 + 0.25 / 4 + np.array([1.5**2, 0]))


def test_choosing_short_trajectories_by_the_excess_biases_nothing():
    """A surrogate that is off centre makes them long on the left and short on the right."""
    target, rng = Formula(1, lambda x: -(x[0] ** 2) / 2), np.random.default_rng(0)
    mixture = Mixture(np.ones(1), np.array([[-1.5]]), np.ones((1, 1, 1)))
    wrong = Components(mixture, [Surrogate(normal_network(np.eye(1), rng), 0.0, 1.5**2 / 2)])
    assert_mean(with_proposal(target, wrong, proposals.HMC, [0.6, 1.5, 1.5]), 0)


def test_the_kernel_and_its_twin_share_one_function_and_its_gradient():
    rng = np.random.default_rng(1)
    network, point = twisted(6, rng), rng.standard_normal(6)
    mixture = Mixture(np.ones(1), np.zeros((1, 6)), np.eye(6)[None])
    shapes, work = chain.arrays_of(Components(mixture, [Surrogate(network, 0.0, 0.0)]).pack())
    value = chain.compiled(proposals.surrogate_at)(shapes, work, 0, point)
    assert value == pytest.approx(network(point[None])[0])
    slopes = optimize.approx_fprime(point, lambda x: network(x[None])[0], 1e-7)
    assert work.gradient == pytest.approx(slopes, abs=1e-5)


def test_the_fit_follows_the_gradient_of_its_loss():
    rng = np.random.default_rng(2)
    network, points = twisted(3, rng), rng.standard_normal((50, 3))
    whitening, heights = np.eye(3) + 0.2, np.maximum(4 - (points**2).sum(axis=1), 0)
    weights = network.pack() | {"level": np.array([3.0])}
    blocks = np.split(weights.pop("mixing"), [3, -3], axis=1)
    weights |= dict(zip(("straight", "hidden", "gates"), blocks, strict=True))

    def loss(weights):
        mixing = np.hstack([whitening @ weights["straight"], weights["hidden"], weights["gates"]])
        errors = Network.unpack(weights | {"mixing": mixing})(points) + weights["level"] - heights
        errors[(heights == 0) & (errors < 0)] = 0
        knees = np.where(errors < 0, fit.TOO_LOW, fit.TOO_HIGH).astype(float)
        return (knees**2 * np.hypot(errors / knees, 1) - knees**2).mean()

    features = fit.features_of(points, network.curves)
    for name, slope in fit.gradient(weights, whitening, features, heights).items():
        step = 1e-6 * rng.standard_normal(slope.shape)
        ahead, behind = (loss(weights | {name: weights[name] + x}) for x in (step, -step))
        assert (ahead - behind) / 2 == pytest.approx(np.vdot(slope, step), rel=1e-4)


def test_a_fit_learns_a_curved_and_skewed_density():
    rng = np.random.default_rng(3)
    target = Formula(2, lambda x: x[0] - np.exp(x[0]) - (x[1] - 0.3 * x[0] ** 2) ** 2)
    points = rng.standard_normal((2100, 2))
    values = target.evaluate_many(points)[0]
    start = normal_network(np.eye(2), rng)
    state = fit.new_fit([1, 2], start, points[100:], values[100:], np.eye(2))
    while state["step"] < state["length"]:
        fit.train(state)
    network, level, _ = fit.result_of(state)
    errors = values[:100] - level - network(points[:100])
    assert np.sqrt(np.mean(errors**2)) < 0.15 * values[:100].std()


def test_a_network_keeps_its_values_in_other_units():
    rng = np.random.default_rng(4)
    network, points = twisted(4, rng), rng.standard_normal((200, 4))
    shift, stretch = np.array([0.2, -0.3, 0.0, 0.1]), np.array([1.2, 0.9, 1.0, 1.1])
    curves = curves_for(np.arange(4) % 3, 1 + 0.6 * shift, 0.6 * stretch)
    before = network(shift + stretch * points)
    assert np.std(network.rebased(shift, stretch, curves)(points) - before) < 0.03 * before.std()


def test_the_walkers_find_a_mode_that_the_optimiser_missed(monkeypatch):
    monkeypatch.setattr(rounds, "_fresh_starts", lambda s, x, rng: [rounds.from_point(s, x, rng)])
    target = TwoModes(gap=6, size=5)
    assert len(prepare(target, sampler_of(), Phase.WARM_UP).modes) == 1
    chains = sample(target, sampler_of(), 1000)
    assert len(chains.stage.modes) == 2
    assert_mean(chains.points[..., 0] > 1, 0.25)


def test_a_warm_start_saves_most_of_the_work_and_finds_the_new_posterior():
    old, new = Regression(12), Regression(12)
    new.mean = old.mean + 0.3 * np.linalg.cholesky(old.covariance)[:, 0]
    earlier = prepare(old, sampler_of())
    stage = prepare(new, sampler_of(), earlier=earlier)
    assert stage.evaluations < earlier.evaluations / 4
    assert_mean(draw(new, sampler_of(), stage, 1000).points, new.mean)
