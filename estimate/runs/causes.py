"""Why chains mix slowly: modes, a boundary, a ridge or a funnel, and in which parameters."""

from collections.abc import Iterator, Sequence

import numpy as np

from estimate.kernels.status import Status
from estimate.runs.convergence import FIRST_CHECK
from estimate.runs.record import RunRecord
from estimate.samplers import Mode, tally
from estimate.samplers.bridge import regions_of
from estimate.text import joined

WORST = 3  # parameters that are explained
UNEVEN = 0.15  # the range across chains of a mode's share of the draws
REJECTED = 0.15  # of the proposals
RIDGE, FUNNEL = 0.75, 0.15  # the shares of variance that another parameter explains
MOST_DRAWS = 2000  # of each chain, that are looked at


def causes(run: RunRecord) -> list[str]:
    """A sentence for each cause that the draws show. A very short run shows none."""
    if run.length < FIRST_CHECK or not run.unconverged:
        return []
    points = run.draws.read("points")[:, :: run.length // MOST_DRAWS + 1]
    names = run.manifest.names
    worst = [names.index(name) for name in run.unconverged[:WORST]]
    found = [*_modes(points, run.modes, names), *_boundary(run, worst)]
    return found or list(_shapes(points, worst, names))  # separate modes would pass for a ridge


def most_different(modes: Sequence[Mode], names: Sequence[str]) -> list[str]:
    """The parameters in which these modes lie furthest apart, in standard deviations."""
    spread = np.sqrt(np.mean([mode.covariance.diagonal() for mode in modes], axis=0))
    gaps = np.ptp([mode.point for mode in modes], axis=0) / spread
    return [names[i] for i in np.argsort(-gaps)[:4] if gaps[i] >= gaps.max() / 2]


def _modes(points: np.ndarray, modes: Sequence[Mode], names: Sequence[str]) -> Iterator[str]:
    regions = regions_of(points, modes)
    shares = [np.bincount(regions.owners(x), minlength=len(modes)) / len(x) for x in points]
    uneven = [m for m, gap in zip(modes, np.ptp(shares, axis=0), strict=True) if gap > UNEVEN]
    if len(uneven) > 1:
        yield (
            f"The chains seldom cross between {len(uneven)} modes, which differ most in "
            f"{joined(most_different(uneven, names))}."
        )


def _boundary(run: RunRecord, worst: list[int]) -> Iterator[str]:
    assert run.checkpoint
    counts = tally(*run.checkpoint.stage.states).statuses
    if (share := counts[1:].sum() / counts.sum()) > REJECTED:
        reason = Status(int(counts[1:].argmax()) + 1).description
        pressed = [run.manifest.names[i] for i in run.highest.regularised or worst]
        yield (
            f"The posterior presses against a boundary, in {joined(pressed)}: the model rejects "
            f"{share:.0%} of the proposals, most as '{reason}'."
        )


def _shapes(points: np.ndarray, worst: list[int], names: Sequence[str]) -> Iterator[str]:
    """Each of the worst parameters against the other that best explains its level or its spread."""
    draws = points.reshape(-1, len(names))
    standard, told = (draws - draws.mean(axis=0)) / (draws.std(axis=0) + 1e-300), set()
    for i in worst if len(names) > 1 else ():
        level, spread = np.zeros((2, len(names)))
        for j in set(range(len(names))) - {i}:
            for y, x in (standard[:, [i, j]].T, standard[:, [j, i]].T):
                rest = _residuals(y, x)
                level[j] = max(level[j], 1 - rest.var())
                spread[j] = max(spread[j], 1 - _residuals(abs(rest), x).var() / abs(rest).var())
        j = int(level.argmax() if level.max() > RIDGE else spread.argmax())
        if (pair := frozenset((i, j))) in told:
            continue
        told.add(pair)
        if level[j] > RIDGE:
            yield f"{names[i]} and {names[j]} lie on a ridge: the data fix only a combination."
        elif spread[j] > FUNNEL:
            yield f"{names[i]} and {names[j]} form a funnel: the spread of one follows the other."


def _residuals(y: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Of a cubic regression."""
    design = np.vander(x, 4)
    return y - design @ np.linalg.lstsq(design, y)[0]
