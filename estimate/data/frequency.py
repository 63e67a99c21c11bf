"""Frequencies, and conversion between them."""

import pandas as pd

from estimate.errors import DataError

NAMES = {"Y": "annual", "Q": "quarterly", "M": "monthly", "D": "daily or weekly"}
UNITS = {"Y": "year", "Q": "quarter", "M": "month", "D": "day"}
MONTHS = {"Y": 12, "Q": 3, "M": 1, "D": 0}

TO_LOWER = ("mean", "sum", "first", "last")
TO_HIGHER = ("repeat", "divide", "first", "last")
_LONGEST_PAUSE = 7  # days: weekends, holidays and weekly data leave a period complete


def frequency_of(dated: pd.PeriodIndex | pd.Period) -> str:
    """One of Y, Q, M and D."""
    return str(dated.freqstr[0])


def convert(series: pd.Series, frequency: str, method: str | None = None) -> pd.Series:
    """Bring a series to `frequency`, on a gapless index."""
    own = frequency_of(series.index)
    if own == frequency:
        return without_gaps(series)
    lower = MONTHS[frequency] > MONTHS[own]
    methods = TO_LOWER if lower else TO_HIGHER
    method = method or ("mean" if lower else "")
    if method not in methods:
        raise DataError(
            f"it is {NAMES[own]}: to make it {NAMES[frequency]}, set convert to one of "
            f"{', '.join(methods)}."
        )
    return without_gaps((_aggregate if lower else _distribute)(series, frequency, method))


def without_gaps(series: pd.Series) -> pd.Series:
    """The series from its first value to its last, with NaN for any period between."""
    known = series.dropna()
    if known.empty:
        raise DataError("it has no value for any whole period.")
    return known.reindex(pd.period_range(known.index[0], known.index[-1]))


def _aggregate(series: pd.Series, frequency: str, method: str) -> pd.Series:
    """Only complete periods get a value: two months do not make a quarter."""
    known = series.dropna()
    periods = known.index.asfreq(frequency)
    groups = known.groupby(periods)
    own = frequency_of(known.index)
    if own == "D":
        days = pd.Series(known.index.asi8, periods).groupby(level=0)
        late = days.min() - days.min().index.asfreq("D", "start").asi8
        early = days.max().index.asfreq("D", "end").asi8 - days.max()
        complete = (late < _LONGEST_PAUSE) & (early < _LONGEST_PAUSE)
    else:
        complete = groups.size() == MONTHS[frequency] // MONTHS[own]
    return groups.agg(method).where(complete)


def _distribute(series: pd.Series, frequency: str, method: str) -> pd.Series:
    if method in ("first", "last"):
        edge = "start" if method == "first" else "end"
        return series.set_axis(series.index.asfreq(frequency, edge))
    own = frequency_of(series.index)
    index = pd.period_range(
        series.index[0].asfreq(frequency, "start"), series.index[-1].asfreq(frequency, "end")
    )
    repeated = series.reindex(index.asfreq(own)).set_axis(index)
    return repeated if method == "repeat" else repeated / (MONTHS[own] // MONTHS[frequency])
