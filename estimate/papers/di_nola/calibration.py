"""Parameters chosen so that moments of the stationary equilibrium hit their targets."""

from collections.abc import Mapping

import numpy as np

from estimate.papers.di_nola.cross_section import CrossSection
from estimate.papers.di_nola.equilibrium import stationary_near
from estimate.papers.di_nola.roots import broyden

_TOLERANCE = 2e-4  # relative to the target
_NUDGE = 0.05


def calibrate(
    start: CrossSection,
    free: tuple[str, ...],
    targets: Mapping[str, float],
    *,
    hours: float | None = None,
) -> CrossSection:
    """Move the `free` parameters, which are positive, until as many moments equal `targets`.

    The search is in logs, on the grid of `start`. Given `hours`, h is fitted as well.
    """
    p, near = start.decisions.parameters, start

    def attempt(point: np.ndarray) -> tuple[np.ndarray, CrossSection]:
        nonlocal near
        trial = p.changed(dict(zip(free, np.exp(point), strict=True)))
        near = stationary_near(trial, near, hours=hours)
        moments = near.moments()
        return np.array([moments[name] / target - 1 for name, target in targets.items()]), near

    point = np.log([getattr(p, name) for name in free])
    errors = attempt(point)[0]
    slopes = [(attempt(point + _NUDGE * unit)[0] - errors) / _NUDGE for unit in np.eye(len(free))]
    goal = f"{' and '.join(free)} to fit {' and '.join(targets)}"
    return broyden(
        attempt, point, np.transpose(slopes), tolerance=_TOLERANCE, longest_step=1.0, goal=goal
    )
