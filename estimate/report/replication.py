"""Writes a replication: one page, a CSV file for each table and figure, and the figures as PDF."""

import math
import shlex
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from estimate.errors import RunError
from estimate.papers import replication as described
from estimate.papers.figures import Figure
from estimate.papers.replication import Check, Replication, Request
from estimate.report.canvas import inline_svg, paper_style, save_pdf
from estimate.report.pages import write_page
from estimate.report.replication_figures import draw
from estimate.report.tables import Column, Table, number

PAGE = "replication.html"
_ROUNDING_ERROR = 1e-9


@dataclass(frozen=True)
class _Picture:
    title: str
    note: str
    source: str


def write_replication(replication: Replication, request: Request) -> Path:
    """Write everything in `request.out`, and return the page's path."""
    out, checks = request.out, _checks_table(replication.checks)
    try:
        for folder in ("tables", "figures"):
            (out / folder).mkdir(parents=True, exist_ok=True)
        _write_csv(checks, out)
        sections = [
            (section, [_write_item(item, out) for item in section.items])
            for section in replication.sections
        ]
    except OSError as error:
        raise RunError(f"Cannot write {error.filename or out}: {error.strerror}.") from error
    contents = [(f"section-{i}", s.title) for i, s in enumerate(replication.sections, 1)]
    return write_page(
        out / PAGE,
        "replication.html",
        replication=replication,
        options=_options(request),
        settings=request.settings,
        sections=sections,
        checks=checks,
        contents=contents + [("checks", "Checks")] * bool(replication.checks),
    )


def _write_item(item: described.Table | Figure, out: Path) -> Table | _Picture:
    if isinstance(item, described.Table):
        table = Table(item.key, item.title, _columns(item.frame, item.digits), item.note)
        _write_csv(table, out / "tables")
        return table
    _write_csv(Table(item.key, item.title, _columns(item.frame, 0)), out / "figures")
    with paper_style():
        canvas = draw(item)
        save_pdf(canvas, out / "figures" / f"{item.key}.pdf")
        canvas.set_layout_engine("none")  # laying out is half of the cost, and is done
        return _Picture(item.title, item.note, inline_svg(canvas))


def _write_csv(table: Table, folder: Path) -> None:
    (folder / f"{table.name}.csv").write_text(table.csv(), encoding="utf-8", newline="")


class _Decimals(Column):
    """Shown to fixed decimals, except that a small number keeps two digits, unless it is a gap."""

    @cached_property
    def texts(self) -> list[str]:
        return [self._text(value) for value in self.values]

    def _text(self, value: Any) -> str:
        if isinstance(value, str):
            return value
        if isinstance(value, int):
            return number(value, "d")
        text = number(value, self.format)
        lost = not text.strip("0.") and abs(value) > _ROUNDING_ERROR
        return number(value, ".2g") if lost and not self.title.startswith("Gap") else text


def _columns(frame: pd.DataFrame, digits: int) -> list[Column]:
    labels = [
        Column(str(name or ""), [_label(x) for x in frame.index.get_level_values(level)])
        for level, name in enumerate(frame.index.names)
    ]
    return labels + [_column(heading, values, digits) for heading, values in frame.items()]


def _column(heading: Any, values: pd.Series, digits: int) -> Column:
    """Headings in two levels become a group and a title."""
    *groups, title = map(str, heading if isinstance(heading, tuple) else (heading,))
    cells = [_cell(value) for value in values.tolist()]
    return _Decimals(title, cells, group=", ".join(groups), format=f".{digits}f")


def _label(value: Any) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(_label, value))
    return "" if pd.isna(value) else f"{value:g}" if isinstance(value, float) else str(value)


def _cell(value: Any) -> str | float:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, int | float) else math.nan if pd.isna(value) else str(value)


def _checks_table(checks: tuple[Check, ...]) -> Table:
    results = ["passed" if check.passed else "FAILED" for check in checks]
    columns = (
        Column("Claim", [check.claim for check in checks]),
        Column("Result", results, marks=["good" if check.passed else "bad" for check in checks]),
        Column("Evidence", [check.evidence for check in checks]),
    )
    return Table("checks", "Claims tested on the numbers of this page", columns)


def _options(request: Request) -> str:
    """The options that shaped the results, as they would be typed."""
    words = [word for name, x in request.settings.items() for word in ("--set", f"{name}={x:.15g}")]
    for flag, path in (("--run", request.run), ("--panel", request.panel)):
        words += [flag, str(path)] if path else []
    return shlex.join(words)
