"""The Chandrasekhar recursions: a Kalman filter that carries the change in G, and never G itself.

In the terms of `estimate.kernels.stacked`, the change has a low rank,

    G(t - cycle) - G(t) = W' J W,    J diagonal, with entries +1 and -1,

and keeps it for as long as both periods observe the same things (Morf, Sidhu and Kailath 1974;
Herbst 2015). A period updates the factor L by W, and multiplies W by M', at a cost of order k² a
row in place of k³. An observable that joins adds its row of L to W with the sign +1, and one that
leaves adds it with -1. A stationary start is an endless past with no data, so there W starts empty
and every observable joins. The cycle is one period, or that of the gaps in mixed-frequency data.

Columns beyond those of w hold a covariance with some other variable. See `kernels.wide_start`.
"""

import math
from typing import NamedTuple

import numpy as np

from estimate.kernels.compiler import step
from estimate.kernels.dense import (
    add_symmetric,
    add_transposed_product,
    clear,
    copy,
    mirror,
    padded,
    set_row,
    squared_norm,
    take,
    window,
)
from estimate.kernels.innovations import FilterRecord, Schedule, condition, factor_of, factorise
from estimate.kernels.lanes import WIDTH, Lanes, Matrix, load, spread, store
from estimate.kernels.stacked import Form, advance, find_panels

Strip = tuple[Lanes, Lanes, Lanes]
Columns = tuple[int, int, int]
SETTLED = 1e-22  # a change in G, against the smallest forecast variance, that cannot matter


class Outset(NamedTuple):
    """Where the recursions begin. G(period) - G(period + 1) is W' J W, and what the data bring."""

    period: int
    mean: Matrix  # (1, columns)
    cov: Matrix  # (n + k, columns) G
    variances: Matrix  # (1, columns) the largest that went into G, which bound its rounding errors
    change: Matrix  # (rank, columns) W
    signs: Matrix  # (1, rank) J
    observed: bool  # whether W already holds what the data of this period bring
    turn: Matrix  # multiplies the further columns of L in each period


@step
def chandrasekhar_filter(
    outset: Outset,
    mean: Matrix,
    cov: Matrix,
    form: Form,
    schedule: Schedule,
    record: FilterRecord,
    scratch: Matrix,
) -> bool:
    """Filter up to `schedule.stop`. False if a forecast variance is too small.

    `mean` becomes that of w(stop). If periods remain, `cov` goes from the outset's G to G(stop).
    """
    first, stop, cycle, seen = outset.period, schedule.stop, schedule.cycle, schedule.seen
    n, size, cols, further = form.data.cols, form.loading.cols, mean.cols, outset.turn.rows
    capacity = outset.change.rows + schedule.rank + n
    now, scratch = take(scratch, 1 + capacity, cols)  # the mean, above W
    ahead, scratch = take(scratch, 1 + capacity, cols)
    signs, scratch = take(scratch, 3, capacity)  # J, above room for `_downdate`
    turn_panels, scratch = find_panels(outset.turn, scratch)
    copy(now, outset.mean)
    rank, smallest = 0, np.inf
    for t in range(first, stop):
        factor, carried, begins = factor_of(record, t), schedule.carried[t], t - cycle < first
        before = t if begins else t - cycle
        earlier, order = factor_of(record, before), schedule.order[before]
        old = seen[before] if outset.observed or not begins else 0
        # An empty W changes only L's last bits. Stored runs have those in their first period.
        moving = carried if rank or t == first else 0
        if begins:
            clear(factor)
            copy(window(factor, n, 0, 1, cols), outset.variances)
            factorise(factor, outset.cov, order, carried)
        elif further:
            _turn_further(factor, earlier, outset.turn, turn_panels)
            earlier = factor
        else:  # `_downdate` writes the rows above these
            still = n + 1 - moving
            copy(window(factor, moving, 0, still, cols), window(earlier, moving, 0, still, cols))
        change = window(now, 1, 0, rank, cols)
        for j in range(moving):
            if j == old:  # W is complete; the observables that were not seen need a copy
                copy(ahead, change)
                change = window(ahead, 0, 0, rank, cols)
            _downdate(factor, earlier, j, order[j], change, signs)
        kept = old if begins else schedule.kept[t]
        if kept < old:
            _reorder(factor, schedule.leaving[t], carried, scratch)
            rank = _append(now, signs, rank, window(factor, kept, 0, old - kept, cols), -1.0)
        if kept < seen[t]:
            if not begins:
                _reorder(factor, schedule.order[t], carried, scratch)
            rank = _append(now, signs, rank, window(factor, kept, 0, seen[t] - kept, cols), 1.0)
        sd = condition(now, record, form.data, schedule, t)
        if np.isnan(sd):
            return False
        advance(ahead, window(now, 0, 0, 1 + rank, size), form.loading, form.panels)
        copy(window(ahead, 0, padded(size), 0, 0), window(now, 0, padded(size), 1 + rank, further))
        now, ahead, smallest = ahead, now, min(smallest, sd)
        if t == first:
            for i in range(outset.change.rows):
                row = window(outset.change, i, 0, 1, cols)
                rank = _append(now, signs, rank, row, outset.signs[0, i])
        change, negligible = window(now, 1, 0, rank, size), SETTLED * smallest * smallest
        if now[1, 0] ** 2 <= negligible < np.inf and squared_norm(change) <= negligible:
            rank = 0
        elif rank and stop < form.data.rows and (stop - t - 1) % cycle == 0:
            for i in range(rank):
                set_row(ahead, i, -signs[0, i], change, i)
            add_symmetric(cov, window(ahead, 0, 0, rank, size), change)
    copy(mean, window(now, 0, 0, 1, cols))
    mirror(window(cov, 0, 0, n, n), 0)
    return True


