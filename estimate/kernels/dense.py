"""Dense linear algebra on small padded matrices, in scratch memory.

Every routine writes whole Lanes, so it also writes the columns from `cols` up to `padded(cols)`.
A destination is therefore a matrix from `take`, or a window that ends where its parent does or at
a multiple of eight columns. Blocks that stand side by side start at `padded` offsets.
"""

import numpy as np

from estimate.kernels.compiler import step
from estimate.kernels.lanes import WIDTH, Matrix, frame, load, spread, store, total


@step
def padded(cols: int) -> int:
    return (cols + WIDTH - 1) & -WIDTH


def aligned_zeros(rows: int, cols: int) -> np.ndarray:
    """An array that kernels can `view`: rows padded, and starting on a cache line."""
    size = rows * padded(cols)
    memory = np.zeros(size + 2 * WIDTH)
    start = -(memory.ctypes.data // 8) % WIDTH
    return memory[start : start + size].reshape(rows, padded(cols))


def aligned_copy(array: np.ndarray) -> np.ndarray:
    aligned = aligned_zeros(*array.shape)
    aligned[:, : array.shape[1]] = array
    return aligned


@step
def take(scratch: Matrix, rows: int, cols: int) -> tuple[Matrix, Matrix]:
    """A matrix of zeros from the front of `scratch`, and the scratch that is left.

    Scratch is passed by value, so what a function takes is free again when it returns.
    """
    size = rows * padded(cols)
    if size + WIDTH > scratch.cols:
        raise MemoryError("a kernel ran out of scratch memory")
    for j in range(0, size, WIDTH):
        store(scratch, 0, j, spread(0.0))
    rest = frame(scratch, 0, size, 1, scratch.cols - size, 0)
    return frame(scratch, 0, 0, rows, cols, padded(cols)), rest


@step
def window(m: Matrix, row: int, col: int, rows: int, cols: int) -> Matrix:
    """m[row:row + rows, col:col + cols], not copied."""
    return frame(m, row, col, rows, cols, m.stride)


@step
def copy(out: Matrix, source: Matrix) -> None:
    for i in range(source.rows):
        for j in range(0, source.cols, WIDTH):
            store(out, i, j, load(source, i, j))


@step
def add(out: Matrix, source: Matrix) -> None:
    for i in range(source.rows):
        add_row(out, i, 1.0, source, i)


@step
def transpose(out: Matrix, source: Matrix) -> None:
    for i in range(source.rows):
        for j in range(source.cols):
            out[j, i] = source[i, j]


@step
def add_row(out: Matrix, i: int, weight: float, source: Matrix, k: int) -> None:
    """out[i] += weight * source[k]."""
    weights = spread(weight)
    for j in range(0, source.cols, WIDTH):
        store(out, i, j, load(out, i, j) + weights * load(source, k, j))


@step
def squared_norm(m: Matrix) -> float:
    """The sum of squares, padding included: it must hold zeros."""
    squares = spread(0.0)
    for i in range(m.rows):
        for j in range(0, m.cols, WIDTH):
            squares += load(m, i, j) * load(m, i, j)
    return total(squares)


@step
def multiply(out: Matrix, a: Matrix, b: Matrix) -> None:
    """out = a b."""
    _product(out, a, b, False)


@step
def add_product(out: Matrix, a: Matrix, b: Matrix) -> None:
    """out += a b."""
    _product(out, a, b, True)


@step
def _product(out: Matrix, a: Matrix, b: Matrix, add: bool) -> None:
    """Four rows by eight columns at a time, summed in registers; then the odd rows."""
    zero = spread(0.0)
    tiled = a.rows & -4
    for j in range(0, b.cols, WIDTH):
        for i in range(0, tiled, 4):
            first = load(out, i, j) if add else zero
            second = load(out, i + 1, j) if add else zero
            third = load(out, i + 2, j) if add else zero
            fourth = load(out, i + 3, j) if add else zero
            for k in range(a.cols):
                row = load(b, k, j)
                first += spread(a[i, k]) * row
                second += spread(a[i + 1, k]) * row
                third += spread(a[i + 2, k]) * row
                fourth += spread(a[i + 3, k]) * row
            store(out, i, j, first)
            store(out, i + 1, j, second)
            store(out, i + 2, j, third)
            store(out, i + 3, j, fourth)
        for i in range(tiled, a.rows):
            first = load(out, i, j) if add else zero
            for k in range(a.cols):
                first += spread(a[i, k]) * load(b, k, j)
            store(out, i, j, first)


@step
def solve(system: Matrix) -> float:
    """Overwrite B with A⁻¹B in [A | B], where B starts at column padded(rows).

    Gaussian elimination with partial pivoting. Zeros are skipped, so a sparse system costs only
    its fill. Returns the smallest pivot; B is meaningless unless that is positive.
    """
    n = system.rows
    smallest = np.inf
    for k in range(n):
        best, size = k, abs(system[k, k])
        for i in range(k + 1, n):
            if abs(system[i, k]) > size:
                best, size = i, abs(system[i, k])
        if not size > 0.0:
            return 0.0
        smallest = min(smallest, size)
        scale = spread(1.0 / system[best, k])
        for j in range(k & -WIDTH, system.cols, WIDTH):
            pivot_row = load(system, best, j) * scale
            store(system, best, j, load(system, k, j))
            store(system, k, j, pivot_row)
        rest = window(system, 0, k & -WIDTH, n, system.cols - (k & -WIDTH))
        for i in range(k + 1, n):
            if system[i, k] != 0.0:
                add_row(rest, i, -system[i, k], rest, k)
    answer = window(system, 0, padded(n), n, system.cols - padded(n))
    for k in range(n - 1, 0, -1):
        for i in range(k):
            if system[i, k] != 0.0:
                add_row(answer, i, -system[i, k], answer, k)
    return smallest
