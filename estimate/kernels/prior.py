"""Prior densities, and the map from unconstrained space to their supports.

With z = (x - shift) / scale, every family's log density has the form

    constant + near log z + far log(1 - z) - z^power

where a term whose coefficient or power is zero is left out.
"""

import math

import numpy as np

from estimate.kernels.compiler import step

# Columns of the table that has a row for each estimated parameter.
LOWER, UPPER, SHIFT, SCALE, CONSTANT, NEAR, FAR, POWER = range(8)


@step
def log_prior(table: np.ndarray, x: np.ndarray) -> float:
    total = 0.0
    for i in range(len(table)):
        if not table[i, LOWER] <= x[i] <= table[i, UPPER]:
            return -np.inf
        z, power = (x[i] - table[i, SHIFT]) / table[i, SCALE], table[i, POWER]
        total += table[i, CONSTANT]
        if table[i, NEAR] != 0.0:
            total += table[i, NEAR] * math.log(z)
        if table[i, FAR] != 0.0:
            total += table[i, FAR] * math.log1p(-z)
        if power != 0.0:
            total -= z * z if power == 2.0 else z**power
    return total if np.isfinite(total) else -np.inf


@step
def constrain(table: np.ndarray, x: np.ndarray) -> float:
    """Map x in place: logistic between two bounds, exponential from one. Returns log Jacobian."""
    total = 0.0
    for i in range(len(table)):
        lower, upper, free = table[i, LOWER], table[i, UPPER], x[i]
        if np.isfinite(lower) and np.isfinite(upper):
            odds = math.exp(-abs(free))
            gap = (upper - lower) * odds / (1.0 + odds)
            x[i] = upper - gap if free > 0.0 else lower + gap
            total += math.log(gap / (1.0 + odds))
        elif np.isfinite(lower) or np.isfinite(upper):
            x[i] = lower + math.exp(free) if np.isfinite(lower) else upper - math.exp(free)
            total += free
    return total
