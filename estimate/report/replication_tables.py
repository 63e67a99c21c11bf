"""Lays out a replication's tables for reading. Their files keep a row for each number.

A comparison of two-way tables gets the paper's rows and columns back, with our values beside or
beneath the published ones, and its reasons as lettered notes. Any other table is shown as it is.
"""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

import pandas as pd

from estimate.papers import replication as described
from estimate.papers.replication import INSIDE, MEANING, PUBLISHED, REASON, gap_heading
from estimate.report.symbols import Symbol, parse_symbol
from estimate.report.tables import Column, Table, number

WIDE_GAP = 0.25  # of the published value
_ROUNDING_ERROR = 1e-9
_FULL_ENOUGH = 0.6  # the share of a grid's cells that must hold something
_NUMBERS_ACROSS = 16  # what fits on a laptop, with the labels
_SHORT = 50  # characters: such a text is not wrapped
_KINDS = {REASON: "reason", MEANING: "meaning"}
_LETTERS = "abcdefghijklmnopqrstuvwxyz"


@dataclass(frozen=True)
class Cell:
    text: str
    kind: str = "text"  # its classes in replication.css
    gap: str = ""
    note: str = ""  # the letter of a reason
    symbol: Symbol | None = None
    rows: int = 1
    columns: int = 1


Row = list[Cell]
Entry = Mapping[Hashable, Any]  # a row of a comparison


@dataclass(frozen=True)
class Sheet:
    """What the page shows of a table: headings, and blocks of rows with rules between them."""

    table: Table
    headings: list[Row]
    blocks: list[list[Row]]
    notes: Mapping[str, str] = field(default_factory=dict)
    folded: bool = False


def listing(item: described.Table) -> Table:
    """The frame, column for column: the form of the CSV and LaTeX files."""
    index, symbols = item.frame.index, item.symbols
    columns = []
    for level, name in enumerate(index.names):
        labels = [_label(x) for x in index.get_level_values(level)]
        shown = [parse_symbol(symbols.get(label, "")) for label in labels] if symbols else []
        columns.append(Column(str(name or ""), labels, symbols=shown))
    for heading, values in item.frame.items():
        *groups, title = map(str, heading if isinstance(heading, tuple) else (heading,))
        cells = [_plain(value) for value in values.tolist()]
        columns.append(Column(title, cells, group=", ".join(groups), format=f".{item.digits}f"))
    return Table(item.key, item.title, columns, item.note)


def lay_out(item: described.Table) -> Sheet:
    variants = _variants(item.frame)
    sheet = _Grid(item, variants).sheet() if variants and _is_grid(item.frame) else _list(item)
    return replace(sheet, folded=item.folded)


def _variants(frame: pd.DataFrame) -> dict[str, str]:
    """Each column of ours with that of its gap, if `compare` made the frame; else nothing."""
    names = [name for name in frame.columns[1:] if name != REASON]
    pairs = dict(zip(names[::2], names[1::2], strict=False))
    regular = len(names) == 2 * len(pairs) and all(
        gap == gap_heading(name, len(pairs)) for name, gap in pairs.items()
    )
    return pairs if names and frame.columns[0] == PUBLISHED and regular else {}


def _is_grid(frame: pd.DataFrame) -> bool:
    index = frame.index
    if index.nlevels != 2 or not index.is_unique:
        return False
    rows, columns = (len(index.unique(level)) for level in range(2))
    return 1 < columns < _NUMBERS_ACROSS and len(index) >= _FULL_ENOUGH * rows * columns


def _list(item: described.Table) -> Sheet:
    """A row for each of the frame's. Labels and reasons that repeat are merged."""
    table, levels = listing(item), item.frame.index.nlevels
    variants = _variants(item.frame)
    shown = [c for c in table.columns if c.title not in variants.values() or len(variants) == 1]
    cells: list[Sequence[Cell | None]] = []
    for position, column in enumerate(shown):
        if position < levels:
            labels = [_heading(item, label) for label in column.values]
            cells.append(_merged(labels) if position < levels - 1 else labels)
        elif column.title == REASON:
            cells.append(_merged([Cell(text, "reason") for text, _ in column.lines]))
        elif variants:
            cells.append([_compared(r, column.title, variants, item) for r in _records(item)])
        else:
            cells.append([_value(column, value, item.digits) for value in column.values])
    rows = [[cell for cell in row if cell] for row in zip(*cells, strict=True)]
    return Sheet(table, _list_headings(shown, variants), [rows])


