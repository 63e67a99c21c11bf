"""Olley and Pakes's (1996) estimator of a production function (equation 4).

In logs, y = alpha_k k + alpha_l l + z + e, and firms see z before they hire or exit, which biases
least squares. But investment rises with z, so a polynomial in investment and capital stands for it:

1. Regressing y on l and that polynomial gives alpha_l, and phi = alpha_k k + z.
2. A probit on the same polynomial gives each firm's chance P of being there next year.
3. This year's capital was chosen before this year's news about z. So alpha_k minimises the squares
   of y - alpha_l l - alpha_k k - g(last year's phi - alpha_k k, P), with g another polynomial.

Every regression has an effect for each industry and year.
"""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from scipy.special import ndtr

from estimate.errors import DataError
from estimate.papers.di_nola.panel import lagged

FEWEST_PAIRS = 200
_DEGREE = 3
_FEWEST_EXITS = 50
_GROUPS = 20
_NO_VARIATION = 1e-3  # in logs, allowing for rounding
_CANDIDATES = np.linspace(-0.5, 1.5, 21)


@dataclass(frozen=True)
class Elasticities:
    labour: float
    capital: float


def olley_pakes(panel: pd.DataFrame) -> Elasticities:
    return _estimate(_sample(panel))


def standard_errors(panel: pd.DataFrame) -> Elasticities:
    """A jackknife that leaves out a twentieth of the firms at a time, through all three steps."""
    sample = _sample(panel)
    group = pd.factorize(sample.index.get_level_values("firm"))[0] % _GROUPS
    fits = [_estimate(sample[group != left_out]) for left_out in range(_GROUPS)]
    spread = np.std([(fit.labour, fit.capital) for fit in fits], axis=0)
    return Elasticities(*(spread * np.sqrt(_GROUPS - 1)))


def least_squares(panel: pd.DataFrame) -> Elasticities:
    """The biased estimate, for comparison."""
    logs = np.log(panel[["value_added", "labour", "capital"]].to_numpy())
    y, *inputs = _within(logs, cells(panel)).T
    return Elasticities(*_regress(y, np.column_stack(inputs)))


def cells(panel: pd.DataFrame) -> np.ndarray:
    """A number for each row's industry and year."""
    return panel.groupby(["year", *({"industry"} & set(panel))]).ngroup().to_numpy()


def _sample(panel: pd.DataFrame) -> pd.DataFrame:
    """The rows with positive investment, in logs, and what is known of the firm's next year."""
    levels = panel[["value_added", "capital", "labour", "investment"]]
    now = np.log(levels.where(levels > 0)).set_axis(list("ykli"), axis=1).assign(cell=cells(panel))
    later = {f"next_{name}": lagged(now[name], -1) for name in "ykl"}
    year = panel.index.get_level_values("year")
    sample = now.assign(**later, at_risk=np.isin(year + 1, year)).dropna(subset="i")
    if (pairs := sample["next_y"].count()) < FEWEST_PAIRS:
        raise DataError(
            f"only {pairs} rows have positive investment and a row for the firm's next year. "
            f"The production function needs {FEWEST_PAIRS}."
        )
    if (firms := sample.index.get_level_values("firm").nunique()) < _GROUPS:
        raise DataError(f"there are {firms} firms, and the production function needs {_GROUPS}.")
    _require_variation(sample)
    return sample


def _require_variation(sample: pd.DataFrame) -> None:
    """Investment that only follows capital says nothing of productivity."""
    k, *others = _within(sample[["k", "i", "y"]].to_numpy(), sample["cell"].to_numpy()).T
    for name, values in zip(("investment", "value_added"), others, strict=True):
        if np.std(values - k * _regress(values, k[:, None])) < _NO_VARIATION:
            raise DataError(
                f"productivity is not identified: {name} does not vary among firms with the same "
                "capital, industry and year."
            )


