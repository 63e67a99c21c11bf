"""Reads a user's panel of firms: a row for each firm and year, in levels at constant prices."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from estimate.data.files import MEGABYTE, decode
from estimate.data.messages import context, quoted
from estimate.data.names import match_names
from estimate.data.tables import layout, workbook
from estimate.data.tables.delimited import read_delimited
from estimate.data.tables.numbers import is_missing, read_column
from estimate.data.tables.sheet import Row, Sheet, label
from estimate.errors import DataError, notify

REQUIRED = ("firm", "year", "value_added", "capital", "labour", "investment")
OPTIONAL = ("industry", "cash_flow", "dividends", "market_value")
LARGEST_PANEL = 100 * MEGABYTE

_NAMES = ("firm", "industry")
_SPELLINGS = {"labor": "labour"}
_LINES_AT_ONCE = 5000


def read_panel(path: Path) -> pd.DataFrame:
    """The known columns, indexed by (firm, year), without the rows that have no production."""
    content = _content(path)
    with context(path.name):
        panel = _frame(_sheet(content))
        usable = (panel[["value_added", "capital", "labour"]] > 0).all(axis=1)
        if not usable.any():
            raise DataError("no row has positive value_added, capital and labour. Give levels.")
    if not usable.all():
        notify(
            f"{path.name}: {(~usable).sum():,} of {len(panel):,} rows were left out, because their "
            "value_added, capital or labour is missing or not positive."
        )
    return panel[usable].set_index(["firm", "year"]).sort_index()


def lagged(values: pd.Series, years: int = 1) -> pd.Series:
    """Each firm's value so many years earlier; NaN where it has no row for that year."""
    firm, year = (values.index.get_level_values(level) for level in ("firm", "year"))
    return values.reindex(pd.MultiIndex.from_arrays([firm, year - years])).set_axis(values.index)


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_PANEL + 1)
    except OSError as error:
        raise DataError(f"{path} cannot be read: {error.strerror}.") from None
    if len(content) > LARGEST_PANEL:
        raise DataError(
            f"{path} is larger than the limit of {LARGEST_PANEL // MEGABYTE} MB. "
            "Save only the columns that are needed."
        )
    if not content.strip():
        raise DataError(f"{path} is empty.")
    return content


def _sheet(content: bytes) -> Sheet:
    """Text is read in pieces, since a panel may be longer than any table of time series."""
    if content.startswith((workbook.XLSX, workbook.XLS)):
        sheets = workbook.read_workbook(content, None, None)
        return max(sheets, key=lambda sheet: len(sheet.rows), default=Sheet([]))
    lines = decode(content).split("\n")
    sheet = read_delimited("\n".join(lines[:_LINES_AT_ONCE]))
    for start in range(_LINES_AT_ONCE, len(lines), _LINES_AT_ONCE):
        piece = [f"sep={sheet.separator}", *lines[start : start + _LINES_AT_ONCE]]
        with context(f"counting from row {start}"):
            rows = read_delimited("\n".join(piece)).rows
        sheet.rows.extend(Row(row.number + start - 1, row.cells) for row in rows)
    return sheet


def _frame(sheet: Sheet) -> pd.DataFrame:
    if len(sheet.rows) < 2:
        raise DataError("there are no rows of data under a header.")
    place = layout.find_header(sheet.rows, REQUIRED)
    header = sheet.rows[place]
    names = ["_".join(label(cell).lower().split()) for cell in header.cells]
    names = [_SPELLINGS.get(name, name) for name in names]
    present = [*REQUIRED, *(name for name in OPTIONAL if name in names)]
    columns = dict(zip(present, match_names(present, names), strict=True))
    rows, notes = layout.undated_rows(sheet.rows[place + 1 :], list(columns.values()))
    if not rows:
        raise DataError("there are no rows of numbers under the header.")
    for note in notes:
        notify(f"In the panel, {note}")
    if sheet.separator:
        layout.check_widths(header, rows, list(columns.values()))
    panel = pd.DataFrame(
        {
            name: _names(rows, at, name)
            if name in _NAMES
            else read_column(rows, at, name, sheet.separator)
            for name, at in columns.items()
        }
    )
    _check_keys(panel, rows)
    return panel.astype({"year": int})


def _names(rows: Sequence[Row], column: int, name: str) -> list[str]:
    names = [label(row.at(column)) for row in rows]
    if "" in names or "nan" in names:
        row = next(row for row in rows if is_missing(row.at(column)))
        raise DataError(f"row {row.number} has no {name}.")
    return names


def _check_keys(panel: pd.DataFrame, rows: Sequence[Row]) -> None:
    year = panel["year"]
    for at in np.flatnonzero((year % 1 != 0) | ~year.between(0, 9999)):
        raise DataError(f"row {rows[at].number}: the year must be a whole number, such as 2007.")
    for at in np.flatnonzero(panel.duplicated(["firm", "year"])):
        raise DataError(
            f"row {rows[at].number} repeats firm {quoted(panel['firm'][at])} in {year[at]:.0f}. "
            "Give one row for each firm and year."
        )
