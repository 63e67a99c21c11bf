"""The Hessian at a mode, in parts that can run side by side, and its regularisation.

With steps h_i along the axes, the forward difference

    f(x + h_i + h_j) - f(x + h_i) - f(x + h_j) + f(x)

is averaged with its mirror image, which cancels the third derivatives. At the edge of a -inf
region the steps point away from it, and the forward difference stands alone. Where the density
jumps, as under a constraint that binds at times, the differences are those of the smooth piece on
which the mode lies. That piece still has a slope there, since the mode is at one of its ends.
"""

import numpy as np

from estimate.samplers.modes import Mode
from estimate.samplers.states import Counted, State, Task, new_state

DROP = 1e-3  # the second difference that a step should give: far above rounding, yet local
LONGEST = 0.1  # step, in prior standard deviations
FLAT = 1e-3  # curvature, relative to the prior's, below which a direction counts as flat
CONCERNED = 0.1  # a parameter's share of a regularised direction
PRESSED = 0.05  # the share of a parameter's precision that comes from the slope
PART, MOST_PARTS = 300, 32  # evaluations in one, about; and their number


def new_hessian(density: Counted, end: State) -> list[State]:
    """Its parts, each with some of the rows."""
    size, names = len(end["point"]), ("point", "log_density", "scale", "finds", "replaces")
    common = {name: end[name] for name in names} | {"differences": np.zeros((size, size))}
    common["smooth"] = np.array(int(not density.has_jumps))
    _choose_steps(density, common)
    count = min(size**2 // PART + 1, MOST_PARTS)
    return [
        new_state(Task.HESSIAN, end["stream"], len(rows), rows=rows, **common)
        for rows in (np.arange(first, size, count) for first in range(count))
    ]


def differentiate(density: Counted, state: State) -> None:
    """Fill in the next row."""
    row = int(state["rows"][state["step"]])
    axes, single = np.diag(state["steps"]), state["rises"]
    both = _rises(density, state, axes[row] + axes[: row + 1])
    sides = both - single[:, [row]] - single[:, : row + 1]
    mean = np.nansum(sides, axis=0) / np.maximum(np.isfinite(sides).sum(axis=0), 1)
    state["differences"][row, : row + 1] = state["differences"][: row + 1, row] = mean
    state["step"] += 1


def assembled(parts: list[State]) -> list[State]:
    """Whole Hessians, from their finished parts in order."""
    wholes: list[State] = []
    for part in parts:
        if part["rows"][0] == 0:
            wholes.append(part)
        else:
            wholes[-1]["differences"] += part["differences"]
    return wholes


def _rises(density: Counted, state: State, moves: np.ndarray) -> np.ndarray:
    """f(x + move) - f(x) and f(x - move) - f(x), shape (2, moves); NaN where f is -inf."""
    values = density.about(state["point"], np.concatenate([moves, -moves])).reshape(2, -1)
    return np.where(np.isfinite(values), values - state["log_density"], np.nan)


def _choose_steps(density: Counted, state: State) -> None:
    steps = _steps_for(density, state)
    rises = _rises(density, state, np.diag(steps))
    blocked = np.isnan(rises[0])
    state["steps"] = np.where(blocked, -steps, steps)
    state["rises"] = np.where(blocked, rises[::-1], rises)


def _steps_for(density: Counted, state: State) -> np.ndarray:
    """Steps whose two differences add up to about DROP."""
    scale = state["scale"]
    steps = 0.1 * LONGEST * scale
    for _ in range(4):
        rises = np.nan_to_num(_rises(density, state, np.diag(steps)))
        found = abs(rises.sum(axis=0)) if density.has_jumps else abs(rises).sum(axis=0)
        change = np.sqrt(DROP / np.where(found > 0, found, 100 * DROP))
        steps = np.clip(steps * change, 1e-7 * scale, LONGEST * scale)
    return steps


def mode_of(state: State, reported: np.ndarray) -> Mode:
    """The mode that a whole Hessian has measured.

    Against an edge the density still has a slope g, and falls off like an exponential, whose
    variance is 1/g². So gg' joins the precision, and the parameters concerned count as regularised.
    """
    steps, (ahead, behind) = state["steps"], state["rises"]
    at_edge = np.isnan(behind)
    one_sided = ahead - np.diag(state["differences"]) / 2
    slope = np.nan_to_num(np.where(at_edge, one_sided, (ahead - behind) / 2 * state["smooth"]))
    curvature = np.outer(slope, slope) - state["differences"]
    pressed = at_edge | (slope**2 > PRESSED * abs(curvature.diagonal()))
    covariance, regularised = regularised_inverse(
        curvature / np.outer(steps, steps), state["scale"]
    )
    concerned = tuple(np.flatnonzero(regularised | pressed).tolist())
    height, finds = float(state["log_density"]), int(state["finds"])
    return Mode(state["point"], height, covariance, concerned, reported, finds)


def regularised_inverse(precision: np.ndarray, scale: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A positive definite inverse, and a mask of the parameters that needed regularising.

    In units of the prior's `scale`, a flat or negative eigenvalue is replaced by its magnitude,
    and by no less than one: along that direction the posterior is no wider than the prior.
    """
    units = np.outer(scale, scale)
    values, vectors = np.linalg.eigh(precision * units)
    bad = values < FLAT
    shares = vectors[:, bad] ** 2
    concerned = (shares >= np.minimum(CONCERNED, shares.max(axis=0))).any(axis=1)
    values = np.where(bad, np.maximum(np.abs(values), 1.0), values)
    return (vectors / values) @ vectors.T * units, concerned
