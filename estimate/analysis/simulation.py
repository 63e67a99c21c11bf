"""Paths of the first-order solution under given or random shocks."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy.linalg import lapack

from estimate.analysis.labels import Names, Selection, positions, whole_number
from estimate.errors import EstimateError
from estimate.model.covariance import lower_factor
from estimate.model.solution import LawOfMotion, Solution

Paths: TypeAlias = "Mapping[str, Any] | pd.DataFrame"


def simulate(
    solution: Solution,
    periods: int,
    *,
    shocks: "Paths | None" = None,
    seed: int = 0,
    burn_in: int = 0,
    variables: Names | None = None,
    levels: bool = False,
) -> pd.DataFrame:
    """A path (period, variable) that starts from the steady state, and includes it.

    Shocks are random, unless `shocks` maps some to their values from period 0; all other values
    are then zero. `burn_in` periods of random shocks come first, and are dropped.
    """
    model, law = solution.model, solution.law
    chosen = Selection.of(model, variables, levels)
    periods, burn_in = whole_number("periods", periods), whole_number("burn_in", burn_in, least=0)
    values = gaussian(law.shock_cov, burn_in + periods, 1, generator(seed))
    if shocks is not None:
        given = as_table(shocks, model.shocks, "shock", periods)
        values[burn_in:, :, 0] = np.nan_to_num(given)
    paths = law.mean + propagate(law, values)[burn_in:, :, 0]
    index, columns = pd.RangeIndex(periods, name="period"), pd.Index(chosen.names, name="variable")
    return pd.DataFrame(chosen.take(paths), index, columns)


def propagate(law: LawOfMotion, shocks: np.ndarray, inherited: Any = 0.0) -> np.ndarray:
    """Deviations (time, x, k) under shocks (time, shocks, k).

    `inherited`, (x, k), is what the first date would have been without its shocks.
    """
    paths = law.impact @ shocks
    paths[0] += inherited
    states, transition = paths[:, law.states], law.transition[law.states]
    for t in range(1, len(paths) - 1):
        states[t] += transition @ states[t - 1]
    paths[1:] += law.transition @ states[:-1]
    return paths


def generator(seed: int, *stream: int) -> np.random.Generator:
    return np.random.default_rng([whole_number("seed", seed, least=0), *stream])


def gaussian(cov: np.ndarray, periods: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """(periods, len(cov), count) independent draws from N(0, cov), which may be singular."""
    return lower_factor(cov) @ rng.standard_normal((periods, len(cov), count))


def square_root(cov: np.ndarray) -> np.ndarray:
    """S with S S' = cov, by pivoted Cholesky, which is stable at a low rank."""
    triangle, pivots, rank, _ = lapack.dpstrf(cov, lower=True)
    return np.tril(triangle)[np.argsort(pivots)] * (np.arange(len(cov)) < rank)


def as_table(paths: Paths, known: Sequence[str], kind: str, periods: int) -> np.ndarray:
    """(periods, known): users' paths from the first period, and NaN where they give none."""
    table = np.full((periods, len(known)), np.nan)
    for name, column in zip(paths, positions(paths, known, kind), strict=True):
        try:
            values = np.array(paths[name], float, ndmin=1)
        except (TypeError, ValueError):
            raise EstimateError(f"The path of '{name}' must be a list of numbers.") from None
        if values.ndim > 1 or len(values) > periods or np.isinf(values).any():
            raise EstimateError(
                f"The path of '{name}' must be a list of finite numbers, one a period, "
                f"and {periods} at most."
            )
        table[: len(values), column] = values
    return table
