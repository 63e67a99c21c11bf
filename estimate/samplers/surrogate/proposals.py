"""The four proposals of the surrogate sampler, compiled.

Each writes a candidate u' and returns c, such that accepting with probability
min(1, exp(c) p(u') / p(u)) leaves the posterior p invariant. With q the mixture, and a component k
drawn by its responsibility r_k(u):

    INDEPENDENCE  u' is drawn from q                          c = log q(u) - log q(u')
    WALK          u' - u is normal, shaped like component k   c = log r_k(u') - log r_k(u)
    HMC           Hamiltonian Monte Carlo on k's surrogate s  c = that, plus s(u) - s(u')
    SWITCH        the same, while k turns into another, j     c = that, with r_j and s_j at u'

A switch moves in the standard coordinates that both components share, and blends their forces
step by step (Neal 2005). So it crosses between modes of unlike shapes, with no valley in its way.

A trajectory first passes its own Metropolis test, so it is reversible with respect to exp(s);
this is delayed acceptance (Christen and Fox 2005). If it fails, c is -inf and p is not evaluated.

Where p far exceeds exp(s), as in a lobe that the warm-up missed, a long trajectory is seldom
accepted. So the chance of a short one grows with the excess, log p + log r_k - s - ceiling. The
excess at u' needs p(u'), so the caller adds the log ratio of the two chances to c.
"""

import math
from typing import NamedTuple

import numpy as np

from estimate.kernels.compiler import kernel, step
from estimate.kernels.lanes import WIDTH, Lanes, Matrix, load, spread, store, view
from estimate.samplers.mixture import DEGREES_OF_FREEDOM
from estimate.samplers.surrogate.network import KNEE, LONGEST, OFFSET

HMC, INDEPENDENCE, WALK, SWITCH = range(4)
STEP_SIZE, TRAJECTORY, WALK_SCALE = range(3)  # what is tuned: a leapfrog step, a trajectory, a walk
COMPONENT, CAUTION, JITTER, SLACK, CHI_SQUARE, NORMALS = range(6)  # a step's random numbers
MOST_STEPS = 24
REIN = 0.1  # of a tilt: a quadratic term that holds an explorer within about 6 s.d.
SWITCH_TIME = 3.0
SHORT = 0.3  # of a long trajectory


class Shapes(NamedTuple):
    """The mixture and its networks, by component.

    Every product is a row times a matrix, whose rows are padded to whole Lanes.
    """

    weights: np.ndarray
    log_heights: np.ndarray
    centres: np.ndarray
    scales: np.ndarray  # standard deviations
    covariances: np.ndarray
    cholesky: np.ndarray  # U, with U'U the covariance
    whitening: np.ndarray  # its inverse
    levels: np.ndarray
    ceilings: np.ndarray
    warp: np.ndarray
    mixing: np.ndarray
    bias: np.ndarray
    ridges: np.ndarray
    margins: np.ndarray
    curves: np.ndarray
    mixing_back: np.ndarray  # transposes
    ridges_back: np.ndarray
    cholesky_back: np.ndarray


class Work(NamedTuple):
    """Working memory, with d parameters, r ridges and k components."""

    excess: np.ndarray  # (1,), at the start of the last trajectory
    component: np.ndarray  # (1,), that of the last proposal
    shares: np.ndarray  # (k,)
    velocity: np.ndarray  # (d,), as are the next six
    tilt: np.ndarray  # the slope that an explorer adds to s
    position: np.ndarray
    force: np.ndarray
    gradient: np.ndarray
    first: np.ndarray
    second: np.ndarray
    mixed: np.ndarray  # as long as the bias
    bent: np.ndarray  # (r,)
    sums: np.ndarray  # (1, the longest padded row)


