"""The proposal of the default sampler: for each mode, a Student t and a surrogate of its part."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from estimate.samplers.mixture import Mixture
from estimate.samplers.modes import Mode
from estimate.samplers.states import State, new_streams
from estimate.samplers.surrogate import fit
from estimate.samplers.surrogate.network import Network, curves_for, normal_network

EVEN_SHARE = 0.1  # of the weight
OWNED = 0.02  # the least responsibility for a point that enters a component's fit
LEAST_POINTS = 20  # for each parameter, to fit a component
CLOSE = 0.3  # a surrogate whose errors have this spread is left as it is
FAR_ABOVE = 4.0  # in log density


class Surrogate(NamedTuple):
    network: Network
    level: float  # log p + log r is about s + level
    ceiling: float  # and seldom above s + ceiling


@dataclass(frozen=True)
class Components:
    mixture: Mixture
    surrogates: tuple[Surrogate, ...]

    @classmethod
    def of_modes(cls, modes: Sequence[Mode], rng: np.random.Generator) -> "Components":
        mixture = Mixture.of_modes(modes).evened(EVEN_SHARE)
        surrogates = (
            Surrogate(normal_network(correlation, rng), mode.log_density, math.inf)
            for mode, correlation in zip(modes, mixture.correlations, strict=True)
        )
        return cls(mixture, tuple(surrogates))

    @classmethod
    def unpack(cls, state: State) -> "Components":
        networks = map(Network._make, zip(*Network.unpack(state), strict=True))
        surrogates = map(Surrogate, networks, state["levels"], state["ceilings"])
        return cls(Mixture.unpack(state), tuple(surrogates))

    def pack(self) -> State:
        networks, levels, ceilings = zip(*self.surrogates, strict=True)
        stacked = Network(*map(np.array, zip(*networks, strict=True))).pack()
        heights = {"levels": np.array(levels), "ceilings": np.array(ceilings)}
        return self.mixture.pack() | stacked | heights

    def following(
        self, before: Sequence[Mode], modes: Sequence[Mode], rng: np.random.Generator
    ) -> "Components":
        """From those for the modes `before`. A new mode starts as Laplace has it."""
        places = {mode.point.tobytes(): k for k, mode in enumerate(before)}
        fresh = Components.of_modes(modes, rng)
        rows = [places.get(m.point.tobytes(), len(before) + k) for k, m in enumerate(modes)]
        surrogates = self.surrogates + fresh.surrogates
        mixture = self.mixture.joined(fresh.mixture, 0.5).part(rows)
        return Components(mixture, tuple(surrogates[row] for row in rows))

    def matched(self, modes: Sequence[Mode]) -> "Components | None":
        """In the order of these modes of a similar posterior, if each has one component."""
        rows = self.mixture.owners(np.array([mode.point for mode in modes]))
        if sorted(rows) != list(range(len(self.surrogates))):
            return None
        surrogates = []
        for mode, k in zip(modes, rows, strict=True):
            network, level, ceiling = self.surrogates[k]
            rise = mode.log_density - level - network(self._standard(k, mode.point[None]))[0]
            surrogates.append(Surrogate(network, level + rise, ceiling + rise))
        return Components(self.mixture.part(rows), tuple(surrogates))

    def refitted(
        self, draws: np.ndarray, ess: float, exact: bool, bounds: np.ndarray
    ) -> "Components":
        """The t's follow the draws, and so do the weights if the draws are `exact`."""
        old, new = self.mixture, self.mixture.refitted(draws, ess)
        new = new.evened(EVEN_SHARE) if exact else replace(new, weights=old.weights)
        shifts, stretches = (new.centres - old.centres) / old.scales, new.scales / old.scales
        surrogates = []
        for k, (network, level, ceiling) in enumerate(self.surrogates):
            curves = curves_for(bounds, new.centres[k], new.scales[k])
            rebased, origin = network.rebased(shifts[k], stretches[k], curves), 0 * shifts[[k]]
            rise = (network(shifts[[k]]) - rebased(origin))[0]
            surrogates.append(Surrogate(rebased, level + rise, ceiling + rise))
        return Components(new, tuple(surrogates))

    def fits(self, trials: np.ndarray, latest: np.ndarray, rng: np.random.Generator) -> list[State]:
        """A fit for each component that has enough trials, and that the latest did not bear out."""
        some = 500 * len(self.surrogates) ** 2
        tasks, errors = [], [each for _, each in self._errors(latest[:: len(latest) // some + 1])]
        log_shares, size = self.mixture.log_responsibilities(trials[:, :-1]), trials.shape[1] - 1
        for k, stream in enumerate(new_streams(rng, len(self.surrogates))):
            owned = log_shares[k] > math.log(OWNED)
            is_close = (
                len(errors[k]) > 20 and np.ptp(np.quantile(errors[k], [0.05, 0.95])) < 3 * CLOSE
            )
            if owned.sum() >= LEAST_POINTS * size and not is_close:
                standard = self._standard(k, trials[owned, :-1])
                values = trials[owned, -1] + log_shares[k, owned]
                network, correlation = self.surrogates[k].network, self.mixture.correlations[k]
                task = fit.new_fit(stream, network, standard, values, correlation)
                tasks.append(task | {"component": np.array(k)})
        return tasks

    def with_fits(self, states: list[State]) -> "Components":
        fitted = {int(state["component"]): Surrogate(*fit.result_of(state)) for state in states}
        return replace(
            self, surrogates=tuple(fitted.get(*pair) for pair in enumerate(self.surrogates))
        )

    def news(self, trials: np.ndarray) -> np.ndarray:
        """The points that lie far higher than the surrogates foresaw, the furthest first."""
        points, errors = map(np.concatenate, zip(*self._errors(trials), strict=True))
        far = np.count_nonzero(errors > np.median(errors) + FAR_ABOVE) if len(errors) else 0
        return points[np.argsort(-errors)[:far]]

    def spread(self, places: np.ndarray, modes: np.ndarray, count: int) -> np.ndarray:
        """At least `count` walkers, shared out by the root of the weights, with one for each mode.

        Rows are (point, value). Walkers stay where they are, and new ones start at the `modes`.
        """
        shares = np.sqrt(self.mixture.weights)
        quotas = np.ceil(count * shares / shares.sum() - 1e-9).astype(int)
        owners = self.mixture.owners(places[:, :-1])
        groups = (
            np.vstack([places[owners == k], np.tile(modes[k], (quota, 1))])[:quota]
            for k, quota in enumerate(quotas)
        )
        return np.concatenate(list(groups))

    def _errors(self, trials: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each component, all but its lowest trials, and log p + log r - s - level at them."""
        log_shares = self.mixture.log_responsibilities(trials[:, :-1])
        owners, errors = log_shares.argmax(axis=0), []
        for k, (network, level, _) in enumerate(self.surrogates):
            points, values = trials[owners == k, :-1], (trials[:, -1] + log_shares[k])[owners == k]
            high = values > (fit.floor_of(values, points.shape[1]) if len(values) else 0)
            points, values = points[high], values[high]
            errors.append((points, values - level - network(self._standard(k, points))))
        return errors

    def _standard(self, k: int, points: np.ndarray) -> np.ndarray:
        return (points - self.mixture.centres[k]) / self.mixture.scales[k]
