"""Broyden's method, which clears markets and fits moments."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from estimate.errors import SolutionError

Outcome = TypeVar("Outcome")

_MAX_STEPS = 40


def broyden(
    attempt: Callable[[np.ndarray], tuple[np.ndarray, Outcome]],
    start: np.ndarray,
    jacobian: np.ndarray,
    *,
    tolerance: float,
    longest_step: float,
    goal: str,
) -> Outcome:
    """The first outcome of `attempt` whose errors are all within `tolerance` of zero.

    `jacobian` need only be rough: each step corrects it. `goal` names the search if it fails.
    """
    point, (errors, outcome) = start, attempt(start)
    for _ in range(_MAX_STEPS):
        if np.abs(errors).max(initial=0) <= tolerance:
            return outcome
        if not np.isfinite(errors).all():
            raise SolutionError(
                f"The search for {goal} left the region where the model is defined."
            )
        move = -np.linalg.lstsq(jacobian, errors)[0]
        if not move.any():
            break
        move *= min(1, longest_step / np.abs(move).max())
        point, expected = point + move, errors + jacobian @ move
        errors, outcome = attempt(point)
        jacobian = jacobian + np.outer(errors - expected, move) / (move @ move)
    raise SolutionError(
        f"The search for {goal} did not converge: its error is {np.abs(errors).max():.1e}, "
        f"and must be within {tolerance:.0e}."
    )
