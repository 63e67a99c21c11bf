"""Figures described as data. A paper says what to show; the report layer draws it.

The index of a mark's values is its x axis: numbers, periods, dates or text. Marks with the same
label share a colour throughout a figure, and an empty label stays out of the legend.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import pandas as pd

Position: TypeAlias = float | pd.Period | pd.Timestamp


@dataclass(frozen=True, eq=False)
class Line:
    label: str
    values: pd.Series
    dashed: bool = False


@dataclass(frozen=True, eq=False)
class Points:
    label: str
    values: pd.Series


@dataclass(frozen=True, eq=False)
class Band:
    """The area between two series on one index."""

    label: str
    lower: pd.Series
    upper: pd.Series


@dataclass(frozen=True, eq=False)
class Bars:
    """A series of bars for each column. Stacks grow up and down from zero, by sign."""

    frame: pd.DataFrame
    stacked: bool = False


@dataclass(frozen=True)
class Span:
    """A shaded stretch of the x axis, such as a recession."""

    label: str
    start: Position
    end: Position


@dataclass(frozen=True)
class Rule:
    """A reference line: vertical at `x`, or horizontal at `y`."""

    label: str
    x: Position | None = None
    y: float | None = None


Mark: TypeAlias = Line | Points | Band | Bars | Span | Rule


@dataclass(frozen=True)
class Panel:
    title: str
    marks: tuple[Mark, ...]
    xlabel: str = ""
    ylabel: str = ""
    logx: bool = False
    logy: bool = False
    zero: bool = False


@dataclass(frozen=True)
class Figure:
    """Panels in rows of `columns`, under one legend. `key` names its files.

    `strokes` says what solid and dashed lines mean, where each label has both.
    """

    key: str
    title: str
    panels: tuple[Panel, ...]
    note: str = ""
    columns: int | None = None
    strokes: tuple[str, str] | None = None

    @property
    def frame(self) -> pd.DataFrame:
        """Every plotted number, a row each."""
        rows = [
            (panel.title, self._series_name(mark, label), x, y)
            for panel in self.panels
            for mark in panel.marks
            for label, values in series_of(mark)
            for x, y in values.items()
        ]
        return pd.DataFrame(rows, columns=["panel", "series", "x", "y"]).set_index("panel")

    def _series_name(self, mark: Mark, label: str) -> str:
        if self.strokes and isinstance(mark, Line):
            return f"{label}, {self.strokes[mark.dashed]}"
        return label


def series_of(mark: Mark) -> Iterator[tuple[str, pd.Series]]:
    """The labelled series that a mark draws; spans and rules have none."""
    match mark:
        case Line() | Points():
            yield mark.label, mark.values
        case Band():
            yield f"{mark.label} lower".strip(), mark.lower
            yield f"{mark.label} upper".strip(), mark.upper
        case Bars():
            yield from ((str(label), values) for label, values in mark.frame.items())


def line_panels(
    variants: Mapping[str, pd.DataFrame], *, xlabel: str = "", ylabel: str = "", zero: bool = True
) -> tuple[Panel, ...]:
    """A panel for each column, with a line for each variant that has that column."""
    titles = dict.fromkeys(title for frame in variants.values() for title in frame)

    def lines(title: object) -> tuple[Line, ...]:
        return tuple(Line(name, frame[title]) for name, frame in variants.items() if title in frame)

    return tuple(Panel(str(title), lines(title), xlabel, ylabel, zero=zero) for title in titles)
