"""The functions that a formula may call.

Every series of a recipe lies on one gapless calendar, with NaN where it has no value. The
annotations say what each argument must be, and `call` checks them.
"""

import inspect
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from pandas import Period, PeriodIndex, Series

from estimate.data.dates import parse_period
from estimate.data.frequency import frequency_of
from estimate.errors import DataError, suggestion

Value: TypeAlias = Series | float


def log(x: Value) -> Value:
    return arithmetic("log", np.log, x)


def exp(x: Value) -> Value:
    return arithmetic("exp", np.exp, x)


def sqrt(x: Value) -> Value:
    return arithmetic("sqrt", np.sqrt, x)


def absolute(x: Value) -> Value:
    return abs(x)


def lag(x: Series, periods: int = 1) -> Series:
    return x.shift(periods)


def diff(x: Series, periods: int = 1) -> Series:
    return x - x.shift(periods)


def growth(x: Series, periods: int = 1) -> Series:
    """100 (log x_t - log x_{t-periods})."""
    return 100 * diff(arithmetic("growth", np.log, x), periods)


def mean(x: Series, *, sample: PeriodIndex) -> float:
    return float(_observed(x, sample, least=1).mean())


def demean(x: Series, *, sample: PeriodIndex) -> Series:
    return x - mean(x, sample=sample)


def detrend(x: Series, *, sample: PeriodIndex) -> Series:
    """x less the straight line fitted to it over the sample."""
    known = _observed(x, sample, least=2)
    line = np.polynomial.Polynomial.fit(known.index.asi8, known.to_numpy(), 1)
    return x - line(x.index.asi8)


def hp_trend(x: Series, smoothing: float) -> Series:
    """The trend τ that minimises Σ (x_t - τ_t)² + λ Σ (Δ²τ_t)², from x's first value to its last.

    It solves (W + λ D'D) τ = W x, where D takes second differences and the diagonal W is 1 where
    x has a value and 0 where it has none.
    """
    from scipy.linalg import solveh_banded

    if not 0 < smoothing <= 1e10 or x.count() < 3:
        raise DataError("the HP filter needs three values, and a smoothing between 0 and 1e10.")
    span = x.loc[x.first_valid_index() : x.last_valid_index()]
    rows = np.full(len(span) - 2, smoothing)
    bands = np.array([np.convolve(rows, band) for band in ([1, 4, 1], [-2, -2, 0], [1, 0, 0])])
    bands[0] += span.notna().to_numpy()
    trend = solveh_banded(bands, span.fillna(0).to_numpy(), lower=True)
    return Series(trend, span.index).reindex(x.index)


def hp_cycle(x: Series, smoothing: float) -> Series:
    return x - hp_trend(x, smoothing)


def window(x: Series, first: Period, last: Period) -> Series:
    return x.where((x.index >= first) & (x.index <= last))


def splice(before: Series, after: Series, first: Period) -> Series:
    """`before` until the period `first`, and `after` from it on."""
    return before.where(before.index < first, after)


def extend(x: Series, guide: Series) -> Series:
    """x, carried on before its first value and after its last at the growth rates of `guide`."""
    ratio = arithmetic("extend", np.divide, x, guide).dropna()
    if ratio.empty:
        raise DataError("extend needs a period in which both series have a value.")
    x = x.fillna((guide * ratio.iloc[0]).where(x.index < ratio.index[0]))
    return x.fillna((guide * ratio.iloc[-1]).where(x.index > ratio.index[-1]))


def accumulate(flow: Series, initial: Value, first: Period) -> Series:
    """The stock s_t = s_{t-1} + flow_t, which equals `initial` in the period `first`."""
    if first not in flow.index:
        raise DataError(f"the flow does not reach {first}.")
    level = _value_in(initial, first) if isinstance(initial, Series) else initial
    changes = flow.where(flow.index > first, 0.0)
    return (level + changes.cumsum(skipna=False)).where(flow.index >= first)


def rebase(x: Series, base: Period) -> Series:
    """An index that is 100 in the period `base`."""
    return arithmetic("rebase", np.divide, 100 * x, _value_in(x, base))


FUNCTIONS: dict[str, Callable[..., Value]] = {"abs": absolute} | {
    function.__name__: function  # type: ignore[attr-defined, misc]
    for function in (
        *(log, exp, sqrt, lag, diff, growth, mean, demean, detrend),
        *(hp_trend, hp_cycle, window, splice, extend, accumulate, rebase),
    )
}
_KINDS = {
    Series: "a series",
    Value: "a series or a number",
    float: "a number",
    int: "a whole number",
    Period: "a date in quotes, such as '2009Q1'",
}


def check_call(name: str, count: int) -> None:
    if name not in FUNCTIONS:
        hint = suggestion(name, FUNCTIONS) or " For a lag, write lag(x, 1)."
        raise DataError(f"there is no function '{name}'.{hint}")
    parameters = _parameters(name)
    if not sum(p.default is p.empty for p in parameters) <= count <= len(parameters):
        raise DataError(f"{name} is written {name}({', '.join(p.name for p in parameters)}).")


def call(name: str, arguments: list[Any], sample: PeriodIndex) -> Value:
    function = FUNCTIONS[name]
    checked = [
        _argument(name, parameter, value, frequency_of(sample))
        for parameter, value in zip(_parameters(name), arguments, strict=False)
    ]
    if "sample" in inspect.signature(function).parameters:
        return function(*checked, sample=sample)
    return function(*checked)


def arithmetic(name: str, function: np.ufunc, *operands: Any) -> Any:
    """Apply `function`, and refuse a result that is not finite where the operands have values."""
    if any(isinstance(operand, str) for operand in operands):
        raise DataError(f"'{name}' takes series and numbers, not text in quotes.")
    with np.errstate(all="ignore"):
        result = function(*operands)
    given = np.logical_and.reduce(np.broadcast_arrays(*(pd.notna(x) for x in operands)))
    broken = np.flatnonzero(given & ~np.isfinite(np.asarray(result)))
    if broken.size:
        values = [x.iloc[broken[0]] if isinstance(x, Series) else x for x in operands]
        when = f" in {result.index[broken[0]]}" if isinstance(result, Series) else ""
        shown = " and ".join(f"{value:g}" for value in values)
        raise DataError(f"'{name}' of {shown}{when} is not a finite number.")
    return result.where(given) if isinstance(result, Series) else float(result)


def _parameters(name: str) -> list[inspect.Parameter]:
    parameters = inspect.signature(FUNCTIONS[name]).parameters.values()
    return [parameter for parameter in parameters if parameter.name != "sample"]


def _argument(function: str, parameter: inspect.Parameter, value: Any, frequency: str) -> Any:
    kind = parameter.annotation
    if kind is Period and isinstance(value, str):
        return parse_period(value, frequency, edge="end" if parameter.name == "last" else "start")
    if kind is int and isinstance(value, float) and value.is_integer() and abs(value) < 1e6:
        return int(value)
    if isinstance(value, kind):
        return value
    raise DataError(f"'{parameter.name}' of {function} must be {_KINDS[kind]}.")


def _observed(x: Series, sample: PeriodIndex, least: int) -> Series:
    known = x.reindex(sample).dropna()
    if len(known) < least:
        raise DataError("the series has too few values in the sample.")
    return known


def _value_in(x: Series, period: Period) -> float:
    if np.isnan(value := x.get(period, np.nan)):
        raise DataError(f"the series has no value in {period}.")
    return float(value)
