"""Fisher's information, from the same evaluations that give a gradient by finite differences.

The log-likelihood is a sum over forecast errors v with standard deviations s, and minus its Hessian
is near the sum of (∇v ∇v' + 2 ∇s ∇s') / s². The priors add their own curvature,
which is diagonal.
"""

import numpy as np

from estimate.posterior.density import Density

PRIOR_STEP = 1e3  # in steps of the gradient, since second differences lose more to rounding


def evaluate_about(
    density: Density, centre: np.ndarray, steps: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """The log density and the status at `centre`, then a step along each axis; and the information.

    That is None unless the compiled filter has answered at all of these points.
    """
    points = np.vstack([centre, centre + np.diag(steps)])
    found = density.with_forecasts(points)
    if found is None:
        prior, likelihood, codes = density.at_many(points, True)
        return prior + likelihood, codes, None
    values, codes, forecasts = found
    errors, sds = forecasts[0]
    # A series that misfits curves more steeply in its s than the model expects.
    misfit = np.maximum(np.mean((errors / sds) ** 2, axis=0), 1.0)
    slopes = forecasts[1:]
    slopes -= forecasts[0]
    slopes *= np.array([1 / sds, np.sqrt(2 * misfit) / sds])
    slopes = slopes.reshape(len(steps), -1)
    information = slopes @ slopes.T / np.outer(steps, steps)
    information += np.diag(_prior_curvature(density, centre, PRIOR_STEP * steps))
    return values, codes, information if np.isfinite(information).all() else None


def _prior_curvature(density: Density, centre: np.ndarray, steps: np.ndarray) -> np.ndarray:
    moves = np.diag(steps)
    middle, *sides = density.log_priors(np.vstack([centre, centre + moves, centre - moves]))
    with np.errstate(invalid="ignore"):
        falls = 2 * middle - np.reshape(sides, (2, -1)).sum(axis=0)
    return np.where(np.isfinite(falls), falls, 0.0).clip(0) / steps**2
