"""The mass of each mode, and so the marginal likelihood, by bridge sampling (Meng and Wong 1996).

Space is divided among the modes. For each region a density q is fitted to the draws in it, and new
points are drawn from q. With l = log p - log q, the region's log mass x solves

    m · mean over draws of σ(x - l - c)  =  n · mean over new points of σ(l - x + c)

where σ is the logistic function, m the effective number of draws, n that of new points, and
c = log(m/n). How long the chains stayed in a region plays no part, so the masses are evidence that
is independent of the chains' shares. No draw meets a q that was fitted to it, which would bias the
result down. The standard error follows Frühwirth-Schnatter (2004).
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, special

from estimate.samplers.mixture import Mixture
from estimate.samplers.modes import Mode

FOLDS = 4
POINTS, LEAST_POINTS = 1000, 100  # new ones at first: in all, and for a mode
# So many times as many are added, until the standard error is below the goal beside each.
BATCHES = (1, 0.02), (3, 0.05), (12, 0.0)
LEAST_DRAWS = 40  # in a region; with fewer, its mass is found by importance sampling
ESS_SHARE = 0.25  # of the draws; it sets weights alone, and a wrong value biases nothing
SKEWS = np.linspace(-0.8, 0.8, 17)


@dataclass(frozen=True)
class Masses:
    """Arrays have an entry for each mode. `error` is the standard error of `log_total`."""

    log_masses: np.ndarray
    log_mass_errors: np.ndarray
    shares: np.ndarray  # of the draws
    share_errors: np.ndarray
    error: float
    evaluations: int

    @property
    def log_total(self) -> float:
        return float(special.logsumexp(self.log_masses))

    @property
    def masses(self) -> np.ndarray:
        return np.exp(self.log_masses - self.log_total)

    @property
    def misplaced(self) -> float:
        """The mass that the draws lack in some modes, beyond three standard errors of both."""
        least = self.masses * np.exp(-3 * self.log_mass_errors)
        least /= (self.masses * np.exp(3 * self.log_mass_errors.clip(0, 1))).sum()
        return float(np.maximum(least - self.shares - 3 * self.share_errors, 0).sum())


def regions_of(points: np.ndarray, modes: Sequence[Mode]) -> Mixture:
    """A mixture whose `owners` divide space among the modes. `points` are (chain, draw, d)."""
    laplace, draws = Mixture.of_modes(modes), points.reshape(-1, points.shape[-1])
    mixture = laplace = replace(laplace, freedom=max(laplace.freedom, draws.shape[1]))
    for _ in range(3 if len(modes) > 1 else 0):
        mixture = mixture.refitted(draws, ESS_SHARE * len(draws)).evened(0.2)
        # A slight mode's component may wander off into the tail of a heavy one.
        strayed = mixture.distances(laplace.centres).diagonal() > draws.shape[1] / 3 + 4
        mixture = replace(
            mixture,
            centres=np.where(strayed[:, None], laplace.centres, mixture.centres),
            covariances=np.where(strayed[:, None, None], laplace.covariances, mixture.covariances),
        )
    return mixture


def shares_of(points: np.ndarray, regions: Mixture) -> tuple[np.ndarray, np.ndarray]:
    """The share of the draws in each region, and its Monte Carlo error."""
    owners = regions.owners(points.reshape(-1, points.shape[-1])).reshape(points.shape[:2])
    inside = [1.0 * (owners == k) for k in range(len(regions.weights))]
    return np.mean(inside, axis=(1, 2)), np.array([_mean_error(each) for each in inside])


def weigh(
    points: np.ndarray,
    log_density: np.ndarray,
    modes: Sequence[Mode],
    evaluate: Callable[[np.ndarray], np.ndarray],
    seed: int,
) -> Masses:
    """From `points` (chain, draw, d) and their `log_density`, which `evaluate` gives at others."""
    rng, regions = np.random.default_rng(seed), regions_of(points, modes)
    draws, (chains, length, size) = points.reshape(-1, points.shape[-1]), points.shape
    owners, folds = regions.owners(draws), np.tile(np.arange(length) * FOLDS // length, chains)
    shares, share_errors = shares_of(points, regions)
    laplace = replace(Mixture.of_modes(modes), freedom=max(8, size))
    parts = [
        _Part(laplace.part([k]), owners == k, draws, log_density.ravel(), folds)
        for k in range(len(modes))
    ]
    effort = np.maximum(shares, laplace.weights)
    counts = np.maximum(POINTS * effort / effort.sum(), LEAST_POINTS).astype(int)
    evaluations = 0
    for factor, goal in BATCHES:
        batches = [part.draw(rng, factor * n) for part, n in zip(parts, counts, strict=True)]
        new, log_q = (np.concatenate(each) for each in zip(*batches, strict=True))
        homes = np.repeat(np.arange(len(parts)), [len(batch[1]) for batch in batches])
        log_ratios, inside = np.full(len(new), -np.inf), regions.owners(new) == homes
        log_ratios[inside] = evaluate(new[inside]) - log_q[inside]
        evaluations += int(inside.sum())
        solved = [part.solve(log_ratios[homes == k]) for k, part in enumerate(parts)]
        log_masses, variances, influences = map(np.array, zip(*solved, strict=True))
        weights = np.maximum(special.softmax(log_masses), shares)  # a poor estimate is often low
        from_points = float(weights**2 @ variances)
        # Each pair of folds enters twice, once in either role, and the two errors go together.
        from_draws = 2 * _mean_error((weights @ influences).reshape(chains, length)) ** 2
        if from_points + from_draws < goal**2 or from_points < from_draws / 4:
            break
    own = [2 * _mean_error(each.reshape(chains, length)) ** 2 for each in influences]
    error = math.sqrt(from_points + from_draws)
    return Masses(log_masses, np.sqrt(variances + own), shares, share_errors, error, evaluations)


class _Part:
    """One region: a density q for each fold, and the log ratios of draws and new points."""

    def __init__(
        self,
        laplace: Mixture,
        inside: np.ndarray,
        draws: np.ndarray,
        log_density: np.ndarray,
        folds: np.ndarray,
    ) -> None:
        self.inside = inside & (inside.sum() >= LEAST_DRAWS)
        self.densities = [
            _Skewed.fitted(laplace, draws[self.inside & (folds != fold)]) for fold in range(FOLDS)
        ]
        log_ratios = log_density.copy()
        for fold, density in enumerate(self.densities):
            rows = self.inside & (folds == fold)
            log_ratios[rows] -= density.log_density(draws[rows])
        self.of_draws, self.of_points = log_ratios[self.inside], np.empty(0)
        counts = np.bincount(folds[self.inside], minlength=FOLDS) + 1e-9
        self.fold_shares = counts / counts.sum()

    def draw(self, rng: np.random.Generator, count: int) -> tuple[np.ndarray, np.ndarray]:
        """New points and their log q. Each fold's q gets the share that it has of the draws."""
        counts = np.round(count * self.fold_shares).astype(int)
        points = [q.draw(rng, n) for q, n in zip(self.densities, counts, strict=True)]
        log_q = [q.log_density(x) for q, x in zip(self.densities, points, strict=True)]
        return np.concatenate(points), np.concatenate(log_q)

    def solve(self, log_ratios: np.ndarray) -> tuple[float, float, np.ndarray]:
        """Add new points. Returns the log mass, its variance from them, and each draw's effect."""
        new = self.of_points = np.concatenate([self.of_points, log_ratios])
        old, influence = self.of_draws, np.zeros(len(self.inside))
        if not np.isfinite(new).any():
            return (
                (float(np.median(old)), 100.0, influence) if len(old) else (-np.inf, 0, influence)
            )
        if not len(old):
            log_mass = float(special.logsumexp(new)) - math.log(len(new))
            return log_mass, float(np.exp(new - log_mass).var()) / len(new), influence
        odds = math.log(ESS_SHARE * len(old) / len(new))

        def imbalance(x: float) -> float:
            of_draws = special.logsumexp(special.log_expit(x - old - odds)) + math.log(ESS_SHARE)
            return float(of_draws - special.logsumexp(special.log_expit(new - x + odds)))

        ends = np.append(old, new.max())
        log_mass = optimize.brentq(imbalance, ends.min() - 50, ends.max() + 50, xtol=1e-6)
        at_draws = special.softmax(special.log_expit(log_mass - old - odds))
        at_points = special.softmax(special.log_expit(new - log_mass + odds))
        influence[self.inside] = (at_draws - 1 / len(old)) * len(influence)
        return log_mass, float(at_points.var()) * len(new), influence


