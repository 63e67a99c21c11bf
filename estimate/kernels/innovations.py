"""What the compiled filters share: conditioning on a period's data, and a check of the result.

In the terms of `estimate.kernels.stacked`, each filter finds in each period a factor L: the first
rows of G's Cholesky factor, with the observables taken in the period's own order. Row j turns the
forecast error of the j-th observable into an innovation of unit variance, and is the gain on it.
"""

import math
from typing import NamedTuple

import numpy as np

from estimate.kernels.compiler import step
from estimate.kernels.dense import add_row, clear, reserve, set_row, take, transpose, window
from estimate.kernels.lanes import WIDTH, Matrix, load, spread, store, total

LOG_TWO_PI = math.log(2 * math.pi)
# Rounding errors grow as forecast variances shrink beside the variances that they were found from,
# and as the innovations grow, whose mean square is one where the model fits.
TRUSTED_SHARE, TRUSTED_MEAN_SQUARE = 1e-4, 10.0  # within these, the answer needs no check
SMALLEST_SHARE = 1e-9  # below this, the filter gives up
LARGEST_AMPLIFICATION = 1e6  # of the unit roundoff, in the relative error that the check expects
FRESH_ERRORS = 0.02  # the ordinary filter's are new in each period, so they largely cancel

Span = tuple[int, int, int]  # the first period; the ordinary filter's first; the last + 1
SUM, SQUARES, COUNT, DOUBTS = range(4)  # the columns of FilterRecord.tally


class Schedule(NamedTuple):
    """What each period observes, and which filter serves it. `likelihoods.schedule` plans it."""

    order: np.ndarray  # (periods, n) the observables, with those that are observed first
    seen: np.ndarray  # (periods,) how many those are
    presample: int
    forecasts: np.ndarray  # (2, periods, n) the filters leave each forecast error and its s.d. here
    # The rest is for the Chandrasekhar recursions, which compare each period with an earlier one.
    stop: int  # the first period that they leave to the ordinary filter
    cycle: int  # how many periods earlier
    kept: np.ndarray  # (periods,) how many observables both periods have
    leaving: np.ndarray  # (periods, n) an order with those first, and then the ones that are lost
    carried: np.ndarray  # (periods,) how many are ever observed at this point of the cycle
    rank: int  # the number of observables that join or leave, in all


class FilterRecord(NamedTuple):
    factors: Matrix  # for each period n rows of L, and then the variances that bound its rounding
    innovations: Matrix  # (periods, n)
    tally: Matrix  # (1, 4) -2 log density; squared innovations; their number; the small pivots


@step
def new_record(data: Matrix, cols: int, scratch: Matrix) -> tuple[FilterRecord, Matrix]:
    factors, scratch = reserve(scratch, data.rows * (data.cols + 1), cols)
    innovations, scratch = reserve(scratch, data.rows, data.cols)
    tally, scratch = take(scratch, 1, 4)
    return FilterRecord(factors, innovations, tally), scratch


@step
def factor_of(record: FilterRecord, t: int) -> Matrix:
    rows = record.innovations.cols + 1
    return window(record.factors, t * rows, 0, rows, record.factors.cols)


@step
def factorise(factor: Matrix, cov: Matrix, order: np.ndarray, count: int) -> None:
    """The first `count` rows of L, from the observables' rows of G."""
    for j in range(count):
        c = order[j]
        for lane in range(0, cov.cols, WIDTH):
            row = load(cov, c, lane)
            for i in range(j):
                row = row - spread(factor[i, c]) * load(factor, i, lane)
            store(factor, j, lane, row)
        set_row(factor, j, 1.0 / math.sqrt(factor[j, c]), factor, j)


@step
def condition(
    mean: Matrix, record: FilterRecord, data: Matrix, schedule: Schedule, t: int
) -> float:
    """Update the mean by the period's data, and add their density to the tally.

    Returns the smallest standard deviation of a forecast error, or nan if one is too small.
    """
    factor, tally, seen = factor_of(record, t), record.tally, schedule.seen[t]
    determinant, squares, smallest = 1.0, 0.0, np.inf
    for j in range(seen):
        c = schedule.order[t, j]
        sd, variance = factor[j, c], factor[data.cols, c]
        if not sd * sd > TRUSTED_SHARE * variance:
            if not sd * sd > SMALLEST_SHARE * abs(variance):
                return np.nan
            tally[0, DOUBTS] += 1.0
        error = data[t, c] - mean[0, c]
        schedule.forecasts[0, t, j], schedule.forecasts[1, t, j] = error, sd
        innovation = record.innovations[t, j] = error / sd
        add_row(mean, 0, innovation, factor, j)
        determinant *= sd
        squares += innovation * innovation
        smallest = min(smallest, sd)
    tally[0, SQUARES] += squares
    tally[0, COUNT] += seen
    if t >= schedule.presample:
        tally[0, SUM] += seen * LOG_TWO_PI + 2.0 * math.log(determinant) + squares
    return smallest


@step
def checked_density(
    record: FilterRecord, loading: Matrix, schedule: Schedule, span: Span, scratch: Matrix
) -> float:
    """The log density of those periods, or nan unless rounding has left it about nine digits."""
    tally = record.tally
    value, count = -0.5 * tally[0, SUM], tally[0, COUNT]
    if tally[0, DOUBTS] == 0.0 and tally[0, SQUARES] <= TRUSTED_MEAN_SQUARE * count:
        return value
    sensitivity = _sensitivity(record, loading, schedule, span, scratch)
    return value if sensitivity < LARGEST_AMPLIFICATION * (abs(value) + count) else np.nan


@step
def _sensitivity(
    record: FilterRecord, loading: Matrix, schedule: Schedule, span: Span, scratch: Matrix
) -> float:
    """How far the log density moves when every G(t) errs by the variances recorded with it.

    An error E in G(t) adds r' E r / 2 through the innovations, where r(t) is the derivative of the
    log density by the mean of w(t). The smoother's backward recursion gives it (Koopman and
    Shephard 1992). The error also moves the logarithm of each pivot.
    """
    k, size, n = loading.rows, loading.cols, record.innovations.cols
    transition, scratch = take(scratch, size + 1, size)  # from w(t) to w(t+1)
    r, scratch = take(scratch, 1, size)
    earlier, scratch = take(scratch, 1, size)
    transpose(window(transition, 0, n, size, k), loading)
    first, ordinary, stop = span
    sensitivity = 0.0
    for t in range(stop - 1, first - 1, -1):
        factor, squares, shares = factor_of(record, t), spread(0.0), 0.0
        for j in range(schedule.seen[t] - 1, -1, -1):
            c, explained = schedule.order[t, j], spread(0.0)
            for lane in range((size - 1) & -WIDTH, -1, -WIDTH):
                explained += load(factor, j, lane) * load(r, 0, lane)
            precision = 1.0 / factor[j, c]
            r[0, c] = (record.innovations[t, j] - total(explained)) * precision
            shares += factor[n, c] * precision * precision
        for lane in range(0, size, WIDTH):
            squares += load(r, 0, lane) * load(r, 0, lane) * load(factor, n, lane)
        sensitivity += (abs(total(squares)) + shares) * (FRESH_ERRORS if t >= ordinary else 1.0)
        clear(earlier)
        for lane in range(n & -WIDTH, size, WIDTH):
            even = odd = spread(0.0)
            for i in range(0, size, 2):
                even += spread(r[0, i]) * load(transition, i, lane)
                odd += spread(r[0, i + 1]) * load(transition, i + 1, lane)
            store(earlier, 0, lane, even + odd)
        r, earlier = earlier, r
    return sensitivity
