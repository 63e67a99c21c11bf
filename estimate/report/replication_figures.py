"""Draws the figures that papers describe as data."""

import math
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import matplotlib.figure
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from estimate.papers.figures import Band, Bars, Figure, Line, Panel, Points, Rule, Span, series_of
from estimate.papers.replication import PUBLISHED
from estimate.report import palette
from estimate.report.canvas import new_figure

_FEW_COLOURS = (palette.OURS, palette.PAPER, palette.GOOD, "#882255", palette.MUTED)
_TILTED: dict[str, Any] = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}
_UPRIGHT: dict[str, Any] = {"rotation": 0, "ha": "right", "va": "center"}
_STROKES: tuple[dict[str, Any], ...] = ({"linestyle": "-"}, {"linestyle": "--"})
_PANEL_HEIGHTS = {1: 2.6, 2: 2.0, 3: 1.6}  # inches, by the number of columns
_CHARACTERS_ACROSS = 110
_TICK_LABELS = 7  # characters, which a title cannot use
_FEW_PERIODS = 12
_MANY_BARS = 40  # gaps between so many would shimmer
_LEGEND_HANDLE = 9  # characters
_LEGEND_ROW = 0.17  # inches
_PHONE_WIDTH, _CHARACTERS_ON_A_PHONE = 3.7, 60  # inches; characters


def draw(figure: Figure) -> matplotlib.figure.Figure:
    """Call this inside `paper_style`."""
    count = len(figure.panels)
    columns = min(figure.columns or (2 if count == 4 else 3), count)
    canvas, grid = new_figure(count, columns, panel_height=_PANEL_HEIGHTS.get(columns, 1.35))
    colours, room = _colours(figure), _CHARACTERS_ACROSS // columns
    for axes, panel in zip(grid, figure.panels, strict=True):
        _draw_panel(axes, panel, colours, room)
    _label_axes(grid, figure, columns)
    legend_rows = _add_legend(canvas, figure, _CHARACTERS_ACROSS)
    canvas.set_figheight(canvas.get_figheight() + _LEGEND_ROW * max(0, legend_rows - 1))
    return canvas


def narrowed(canvas: matplotlib.figure.Figure, figure: Figure) -> matplotlib.figure.Figure:
    """Rearrange what `draw` made for a phone, at whose width the text would be too small."""
    grid = canvas.axes
    columns = 1 if grid[0].get_gridspec().ncols < 3 else 2  # type: ignore[union-attr]
    rows, room = math.ceil(len(grid) / columns), _CHARACTERS_ON_A_PHONE // columns
    cells = canvas.add_gridspec(rows, columns)
    for i, (axes, panel) in enumerate(zip(grid, figure.panels, strict=True)):
        axes.set_subplotspec(cells[divmod(i, columns)])
        axes.set_title(textwrap.fill(panel.title, room - _TICK_LABELS))
        _Axis.of(panel).label(axes, room)
    _label_axes(grid, figure, columns)
    canvas.legends.clear()
    legend_rows = _add_legend(canvas, figure, _CHARACTERS_ON_A_PHONE)
    height = max(rows * (1.25 if columns > 1 else 1.8), 2.2) + 0.2 + _LEGEND_ROW * legend_rows
    canvas.set_size_inches(_PHONE_WIDTH, height)
    canvas.set_layout_engine("constrained")
    return canvas


def _label_axes(grid: list[Axes], figure: Figure, columns: int) -> None:
    """A label that all panels share stands only at the foot of a column, or the head of a row."""
    panels = figure.panels
    same_x, same_y = len({p.xlabel for p in panels}) == 1, len({p.ylabel for p in panels}) == 1
    for i, (axes, panel) in enumerate(zip(grid, panels, strict=True)):
        axes.set_xlabel("" if same_x and i + columns < len(grid) else panel.xlabel)
        ylabel = "" if same_y and i % columns else panel.ylabel
        axes.set_ylabel(ylabel, **(_UPRIGHT if len(panel.ylabel) <= 2 else {}))


