"""Each family against quadrature: it has the mass, mean and sd that were asked for."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from estimate.errors import PriorError
from estimate.kernels.prior import log_prior
from estimate.model.definition import Estimated
from estimate.priors import Prior

CASES = [
    ("normal", -1.0, 2.0, None, None),
    ("uniform", 0.5, 0.2, None, None),
    ("beta", 0.7, 0.15, None, None),
    ("beta", 0.2, 0.4, -1.0, 2.0),
    ("gamma", 0.25, 0.1, None, None),
    ("gamma", 1.5, 0.25, 1.0, None),
    ("inv_gamma", 0.5, 0.2, None, None),
    ("inv_gamma", 1.5, 0.2, 1.0, None),
    ("inv_gamma2", 0.5, 0.2, None, None),
    ("weibull", 2.0, 0.7, None, None),
    ("weibull", 2.0, 0.7, 0.5, None),
]


def integral(prior, weight=np.ones_like, upper=None):
    def integrand(x):
        return float(weight(x) * np.exp(prior.log_density(x)))

    return integrate.quad(integrand, prior.lower, upper or prior.upper, epsabs=1e-11)[0]


@pytest.mark.parametrize("case", CASES, ids=str)
def test_a_prior_has_the_moments_that_it_was_given(case):
    prior, (_, mean, sd, *_) = Prior(Estimated("x", *case)), case
    assert integral(prior) == pytest.approx(1)
    assert integral(prior, lambda x: x) == pytest.approx(mean)
    assert integral(prior, lambda x: (x - mean) ** 2) == pytest.approx(sd**2)
    assert integral(prior, upper=prior.quantile(0.3)) == pytest.approx(0.3)


@pytest.mark.parametrize("case", CASES, ids=str)
def test_the_kernel_has_the_same_density(case):
    prior = Prior(Estimated("x", *case))
    points = [*prior.quantile([0.001, 0.5, 0.999]), prior.lower - 1, prior.upper + 1]
    with np.errstate(all="ignore"):
        ours = [log_prior(np.array([prior.table_row()]), np.array([x])) for x in points]
    np.testing.assert_allclose(ours, prior.log_density(points))


def test_an_inverse_gamma_of_infinite_variance_has_two_degrees_of_freedom():
    prior, x = Prior(Estimated("x", "inv_gamma", 0.1, math.inf)), np.array([0.02, 0.1, 3])
    expected = stats.invgamma(1, scale=0.1**2 / math.pi).logpdf(x**2) + np.log(2 * x)
    np.testing.assert_allclose(prior.log_density(x), expected)


def test_bounds_cut_a_prior_without_rescaling_it():
    prior = Prior(Estimated("x", "normal", 0, 1, lower=0.5, upper=2))
    assert prior.log_density([0.4, 1]).tolist() == pytest.approx([-np.inf, stats.norm.logpdf(1)])
    assert prior.mass == pytest.approx(stats.norm.cdf(2) - stats.norm.cdf(0.5))
    assert prior.quantile(0.25) == pytest.approx(stats.truncnorm(0.5, 2).ppf(0.25))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (Estimated("x", "beta", 0.5, 0.6), "its sd must be below 0.5"),
        (Estimated("x", "beta", 1.2, 0.1), "mean must lie between 0 and 1"),
        (Estimated("x", "gamma", -1, 0.1), "mean must lie between 0 and inf"),
        (Estimated("x", "normal", 0, 0), "positive, finite sd"),
        (Estimated("x", "normal", 0, math.inf), "positive, finite sd"),
        (Estimated("x", "normal", 0), "needs a mean and an sd"),
        (Estimated("x", "uniform", p3=1, p4=0), "which is empty"),
        (Estimated("x", "beta", 0.5, 0.1, lower=2), "no mass between its bounds"),
        (Estimated("x", "beta", 0.5, 0.1, start=2), "cannot start at 2"),
        (Estimated("x", "gamma", 1e300, 1e-300), "too large or too small"),
        (Estimated("x", "cauchy", 0, 1), "not one of normal"),
    ],
)
def test_an_impossible_prior_is_refused_with_the_cause(given, message):
    with pytest.raises(PriorError, match=f"the prior of 'x' .*{message}"):
        Prior(given)
