"""Writes a replication: one page, a CSV file for each table and figure, and the figures as PDF."""

import logging
import shlex
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from estimate.errors import RunError
from estimate.papers import replication as described
from estimate.papers.figures import Figure
from estimate.papers.replication import Check, Replication, Request
from estimate.report.canvas import inline_svg, paper_style, save_pdf
from estimate.report.pages import write_page
from estimate.report.replication_figures import draw, narrowed
from estimate.report.replication_tables import WIDE_GAP, Sheet, lay_out, listing
from estimate.report.replication_text import typeset
from estimate.report.tables import Column, Table

PAGE = "replication.html"


@dataclass(frozen=True)
class _Picture:
    figure: Figure
    source: str
    narrow_source: str  # for a phone


def write_replication(replication: Replication, request: Request) -> Path:
    """Write everything in `request.out`, and return the page's path."""
    out, checks = request.out, _checks_table(replication.checks)
    logging.getLogger("estimate").info("Writing the tables and drawing the figures.")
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
    keys = [item.key for section in replication.sections for item in section.items]
    return write_page(
        out / PAGE,
        "replication.html",
        replication=replication,
        options=_options(request),
        settings=request.settings,
        sections=sections,
        checks=checks,
        typeset=partial(typeset, keys=keys),
        wide_gap=WIDE_GAP,
        contents=contents + [("checks", "Checks")] * bool(replication.checks),
    )


def _write_item(item: described.Table | Figure, out: Path) -> Sheet | _Picture:
    if isinstance(item, described.Table):
        sheet = lay_out(item)
        _write_csv(sheet.table, out / "tables")
        return sheet
    _write_csv(listing(described.Table(item.key, item.title, item.frame)), out / "figures")
    with paper_style():
        canvas = draw(item)
        save_pdf(canvas, out / "figures" / f"{item.key}.pdf")
        canvas.set_layout_engine("none")  # laying out is half of the cost, and is done
        return _Picture(item, inline_svg(canvas), inline_svg(narrowed(canvas, item)))


def _write_csv(table: Table, folder: Path) -> None:
    (folder / f"{table.name}.csv").write_text(table.csv(), encoding="utf-8", newline="")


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