def _list_headings(columns: Sequence[Column], variants: Mapping[str, str]) -> list[Row]:
    def kind(column: Column) -> str:
        if len(variants) > 1 and column.title in variants:
            return "paired"
        return _KINDS.get(column.title, "number" if column.numeric else "text")

    titles = [Cell(column.title, kind(column)) for column in columns]
    runs = groupby(column.group for column in columns)
    groups = [Cell(group, "group", columns=len(list(run))) for group, run in runs]
    return [groups, titles] if any(group.text for group in groups) else [titles]


def _records(item: described.Table) -> list[dict[Hashable, Any]]:
    return item.frame.to_dict("records")


def _compared(entry: Entry, title: str, variants: Mapping[str, str], item: described.Table) -> Cell:
    """A cell of a one-way comparison. The gap has its own column if there is only one."""
    digits = _digits(entry, item.digits)
    if title == PUBLISHED:
        return Cell(number(entry[title], f".{digits}f"), "number published")
    if len(variants) > 1:
        return _paired(entry[title], entry[variants[title]], entry[PUBLISHED], digits)
    if title in variants:
        return Cell(number(entry[title], f".{digits}f"), "number")
    width = _width(entry[title], entry[PUBLISHED], digits)
    return Cell("", f"number gap {width}", _signed(entry[title], digits))


class _Grid:
    """A comparison of two-way tables, in the paper's rows and columns."""

    def __init__(self, item: described.Table, variants: Mapping[str, str]) -> None:
        frame = item.frame
        self._item, self._variants, self._sources = item, variants, [PUBLISHED, *variants]
        self._rows, self._columns = (list(frame.index.unique(level)) for level in range(2))
        self._entries = frame.to_dict("index")
        self._typical = frame[PUBLISHED].abs().groupby(level=1, sort=False).median()
        reasons = (self._reason(row, column) for row in self._rows for column in self._columns)
        self._letters = {r: _letter(i) for i, r in enumerate(dict.fromkeys(filter(None, reasons)))}

    def sheet(self) -> Sheet:
        fits = len(self._columns) * (2 * len(self._sources) - 1) <= _NUMBERS_ACROSS
        headings, blocks = self._side_by_side() if fits else self._stacked()
        notes = {letter: reason for reason, letter in self._letters.items()}
        return Sheet(listing(self._item), headings, blocks, notes)

    def _side_by_side(self) -> tuple[list[Row], list[list[Row]]]:
        span = len(self._sources)
        groups = [self._column_heading(column, "group", span) for column in self._columns]
        titles = [Cell(s, "number" if s == PUBLISHED else "paired") for s in self._sources]
        rows = [
            [
                self._row_heading(row),
                *(self._cell(row, c, s) for c in self._columns for s in self._sources),
            ]
            for row in self._rows
        ]
        return [[Cell(""), *groups], [Cell(""), *titles * len(groups)]], [rows]

    def _stacked(self) -> tuple[list[Row], list[list[Row]]]:
        def line(row: Hashable, source: str) -> Row:
            cells = [self._cell(row, column, source) for column in self._columns]
            kind = "source published" if source == PUBLISHED else "source"
            return [Cell(source, kind), *(replace(c, kind=f"{c.kind} paired") for c in cells)]

        blocks = [[line(row, source) for source in self._sources] for row in self._rows]
        for row, block in zip(self._rows, blocks, strict=True):
            block[0].insert(0, replace(self._row_heading(row), rows=len(block)))
        titles = [self._column_heading(column, "paired") for column in self._columns]
        return [[Cell("", columns=2), *titles]], blocks

    def _cell(self, row: Hashable, column: Hashable, source: str) -> Cell:
        if (entry := self._entries.get((row, column))) is None:
            return Cell("", "number")
        digits = self._item.digits
        if source == PUBLISHED:
            shared = self._row_reason(row) or self._column_reason(column)
            note = "" if shared else self._letters.get(self._reason(row, column), "")
            return Cell(_decimals(entry[source], digits), "number published", note=note)
        scale = max(abs(entry[PUBLISHED]), self._typical[column] if self._alike(column) else 0)
        return _paired(entry[source], entry[self._variants[source]], scale, digits)

    def _alike(self, column: Hashable) -> bool:
        """Whether the column has both signs, so that a value near zero sets no scale."""
        printed = self._item.frame[PUBLISHED].xs(column, level=1)
        return bool(printed.min() < 0 < printed.max())

    def _row_heading(self, row: Hashable) -> Cell:
        note = self._letters.get(self._row_reason(row), "")
        return replace(_heading(self._item, _label(row)), note=note)

    def _column_heading(self, column: Hashable, kind: str, span: int = 1) -> Cell:
        on_the_rows = all(map(self._row_reason, self._rows))
        note = "" if on_the_rows else self._letters.get(self._column_reason(column), "")
        return replace(_heading(self._item, _label(column)), kind=kind, note=note, columns=span)

    def _reason(self, row: Hashable, column: Hashable) -> str:
        return str(self._entries.get((row, column), {}).get(REASON, ""))

    def _row_reason(self, row: Hashable) -> str:
        return self._shared((row, column) for column in self._columns)

    def _column_reason(self, column: Hashable) -> str:
        return self._shared((row, column) for row in self._rows)

    def _shared(self, places: Iterable[tuple[Hashable, Hashable]]) -> str:
        reasons = {self._reason(*place) for place in places if place in self._entries}
        return reasons.pop() if len(reasons) == 1 else ""