@kernel
def propose(
    shapes: Shapes,
    work: Work,
    tuning: np.ndarray,
    move: int,
    random: np.ndarray,
    point: np.ndarray,
    height: float,
    candidate: np.ndarray,
) -> float:
    before = _log_mixture(shapes, work, point)
    k = _pick(shapes.weights if move == INDEPENDENCE else work.shares, random[COMPONENT])
    share, work.component[0] = work.shares[k], k
    _product(work, random[NORMALS:], shapes.cholesky[k], work.velocity)
    if move == INDEPENDENCE:
        stretch = math.sqrt(DEGREES_OF_FREEDOM / random[CHI_SQUARE])
        _move(shapes.centres[k], stretch, work.velocity, candidate)
        return before - _log_mixture(shapes, work, candidate)
    correction = 0.0
    if move == WALK:
        _move(point, tuning[WALK_SCALE], work.velocity, candidate)
    else:
        _move(point, 0.0, work.velocity, candidate)
        start = surrogate(shapes, work, k, candidate)
        work.excess[0] = height + math.log(share) - start - shapes.ceilings[k]
        duration = tuning[TRAJECTORY] * random[JITTER]
        if random[CAUTION] < chance_of_short(work.excess[0]):
            duration *= SHORT
        steps = min(int(duration / tuning[STEP_SIZE]) + 1, MOST_STEPS)
        step_size = min(duration / steps, tuning[STEP_SIZE])
        end, kinetic_change = _leapfrog(shapes, work, k, candidate, steps, step_size)
        if not end - start - kinetic_change + random[SLACK] > 0.0:
            return -np.inf
        correction = start - end
    _log_mixture(shapes, work, candidate)
    return correction + math.log(max(work.shares[k], 1e-300) / share)


@kernel
def switch(
    shapes: Shapes,
    work: Work,
    tuning: np.ndarray,
    random: np.ndarray,
    point: np.ndarray,
    candidate: np.ndarray,
) -> float:
    _log_mixture(shapes, work, point)
    k, weights = _pick(work.shares, random[COMPONENT]), shapes.weights
    share, uniform = work.shares[k], random[CAUTION] * (1 - weights[k])
    j = _pick(weights, uniform)
    if j >= k:
        j = _pick(weights, uniform + weights[k])
    _move(point, -1.0, shapes.centres[k], work.first)
    _product(work, work.first, shapes.whitening[k], work.position)
    for i in range(len(point)):
        work.velocity[i] = random[NORMALS + i]
    duration = SWITCH_TIME * random[JITTER]
    steps = min(int(duration / tuning[STEP_SIZE]) + 1, MOST_STEPS)
    step_size = min(duration / steps, tuning[STEP_SIZE])
    start = end = kinetic_change = 0.0
    for count in range(steps + 1):
        for i in range(len(point)):
            work.force[i] = 0.0
        if count < steps:
            height = _pull(shapes, work, k, 1 - count / steps, candidate)
            start = height if count == 0 else start
        if count > 0:
            end = _pull(shapes, work, j, count / steps, candidate)
        kick = step_size if 0 < count < steps else step_size / 2
        for i in range(len(point)):
            kinetic_change += kick * work.force[i] * (work.velocity[i] + kick * work.force[i] / 2)
            work.velocity[i] += kick * work.force[i]
        if count < steps:
            _move(work.position, step_size, work.velocity, work.position)
    # The volume that the change of coordinates gains, and the chances of choosing j and k.
    odds = shapes.log_heights[k] - shapes.log_heights[j]
    odds += math.log((1 - weights[k]) / (1 - weights[j]))
    if not end - start - kinetic_change + odds + random[SLACK] > 0.0:
        return -np.inf
    _log_mixture(shapes, work, candidate)
    return start - end + math.log(max(work.shares[j], 1e-300) / share)


@kernel
def surrogate_at(shapes: Shapes, work: Work, k: int, point: np.ndarray) -> float:
    return surrogate(shapes, work, k, point)


