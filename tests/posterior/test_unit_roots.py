"""Samplers are kept out of the sliver in which the diffuse filter sees one more unit root."""

import numpy as np

from estimate.kernels.status import Status
from tests.samplers import known


def test_a_cycle_that_passes_for_a_second_trend_is_rejected():
    posterior, _ = known.stored("diffuse")
    target, rest = posterior.unconstrained, [-0.5, 0.6, 0.65, 0.0]
    near, sliver = np.array([[1 - 1e-4, *rest], [1 - 1e-8, *rest]])
    assert posterior(sliver) > posterior(near) + 10
    points = target.from_parameters(np.array([near, sliver]))
    assert target.evaluate(points[1]) == (-np.inf, Status.NONSTATIONARY)
    assert target.evaluate_many(points)[1].tolist() == [Status.OK, Status.NONSTATIONARY]