@dataclass(frozen=True)
class _Skewed:
    """A mixture in w = a + skew × (√(a² + 1) - 1), where a is the standardised point."""

    centre: np.ndarray
    scale: np.ndarray
    skew: np.ndarray
    mixture: Mixture

    @classmethod
    def fitted(cls, laplace: Mixture, draws: np.ndarray) -> "_Skewed":
        """Where draws are few, Laplace's approximation gives the correlations, or everything."""
        size = draws.shape[1]
        mixture = replace(laplace, centres=np.zeros((1, size)), covariances=laplace.correlations)
        if len(np.unique(draws[:, 0])) < LEAST_DRAWS / 2:
            return cls(laplace.centres[0], laplace.scales[0], np.zeros(size), mixture)
        centre, scale = draws.mean(axis=0), draws.std(axis=0)
        standard = (draws - centre) / scale
        some = standard[:: len(draws) // 500 + 1]
        fits = [
            np.log(_slope(some, skew)).mean(axis=0) - np.log(_warp(some, skew).std(axis=0))
            for skew in SKEWS
        ]
        skew = SKEWS[np.argmax(fits, axis=0)] * (len(draws) > 200)
        warped, ess = _warp(standard, skew), ESS_SHARE * len(draws)
        mixture = mixture.refitted(warped, ess, 1.0)
        for _ in range(3):
            grown = mixture.grown(warped, ess, 1.0)
            if len(grown.weights) <= len(mixture.weights):
                break
            mixture = grown
        return cls(centre, scale, skew, mixture)

    def log_density(self, points: np.ndarray) -> np.ndarray:
        standard = (points - self.centre) / self.scale
        log_jacobian = np.log(_slope(standard, self.skew) / self.scale).sum(axis=1)
        return self.mixture.log_density(_warp(standard, self.skew)) + log_jacobian

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        shifted, rest = self.mixture.draw(rng, count) + self.skew, 1 - self.skew**2
        return self.centre + self.scale * (shifted - self.skew * np.sqrt(shifted**2 + rest)) / rest


def _warp(standard: np.ndarray, skew: np.ndarray) -> np.ndarray:
    return standard + skew * (np.sqrt(standard**2 + 1) - 1)


def _slope(standard: np.ndarray, skew: np.ndarray) -> np.ndarray:
    return 1 + skew * standard / np.sqrt(standard**2 + 1)


def _mean_error(values: np.ndarray) -> float:
    """The Monte Carlo error of the mean of (chain, draw) values."""
    from arviz_stats.base import array_stats  # slow to import, and workers do not need it

    if not np.ptp(values):
        return 0.0
    with np.errstate(all="ignore"):
        error = float(array_stats.mcse(values, method="mean")) if values.shape[1] > 3 else math.nan
    return error if math.isfinite(error) else float(values.std())
