from functools import cache

import pytest

import estimate
from tests.posterior.agreement import about_an_edge, compare, prior_draws


@cache
def shipped(name):
    return estimate.Posterior(estimate.load_model(name))


@pytest.mark.parametrize("count", [100, pytest.param(2000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", ["casares", "bielecki", "smets-wouters"])
def test_the_fast_path_is_the_robust_one_on_draws_from_the_prior(name, count):
    found = compare(shipped(name), prior_draws(shipped(name), count))
    assert found.other_verdicts == 0
    assert found.worst_error < 1e-8
    assert found.fast > 0.8 * found.solved > 0.2 * count


@pytest.mark.parametrize(
    ("name", "parameter", "beyond"),
    [
        ("casares", "rho_a", 1.1),
        ("casares", "rho_L", 1.1),
        ("casares", "mu_pi", 0.0),
        ("bielecki", "lambda", 0.999),
        ("bielecki", "rho_Z", 1.1),
        ("smets-wouters", "rho_g", 1.1),
        ("smets-wouters", "r_pi", 0.5),
    ],
)
def test_and_near_unit_roots_and_the_edge_of_determinacy(name, parameter, beyond):
    points = about_an_edge(shipped(name), parameter, beyond)
    found = compare(shipped(name), points)
    assert found.other_verdicts == 0
    assert found.worst_error < 1e-8
    assert 0 < found.fast <= found.solved < len(points)
