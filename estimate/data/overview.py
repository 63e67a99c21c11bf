"""Tables that describe a dataset, the shipped data and the downloads."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from estimate.data import library
from estimate.data.dataset import Dataset
from estimate.data.frequency import UNITS, frequency_of
from estimate.data.recipes.recipe import read_recipe
from estimate.data.services.download import Download


def headline(dataset: Dataset) -> str:
    index = dataset.frame.index
    if not isinstance(index, pd.PeriodIndex):
        return f"{dataset.name}: {len(index)} observations, without dates"
    return f"{dataset.name}: {len(index)} {UNITS[frequency_of(index)]}s, {index[0]} to {index[-1]}"


def moments(dataset: Dataset) -> pd.DataFrame:
    """Coverage and moments of each column, over the values that it has."""
    return pd.DataFrame(
        {
            "column": name,
            **_coverage(column),
            "values": column.count(),
            "missing": column.isna().sum(),
            "mean": column.mean(),
            "s.d.": column.std(),
            "min": column.min(),
            "max": column.max(),
            "autocorr.": _autocorrelation(column),
        }
        for name, column in dataset.frame.items()
    )


def sources(dataset: Dataset) -> pd.DataFrame:
    """The published series behind a dataset."""
    return pd.DataFrame(
        {"id": source.id, "vintage": source.vintage, "publisher": source.publisher}
        for source in dataset.sources
        if source.publisher
    )


def recipes() -> pd.DataFrame:
    return pd.DataFrame(
        {
            "name": r.name,
            "first": r.sample.start or "",
            "last": r.sample.end or "",
            "title": r.title,
        }
        for r in map(read_recipe, library.recipe_names())
    )


def shipped() -> pd.DataFrame:
    return pd.DataFrame(
        {
            "id": name,
            "service": entry.service,
            **_coverage(library.shipped_series(name)),
            "title": entry.title,
        }
        for name, entry in library.catalogue().items()
    )


def downloads(items: Iterable[Download]) -> pd.DataFrame:
    return pd.DataFrame(
        {"id": item.id, "service": item.service, **_coverage(item.series), "downloaded": item.date}
        for item in items
    )


def _coverage(series: pd.Series) -> dict[str, str]:
    return {"first": str(series.first_valid_index()), "last": str(series.last_valid_index())}


def _autocorrelation(series: pd.Series) -> float:
    """Σ d_t d_{t-1} / Σ d_t², for the deviations d from the mean."""
    deviations = series - series.mean()
    total = (deviations**2).sum()
    return float((deviations * deviations.shift()).sum() / total) if total else np.nan
