"""Choose the vintage of each series that a recipe names."""

from pathlib import Path

import pandas as pd

from estimate.data import library
from estimate.data.dataset import Source
from estimate.data.recipe import Ingredient
from estimate.data.table import read_file
from estimate.errors import DataError


def gather(
    ingredients: dict[str, Ingredient], *, refresh: bool
) -> tuple[dict[str, pd.Series], tuple[Source, ...], tuple[str, ...]]:
    if refresh:
        raise DataError("only the shipped vintage can be used.")
    series, sources = {}, []
    for name, entry in ingredients.items():
        if entry.service == "file":
            frame, source = read_file(Path(entry.id), [entry.column or name])
            series[name] = frame.iloc[:, 0]
        else:
            series[name] = library.shipped_series(entry.id)
            source = library.shipped_source(entry.id)
        sources.append(source)
    return series, tuple(sources), ()
