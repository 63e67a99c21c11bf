"""The Chandrasekhar recursions for a start that is not the stationary one, such as lik_init=2.

In the terms of `estimate.kernels.stacked`, let the states have the covariance P where the
stationary one is P₀. Formally they are then the stationary states plus δ ~ N(0, Σ), Σ = P - P₀.
The stationary filter's innovations are v = Xδ + N(0, I), and so (de Jong 1991)

    log density = the stationary filter's - log|I + Σ X'X| / 2 + v'X (I + Σ X'X)⁻¹ Σ X'v / 2.

X(t) comes as further columns of the factor L, those of the covariance Φ(t) of w(t) with δ. With A
the states' own transition, Φ(t) A - Φ(t+1) has the low rank of G's change, and the same left
factor. So the further columns are multiplied by A in each period, and otherwise ride along.
"""

import math

import numpy as np

from estimate.kernels.chandrasekhar import Outset, chandrasekhar_filter
from estimate.kernels.compiler import step
from estimate.kernels.dense import (
    add_row,
    add_symmetric,
    copy,
    mirror,
    multiply,
    padded,
    reserve,
    solve,
    take,
    transpose,
    window,
)
from estimate.kernels.innovations import (
    COUNT,
    FilterRecord,
    Schedule,
    checked_density,
    factor_of,
    new_record,
)
from estimate.kernels.lanes import Matrix
from estimate.kernels.restart import factor_change
from estimate.kernels.stacked import Form, predict_cov

SMALLEST_PIVOT = 1e-6  # of I + Σ X'X
LARGEST_CANCELLATION = 100.0  # of the stationary filter's log density, beside the answer
ROWS_AT_A_TIME = 64  # of X, so that they stay in the first cache


@step
def corrected_density(
    first: int,
    mean: Matrix,
    previous: Matrix,
    stationary: Matrix,
    unit_roots: int,
    form: Form,
    schedule: Schedule,
    scratch: Matrix,
) -> float:
    """The log density of the data from period `first` on, or nan where it cannot be trusted.

    `mean` is that of w(first). The states' blocks of `previous` and `stationary` are P and P₀.
    """
    k, size, periods = form.loading.rows, form.loading.cols, form.data.rows
    n, cols = size - k, padded(size) + k
    cov, scratch = take(scratch, size, cols)
    variances, scratch = take(scratch, 1, cols)
    moving, scratch = take(scratch, 1, cols)
    turn, scratch = take(scratch, k, k)
    copy(moving, mean)
    predict_cov(cov, stationary, form, 0, scratch)
    transpose(window(cov, 0, padded(size), size, k), form.loading)
    transpose(turn, window(form.loading, 0, n, k, k))
    for i in range(size):
        variances[0, i] = cov[i, i]
    found, change, signs = True, window(variances, 0, 0, 0, cols), variances
    if unit_roots:  # G grows along them
        following, scratch = take(scratch, size, size)
        mirror(window(cov, 0, 0, size, size), 0)
        predict_cov(following, cov, form, 0, scratch)
        found, change, signs, scratch = factor_change(
            cov, following, variances, 2 * unit_roots + 2, cols, scratch
        )
    outset = Outset(first, moving, cov, variances, change, signs, False, turn)
    record, scratch = new_record(form.data, cols, scratch)
    if not (found and chandrasekhar_filter(outset, moving, cov, form, schedule, record, scratch)):
        return np.nan
    base = checked_density(record, form.loading, schedule, (first, periods, periods), scratch)

    gram, scratch = take(scratch, k, padded(k) + 1)  # [X'X | X'v]
    excess, scratch = take(scratch, k, size)  # Σ, in the states' columns
    system, scratch = take(scratch, k, padded(k) + 1)
    _sum_squares(window(gram, 0, 0, k, k), record, schedule, first, scratch)
    for i in range(k):
        gram[i, padded(k)] = moving[0, padded(size) + i]
        add_row(excess, i, 1.0, previous, n + i)
        add_row(excess, i, -1.0, stationary, n + i)
    multiply(system, window(excess, 0, n, k, k), gram)
    for i in range(k):
        system[i, i] += 1.0
    if not solve(system) > SMALLEST_PIVOT:
        return np.nan
    value = base
    for i in range(k):
        value += 0.5 * (gram[i, padded(k)] * system[i, padded(k)] - math.log(system[i, i]))
    trusted = abs(base) < LARGEST_CANCELLATION * (abs(value) + record.tally[0, COUNT])
    return value if trusted else np.nan


@step
def _sum_squares(
    gram: Matrix, record: FilterRecord, schedule: Schedule, first: int, scratch: Matrix
) -> None:
    """X'X, from the last columns of the recorded factors."""
    k, factors = gram.rows, record.factors
    periods, n, left = record.innovations.rows, record.innovations.cols, factors.cols - gram.rows
    part, scratch = reserve(scratch, ROWS_AT_A_TIME + n, k)
    rows = 0
    for t in range(first, periods):
        copy(
            window(part, rows, 0, n, k), window(factor_of(record, t), 0, left, schedule.seen[t], k)
        )
        rows += schedule.seen[t]
        if rows >= ROWS_AT_A_TIME or t == periods - 1:
            add_symmetric(gram, window(part, 0, 0, rows, k), window(part, 0, 0, rows, k))
            rows = 0
    mirror(gram, 0)
