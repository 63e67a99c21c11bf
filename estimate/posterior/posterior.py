"""The posterior density of a model's estimated parameters."""

import math
from collections.abc import Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from estimate.arguments import expect
from estimate.display import notebook_html
from estimate.errors import EstimateError, ModelError, PriorError, SolutionError, notify, suggestion
from estimate.kernels.density import Depth
from estimate.kernels.status import Status
from estimate.likelihoods import Likelihood, Problem, likelihood_for
from estimate.likelihoods.piecewise import PiecewiseLikelihood
from estimate.model.assembler import Formulas
from estimate.model.definition import FILTER_OPTIONS, FLAT
from estimate.model.diagnosis import explain, require_usable
from estimate.model.model import Model, Solution
from estimate.model.nearby import NearbySolver
from estimate.posterior import scales
from estimate.posterior.density import Density
from estimate.posterior.inputs import (
    DataSource,
    Dates,
    PriorSource,
    checked_priors,
    data_for,
    options_for,
    priors_for,
    sample_of,
)
from estimate.posterior.region import constraints_of
from estimate.posterior.singularity import observables_at_fault, require_enough_shocks
from estimate.posterior.starts import require_valid_start
from estimate.posterior.tables import labelled_state_space, prior_table, sample_table
from estimate.posterior.terms import terms_for
from estimate.posterior.unconstrained import Unconstrained
from estimate.priors import Prior, Priors
from estimate.statespace.form import StateSpace

if TYPE_CHECKING:
    import xarray as xr

Point: TypeAlias = Mapping[str, float] | pd.Series | ArrayLike | None


