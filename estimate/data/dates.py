"""Dates."""

import pandas as pd

from estimate.errors import DataError


def parse_period(text: object, frequency: str, *, edge: str = "start") -> pd.Period:
    """The period that an option names. A longer one, such as a year, stands for its `edge`."""
    try:
        return pd.Period(str(text)).asfreq(frequency, edge)
    except (ValueError, AttributeError):
        raise DataError(f"'{text}' is not a date such as 1993Q1, 1993M1 or 1993.") from None