def _estimate(sample: pd.DataFrame) -> Elasticities:
    cell, proxy = sample["cell"].to_numpy(), _polynomial(sample["i"], sample["k"])
    labour, phi = _first_step(_within(sample[["y", "l"]].to_numpy(), cell), _within(proxy, cell))
    stays = sample["next_y"].notna().to_numpy()
    chance = _survival(stays, proxy, sample["at_risk"].to_numpy())[stays]
    pairs, cell = sample[stays], cell[stays]
    known = [pairs["next_y"] - labour * pairs["next_l"], pairs["next_k"], pairs["k"], phi[stays]]
    output, next_k, k, phi = _within(np.column_stack(known), cell).T

    def squares(alpha_k: float) -> float:
        expected = _within(_polynomial(phi - alpha_k * k, *chance.T), cell)
        productivity = output - alpha_k * next_k
        return float(np.sum((productivity - expected @ _regress(productivity, expected)) ** 2))

    best = int(np.argmin([squares(candidate) for candidate in _CANDIDATES]))
    if best in (0, _CANDIDATES.size - 1):
        raise DataError(
            "the exponent on capital is not identified: the fit has no minimum between "
            f"{_CANDIDATES[0]:g} and {_CANDIDATES[-1]:g}."
        )
    found = minimize_scalar(squares, bounds=_CANDIDATES[[best - 1, best + 1]], method="bounded")
    return Elasticities(labour, float(found.x))


def _first_step(output_and_labour: np.ndarray, proxy: np.ndarray) -> tuple[float, np.ndarray]:
    """alpha_l from what the proxy leaves unexplained of output and labour, and then phi."""
    explained = proxy @ _regress(output_and_labour, proxy)
    output, labour = (output_and_labour - explained).T
    if labour.var() <= 1e-8 * max(explained[:, 1].var(), 1):
        raise DataError(
            "the exponent on labour is not identified: labour does not vary among firms with "
            "the same capital and investment."
        )
    alpha_l = float(labour @ output / (labour @ labour))
    return alpha_l, explained @ [1, -alpha_l]


def _survival(stays: np.ndarray, proxy: np.ndarray, at_risk: np.ndarray) -> np.ndarray:
    """The probit's fitted chance, as one column; as none if too few firms exit to matter."""
    if np.sum(at_risk & ~stays) < _FEWEST_EXITS:
        return np.empty((stays.size, 0))
    terms = np.column_stack([np.ones(stays.size), proxy])
    x, y, coefficients = terms[at_risk], stays[at_risk], np.zeros(terms.shape[1])
    for _ in range(100):  # Fisher scoring
        index = np.clip(x @ coefficients, -5, 5)
        chance, density = ndtr(index), np.exp(-(index**2) / 2) / np.sqrt(2 * np.pi)
        spread = np.sqrt(chance * (1 - chance))
        move = _regress((y - chance) / spread, x * (density / spread)[:, None])
        coefficients += move
        if np.abs(ndtr(x @ coefficients) - chance).mean() < 1e-6:
            return ndtr(terms @ coefficients)[:, None]
    raise DataError("the probit of firms' survival did not converge.")


def _polynomial(*variables: np.ndarray | pd.Series) -> np.ndarray:
    """Every product of the standardised variables up to _DEGREE, without the constant."""
    scaled = [np.asarray((x - x.mean()) / (x.std() or 1)) for x in variables]
    powers = (combinations_with_replacement(scaled, n) for n in range(1, _DEGREE + 1))
    return np.array([np.prod(factors, axis=0) for power in powers for factors in power]).T


def _within(columns: np.ndarray, cell: np.ndarray) -> np.ndarray:
    """Deviations from the mean of each row's cell."""
    size = np.maximum(np.bincount(cell), 1)
    return np.array([x - (np.bincount(cell, x) / size)[cell] for x in columns.T]).T


def _regress(y: np.ndarray, x: np.ndarray) -> np.ndarray:
    return np.linalg.lstsq(x.T @ x, x.T @ y, rcond=1e-12)[0]
