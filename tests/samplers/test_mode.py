"""The search for modes, and the Hessians at them."""

import math

import numpy as np
import pytest

from estimate.errors import EstimateError
from estimate.samplers import Phase
from estimate.samplers.search.hessian import regularised_inverse
from tests.samplers.driver import prepare, sampler_of
from tests.samplers.targets import Formula, Regression, Skewed, TwoModes


def modes_of(target):
    return prepare(target, sampler_of("rwmh"), Phase.WARM_UP).modes


def test_a_normal_density_gives_its_mean_and_covariance():
    target = Regression(12)
    (mode,) = modes_of(target)
    assert np.abs((mode.point - target.mean) / np.sqrt(np.diag(target.covariance))).max() < 0.01
    np.testing.assert_allclose(mode.covariance, target.covariance, rtol=1e-5, atol=1e-9)
    assert mode.regularised == ()


def test_the_mode_leaves_out_the_jacobian():
    target = Skewed()
    (mode,) = modes_of(target)
    assert target.to_parameters(mode.point) == pytest.approx([1.2 / 9.2, 1.5, 0], abs=3e-3)
    assert target.to_parameters(mode.reported) == pytest.approx([0.2 / 7.2, 0.5, 0], abs=3e-3)


def test_a_curved_ridge_has_one_mode():
    (mode,) = modes_of(Formula(2, lambda x: -100 * (x[1] - x[0] ** 2) ** 2 - (1 - x[0]) ** 2))
    assert mode.point == pytest.approx([1, 1], abs=0.02)


def test_distinct_modes_are_kept_highest_first():
    narrow, wide = modes_of(TwoModes(gap=10))
    assert (narrow.point[0], wide.point[0]) == pytest.approx((5, -5), abs=0.01)
    assert np.exp([narrow.log_mass, wide.log_mass]) == pytest.approx([0.25, 0.75], rel=1e-3)


def test_a_rejected_start_is_left_for_prior_draws():
    (mode,) = modes_of(Formula(2, lambda x: -((x - 3) ** 2).sum() if x.min() > 1 else -math.inf))
    assert mode.point == pytest.approx([3, 3], abs=0.01)


def test_a_mode_against_a_rejected_region_names_the_parameter():
    (mode,) = modes_of(Formula(3, lambda x: -((x - 3) ** 2).sum() if x[1] < 1 else -math.inf))
    assert mode.point == pytest.approx([3, 1, 3], abs=0.01)
    assert mode.regularised == (1,)
    assert np.diag(mode.covariance) == pytest.approx([1 / 2, 1 / (2 + 4**2), 1 / 2], rel=0.05)


def test_parameters_that_only_enter_as_a_sum_are_named():
    (mode,) = modes_of(Formula(3, lambda x: -((x[0] + x[2] - 1) ** 2) - x[1] ** 2))
    assert mode.regularised == (0, 2)
    assert np.linalg.eigvalsh(mode.covariance).min() > 0


def test_a_saddle_is_regularised_and_the_rest_left_alone():
    covariance, concerned = regularised_inverse(
        np.diag([4.0, -25.0, 0.0]), np.array([1.0, 1.0, 3.0])
    )
    np.testing.assert_allclose(covariance, np.diag([1 / 4, 1 / 25, 9]))
    assert concerned.tolist() == [False, True, True]


def test_a_density_that_is_zero_everywhere_is_refused():
    with pytest.raises(EstimateError, match="zero at the starting values"):
        modes_of(Formula(2, lambda x: -math.inf))


def test_an_exchange_finds_the_narrow_twin_of_a_mode():
    """Two wide modes are easy. A needle has the first one's x0 and x1 the other way round."""
    centres = np.zeros((3, 25))
    centres[:, :3] = [4, -4, -4], [4, -4, 4], [-4, 4, -4]
    widths = np.array([0.8, 0.8, 0.05])

    def log_density(x):
        return np.logaddexp.reduce(-(((x - centres) ** 2).sum(axis=1) / widths**2) / 2 - heights)

    heights, target = 25 * np.log(widths), Formula(25, log_density)
    assert len(modes_of(target)) == 2
    target.bounds[:2] = 1
    assert modes_of(target)[0].point == pytest.approx(centres[2], abs=0.01)
