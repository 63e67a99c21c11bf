"""The posterior density of a model's estimated parameters."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from estimate.arguments import expect
from estimate.errors import EstimateError, ModelError, PriorError, SolutionError, suggestion
from estimate.kernels.density import Stage
from estimate.kernels.verdict import Verdict
from estimate.model.assembler import Formulas
from estimate.model.likelihood import Likelihood
from estimate.model.model import Model
from estimate.model.solution import Solution
from estimate.model.statespace import StateSpace
from estimate.posterior.density import Density
from estimate.posterior.inputs import (
    DataSource,
    PriorSource,
    data_for,
    options_for,
    priors_for,
    sample_of,
)
from estimate.priors import Prior
from estimate.priors.region import constraints_of

Point: TypeAlias = Mapping[str, float] | pd.Series | ArrayLike | None

FILTER_OPTIONS = ("first_obs", "nobs", "presample", "prefilter", "lik_init")


class Posterior:
    """Prior times likelihood. Data, priors and filter options default to the model's own.

    A point is a vector in the order of `names`, or a mapping in which the parameters left out keep
    their values in `start`. A point that is rejected has density -inf, and `verdict` says why.
    A Posterior has working memory, so each thread needs its own copy.
    """

    def __init__(
        self,
        model: Model,
        data: DataSource = None,
        priors: PriorSource = None,
        *,
        first_obs: int | None = None,
        nobs: int | None = None,
        presample: int | None = None,
        prefilter: bool | None = None,
        lik_init: int | None = None,
    ) -> None:
        expect(model, Model, "Posterior")
        if model.definition.not_estimable:
            raise ModelError(model.definition.not_estimable)
        changes = (first_obs, nobs, presample, prefilter, lik_init)
        self.model = model
        self.options = options_for(model, dict(zip(FILTER_OPTIONS, changes, strict=True)))
        self.priors = priors_for(model, priors)
        self.data = data_for(model, data)
        self.sample = sample_of(model, self.data, self.options)
        self.names = self.priors.names
        given = model.parameters
        self.start = np.array([_start(p, given[p.name]) for p in self.priors.entries])
        self.start.flags.writeable = False
        self._values = model.vector(dict(zip(self.names, self.start, strict=True)))
        self._positions = [model.position[name] for name in self.names]
        self._constraints = constraints_of(self.priors, model)
        model.check_shock_count(self._values, self._positions)

    def __repr__(self) -> str:
        size = f"{len(self.names)} parameters, {len(self.sample)} periods"
        return f"<Posterior of {self.model.name}: {size}>"

    def __reduce__(self) -> tuple[Any, ...]:
        options = {name: getattr(self.options, name) for name in FILTER_OPTIONS}
        return partial(Posterior, **options), (self.model, self.data, self.priors)

    def __call__(self, point: Point = None) -> float:
        """The log prior plus the log-likelihood."""
        return self._density.at(self.vector(point), False)[0]

    def log_likelihood(self, point: Point = None) -> float:
        """It ignores the priors, their bounds and the admissible region."""
        return self._density.at(self.vector(point), False, prior=False)[0]

    def log_prior(self, point: Point = None) -> float:
        """-inf outside the admissible region, and not rescaled for the mass that lies there."""
        late = any(constraint.needs_steady_state for constraint in self._constraints)
        last = Stage.STEADY_STATE if late else Stage.PRIOR
        return self._density.at(self.vector(point), False, last=int(last))[0]

    def verdict(self, point: Point = None) -> Verdict:
        return Verdict(self._density.at(self.vector(point), False)[1])

    def require(self, point: Point = None) -> None:
        """Raise the error that says why the point is rejected, if it is."""
        x = self.vector(point)
        self._check_finite(x)
        verdict = self.verdict(x)
        if verdict == Verdict.OUTSIDE_PRIOR:
            prior, value = min(
                zip(self.priors.entries, x, strict=True), key=lambda p: p[0].log_density(p[1])
            )
            raise PriorError(
                f"{prior.given.where}: the prior of '{prior.name}' has no density at {value:g}. "
                f"Choose a value strictly between {prior.lower:g} and {prior.upper:g}."
            )
        if verdict == Verdict.CONSTRAINT:
            raise PriorError(
                f"{self.priors.where}: the parameters are outside the admissible region, since "
                f"'{self._breach(x)}' does not hold. Change the starting values."
            )
        if verdict != Verdict.OK:
            self._likelihood.robust(self._all_values(x))
            raise self._failure(verdict)

    def vector(self, point: Point = None) -> np.ndarray:
        """A point as a vector in the order of `names`."""
        if point is None:
            return self.start.copy()
        if isinstance(point, Mapping | pd.Series):
            for name in dict(point).keys() - set(self.names):
                hint = suggestion(name, self.names)
                raise EstimateError(f"'{name}' is not an estimated parameter.{hint}")
            point = [point.get(*pair) for pair in zip(self.names, self.start, strict=True)]
        try:
            x = np.array(point, float, ndmin=1, copy=None)
        except (TypeError, ValueError):
            raise EstimateError("The parameters' values must be numbers.") from None
        if x.shape != self.start.shape:
            raise EstimateError(f"Expected {len(self.names)} values, but the shape is {x.shape}.")
        return x

    def solve(self, point: Point = None) -> Solution:
        values = self._all_values(self.vector(point))
        verdict, solution = self.model.try_solve(self._likelihood.engine, values)
        if solution is None:
            raise self._failure(verdict)
        return solution

    def state_space(self, point: Point = None) -> StateSpace:
        verdict, space = self._likelihood.state_space(self._all_values(self.vector(point)))
        if space is None:
            raise self._failure(verdict)
        return space

    @cached_property
    def unconstrained(self) -> "Unconstrained":
        return Unconstrained(self)

    @cached_property
    def _likelihood(self) -> Likelihood:
        return Likelihood(self.model, self.sample.to_numpy(float), self.options, self._values)

    @cached_property
    def _density(self) -> Density:
        return Density(self._likelihood, self.priors, self._constraints, self._values)

    def _all_values(self, x: np.ndarray) -> np.ndarray:
        self._check_finite(x)
        values = self._values.copy()
        values[self._positions] = x
        return values

    def _check_finite(self, x: np.ndarray) -> None:
        for at in np.flatnonzero(~np.isfinite(x))[:1]:
            raise EstimateError(f"'{self.names[at]}' must be a finite number, not {x[at]}.")

    def _failure(self, verdict: Verdict) -> SolutionError:
        return SolutionError(f"{self.model.name}: {self._likelihood.explain(verdict)}")

    def _breach(self, x: np.ndarray) -> str:
        engine = self._likelihood.engine
        engine.linearize(self._all_values(x))
        ordered = sorted(self._constraints, key=lambda constraint: constraint.needs_steady_state)
        margins = Formulas([constraint.margin for constraint in ordered])(engine.named_values())
        return ordered[int((margins > 0).argmin())].text


@dataclass(frozen=True, eq=False)
class Unconstrained:
    """The posterior as samplers see it: on all of Rᵈ, with the Jacobian in its density."""

    posterior: Posterior

    @property
    def names(self) -> tuple[str, ...]:
        return self.posterior.names

    @property
    def start(self) -> np.ndarray:
        """A start on a bound would lie at infinity, so it is moved a little inside."""
        x = self.posterior.start.copy()
        for i, prior in enumerate(self.posterior.priors.entries):
            if x[i] in (prior.lower, prior.upper):
                x[i] = prior.quantile(0.001 if x[i] == prior.lower else 0.999)
        return self.from_parameters(x)

    def evaluate(self, point: np.ndarray) -> tuple[float, int]:
        """The log density and the verdict's code."""
        return self.posterior._density.at(point, True)

    def evaluate_many(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.posterior._density.at_many(points, True)

    def to_parameters(self, points: np.ndarray) -> np.ndarray:
        return self.posterior.priors.constrain(points)[0]

    def log_jacobian(self, points: np.ndarray) -> np.ndarray:
        return self.posterior.priors.constrain(points)[1]

    def from_parameters(self, points: np.ndarray) -> np.ndarray:
        return self.posterior.priors.unconstrain(points)

    def draw_prior(self, rng: np.random.Generator, count: int) -> np.ndarray:
        return self.from_parameters(self.posterior.priors.draw(rng, count))


def _start(prior: Prior, in_file: float) -> float:
    """The start that the prior gives, or the model file's value, or the prior's centre."""
    if prior.given.start is not None:
        return prior.given.start
    for value in (in_file, prior.mean):
        if prior.lower < value < prior.upper and math.isfinite(prior.log_density(value)):
            return value
    return float(prior.quantile(0.5))
