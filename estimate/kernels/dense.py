"""Dense linear algebra on small padded matrices, in scratch memory.

Every routine writes whole Lanes, so it also writes the columns from `cols` up to `padded(cols)`.
A destination is therefore a matrix from `take`, or a window that ends where its parent does or at
a multiple of eight columns. Blocks that stand side by side start at `padded` offsets.
"""

import numpy as np

from estimate.kernels.compiler import step
from estimate.kernels.lanes import WIDTH, Lanes, Matrix, frame, load, spread, store, total

Tile = tuple[Lanes, Lanes, Lanes, Lanes]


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
    """Tiles of four rows by sixteen columns, or eight, each summed in registers.

    The last tile repeats the last row where it has too few of its own.
    """
    zero, last = spread(0.0), a.rows - 1
    for p in range(0, a.rows, 4):
        q, r, s = min(p + 1, last), min(p + 2, last), min(p + 3, last)
        for j in range(0, b.cols, 2 * WIDTH):
            left = _load_tile(out, p, q, r, s, j) if add else (zero, zero, zero, zero)
            if j + WIDTH < b.cols:
                right = _load_tile(out, p, q, r, s, j + WIDTH) if add else (zero, zero, zero, zero)
                for k in range(a.cols):
                    column = spread(a[p, k]), spread(a[q, k]), spread(a[r, k]), spread(a[s, k])
                    left = _add_outer(left, column, load(b, k, j))
                    right = _add_outer(right, column, load(b, k, j + WIDTH))
                _store_tile(out, p, q, r, s, j + WIDTH, right)
            else:
                for k in range(a.cols):
                    column = spread(a[p, k]), spread(a[q, k]), spread(a[r, k]), spread(a[s, k])
                    left = _add_outer(left, column, load(b, k, j))
            _store_tile(out, p, q, r, s, j, left)


@step
def _load_tile(m: Matrix, p: int, q: int, r: int, s: int, j: int) -> Tile:
    return load(m, p, j), load(m, q, j), load(m, r, j), load(m, s, j)


@step
def _store_tile(m: Matrix, p: int, q: int, r: int, s: int, j: int, tile: Tile) -> None:
    store(m, p, j, tile[0])
    store(m, q, j, tile[1])
    store(m, r, j, tile[2])
    store(m, s, j, tile[3])


@step
def _add_outer(tile: Tile, column: Tile, row: Lanes) -> Tile:
    return (
        tile[0] + column[0] * row,
        tile[1] + column[1] * row,
        tile[2] + column[2] * row,
        tile[3] + column[3] * row,
    )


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
