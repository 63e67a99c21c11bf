"""A chart, stated once: the page draws it with plotly.js, and `printing` with Matplotlib."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from enum import StrEnum
from typing import TypeAlias

import numpy as np
import pandas as pd

from estimate.report.symbols import Symbol

Abscissa: TypeAlias = np.ndarray | pd.PeriodIndex | tuple[str, ...]  # numbers, dates or categories


class Kind(StrEnum):
    """How a layer is drawn, and what its `y` holds."""

    LINE = "line"  # (x,)
    TRACE = "trace"  # (x,) a thin line, one of several
    LIMITS = "limits"  # (2, x) two dashed lines
    AREA = "area"  # (x,) a line, filled down to zero
    FAN = "fan"  # (5, x) the 5, 16, 50, 84 and 95% quantiles
    BARS = "bars"  # (x,) stacked; or (3, x): the value, and the ends of its 90% interval
    TOTAL = "total"  # (x,) the sum of the bars; the page shows it again without chosen bars
    POINTS = "points"  # (x,) one for each category
    CLOUD = "cloud"  # (x,) many small points
    INTERVAL = "interval"  # x is the lower end, a point estimate and the upper end; y is zeros


class Size(StrEnum):
    """Of a panel."""

    LARGE = "large"
    STRIP = "strip"  # as wide, and half as tall
    HALF = "half"
    THIRD = "third"
    QUARTER = "quarter"

    @property
    def columns(self) -> int:
        """The most that stand side by side on a laptop, and on paper."""
        return {Size.HALF: 2, Size.THIRD: 3, Size.QUARTER: 4}.get(self, 1)


@dataclass(frozen=True, eq=False)
class Layer:
    kind: Kind
    name: str
    colour: str
    x: Abscissa
    y: np.ndarray


@dataclass(frozen=True, eq=False)
class Panel:
    title: str
    subtitle: str  # the units, as a rule
    layers: Sequence[Layer]
    _: KW_ONLY
    symbol: Symbol | None = None
    x_title: str = ""
    x_rules: Sequence[float] = ()
    y_rules: Sequence[float] = ()
    ceiling: float | None = None  # makes it a panel of densities, with no vertical axis


Panels: TypeAlias = dict[tuple[str, ...], list[Panel]]  # by one option of each choice


@dataclass(frozen=True)
class Choice:
    """A control. The reader picks one option or, if `several`, adds and removes them."""

    label: str
    options: Mapping[str, str]  # name: label
    chosen: Sequence[str]  # a single choice opens at the first; each is exported as a figure
    several: bool = False


@dataclass(frozen=True)
class Chart:
    name: str  # of its files
    title: str
    panels: Panels
    _: KW_ONLY
    choices: Sequence[Choice] = ()
    size: Size = Size.THIRD
    recessions: Sequence[tuple[pd.Timestamp, pd.Timestamp]] = ()
    note: str = ""
