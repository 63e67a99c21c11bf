"""A chain's legs, and the runners that take them."""

from itertools import islice, pairwise

import numpy as np
import pytest
from scipy import signal

from estimate.runs.convergence import first_stop
from estimate.samplers import relay
from tests.samplers.driver import diagnostics


@pytest.mark.parametrize("runners", range(1, 5))
def test_legs_cover_the_chain_and_each_runner_goes_on_where_it_stopped(runners):
    legs = list(islice(relay.legs(runners), 5 * runners))
    assert legs[0].start == 0
    assert all(leg.stop == following.start for leg, following in pairwise(legs))
    assert all(8 * (leg.stop - leg.start) >= leg.stop for leg in legs)
    owners = np.repeat([leg.runner for leg in legs], [leg.stop - leg.start for leg in legs])
    for position in range(0, len(owners), 53):
        leg = relay.leg_at(position, runners)
        made = [relay.share_of(position, runner, runners) for runner in range(runners)]
        assert made == np.bincount(owners[:position], minlength=runners).tolist()
        assert relay.leg_after(made[leg.runner], leg.runner, runners) == leg


def test_the_shortest_run_is_one_turn_of_the_runners():
    assert relay.runners_for(4) * relay.FIRST_LEG == first_stop(4)


@pytest.mark.parametrize("length", [1060, 5000, 40_000])
def test_a_relay_does_not_flatter_the_effective_sample_size(length):
    """AR(1) runners whose true ESS is 400, the least that the rule accepts."""
    rho, rng = (length - 100) / (length + 100), np.random.default_rng(0)
    noise = rng.standard_normal((4, 4, length, 24))
    noise[:, :, 0] /= np.sqrt(1 - rho**2)
    paths = signal.lfilter([1], [1, -rho], noise, axis=2)
    legs = islice(relay.legs(4), 40)
    parts = [paths[leg.runner, :, leg.before : leg.before + leg.stop - leg.start] for leg in legs]
    draws = np.concatenate(parts, axis=1)[:, :length]
    assert diagnostics(draws).ess_bulk.mean() == pytest.approx(400, rel=0.15)