@step
def _pull(shapes: Shapes, work: Work, k: int, weight: float, point: np.ndarray) -> float:
    """Place `point` in component k, add its share of the force, and return s + level there."""
    _product(work, work.position, shapes.cholesky[k], point)
    _move(point, 1.0, shapes.centres[k], point)
    height = surrogate(shapes, work, k, point)
    _product(work, work.gradient, shapes.cholesky_back[k], work.first)
    _move(work.force, weight, work.first, work.force)
    return height + shapes.levels[k]


@step
def chance_of_short(excess: float) -> float:
    return 0.5 + 0.45 * math.tanh(excess / 2)


@step
def _leapfrog(
    shapes: Shapes, work: Work, k: int, point: np.ndarray, steps: int, step_size: float
) -> tuple[float, float]:
    """Leapfrog in place, from a known gradient. Returns s at the end, and the kinetic gain."""
    height = kinetic_change = 0.0
    for count in range(steps + 1):
        kick = step_size if 0 < count < steps else step_size / 2
        _product(work, work.gradient, shapes.covariances[k], work.first)
        for i in range(len(point)):
            kinetic_change += (
                kick * work.gradient[i] * (work.velocity[i] + kick * work.first[i] / 2)
            )
            work.velocity[i] += kick * work.first[i]
        if count < steps:
            _move(point, step_size, work.velocity, point)
            height = surrogate(shapes, work, k, point)
    return height, kinetic_change


@step
def surrogate(shapes: Shapes, work: Work, k: int, point: np.ndarray) -> float:
    """The function s of network.py. Its gradient is left in `work.gradient`."""
    size, warp, margins = len(point), shapes.warp[k], shapes.margins[k]
    warped, stretch, mixed, bent = work.first, work.second, work.mixed, work.bent
    height, curves = 0.0, shapes.curves[k]
    for i in range(size):
        a = (point[i] - shapes.centres[k, i]) / shapes.scales[k, i]
        root = math.sqrt(a * a + KNEE)
        inverse = 1 / root
        even, odd = 2 * (root - OFFSET), a * (1 - 2 * inverse)
        even_slope, odd_slope = 2 * a * inverse, 1 - 2 * KNEE * inverse * inverse * inverse
        if curves[0, i] != 0.0:
            curve, curve_slope = _curve(curves[0, i], curves[1, i], curves[2, i], a)
            warped[i], stretch[i] = a + warp[1, i] * curve, 1 + warp[1, i] * curve_slope
            height += margins[0, i] * a + margins[1, i] * even + margins[2, i] * curve
            own_slope = margins[1, i] * even_slope + margins[2, i] * curve_slope
        else:
            warped[i] = a + warp[0, i] * even + warp[1, i] * odd
            stretch[i] = 1 + warp[0, i] * even_slope + warp[1, i] * odd_slope
            height += margins[0, i] * a + margins[1, i] * even + margins[2, i] * a * odd
            own_slope = margins[1, i] * even_slope + margins[2, i] * (odd + a * odd_slope)
        work.gradient[i] = margins[0, i] + own_slope
        tilt = work.tilt[i]
        if tilt != 0.0:
            height += tilt * a - REIN * abs(tilt) * a * odd
            work.gradient[i] += tilt - REIN * abs(tilt) * (odd + a * odd_slope)
    _product(work, warped, shapes.mixing[k], mixed)
    _move(mixed, 1.0, shapes.bias[k], mixed)
    for j in range(len(bent)):
        root = math.sqrt(mixed[size + j] * mixed[size + j] + KNEE)
        bent[j], mixed[size + j] = 2 * (root - OFFSET), 2 * mixed[size + j] / root
    _product(work, bent, shapes.ridges[k], work.first)
    # Going backwards, `mixed` becomes minus the derivative of s with respect to (y, h, f).
    gates = mixed[size + len(bent) :]
    if not len(gates):
        for i in range(size):
            mixed[i] += work.first[i]
            height -= mixed[i] * mixed[i] / 2
    for i in range(len(gates)):
        root = math.sqrt(1 + gates[i] * gates[i] / 4)
        gate = gates[i] / 2 + root
        z = (mixed[i] + work.first[i]) * gate
        height -= z * z / 2
        mixed[i], gates[i] = z * gate, z * z / (2 * root)
    _product(work, mixed, shapes.ridges_back[k], bent)
    for j in range(len(bent)):
        mixed[size + j] *= bent[j]
    _product(work, mixed, shapes.mixing_back[k], work.first)
    for i in range(size):
        work.gradient[i] = (work.gradient[i] - work.first[i] * stretch[i]) / shapes.scales[k, i]
    return height


