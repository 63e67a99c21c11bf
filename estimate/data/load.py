"""The one way from any source to a Dataset."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

import pandas as pd

from estimate.data import library
from estimate.data.build import build
from estimate.data.dataset import Dataset
from estimate.data.recipe import context, is_recipe, read_recipe
from estimate.data.sample import Bound, Sample, ranges
from estimate.data.table import read_file, read_frame
from estimate.errors import DataError, suggestion


def load_dataset(
    source: str | PathLike[str] | pd.DataFrame | Dataset,
    columns: Sequence[str] | None = None,
    *,
    start: Bound | None = None,
    end: Bound | None = None,
    missing: str | Iterable[str] = (),
    refresh: bool = False,
    sheet: str | None = None,
    cells: str | None = None,
) -> Dataset:
    """Read `columns`, or all, from a shipped recipe's name, a recipe, a data file or a DataFrame.

    `start` and `end` are dates such as "1993Q1", and `end` may be "latest". `missing` masks
    ranges such as "2020Q2:2020Q4". With `refresh`, a recipe uses downloads in place of the
    shipped series. `sheet` and `cells` ("B2:E80") choose a part of a workbook.
    """
    sample = Sample(start, end, ranges(missing))
    columns = [columns] if isinstance(columns, str) else columns
    if isinstance(source, str | PathLike) and is_recipe(Path(source)):
        return build(read_recipe(Path(source)), columns, sample, refresh)
    if refresh:
        raise DataError(
            "only a recipe can be refreshed: these data do not say where they are from."
        )
    whole = _read(source, columns, sheet, cells)
    frame = sample.select(whole.frame, whole.name)
    return replace(whole, frame=frame, notes=whole.notes + sample.notes)


def _read(
    source: object, columns: Sequence[str] | None, sheet: str | None, cells: str | None
) -> Dataset:
    if isinstance(source, Dataset):
        with context(source.name):
            frame = read_frame(source.frame, columns)
        return replace(source, frame=frame.set_axis(source.frame.index))
    if isinstance(source, pd.DataFrame):
        with context("DataFrame"):
            return Dataset(read_frame(source, columns), "DataFrame")
    if not isinstance(source, str | PathLike):
        raise DataError(
            f"data must be a path, a recipe's name or a DataFrame, not {type(source).__name__}."
        )
    path = Path(source).expanduser()
    if not path.suffix and not path.exists():
        names = library.recipe_names()
        hint = suggestion(path.name, names) or f" The recipes are: {', '.join(names)}."
        raise DataError(f"'{source}' is neither a file nor a shipped recipe.{hint}")
    frame, origin = read_file(path, columns)
    return Dataset(frame, path.name, sources=(origin,))