def _merged(cells: Sequence[Cell]) -> list[Cell | None]:
    """Neighbours with the same text become one cell, and None stands in the rows that it covers."""
    merged: list[Cell | None] = []
    for cell, run in groupby(cells):
        count = len(list(run))
        merged += (
            [replace(cell, rows=count), *[None] * (count - 1)] if cell.text else [cell] * count
        )
    return merged


def _heading(item: described.Table, label: str) -> Cell:
    return Cell(label, "label", symbol=parse_symbol(item.symbols.get(label, "")))


def _value(column: Column, value: Any, digits: int) -> Cell:
    if column.title == "Gap" and column.numeric:
        return Cell("", "number gap", _signed(value, digits))
    if isinstance(value, str):
        outside = (column.title, value) == (INSIDE, "no")
        kind = _KINDS.get(column.title, "text short" if len(value) < _SHORT else "text")
        return Cell(value, "warn" if outside else kind)
    published = " published" * (PUBLISHED in (column.group, column.title))
    return Cell(_decimals(value, digits), "number" + published)


def _paired(value: float, gap: float, scale: float, digits: int) -> Cell:
    beside = "" if math.isnan(gap) else _signed(gap, digits)
    return Cell(number(value, f".{digits}f"), f"number paired {_width(gap, scale, digits)}", beside)


def _digits(entry: Entry, digits: int) -> int:
    """A row of counts needs no decimals, and a row of small numbers needs more."""
    sizes = [abs(x) for x in entry.values() if isinstance(x, float) and math.isfinite(x)]
    largest = max(sizes, default=0)
    if largest > 1 and all(size.is_integer() for size in sizes):
        return 0
    printed = abs(entry[PUBLISHED])
    lost = _ROUNDING_ERROR < printed < 0.5 * 10**-digits
    return 1 - math.floor(math.log10(printed)) if lost else digits


def _decimals(value: float, digits: int) -> str:
    """Fixed decimals, except that a small number keeps two digits."""
    text = number(value, "d" if isinstance(value, int) else f".{digits}f")
    lost = not text.strip("0.") and abs(value) > _ROUNDING_ERROR
    return number(value, ".2g") if lost else text


def _signed(gap: float, digits: int) -> str:
    text = number(gap, f".{digits}f")
    return f"+{text}" if gap > 0 and text.strip("0.") else text


def _width(gap: float, scale: float, digits: int) -> str:
    """A gap is wide if it is large beside the published value, and beside that value's rounding."""
    return (
        "wide"
        if abs(gap) > max(WIDE_GAP * abs(scale), (5 if digits else 1) * 10.0**-digits)
        else ""
    )


def _letter(position: int) -> str:
    rounds, place = divmod(position, len(_LETTERS))
    return _LETTERS[place] * (rounds + 1)


def _label(value: Any) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(_label, value))
    return "" if pd.isna(value) else f"{value:g}" if isinstance(value, float) else str(value)


def _plain(value: Any) -> str | float:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, int | float) else math.nan if pd.isna(value) else str(value)
