"""The compiled loops: the firm's choice, the value of a policy, and the motion of firms.

Arrays over states have the shape (z, k). A firm weighs two plans, so its choices have the shape
(plan, z, k): the best that it can do within its cash flow, and the best with external funds.
Next year's capital lies `along` the way from the grid point `below` to the next. The same weights
interpolate values and split a mass of firms between the two points (Young 2010).
"""

import math

import numpy as np

from estimate.kernels.compiler import kernel, step

Array = np.ndarray

INTERNAL, EXTERNAL = 0, 1


@kernel
def choose(
    capital: Array,
    profit: Array,
    future: Array,
    costs: tuple[float, float, float, float],
    below: Array,
    along: Array,
    cash: Array,
    worth: Array,
) -> None:
    """Find both plans at every state, given the discounted expected value `future` of (z, k').

    With cash = profit - I - psi I²/2k and k' = (1 - delta) k + I, Appendix E's problem is

        internal:  max  cash + future(k')                              subject to cash >= 0
        external:  max  (1 + lambda1) cash - lambda0 + future(k')      subject to cash <= 0.

    The fixed cost makes `future` non-concave, so the search is global. But each plan's k' rises
    with k, so states are taken in bisection order, and searched only between their neighbours'
    choices (Gordon and Qiu 2018).
    """
    delta, psi, lambda0, lambda1 = costs
    size = capital.size
    for plan in range(2):
        price, fee = (1 + lambda1, lambda0) if plan == EXTERNAL else (1.0, 0.0)
        for z in range(profit.shape[0]):
            chosen = below[plan, z]
            stride = 1 << int(math.log2(size))
            while stride:
                for k in range(stride - 1, size, 2 * stride):
                    first = max(chosen[k - stride] - 1, 0) if k >= stride else 0
                    last = chosen[k + stride] + 1 if k + stride < size else size
                    firm = (capital[k], profit[z, k], delta, psi)
                    best = _search(
                        capital, future[z], first, min(last, size - 2), firm, plan, price
                    )
                    worth[plan, z, k] = best[0] - fee
                    chosen[k], along[plan, z, k], cash[plan, z, k] = best[1:]
                stride //= 2


@step
def _search(
    capital: Array,
    future: Array,
    first: int,
    last: int,
    firm: tuple[float, float, float, float],
    plan: int,
    price: float,
) -> tuple[float, int, float, float]:
    """The best (worth, below, along, cash) on the segments from `first` to `last`.

    `future` is linear on a segment, so the optimum there solves price (1 + psi I/k) = slope, or is
    a corner. One corner is the k' that leaves exactly no cash: financial inactivity.
    A firm that cannot afford the lowest grid point is put there; no solution may have many such.
    """
    k, profit, delta, psi = firm
    kept = (1 - delta) * k
    affordable = kept + 2 * profit / (1 + math.sqrt(1 + 2 * psi * profit / k))
    limit = min(max(affordable, capital[0]), capital[-1])
    floor, ceiling = (limit, capital[-1]) if plan == EXTERNAL else (capital[0], limit)
    best = (-math.inf, first, 0.0, 0.0)
    for j in range(first, last + 1):
        low, high = max(capital[j], floor), min(capital[j + 1], ceiling)
        if low > high:
            continue
        length = capital[j + 1] - capital[j]
        slope = (future[j + 1] - future[j]) / length
        choice = min(max(kept + k * (slope / price - 1) / psi, low), high)
        cash = profit - (choice - kept) * (1 + psi * (choice - kept) / (2 * k))
        if choice == limit and (plan == EXTERNAL or limit >= affordable):
            cash = 0.0
        worth = price * cash + future[j] + slope * (choice - capital[j])
        if worth > best[0]:
            best = (worth, j, (choice - capital[j]) / length, cash)
    return best


@kernel
def follow(
    chain: Array, payoff: Array, below: Array, along: Array, years: int, value: Array, future: Array
) -> None:
    """Apply value = payoff + chain value(k') `years` times; `chain` includes the discount."""
    for _ in range(years):
        _mix(chain, value, future)
        for z in range(value.shape[0]):
            for k in range(value.shape[1]):
                j, share = below[z, k], along[z, k]
                value[z, k] = payoff[z, k] + (1 - share) * future[z, j] + share * future[z, j + 1]


@kernel
def advance(
    arrivals: Array,
    weight: Array,
    below: Array,
    along: Array,
    years: int,
    mass: Array,
    moved: Array,
) -> None:
    """Move the distribution on by `years` (equation 19); `arrivals` is the chain's transpose."""
    for _ in range(years):
        moved[:] = 0.0
        for plan in range(2):
            for z in range(mass.shape[0]):
                for k in range(mass.shape[1]):
                    firms = weight[plan, z, k] * mass[z, k]
                    if firms > 1e-100:  # less would decay into slow subnormal numbers
                        j, share = below[plan, z, k], along[plan, z, k]
                        moved[z, j] += (1 - share) * firms
                        moved[z, j + 1] += share * firms
        _mix(arrivals, moved, mass)


@step
def _mix(matrix: Array, rows: Array, out: Array) -> None:
    """out = matrix @ rows."""
    out[:] = 0.0
    for i in range(matrix.shape[0]):
        for j in range(matrix.shape[1]):
            entry = matrix[i, j]
            for k in range(rows.shape[1]):
                out[i, k] += entry * rows[j, k]