class Posterior:
    """The prior times the likelihood, as a function of the estimated parameters.

    A point is a vector in the order of `names`, or a mapping from some of the names to values.
    A Posterior can be pickled. It has working memory, so each thread needs its own deep copy.

    Parameters
    ----------
    model : Model
        From `load_model`.
    data : str, path, DataFrame or Dataset, optional
        A data file, a recipe or a table. By default, the model's own data.
    priors : str or path, optional
        A priors file. By default, the model's own priors.
    first_obs : int, optional
        The first row of the data to use, from 1. This and the four options below are those of
        Dynare's `estimation`, and by default they are as the file has them.
    nobs : int, optional
        The number of rows to use.
    presample : int, optional
        The first periods, which the filter reads but the likelihood does not count.
    prefilter : bool, optional
        Whether to demean the data.
    lik_init : {1, 2, 3}, optional
        The filter's initialisation: stationary, approximately diffuse, or exactly diffuse.
    scale : str or list of str, optional
        Dates on which all shocks get an estimated scale, such as "2020Q1:2020Q4". After a date
        that ends in a colon, such as "2020Q3:", its scale decays towards one.

    Attributes
    ----------
    names : tuple of str
        The estimated parameters.
    model : Model
        As given, with a parameter for each estimated scale.
    data : Dataset
        All the observations, with their sources.
    start : numpy.ndarray
        Another name for `initial_values`.
    sample : pandas.DataFrame
        Another name for `estimation_sample`.

    Examples
    --------
    >>> posterior = estimate.Posterior(estimate.load_model("smets-wouters"))
    >>> posterior.names[:3]
    ('varphi', 'sigma_c', 'h')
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
        scale: Dates = None,
    ) -> None:
        expect(model, Model, "Posterior")
        if model.definition.not_estimable:
            raise ModelError(model.definition.not_estimable)
        if model.definition.recalibration is not None:
            model = Model(model.definition.at_estimation())
        changes = (presample, lik_init, first_obs, nobs, prefilter)
        self.options = options_for(model, dict(zip(FILTER_OPTIONS, changes, strict=True)))
        given_priors = priors_for(model, priors, scale)
        self.data = data_for(model, data)
        self.sample = sample_of(model, self.data, self.options)
        rows, dates = self.data.frame.index, self.sample.index
        model, given_priors = scales.with_scales(model, given_priors, rows)
        self.model, self.priors = model, checked_priors(model, given_priors)
        self.scales = scales.scales_for(model, rows, self.options, len(dates))
        self.names = self.priors.names
        given = model.parameters
        self.start = np.array([_start(p, given[p.name]) for p in self.priors.entries])
        self.start.flags.writeable = False
        self._values = model.vector(dict(zip(self.names, self.start, strict=True)))
        self._positions = [model.position[name] for name in self.names]
        self._constraints = constraints_of(self.priors, model)
        require_enough_shocks(model, self.sample, self._values, self._positions)
        require_valid_start(model, self.sample, self.options, self.names)
        scales.require_valid(self.scales, model, self._values)
        if not isinstance(priors, Priors):  # a worker's copy, or a stored run, does not repeat it
            scales.require_in_sample(self.scales, dates)
            model.warn_of_stale_parameters(self.names)
            sentences = [*scales.remarks(self.scales, model, dates, self.options, self.names)]
            sentences += self.piecewise.data.treatment(dates) if self.piecewise else []
            for sentence in sentences:
                notify(sentence)

    def __repr__(self) -> str:
        size = f"{len(self.names)} parameters, {len(self.sample)} periods"
        return f"<Posterior of {self.model.name}: {size}>"

    def _repr_html_(self) -> str:
        parts = {
            "Priors": prior_table(self.model, self.priors, self.start),
            "Data": sample_table(self.model, self.sample),
        }
        return notebook_html(repr(self)[1:-1], parts)

    @property
    def initial_values(self) -> np.ndarray:
        """The starting value of each estimated parameter, in the order of `names`."""
        return self.start

    @property
    def estimation_sample(self) -> pd.DataFrame:
        """The observations that the filter reads, after `first_obs`, `nobs` and `prefilter`."""
        return self.sample

    def __reduce__(self) -> tuple[Any, ...]:
        options = {name: getattr(self.options, name) for name in FILTER_OPTIONS}
        return partial(Posterior, **options), (self.model, self.data, self.priors)

    def __call__(self, point: Point = None) -> float:
        """The log posterior kernel, for any outside sampler or optimiser.

        Parameters
        ----------
        point : mapping or array of shape (len(names),), optional
            Parameter values. Those left out keep their `initial_values`.

        Returns
        -------
        float
            The log prior plus the log-likelihood, as Dynare has it. It is -inf at a point that
            is rejected, and `validate` gives the reason.

        Examples
        --------
        >>> round(posterior({"h": 0.75}), 1)
        -873.7
        """
        prior, likelihood, _ = self._density.at(self.vector(point), False)
        return prior + likelihood

    def log_likelihood(self, point: Point = None) -> float:
        """The log-likelihood of the data. Priors, their bounds and restrictions play no part.

        Parameters
        ----------
        point : mapping or array of shape (len(names),), optional
            Parameter values. Those left out keep their `initial_values`.

        Returns
        -------
        float
            -inf if the model has no unique stable solution; `validate` gives the reason.

        Examples
        --------
        >>> round(posterior.log_likelihood({"h": 0.75}), 1)
        -851.3
        >>> posterior.log_likelihood({"r_pi": 0.5})  # the Taylor principle fails
        -inf
        """
        return self._density.at(self.vector(point), False, use_prior=False)[1]

    def log_prior(self, point: Point = None) -> float:
        """The log prior density.

        Parameters
        ----------
        point : mapping or array of shape (len(names),), optional
            Parameter values. Those left out keep their `initial_values`.

        Returns
        -------
        float
            -inf outside the support or the admissible region. The density is not renormalised
            for the mass that lies there.

        Examples
        --------
        >>> round(posterior.log_prior({"h": 0.75}), 1)
        -22.4
        """
        late = any(constraint.needs_steady_state for constraint in self._constraints)
        depth = Depth.STEADY_STATE if late else Depth.PRIOR
        prior, _, status = self._density.at(self.vector(point), False, depth=int(depth))
        return prior if status == Status.OK else -math.inf

    def status(self, point: Point = None) -> Status:
        return Status(self._density.at(self.vector(point), False)[2])

    def validate(self, point: Point = None) -> None:
        """Raise the error that says why a point is rejected, if it is. Also named `require`.

        Parameters
        ----------
        point : mapping or array of shape (len(names),), optional
            Parameter values. Those left out keep their `initial_values`.

        Raises
        ------
        EstimateError
            If the posterior density is zero at the point.

        Examples
        --------
        >>> posterior.validate({"h": 0.75})
        >>> try:
        ...     posterior.validate({"h": 1.2})
        ... except estimate.EstimateError:
        ...     print("rejected")
        rejected
        """
        x = self.vector(point)
        self._check_finite(x)
        status = self.status(x)
        if status == Status.OUTSIDE_PRIOR:
            prior, value = min(
                zip(self.priors.entries, x, strict=True), key=lambda p: p[0].log_density(p[1])
            )
            raise PriorError(
                f"{prior.given.where}: the prior of '{prior.name}' has no density at {value:g}. "
                f"Choose a value strictly between {prior.lower:g} and {prior.upper:g}."
            )
        if status == Status.CONSTRAINT:
            raise PriorError(
                f"{self.priors.where}: the parameters are outside the admissible region, since "
                f"'{self._breach(x)}' does not hold. Change the starting values."
            )
        if status == Status.RESTRICTION and self._density.rejecting_term:
            raise PriorError(self._density.rejecting_term.explain())
        if status != Status.OK:
            self._density.robust(self._all_values(x))
            raise self._failure(status, search=True)
        self._problem.engine.linearize(self._all_values(x))
        require_usable(self.model, self._problem.engine)

    require = validate

    def vector(self, point: Point = None) -> np.ndarray:
        """A point as a vector in the order of `names`."""
        if point is None:
            return self.start.copy()
        if isinstance(point, Mapping | pd.Series):
            if unknown := [name for name in dict(point) if name not in self.names]:
                hint = suggestion(unknown[0], self.names)
                raise EstimateError(f"'{unknown[0]}' is not an estimated parameter.{hint}")
            point = [point.get(*pair) for pair in zip(self.names, self.start, strict=True)]
        try:
            x = np.array(point, float, ndmin=1, copy=None)
        except (TypeError, ValueError):
            raise EstimateError("The parameters' values must be numbers.") from None
        if x.shape != self.start.shape:
            raise EstimateError(f"Expected {len(self.names)} values, but the shape is {x.shape}.")
        return x

    def solve(self, point: Point = None) -> Solution:
        """Solve the model at a point.

        Parameters
        ----------
        point : mapping or array of shape (len(names),), optional
            Parameter values. Those left out keep their `initial_values`.

        Returns
        -------
        Solution
            Parameters that are not estimated have the file's values.

        Examples
        --------
        >>> print(posterior.solve({"h": 0.75}).parameters["h"])
        0.75
        """
        values = self._all_values(self.vector(point))
        status, solution = self.model.try_solve(self._problem.engine, values)
        if solution is None:
            raise self._failure(status)
        return solution

    def state_space_matrices(self, point: Point = None) -> "xr.Dataset":
        """The linear Gaussian system behind the likelihood, for use with any other filter.

        Parameters
        ----------
        point : mapping or array of shape (len(names),), optional
            Parameter values. Those left out keep their `initial_values`.

        Returns
        -------
        xarray.Dataset
            The arrays of `Solution.state_space_matrices`, with `intercept` by date, since it
            includes observation trends. The first period's state is N(0, `initial_cov`), plus
            `diffuse` (state, unit_root) times a vector that has a flat prior.

        Examples
        --------
        >>> posterior.state_space_matrices()["design"].dims
        ('observable', 'state')
        """
        self.model.require_linear("one state-space form", "The system changes with the regime.")
        return labelled_state_space(self.state_space(point), self.sample.index)

    def state_space(self, point: Point = None) -> StateSpace:
        status, space = self._likelihood.state_space(self.solve(point))
        if space is None:
            raise self._failure(status)
        return space

    def state_spaces(self, points: np.ndarray) -> list[StateSpace]:
        """`state_space` at each row, but faster. Their solutions lack the roots."""
        solver, spaces = NearbySolver(), []
        for point in points:
            values = self._all_values(self.vector(point))
            _, solution = self.model.try_solve(self._problem.engine, values, solver)
            space = solution and self._likelihood.state_space(solution)[1]
            spaces.append(space or self.state_space(point))  # which says what is wrong
        return spaces

    @property
    def piecewise(self) -> PiecewiseLikelihood | None:
        """The likelihood, if the model has occasionally binding constraints."""
        likelihood = self._likelihood if self.model.definition.constraints else None
        return likelihood if isinstance(likelihood, PiecewiseLikelihood) else None

    @property
    def at_bound(self) -> pd.DataFrame:
        """Like the sample: True where an observation is at a constraint's bound."""
        cells = self.piecewise.data.at_bound if self.piecewise else False
        return pd.DataFrame(cells, self.sample.index, self.sample.columns)

    @cached_property
    def unconstrained(self) -> Unconstrained:
        return Unconstrained(self)

    @cached_property
    def _parts(self) -> tuple[Problem, Likelihood]:
        """Built together, since a likelihood plans its solution at the starting values."""
        engine = self.model.new_engine(self.model.vector_as_given())
        engine.set_reference(self._values)
        engine.linearize(self._values)
        sample, estimated = self.sample.to_numpy(float), np.array(self._positions, np.intp)
        problem = Problem(
            self.model, sample, self.options, engine, self._values, estimated, self.scales
        )
        return problem, likelihood_for(problem)

    @property
    def _problem(self) -> Problem:
        return self._parts[0]

    @property
    def _likelihood(self) -> Likelihood:
        return self._parts[1]

    @cached_property
    def _density(self) -> Density:
        problem, likelihood = self._parts
        problem.engine.linearize(self._values)  # the terms, too, plan their solution at the start
        terms = terms_for(problem)
        return Density(problem, likelihood, self.priors, self._constraints, self._values, terms)

    def _all_values(self, x: np.ndarray) -> np.ndarray:
        self._check_finite(x)
        values = self._values.copy()
        values[self._positions] = x
        return values

    def _check_finite(self, x: np.ndarray) -> None:
        bad = np.flatnonzero(~np.isfinite(x))
        if bad.size:
            raise EstimateError(f"'{self.names[bad[0]]}' must be a finite number, not {x[bad[0]]}.")

    def _failure(self, status: Status, search: bool = False) -> SolutionError:
        """With `search`, other values are tried, which takes too long for a loop over draws."""
        model, engine = self.model, self._problem.engine
        cause = (
            observables_at_fault(model, engine, self.sample, status)
            or self._likelihood.explain(status)
            or explain(model, engine, status, search=search)
        )
        return SolutionError(f"{model.name}: {cause}")

    def _breach(self, x: np.ndarray) -> str:
        engine = self._problem.engine
        engine.linearize(self._all_values(x))
        ordered = sorted(self._constraints, key=lambda constraint: constraint.needs_steady_state)
        margins = Formulas([constraint.margin for constraint in ordered])(engine.named_values())
        return ordered[int((margins > 0).argmin())].text


def _start(prior: Prior, in_file: float) -> float:
    """The start that the prior gives, or the model file's value, or the prior's centre."""
    if prior.given.start is not None:
        return prior.given.start
    for value in (in_file, prior.mean):
        if prior.lower < value < prior.upper and math.isfinite(prior.log_density(value)):
            return value
    if prior.family == FLAT:
        raise PriorError(
            f"{prior.given.where}: '{prior.name}' has neither a prior nor a starting value inside "
            "its bounds. Write the value after its name."
        )
    return float(prior.quantile(0.5))
