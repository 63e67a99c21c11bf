"""Call the compiled density, and settle by the robust path what it leaves undecided."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numba
import numpy as np

from estimate.kernels.density import Parameters, Stage, log_density
from estimate.kernels.verdict import Verdict
from estimate.model.assembler import Formulas
from estimate.model.likelihood import Likelihood
from estimate.priors import Priors
from estimate.priors.region import Constraint

_WHOLE, _OK = int(Stage.FILTER), float(Verdict.OK)


class Density:
    """Each call overwrites the working memory, so threads must not share a Density."""

    def __init__(
        self,
        likelihood: Likelihood,
        priors: Priors,
        constraints: Sequence[Constraint],
        values: np.ndarray,
    ) -> None:
        self.likelihood = likelihood
        self.fallbacks = 0  # how many points needed the robust path
        model, named = likelihood.model, likelihood.engine.lowered.named
        early, late = (
            Formulas([c.margin for c in constraints if c.needs_steady_state == needs])
            for needs in (False, True)
        )
        self._late = late
        self.parameters = Parameters(
            priors.table(),
            np.zeros(len(priors.entries)),
            np.array([model.position[name] for name in priors.names], np.intp),
            values.copy(),
            early.reading(model.position),
            late.reading(named),
        )
        self._fixed = (
            self.parameters,
            likelihood.engine.program,
            likelihood.plan,
            likelihood.measurement,
            likelihood.scratch,
        )
        self._point, self._result = np.zeros((1, len(priors.entries))), np.zeros((1, 2))

    def at(
        self, point: np.ndarray, unconstrained: bool, prior: bool = True, last: int = _WHOLE
    ) -> tuple[float, int]:
        """The log density and the verdict, at one point."""
        self._point[0] = point
        self._kernel(*self._fixed, self._point, self._result, unconstrained, prior, last)
        density, verdict = self._result[0].tolist()
        if verdict == _OK:
            return density, 0
        return self._settle(density, Verdict(int(verdict)), prior, last)

    def at_many(self, points: np.ndarray, unconstrained: bool) -> tuple[np.ndarray, np.ndarray]:
        points = np.require(points, float, ["C", "W"]).reshape(len(points), self._point.size)
        results = np.empty((len(points), 2))
        self._kernel(*self._fixed, points, results, unconstrained, True, _WHOLE)
        for row in np.flatnonzero(results[:, 1]):
            if results[row, 1] in (Verdict.UNDECIDED, Verdict.NO_STEADY_STATE):
                results[row] = self.at(points[row], unconstrained)
            else:
                results[row, 0] = -np.inf
        return results[:, 0].copy(), results[:, 1].astype(np.intp)

    def _settle(
        self, density: float, verdict: Verdict, prior: bool, last: int
    ) -> tuple[float, int]:
        engine, values = self.likelihood.engine, self.parameters.values
        if verdict == Verdict.NO_STEADY_STATE and engine.is_anchored:
            verdict = engine.linearize(values)  # tries a homotopy
            if verdict == Verdict.OK:
                breached = prior and not (self._late(engine.named_values()) > 0).all()
                verdict = Verdict.CONSTRAINT if breached else Verdict.UNDECIDED
        if verdict != Verdict.UNDECIDED:
            return -np.inf, int(verdict)
        if last <= Stage.STEADY_STATE:
            return density, 0
        self.fallbacks += 1
        likelihood, verdict = self.likelihood.robust(values)
        return density + likelihood, int(verdict)

    @cached_property
    def _kernel(self) -> Callable[..., None]:
        """The machine code itself: Numba's dispatch on these tuples costs more than a call."""
        arguments = (*self._fixed, self._point, self._result, True, True, _WHOLE)
        dispatcher: Any = log_density
        return dispatcher.compile(tuple(map(numba.typeof, arguments)))