@step
def _curve(rate: float, share: float, factor: float, a: float) -> tuple[float, float]:
    """Its value and its slope."""
    grown = math.exp(min(max(rate * a, -LONGEST), LONGEST))
    inverse = 1 / (1 - share + share * grown)
    slope = grown * inverse * inverse * (abs(rate * a) < LONGEST)
    return factor * ((grown - 1) * inverse / rate - a), factor * (slope - 1)


@step
def _log_mixture(shapes: Shapes, work: Work, point: np.ndarray) -> float:
    """log q, up to a constant. The responsibilities are left in `work.shares`."""
    shares, top, total = work.shares, -np.inf, 0.0
    for k in range(len(shares)):
        _move(point, -1.0, shapes.centres[k], work.first)
        _product(work, work.first, shapes.whitening[k], work.second)
        distance = 0.0
        for i in range(len(point)):
            distance += work.second[i] * work.second[i]
        fall = (DEGREES_OF_FREEDOM + len(point)) / 2 * math.log1p(distance / DEGREES_OF_FREEDOM)
        shares[k] = shapes.log_heights[k] - fall
        top = max(top, shares[k])
    for k in range(len(shares)):
        shares[k] = math.exp(shares[k] - top)
        total += shares[k]
    for k in range(len(shares)):
        shares[k] /= total
    return top + math.log(total)


@step
def _pick(chances: np.ndarray, uniform: float) -> int:
    for k in range(len(chances) - 1):
        uniform -= chances[k]
        if uniform < 0.0:
            return k
    return len(chances) - 1


@step
def _move(origin: np.ndarray, length: float, direction: np.ndarray, out: np.ndarray) -> None:
    for i in range(len(out)):
        out[i] = origin[i] + length * direction[i]


@step
def _product(work: Work, row: np.ndarray, matrix: np.ndarray, out: np.ndarray) -> None:
    """out = row @ matrix, three Lanes at a time. Further entries of `row` are ignored."""
    m, sums, last = view(matrix), view(work.sums), matrix.shape[1] - WIDTH
    for j in range(0, m.cols, 3 * WIDTH):
        k, n = min(j + WIDTH, last), min(j + 2 * WIDTH, last)
        left = middle = right = spread(0.0)
        for i in range(0, m.rows - 3, 4):
            weights = spread(row[i]), spread(row[i + 1]), spread(row[i + 2]), spread(row[i + 3])
            left += _four_rows(weights, m, i, j)
            middle += _four_rows(weights, m, i, k)
            right += _four_rows(weights, m, i, n)
        for i in range(m.rows - m.rows % 4, m.rows):
            left += spread(row[i]) * load(m, i, j)
            middle += spread(row[i]) * load(m, i, k)
            right += spread(row[i]) * load(m, i, n)
        store(sums, 0, j, left)
        store(sums, 0, k, middle)
        store(sums, 0, n, right)
    for j in range(len(out)):
        out[j] = sums[0, j]


@step
def _four_rows(weights: tuple[Lanes, Lanes, Lanes, Lanes], m: Matrix, i: int, j: int) -> Lanes:
    a, b, c, d = weights
    return a * load(m, i, j) + b * load(m, i + 1, j) + c * load(m, i + 2, j) + d * load(m, i + 3, j)
