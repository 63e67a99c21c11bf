"""Call the compiled density, and give the likelihood whatever that leaves undecided."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numba
import numpy as np

from estimate.kernels.dense import aligned_zeros
from estimate.kernels.density import Depth, Parameters, log_density
from estimate.kernels.starts import DIFFUSE
from estimate.kernels.status import Status
from estimate.likelihoods import Likelihood, Problem
from estimate.model.assembler import Formulas
from estimate.posterior.region import Constraint
from estimate.posterior.terms import AddedTerm
from estimate.priors import Priors

_WHOLE, _OK = int(Depth.LIKELIHOOD), float(Status.OK)
_UNSETTLED = (int(Status.UNDECIDED), int(Status.NO_STEADY_STATE))


class Density:
    """The log prior, the log-likelihood and the status, returned apart.

    The second includes the added terms, unless `use_prior` is false. At a rejected point it is
    -inf, whichever part is the cause. Each call overwrites the working memory, so threads must not
    share a Density.
    """

    def __init__(
        self,
        problem: Problem,
        likelihood: Likelihood,
        priors: Priors,
        constraints: Sequence[Constraint],
        values: np.ndarray,
        terms: Sequence[AddedTerm] = (),
    ) -> None:
        self._terms, self._start = terms, values
        self._is_diffuse = problem.options.lik_init == DIFFUSE
        self.rejecting_term: AddedTerm | None = None  # in the last call, if one did
        self._model, self._engine, self._likelihood = problem.model, problem.engine, likelihood
        model, engine = problem.model, problem.engine
        early, late = (
            Formulas([c.margin for c in constraints if c.needs_steady_state == needs])
            for needs in (False, True)
        )
        self._late = late
        self._parameters = Parameters(
            table=priors.table(),
            estimated=np.zeros(len(priors.entries)),
            positions=np.array([model.position[name] for name in priors.names], np.intp),
            values=values.copy(),
            constraints=early.reading(model.position),
            steady_constraints=late.reading(engine.lowered.named),
        )
        scratch = aligned_zeros(1, max(likelihood.scratch_size, engine.scratch.size))
        self._fixed = (self._parameters, engine.program, likelihood.fast_path, scratch)
        self._point, self._result = np.zeros((1, len(priors.entries))), np.zeros((1, 3))

    def at(
        self, point: np.ndarray, unconstrained: bool, use_prior: bool = True, depth: int = _WHOLE
    ) -> tuple[float, float, int]:
        self._point[0] = point
        self._kernel(*self._fixed, self._point, self._result, unconstrained, use_prior, depth)
        prior, likelihood, status = self._result[0].tolist()
        if status != _OK:
            likelihood, status = self._settle(Status(int(status)), use_prior, depth)
            if unconstrained and status == _OK and self._has_new_unit_root():
                likelihood, status = -np.inf, Status.NONSTATIONARY
        if self._terms and status == _OK and use_prior and depth == _WHOLE:
            likelihood, status = self._with_terms(likelihood)
        return prior if math.isfinite(prior) else -np.inf, likelihood, int(status)

    def at_many(
        self, points: np.ndarray, unconstrained: bool
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        points = np.require(points, float, ["C", "W"]).reshape(len(points), self._point.size)
        results = np.empty((len(points), 3))
        if self._terms:  # they read the engine's registers, which hold one point at a time
            undecided = np.arange(len(points))
        else:
            self._kernel(*self._fixed, points, results, unconstrained, True, _WHOLE)
            results[results[:, 2] != _OK, 1] = -np.inf
            undecided = np.flatnonzero(np.isin(results[:, 2], _UNSETTLED))
        for row in undecided:
            results[row] = self.at(points[row], unconstrained)
        prior, likelihood, status = results.T
        return np.where(np.isfinite(prior), prior, -np.inf), likelihood.copy(), status.astype(int)

    def with_forecasts(
        self, points: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
        """At unconstrained points: the log density, the status, and the filter's forecasts.

        These are (point, 2, period, observable): errors, then their standard deviations. They are
        nan at a point that the fast path has not answered. Without a fast path, the result is None.
        """
        if self._likelihood.fast_path is None:
            return None
        schedule = self._likelihood.fast_path.schedule
        values, codes = np.empty(len(points)), np.empty(len(points), int)
        forecasts = np.full((len(points), *schedule.forecasts.shape), np.nan)
        for row, point in enumerate(points):
            schedule.forecasts[...] = 1.0
            prior, likelihood, codes[row] = self.at(point, True)
            values[row] = prior + likelihood
            if self._result[0, 2] == codes[row] == _OK:
                forecasts[row] = schedule.forecasts
        return values, codes, forecasts[:, :, schedule.presample :]

    def log_priors(self, points: np.ndarray) -> np.ndarray:
        """At unconstrained points, with the Jacobian, and heedless of restrictions."""
        results = np.empty((len(points), 3))
        self._kernel(*self._fixed, points, results, True, True, int(Depth.PRIOR))
        return results[:, 0]

    def robust(self, values: np.ndarray) -> tuple[float, Status]:
        """The log-likelihood at a vector of all parameters, by QZ and without the fast path."""
        status, solution = self._model.try_solve(self._engine, values)
        return (-np.inf, status) if solution is None else self._likelihood(solution)

    def _has_new_unit_root(self) -> bool:
        """Under the diffuse start, whether the last point has one that the starting values lack.

        A root within 1e-6 of one counts as such. The likelihood is then a density in one dimension
        fewer, and can be so much higher that this sliver outweighs all the rest of the posterior.
        """
        if not (self._is_diffuse and self._likelihood.fast_path):
            return False
        usual = self._usual_unit_roots
        return self._unit_roots(self._parameters.values) > usual

    @cached_property
    def _usual_unit_roots(self) -> float:
        return self._unit_roots(self._start)

    def _unit_roots(self, values: np.ndarray) -> float:
        solution = self._model.try_solve(self._engine, values)[1]
        space = solution and self._likelihood.state_space(solution)[1]
        return space.diffuse.shape[1] if space else np.inf

    def _with_terms(self, total: float) -> tuple[float, Status]:
        self.rejecting_term = None
        for term in self._terms:
            value, status = term(self._parameters.values)
            if status != Status.OK:
                self.rejecting_term = term
                return -np.inf, status
            total += value
        return total, Status.OK

    def _settle(self, status: Status, use_prior: bool, depth: int) -> tuple[float, Status]:
        engine, values = self._engine, self._parameters.values
        if status == Status.NO_STEADY_STATE and engine.has_reference:
            status = engine.linearize(values)  # tries a homotopy
            if status == Status.OK:
                breached = use_prior and not (self._late(engine.named_values()) > 0).all()
                status = Status.CONSTRAINT if breached else Status.UNDECIDED
        if status != Status.UNDECIDED:
            return -np.inf, status
        if depth != _WHOLE:
            return 0.0, Status.OK
        value, status = self._likelihood.attempt()
        return self.robust(values) if status == Status.UNDECIDED else (value, status)

    @cached_property
    def _kernel(self) -> Callable[..., None]:
        """The machine code itself: Numba's dispatch on these tuples costs more than a call."""
        arguments = (*self._fixed, self._point, self._result, True, True, _WHOLE)
        dispatcher: Any = log_density
        return dispatcher.compile(tuple(map(numba.typeof, arguments)))
