"""Plain CSV files and DataFrames."""

from collections.abc import Sequence
from io import StringIO
from pathlib import Path

import pandas as pd

from estimate.data.dataset import Source, checksum
from estimate.data.files import read_text
from estimate.data.names import match_name
from estimate.data.recipe import context
from estimate.errors import DataError


def read_file(path: Path, columns: Sequence[str] | None) -> tuple[pd.DataFrame, Source]:
    text = read_text(path)
    frame = pd.read_csv(StringIO(text), float_precision="round_trip")
    if not pd.api.types.is_numeric_dtype(frame.iloc[:, 0]):
        frame = frame.set_index(frame.columns[0])
    with context(path.name):
        frame = read_frame(frame, columns)
    return frame, Source(path.name, path.name, checksum=checksum(text.encode()))


def read_frame(frame: pd.DataFrame, columns: Sequence[str] | None) -> pd.DataFrame:
    names = [str(name).strip() for name in frame.columns]
    wanted = list(columns or names)
    chosen = frame.iloc[:, [match_name(name, names) for name in wanted]].set_axis(wanted, axis=1)
    try:
        if pd.api.types.is_integer_dtype(frame.index):
            index = pd.RangeIndex(1, len(frame) + 1)
        elif isinstance(frame.index, pd.PeriodIndex):
            index = frame.index.rename(None)
        else:
            index = pd.PeriodIndex([str(label) for label in frame.index], freq="Q")
        if not index.is_unique:
            raise ValueError("a quarter is repeated")
        return chosen.astype(float).set_axis(index)
    except ValueError as error:
        raise DataError(str(error)) from None
