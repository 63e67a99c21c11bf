"""Plan the compiled filter from the pattern of missing values.

The Chandrasekhar recursions cost in proportion to their rank, and each observable that joins or
leaves adds one to it. So the plan picks the cycle over which the pattern changes least, and the
period from which the ordinary filter is cheaper. It depends on sizes alone, and never on a timing.
"""

import math

import numpy as np

from estimate.kernels.innovations import Schedule
from estimate.kernels.lanes import WIDTH

LONGEST_CYCLE = 12  # annual series in a monthly model


def plan_filter(
    present: np.ndarray, states: int, presample: int, last_stop: int, stationary: bool
) -> Schedule:
    """`present` is (periods, observables). The recursions stop by period `last_stop`.

    Only a stationary start allows a cycle of several periods.
    """
    cycle, stop = 1, last_stop
    if (present[:-1] > present[1:]).any():
        cycles = range(1, LONGEST_CYCLE + 1 if stationary else 2)
        costs = np.array([_costs(present, states, each)[: last_stop + 1] for each in cycles])
        row, stop = map(int, np.unravel_index(costs.argmin(), costs.shape))
        cycle = cycles[row]
    before, ever = _earlier(present, cycle), _ever(present, cycle)
    order, leaving = np.empty((2, *present.shape), np.intp)
    for t, (now, then) in enumerate(zip(present, before, strict=True)):
        last = order[t - cycle] if t >= cycle else np.argsort(~ever[t], kind="stable")
        leaving[t] = last[np.lexsort((~now[last] & then[last], ~then[last]))]
        order[t] = leaving[t][np.argsort(~now[leaving[t]], kind="stable")]
    return Schedule(
        order=order,
        seen=present.sum(axis=1, dtype=np.intp),
        presample=presample,
        forecasts=np.ones((2, *present.shape)),
        stop=stop,
        cycle=cycle,
        kept=(present & before).sum(axis=1, dtype=np.intp),
        leaving=leaving,
        carried=ever.sum(axis=1, dtype=np.intp),
        rank=int((present != before)[:stop].sum()),
    )


def _earlier(present: np.ndarray, cycle: int) -> np.ndarray:
    """What was observed a cycle earlier, which before the sample is nothing."""
    return np.pad(present, ((cycle, 0), (0, 0)))[: len(present)]


def _ever(present: np.ndarray, cycle: int) -> np.ndarray:
    """For each period, what is observed at some time in the same point of the cycle."""
    phases = np.array([present[phase::cycle].any(axis=0) for phase in range(cycle)])
    return phases[np.arange(len(present)) % cycle]


def _costs(present: np.ndarray, k: int, cycle: int) -> np.ndarray:
    """Rough processor cycles for the whole sample, for each period at which the recursions stop."""
    size, seen = k + present.shape[1], present.sum(axis=1)
    lanes = math.ceil(size / WIDTH)
    rank = (present != _earlier(present, cycle)).sum(axis=1).cumsum()
    carried = _ever(present, cycle).sum(axis=1)
    recursions = 0.4 * (rank + 2) * k * lanes + carried * (70 + rank * (4 + 2 * lanes))
    tracking = rank * (0.3 * size + 2) * lanes / cycle  # of G, for the ordinary filter to start on
    ordinary = 300 + 0.4 * k * k + (0.4 * k + 0.25 * size) * k * lanes
    ordinary += seen * (70 + 0.4 * size * lanes)
    costs = np.append(0, (recursions + tracking - ordinary).cumsum()) + ordinary.sum()
    costs[-1] = recursions.sum()
    return costs
