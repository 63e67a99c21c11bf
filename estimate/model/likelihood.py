"""A model's likelihood for a sample: what the fast path needs, and the robust path behind it."""

import numpy as np
import symengine as se

from estimate.kernels.dense import aligned_zeros, padded
from estimate.kernels.density import WIDE_START, Measurement
from estimate.kernels.solver import FORWARD, STATE, VARIABLE
from estimate.kernels.verdict import Verdict
from estimate.model.assembler import Formulas
from estimate.model.definition import EstimationOptions
from estimate.model.diagnosis import explain
from estimate.model.expressions import Expression, dated
from estimate.model.model import Model
from estimate.model.planning import plan_solution
from estimate.model.statespace import NO_LOADING, StateSpace, split_variance

STATIONARY, WIDE, DIFFUSE = 1, 2, 3  # Dynare's lik_init


class Likelihood:
    """Each call overwrites the working memory, so threads must not share a Likelihood."""

    def __init__(
        self, model: Model, sample: np.ndarray, options: EstimationOptions, start: np.ndarray
    ) -> None:
        self.model, self.sample, self.options = model, sample, options
        self.observed = np.array([model.variables.index(name) for name in model.observables])
        self.first_date = (1 - len(sample)) / 2 if options.prefilter else float(options.first_obs)
        self.engine = model.new_engine(model.vector_as_given())
        self.engine.anchor_at(start)
        self.engine.linearize(start)

        order = np.argsort(np.isnan(sample).argmin(axis=0), kind="stable")
        layout = plan_solution(
            self.engine, self.observed[order].tolist(), options.lik_init == STATIONARY
        )
        self.plan = layout.plan
        stderr, correlations = self._noise_registers(order)
        self.measurement = Measurement(
            np.ascontiguousarray(sample[:, order]),
            _growing_counts(~np.isnan(sample[:, order])),
            options.presample,
            options.lik_init,
            Formulas(self._offsets(order)).reading(self.engine.lowered.named),
            self.first_date,
            layout.observed,
            layout.scales,
            stderr,
            correlations,
            layout.start_terms,
            layout.start_weights,
        )
        self.scratch = aligned_zeros(1, max(self._scratch_size(), self.engine.scratch.size))
        self._offset_formulas = Formulas(self._offsets(np.arange(len(order))))

    def robust(self, values: np.ndarray) -> tuple[float, Verdict]:
        """The log-likelihood by QZ and the square-root filter."""
        verdict, space = self.state_space(values)
        if space is None:
            return -np.inf, verdict
        value = space.log_likelihood()
        return (value, Verdict.OK) if np.isfinite(value) else (-np.inf, Verdict.SINGULAR_FORECAST)

    def state_space(self, values: np.ndarray) -> tuple[Verdict, StateSpace | None]:
        verdict, solution = self.model.try_solve(self.engine, values)
        if solution is None:
            return verdict, None
        values = self.engine.registers[: len(values)]
        if not self.model.error_cov.is_valid(values):
            return Verdict.SHOCK_COVARIANCE, None
        constant, slope = self._offset_formulas(solution._values).reshape(2, -1)
        offset = constant + np.outer(self.first_date + np.arange(len(self.sample)), slope)
        if not np.isfinite(offset).all():
            return Verdict.NO_STEADY_STATE, None
        size = len(solution.law.mean)
        if self.options.lik_init == WIDE:
            cov, diffuse = WIDE_START * np.eye(size), np.empty((size, 0))
        else:
            cov, diffuse = split_variance(solution.law)
        if self.options.lik_init == STATIONARY:
            if (abs(diffuse[self.observed]) > NO_LOADING).any():
                return Verdict.NONSTATIONARY, None
            diffuse = diffuse[:, :0]
        return Verdict.OK, StateSpace(
            solution,
            self.observed,
            offset,
            slope,
            self.sample - offset,
            self.model.error_cov.at(values),
            cov,
            diffuse,
            self.options.presample,
        )

    def explain(self, verdict: Verdict) -> str:
        """The cause of the verdict that `robust` or `state_space` has just given."""
        if verdict == Verdict.NONSTATIONARY:
            return (
                "an observable has a unit root, so the filter has no stationary start. Observe "
                "growth rates, or give `estimation` the option diffuse_filter."
            )
        if verdict == Verdict.SINGULAR_FORECAST:
            return (
                "the forecast covariance is singular: the model predicts a combination of the "
                "observables without error. Drop an observable, or add a measurement error."
            )
        return explain(self.engine, verdict)

    def _offsets(self, order: np.ndarray) -> list[Expression]:
        """The observables' constants, then their slopes."""
        definition, zero = self.model.definition, se.Integer(0)
        names = [definition.observables[i] for i in order]
        levels = [se.log(dated(name)) if definition.loglinear else dated(name) for name in names]
        slopes = [se.sympify(definition.observation_trends.get(name, zero)) for name in names]
        return ([zero] * len(names) if self.options.prefilter else levels) + slopes

    def _noise_registers(self, order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        shocks, errors = self.model.shock_cov, self.model.error_cov
        pairs = errors.correlations.copy()
        pairs[:, :2] = len(shocks.stderr) + np.argsort(order)[pairs[:, :2]]
        stderr = np.concatenate([shocks.stderr, errors.stderr[order]])
        return stderr, np.concatenate([shocks.correlations, pairs])

    def _scratch_size(self) -> int:
        """An upper bound on what the solver and the filters take."""
        blocks, (periods, n) = self.plan.blocks, self.sample.shape
        drivers = padded(self.plan.shocks + blocks[-1, STATE] + n) + 16
        block, _, forward = np.diff(blocks[:, [VARIABLE, STATE, FORWARD]], axis=0).max(axis=0) + 16
        table = (2 * blocks[-1, VARIABLE] + drivers) * drivers
        wide = drivers + forward
        return int(table + block * (block + 2 * wide) + 16 * wide**2 + periods * padded(n))


def _growing_counts(present: np.ndarray) -> np.ndarray:
    """How many observables each period has, for as long as they are the first and none leaves."""
    counts = present.sum(axis=1)
    first_ones = (present == (np.arange(present.shape[1]) < counts[:, None])).all(axis=1)
    regular = first_ones & (np.diff(counts, prepend=0) >= 0)
    return counts[: len(counts) if regular.all() else regular.argmin()].astype(np.intp)
