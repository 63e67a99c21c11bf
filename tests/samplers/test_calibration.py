"""A few replications, which show gross errors. `make sbc` runs many."""

import pytest

from estimate.samplers import DEFAULT_SAMPLER
from tests.samplers.calibration import is_calibrated, p_values, ranks


def test_the_truth_ranks_evenly_among_the_draws():
    for name, table in ranks(4).items():
        assert is_calibrated(table), f"{name}\n{p_values(table)}"


@pytest.mark.slow
def test_a_wrong_posterior_is_caught():
    assert not is_calibrated(ranks(3, [DEFAULT_SAMPLER], units=2.0)[DEFAULT_SAMPLER])
