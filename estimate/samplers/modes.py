"""Local maxima of the density, and the normal approximations at them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimate.samplers.states import Counted, State


@dataclass(frozen=True)
class Mode:
    """A local maximum at `point`, where `covariance` is the inverse of minus the Hessian.

    `regularised` indexes the parameters in which the Hessian was not negative definite. `reported`
    is the nearby maximum of the density without the Jacobian, which is what papers call the mode,
    or `point` itself if that is far below the highest. `finds` counts the searches that ended here.
    All is unconstrained.
    """

    point: np.ndarray
    log_density: float
    covariance: np.ndarray
    regularised: tuple[int, ...]
    reported: np.ndarray
    finds: int = 0

    @cached_property
    def log_mass(self) -> float:
        """Laplace's approximation to the log of the integral under this mode."""
        return self.log_density + float(np.linalg.slogdet(2 * np.pi * self.covariance)[1]) / 2

    def distances(self, points: np.ndarray) -> np.ndarray:
        """Squared, in standard deviations, of one point or of rows of them."""
        return (((points - self.point) @ self._whitening) ** 2).sum(axis=-1)

    @cached_property
    def _whitening(self) -> np.ndarray:
        return np.linalg.inv(np.linalg.cholesky(self.covariance)).T


def dispersed_starts(
    density: Counted, modes: Sequence[Mode], count: int, spread: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Points about each mode in turn, `spread` times as wide as it is, and their log densities.

    The modes with most mass come first. A point that is rejected, or far lower than the normal
    approximation allows, is drawn again nearer to its mode.
    """
    ranked = sorted(modes, key=lambda mode: -mode.log_mass)
    homes = [ranked[index % len(ranked)] for index in range(count)]
    points = np.array([mode.point for mode in homes])
    values = np.array([mode.log_density for mode in homes])
    factors = np.array([np.linalg.cholesky(mode.covariance) for mode in homes])
    floors = values - spread**2 * (points.shape[1] + 5)
    waiting = np.arange(count)
    for attempt in range(100):
        noise = rng.standard_normal(points[waiting].shape)
        moves = spread * 0.9**attempt * np.einsum("nij,nj->ni", factors[waiting], noise)
        heights = density(points[waiting] + moves)
        good = heights > floors[waiting]
        points[waiting[good]] += moves[good]
        values[waiting[good]] = heights[good]
        if not len(waiting := waiting[~good]):
            break
    return points, values


def pack_modes(modes: Sequence[Mode]) -> State:
    """Under the names that checkpoints store."""
    parameters = np.arange(len(modes[0].point))
    return {
        "peak_points": np.array([mode.point for mode in modes]),
        "peak_log_densities": np.array([mode.log_density for mode in modes]),
        "peak_covariances": np.array([mode.covariance for mode in modes]),
        "peak_faults": np.array([np.isin(parameters, m.regularised) for m in modes], np.int64),
        "peak_modes": np.array([mode.reported for mode in modes]),
        "peak_finds": np.array([mode.finds for mode in modes]),
    }


def modes_of(shared: State) -> tuple[Mode, ...]:
    """Highest first. Format 1 did not count the finds."""
    return tuple(
        Mode(
            point,
            float(shared["peak_log_densities"][index]),
            shared["peak_covariances"][index],
            tuple(np.flatnonzero(shared["peak_faults"][index]).tolist()),
            shared["peak_modes"][index],
            int(shared["peak_finds"][index]) if "peak_finds" in shared else 0,
        )
        for index, point in enumerate(shared.get("peak_points", ()))
    )
