import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg

from tests.kernels import probes
from tests.kernels.probes import call, side_by_side

SIZES = [1, 3, 4, 7, 8, 9, 16, 17, 25]  # on both sides of each tile's edge


def with_radius(rng, size, radius):
    matrix = rng.standard_normal((size, size))
    return radius * matrix / abs(np.linalg.eigvals(matrix)).max()


def test_products_of_every_shape_are_numpys():
    rng = np.random.default_rng(0)
    for rows, inner, cols in itertools.product(SIZES, repeat=3):
        out, a, b = map(rng.standard_normal, [(rows, cols), (rows, inner), (inner, cols)])
        assert_allclose(call(probes.PRODUCT, out, a, b)[1], out + a @ b, atol=1e-13)


@pytest.mark.parametrize("size", SIZES)
def test_a_sparse_system_that_needs_pivoting_is_solved(size):
    rng = np.random.default_rng(size)
    a = (
        rng.standard_normal((size, size)) * (rng.random((size, size)) < 0.3)
        + 2 * np.eye(size)[::-1]
    )
    b = rng.standard_normal((size, 11))
    pivot, system, *_ = call(probes.SOLVE, side_by_side(a, b))
    assert_allclose(system[:, -11:], np.linalg.solve(a, b), atol=1e-11)
    assert pivot == pytest.approx(abs(linalg.lu(a)[2].diagonal()).min())


@pytest.mark.parametrize("corner", [4.0, np.nan])
def test_a_singular_or_undefined_system_has_no_pivot(corner):
    system = side_by_side(np.array([[1, 2], [2, corner]]), np.ones((2, 1)))
    assert call(probes.SOLVE, system)[0] == 0


@pytest.mark.parametrize("radius", [0.5, 0.99999, 1.00001, 3])
def test_only_a_stable_matrix_is_proved_stable(radius):
    rng = np.random.default_rng(1)
    for size in SIZES:
        assert call(probes.SHRINKS, with_radius(rng, size, radius), [[1.0]])[0] == (radius < 1)


@pytest.mark.parametrize("radius", [0.3, 0.9999])
def test_lyapunov_is_scipys(radius):
    rng = np.random.default_rng(2)
    for size in SIZES:
        a, root = with_radius(rng, size, radius), rng.standard_normal((size, size))
        converged, ours, *_ = call(probes.LYAPUNOV, root @ root.T, a.T)
        expected = linalg.solve_discrete_lyapunov(a, root @ root.T, method="direct")
        assert converged
        assert_allclose(ours, expected, atol=1e-9 * abs(expected).max())


def test_lyapunov_gives_up_on_a_unit_root():
    assert not call(probes.LYAPUNOV, np.eye(2), [[1.0, 0.0], [0.3, 0.5]])[0]


def test_stein_is_the_kronecker_solution():
    rng = np.random.default_rng(3)
    left, right, c = with_radius(rng, 5, 0.98), with_radius(rng, 9, 1.0), rng.random((5, 9))
    converged, ours, *_ = call(probes.STEIN, c, left, right)
    assert converged
    assert_allclose(ours.ravel(), np.linalg.solve(np.eye(45) - np.kron(left, right.T), c.ravel()))


def test_the_saddle_path_solves_its_equation_and_is_stable():
    rng = np.random.default_rng(4)
    e, f = with_radius(rng, 9, 0.8), with_radius(rng, 5, 0.8)
    g, h = 0.05 * rng.standard_normal((9, 5)), 0.05 * rng.standard_normal((5, 9))
    converged, _, forward, _ = call(probes.SADDLE_PATH, side_by_side(e, g), side_by_side(h, f))
    x = forward[:, :9]
    motion = np.linalg.solve(np.eye(9) - g @ x, e)
    assert converged
    assert_allclose(x, h + f @ x @ motion, atol=1e-13)
    assert abs(np.linalg.eigvals(motion)).max() < 1


def test_a_kernel_never_writes_past_its_scratch():
    with pytest.raises(MemoryError):
        call(probes.LYAPUNOV, np.eye(9), 0.5 * np.eye(9), scratch=200)