@step
def _turn_further(factor: Matrix, earlier: Matrix, turn: Matrix, panels: Matrix) -> None:
    """Copy a factor, with its further columns multiplied by `turn`."""
    rows, left = factor.rows, factor.cols - turn.rows
    copy(factor, window(earlier, 0, 0, rows, left))
    further = window(earlier, 0, left, rows, turn.rows)
    advance(window(factor, 0, left, rows, turn.rows), further, turn, panels)


@step
def _append(now: Matrix, signs: Matrix, rank: int, rows: Matrix, sign: float) -> int:
    """Add rows to W, and return its new rank."""
    copy(window(now, 1 + rank, 0, rows.rows, rows.cols), rows)
    for i in range(rank, rank + rows.rows):
        signs[0, i] = sign
    return rank + rows.rows


@step
def _reorder(factor: Matrix, order: np.ndarray, count: int, scratch: Matrix) -> None:
    """Take the observables in another order, by way of their rows of G."""
    n = len(order)
    cov, scratch = take(scratch, n, factor.cols)
    add_transposed_product(cov, window(factor, 0, 0, count, n), factor)
    factorise(factor, cov, order, count)


@step
def _downdate(
    factor: Matrix, earlier: Matrix, j: int, c: int, change: Matrix, signs: Matrix
) -> None:
    """Zero column c of W, and keep l'l - W' J W, by a hyperbolic Householder reflection.

    Before, l is row j of `earlier`. Afterwards it is row j of `factor`.
    """
    old, lost, other = earlier[j, c], 0.0, 0.0
    for i in range(change.rows):
        entry = change[i, c]
        signs[1, i], signs[2, i] = entry, entry * signs[0, i]
        lost += entry * signs[0, i] * entry
        if factor.cols > WIDTH:  # two sums overlap in time; small models keep their stored digits
            lost, other = other, lost
    new = math.sqrt(old * old - (lost + other))
    over_new, over_sum = spread(1.0 / new), spread(1.0 / (old + new))
    last = padded(factor.cols) - WIDTH
    for p in range(0, factor.cols, 3 * WIDTH):  # three Lanes at a time, with the last repeated
        lanes = p, min(p + WIDTH, last), min(p + 2 * WIDTH, last)
        before = _load(earlier, j, lanes)
        after = _scaled(before, spread(old))
        for i in range(change.rows):
            after = _less(after, spread(signs[2, i]), _load(change, i, lanes))
        after = _scaled(after, over_new)
        _store(factor, j, lanes, after)
        shift = _scaled(
            (before[0] + after[0], before[1] + after[1], before[2] + after[2]), over_sum
        )
        for i in range(change.rows):
            _store(change, i, lanes, _less(_load(change, i, lanes), spread(signs[1, i]), shift))


@step
def _load(m: Matrix, i: int, lanes: Columns) -> Strip:
    return load(m, i, lanes[0]), load(m, i, lanes[1]), load(m, i, lanes[2])


@step
def _store(m: Matrix, i: int, lanes: Columns, strip: Strip) -> None:
    store(m, i, lanes[0], strip[0])
    store(m, i, lanes[1], strip[1])
    store(m, i, lanes[2], strip[2])


@step
def _scaled(strip: Strip, weight: Lanes) -> Strip:
    return strip[0] * weight, strip[1] * weight, strip[2] * weight


@step
def _less(strip: Strip, weight: Lanes, other: Strip) -> Strip:
    return strip[0] - weight * other[0], strip[1] - weight * other[1], strip[2] - weight * other[2]