@dataclass(frozen=True)
class _Axis:
    """Places a panel's x values: numbers as they are, dates in years, and text in order."""

    values: tuple[Any, ...]

    @classmethod
    def of(cls, panel: Panel) -> "_Axis":
        indexes = (values.index for mark in panel.marks for _, values in series_of(mark))
        return cls(tuple(dict.fromkeys(x for index in indexes for x in index)))

    @property
    def is_text(self) -> bool:
        return any(isinstance(x, str) for x in self.values)

    def place(self, xs: Iterable[Any]) -> np.ndarray:
        return np.array([self.values.index(x) if self.is_text else _number(x) for x in xs], float)

    def label(self, axes: Axes, room: int) -> None:
        count = len(self.values)
        if self.is_text:
            labels = [str(x) for x in self.values]
            crowded = sum(len(label) + 2 for label in labels) > room
            axes.set_xticks(range(count), labels, **(_TILTED if crowded else {}))
        elif count <= _FEW_PERIODS and all(isinstance(x, pd.Period) for x in self.values):
            shown = self.values[:: 1 + 9 * count // room]
            axes.set_xticks(self.place(shown), [str(period) for period in shown])
        elif not any(isinstance(x, float) for x in self.values) and axes.get_xscale() == "linear":
            ticks = min(10, max(4, room // 7))
            axes.xaxis.set_major_locator(MaxNLocator(ticks, integer=True, steps=[1, 2, 5, 10]))


def _number(x: Any) -> float:
    if isinstance(x, pd.Period):
        x = x.start_time
    return x.year + (x.month - 1 + (x.day - 1) / 31) / 12 if isinstance(x, pd.Timestamp) else x


def _colours(figure: Figure) -> dict[str, str]:
    """A colour for each label. A line over stacked bars is their total, and is black."""
    labels: list[str] = []
    totals: dict[str, str] = {}
    for panel in figure.panels:
        stacked = any(isinstance(mark, Bars) and mark.stacked for mark in panel.marks)
        for mark in panel.marks:
            if isinstance(mark, Bars):
                labels += map(str, mark.frame.columns)
            elif isinstance(mark, Line | Points) and stacked:
                totals[mark.label] = palette.INK
            elif isinstance(mark, Line | Points | Band):
                labels.append(mark.label)
    named = [label for label in dict.fromkeys(labels) if label]
    few = len(named) <= len(_FEW_COLOURS)
    if (
        few and PUBLISHED in named and len(named) > 1
    ):  # it takes the second colour, as in the tables
        named.insert(1, named.pop(named.index(PUBLISHED)))
    colours = dict(zip(named, _FEW_COLOURS, strict=False)) if few else palette.colours(named)
    return {"": palette.OURS} | totals | colours


def _draw_panel(axes: Axes, panel: Panel, colours: Mapping[str, str], room: int) -> None:
    axis = _Axis.of(panel)
    axes.set_title(textwrap.fill(panel.title, room))
    axes.set(xscale="log" if panel.logx else "linear", yscale="log" if panel.logy else "linear")
    if panel.zero:
        axes.axhline(0, color=palette.PRIOR, linewidth=0.5, zorder=1.5)
    for mark in panel.marks:
        match mark:
            case Line(label, values, dashed):
                x, style = axis.place(values.index), "--" if dashed else "-"
                axes.plot(x, values.to_numpy(float), style, color=colours[label], label=label)
            case Points(label, values):
                x, y = axis.place(values.index), values.to_numpy(float)
                axes.plot(x, y, "o", markersize=3, color=colours[label], label=label)
                axes.set_xmargin(0.04)
            case Band(label, lower, upper):
                x, edges = axis.place(lower.index), (lower.to_numpy(float), upper.to_numpy(float))
                axes.fill_between(x, *edges, color=colours[label], alpha=0.25, lw=0, label=label)
            case Bars():
                _draw_bars(axes, axis.place(mark.frame.index), mark, colours)
            case Span(label, start, end):
                axes.axvspan(*axis.place([start, end]), fc=palette.RECESSION, zorder=0, label=label)
            case Rule():
                _draw_rule(axes, axis, mark)
    axis.label(axes, room)
    for side in (axes.xaxis, axes.yaxis):
        if side.get_scale() == "log":
            _label_logarithms(side)


def _label_logarithms(side: Axis) -> None:
    """Plain numbers, since the style leaves Matplotlib's powers of ten as their source text."""
    low, high = side.get_view_interval()
    if high < 100 * low:
        side.set_major_locator(LogLocator(subs=(1, 2, 5)))
    side.set_major_formatter("{x:g}")
    side.set_minor_locator(NullLocator())


def _draw_bars(axes: Axes, x: np.ndarray, bars: Bars, colours: Mapping[str, str]) -> None:
    """A series is one collection, since a patch for each bar would be slow on long samples."""
    heights = np.nan_to_num(bars.frame.to_numpy(float)).T
    fill = 1.0 if bars.stacked and x.size > _MANY_BARS else 0.8
    slot = fill * (np.diff(np.sort(x)).min() if x.size > 1 else 1)
    width = slot if bars.stacked else slot / len(heights)
    for i, (label, height) in enumerate(zip(map(str, bars.frame.columns), heights, strict=True)):
        beneath = heights[: i if bars.stacked else 0]
        base = (beneath * (np.sign(beneath) == np.sign(height))).sum(axis=0)
        left = x - slot / 2 + (0 if bars.stacked else i * width)
        right, top = left + width, base + height
        corners = np.array([(left, base), (right, base), (right, top), (left, top)])
        shapes = list(corners.transpose(2, 0, 1))
        axes.add_collection(PolyCollection(shapes, facecolor=colours[label], lw=0, label=label))
    axes.set_xmargin(0.02)
    axes.autoscale_view()


def _draw_rule(axes: Axes, axis: _Axis, rule: Rule) -> None:
    style: dict[str, Any] = {"color": palette.MUTED, "lw": 0.8, "ls": ":", "label": rule.label}
    if rule.x is not None:
        axes.axvline(axis.place([rule.x])[0], **style)
    if rule.y is not None:
        axes.axhline(rule.y, **style)


def _add_legend(canvas: matplotlib.figure.Figure, figure: Figure, room: int) -> int:
    """One entry a label, overlaying the marks that share it. Returns the number of rows."""
    entries: dict[str, dict[type, Any]] = {}
    for axes in canvas.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, {}).setdefault(type(handle), handle)
    for label, style in zip(figure.strokes or (), _STROKES, strict=False):
        entries[label] = {Line2D: Line2D([], [], color=palette.MUTED, **style)}
    if not entries:
        return 0
    labels = sorted(entries, key=lambda label: Rectangle in entries[label])  # shaded spans last
    handles: list[Any] = [tuple(entries[label].values()) for label in labels]
    columns = next(n for n in range(len(labels), 0, -1) if n == 1 or _width(labels, n) <= room)
    canvas.legend(handles, labels, loc="outside lower center", ncols=columns)
    return math.ceil(len(labels) / columns)


def _width(labels: list[str], columns: int) -> int:
    """That of a legend, in characters."""
    lengths = np.array([len(label) for label in labels])
    return sum(part.max() + _LEGEND_HANDLE for part in np.array_split(lengths, columns))
