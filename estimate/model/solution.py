"""A model's first-order solution at one set of parameter values."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from estimate.arguments import check_responses
from estimate.model.bounds import warn_of_breaches
from estimate.model.covariance import lower_factor
from estimate.model.expressions import Expression

if TYPE_CHECKING:
    import xarray as xr

    from estimate.model.model import Model


@dataclass(frozen=True)
class LawOfMotion:
    """x(t) = transition x(t-1)[states] + impact e(t), with e(t) ~ N(0, shock_cov).

    x holds deviations from `mean`: the declared variables in order, then the auxiliary ones.
    """

    mean: np.ndarray  # (x,) the steady state; its log under loglinear
    states: np.ndarray  # (states,) positions in x
    transition: np.ndarray  # (x, states)
    impact: np.ndarray  # (x, shocks)
    shock_cov: np.ndarray  # (shocks, shocks)

    def responses(self, impulses: np.ndarray, periods: int) -> np.ndarray:
        """(periods, x, k): the paths after each column of `impulses`, which is (shocks, k)."""
        paths = np.empty((periods, len(self.mean), impulses.shape[1]))
        paths[0] = self.impact @ impulses
        for t in range(1, periods):
            paths[t] = self.transition @ paths[t - 1, self.states]
        return paths


@dataclass(frozen=True, eq=False)
class Solution:
    """The steady state and the linear law of motion about it. `Model.solve` makes one."""

    model: "Model"
    law: LawOfMotion = field(repr=False)
    roots: np.ndarray = field(repr=False)  # moduli of the generalised eigenvalues, ascending
    _values: dict[str, float] = field(repr=False)  # of every name, at the steady state

    @cached_property
    def parameters(self) -> pd.Series:
        """Every parameter's value, with those that steady_state_model sets."""
        return self._series(self.model.parameters.index.tolist(), "parameter")

    @cached_property
    def steady_state(self) -> pd.Series:
        return self._series(list(self.model.variables), "variable")

    def irf(
        self, periods: int = 40, size: float | None = None, *, levels: bool = False
    ) -> "xr.DataArray":
        """Impulse responses (shock, variable, period), as deviations in the model's own units.

        Period 0 is the impact. Without `size` a shock is one standard deviation, and correlated
        shocks are orthogonalised in their order of declaration, as in Dynare. With `levels`, a
        variable declared with a `trend` includes that trend's permanent shift. A response that
        takes a variable below its declared `minimum` gives a warning.
        """
        import xarray as xr

        size = check_responses(periods, size)
        model = self.model
        impulses = (
            lower_factor(self.law.shock_cov) if size is None else size * np.eye(len(model.shocks))
        )
        paths = self.law.responses(impulses, periods)[:, : len(model.variables)]
        if levels:
            paths = model.in_levels(paths)
        coordinates = {
            "shock": list(model.shocks),
            "variable": list(model.variables),
            "period": np.arange(periods),
        }
        responses = xr.DataArray(paths.T, coordinates, list(coordinates), name="irf")
        warn_of_breaches(self, responses)
        return responses

    def _evaluate(self, *expressions: Expression) -> np.ndarray:
        """Formulas in the model's names, at the steady state."""
        from estimate.model.assembler import Formulas

        return Formulas(expressions)(self._values)

    def _series(self, names: list[str], axis: str) -> pd.Series:
        return pd.Series([self._values[name] for name in names], pd.Index(names, name=axis), float)
