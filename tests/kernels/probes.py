"""Entry points that let the tests call the kernels' steps with NumPy arrays."""

import numpy as np

from estimate.kernels import dense, doubling
from estimate.kernels.compiler import kernel
from estimate.kernels.dense import aligned_copy, aligned_zeros, padded, window
from estimate.kernels.lanes import view

PRODUCT, SOLVE, SHRINKS, STEIN, LYAPUNOV, SADDLE_PATH = range(6)


@kernel
def _probe(routine, first, second, third, widths, scratch):
    a = window(view(first), 0, 0, len(first), widths[0])
    b = window(view(second), 0, 0, len(second), widths[1])
    c = window(view(third), 0, 0, len(third), widths[2])
    if routine == PRODUCT:
        dense.add_product(a, b, c)
        return 0.0
    if routine == SOLVE:
        return dense.solve(a)
    if routine == SHRINKS:
        return 1.0 * doubling.shrinks(a, b[0, 0], view(scratch))
    if routine == STEIN:
        return 1.0 * doubling.stein(a, b, c, view(scratch))
    if routine == LYAPUNOV:
        return 1.0 * doubling.lyapunov(a, b, view(scratch))
    return 1.0 * doubling.saddle_path(a, b, view(scratch))


def call(routine, *matrices, scratch=20_000):
    """What the routine returns, then the matrices as it leaves them."""
    matrices = [np.array(each, float) for each in (*matrices, [[0]], [[0]])[:3]]
    arrays, widths = map(aligned_copy, matrices), np.array([each.shape[1] for each in matrices])
    result = _probe(routine, *(arrays := list(arrays)), widths, aligned_zeros(1, scratch))
    return result, *(array[:, :width] for array, width in zip(arrays, widths, strict=True))


def side_by_side(left, right):
    gap = np.zeros((len(left), padded(left.shape[1]) - left.shape[1]))
    return np.hstack([left, gap, right])
