"""One iteration toward a local maximum: BFGS with finite differences, or Fisher scoring.

BFGS (Nocedal and Wright 2006, algorithm 6.1) learns the curvature a direction at a time, from the
prior's variances. Where the target gives Fisher's information, each iteration starts from that
instead, and only the last few updates correct it. That takes a third to a seventh as many. A run
that stalls, as against an edge, goes on without it.

A gradient costs d evaluations and a trial step one, so the line search is thorough.
"""

import numpy as np

from estimate.samplers.states import Counted, State

DIFFERENCE = 1e-5  # of a gradient, in standard deviations
LONGEST_STEP = 2.0  # in prior standard deviations
STALL = 1e-4  # in log density
STAND_OFF = 4e-3  # the same on the way to an edge, very near which only QZ can solve a model
MEMORY = 8  # updates that correct the information
DAMPING = 0.02  # in prior precisions: the least that is added to the information


def arrays(point: np.ndarray, scale: np.ndarray) -> dict:
    return {
        "point": point,
        "scale": scale,  # of the prior
        "log_density": -np.inf,
        "restarted_at": -np.inf,
        "free": np.ones(len(point), np.int64),  # 0 holds a parameter still
        "gradient": np.zeros_like(point),
        "inverse": np.diag(scale**2),  # of minus the Hessian
        "learned": np.diag(scale**2),  # the last inverse from the information, or at the stall
        "scoring": 0,  # whether the inverse rests on the information at this point
        "pairs": np.empty((0, 2, len(point))),  # the last moves, and the gradient's fall in each
    }


def begin(density: Counted, state: State, point: np.ndarray, value: float) -> None:
    state["point"], state["log_density"][...] = point, value
    state["gradient"], information = _slopes(density, state)
    _score(state, information)


def iterate(density: Counted, state: State) -> bool:
    """Move along the quasi-Newton direction. False if that has stalled."""
    before, old_gradient = float(state["log_density"]), state["gradient"]
    direction = state["free"] * (state["inverse"] @ old_gradient)
    move, after, is_blocked = _line_search(density, state, direction)
    if is_blocked and after - before < STAND_OFF:
        return False
    if after > before:
        state["point"], state["log_density"][...] = state["point"] + move, after
        state["gradient"], information = _slopes(density, state)
        pair = np.array([[move, state["free"] * (old_gradient - state["gradient"])]])
        is_steep = after - before > len(move) / 2
        state["pairs"] = pair[:0] if is_steep else np.concatenate([state["pairs"], pair])[-MEMORY:]
        state["inverse"] = _updated(state["inverse"], *pair[0])
        _score(state, information)
    return after - before > STALL


def foreseen_gain(state: State) -> float:
    """Of all further iterations. BFGS alone knows the curvature too poorly to tell."""
    gradient = state["gradient"]
    return gradient @ state["inverse"] @ gradient / 2 if state["scoring"] else np.inf


def rough_log_mass(state: State) -> float:
    """Laplace's approximation, with the curvature that has been learned."""
    return float(state["log_density"] + np.linalg.slogdet(2 * np.pi * state["learned"])[1] / 2)


def restart(density: Counted, state: State) -> None:
    """Forget the curvature, and hold still each parameter that presses against a -inf region."""
    nudges = np.diag(1e-2 * state["scale"] * np.sign(state["gradient"]))
    free = np.isfinite(density(state["point"] + nudges))
    if state["restarted_at"] == -np.inf:  # later, some parameters have no variance
        state["learned"] = state["inverse"]
    state["inverse"] = np.diag(free * state["scale"] ** 2)
    state["restarted_at"][...], state["scoring"][...] = state["log_density"], 0


def _slopes(density: Counted, state: State) -> tuple[np.ndarray, np.ndarray | None]:
    """The gradient and any information. Differences are forward, unless that point is rejected."""
    point, scale = state["point"], state["scale"]
    steps = DIFFERENCE * np.clip(np.sqrt(np.abs(np.diag(state["inverse"]))), 1e-3 * scale, scale)
    if state["restarted_at"] == -np.inf:
        values, information = density.along_axes(point, steps)
    else:
        values, information = density(point + np.diag(steps)), None
    if (blocked := ~np.isfinite(values)).any():
        steps[blocked] *= -1
        values[blocked] = density(point + np.diag(steps)[blocked])
    slopes = np.where(np.isfinite(values), (values - state["log_density"]) / steps, 0.0)
    return state["free"] * slopes, information


def _score(state: State, information: np.ndarray | None) -> None:
    """Invert the information, damped until its step is not too long."""
    state["scoring"][...] = information is not None
    if information is None:
        return
    units, damping = state["free"] * state["scale"], DAMPING
    values, vectors = np.linalg.eigh(information * np.outer(units, units))
    values, slopes = values.clip(0), (units * state["gradient"]) @ vectors
    while np.abs(vectors @ (slopes / (values + damping))).max() > LONGEST_STEP:
        damping *= 2
    inverse = (vectors / (values + damping)) @ vectors.T * np.outer(units, units)
    for move, change in state["pairs"]:
        inverse = _updated(inverse, move, change)
    state["inverse"] = state["learned"] = inverse


def _line_search(
    density: Counted, state: State, direction: np.ndarray
) -> tuple[np.ndarray, float, bool]:
    """Halve or double the step while that helps, then try the top of a parabola.

    Returns the move, the height there, and whether a longer one is rejected.
    """
    reach = np.abs(direction / state["scale"]).max()
    values = {0.0: float(state["log_density"])}
    if not 0 < reach < np.inf:
        return direction, values[0.0], False

    def height(length: float) -> float:
        if length not in values:
            values[length] = density.at(state["point"] + length * direction)
        return values[length]

    length = min(1.0, LONGEST_STEP / reach)
    while height(length) <= values[0.0] or height(length / 2) > height(length):
        length /= 2
        if length * reach < 1e-9:
            return direction, values[0.0], False
    while 2 * length * reach <= LONGEST_STEP and height(2 * length) > height(length):
        length *= 2
    if np.isfinite(values.get(2 * length, np.nan) + height(length / 2)):
        near, far = height(length) - height(length / 2), height(length) - height(2 * length)
        if near + far > 0:
            height(length * (1 + (4 * near - far) / (8 * near + 4 * far)))
    best = max(values, key=values.__getitem__)
    return best * direction, values[best], values.get(2 * length) == -np.inf


def _updated(inverse: np.ndarray, move: np.ndarray, change: np.ndarray) -> np.ndarray:
    """The BFGS update, skipped where the density is not concave along the move."""
    curvature, image = move @ change, inverse @ change
    if not curvature > 0:
        return inverse
    cross = np.outer(move, image)
    stretch = 1 + change @ image / curvature
    return inverse + (stretch * np.outer(move, move) - cross - cross.T) / curvature
