"""The report of a run: its sections, assembled into one page."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from estimate.analysis.labels import listed
from estimate.errors import EstimateError, notify
from estimate.report import overview
from estimate.report.charts import Chart
from estimate.report.headline import headline
from estimate.report.index import refresh_index
from estimate.report.packing import pack, plotly_library
from estimate.report.pages import write_page
from estimate.report.sections import (
    Block,
    Folded,
    Section,
    decompositions,
    diagnostics,
    estimates,
    fit,
    forecasts,
    responses,
)
from estimate.report.subject import Subject
from estimate.report.tables import Table
from estimate.runs.folder import REPORT
from estimate.runs.run import Run

_SECTIONS: dict[str, tuple[str, Callable[[Subject], Iterator[Block]]]] = {
    "estimates": ("Estimates", estimates.blocks),
    "diagnostics": ("Diagnostics", diagnostics.blocks),
    "fit": ("Fit to the data", fit.blocks),
    "responses": ("Responses", responses.blocks),
    "decompositions": ("Decompositions", decompositions.blocks),
    "forecasts": ("Forecasts", forecasts.blocks),
}


def write_report(
    run: Run, *, variables: str | Iterable[str] = (), export: str | os.PathLike[str] | None = None
) -> Path:
    """Write report.html into the run's folder, and return its path.

    `variables` are those that the figures open with and the tables list. `export` is a folder
    that also gets each table as CSV and LaTeX, and each figure as PDF.
    """
    subject = Subject(run, listed(variables))
    sections = [_section(subject, id) for id in _SECTIONS] if run.n_draws else []
    blocks = [block for section in sections for block in section.blocks]
    charts = [block for block in blocks if isinstance(block, Chart)]
    path = write_page(
        run.folder / REPORT,
        "report.html",
        run=run,
        headline=headline(run),
        byline=overview.byline(subject),
        figures=overview.key_figures(subject) if run.n_draws else [],
        facts=overview.facts(subject),
        sources=overview.sources(subject),
        sections=sections,
        contents=[
            ("verdict", "Verdict"),
            *((s.id, s.title) for s in sections),
            ("provenance", "Provenance"),
        ],
        plotly=plotly_library() if charts else None,
        packed=pack(charts),
    )
    refresh_index(run.folder)
    if export is not None:
        from estimate.report.export import export_all  # Matplotlib is slow to import

        export_all(Path(export), _tables(blocks), charts)
    return path


def _section(subject: Subject, id: str) -> Section:
    """An analysis that this model does not allow costs the rest of its section, not the report."""
    title, write = _SECTIONS[id]
    blocks: list[Block] = []
    try:
        blocks.extend(write(subject))
    except EstimateError as error:
        notify(f"The report's section '{title}' is incomplete. {error}")
        blocks.append(f"This section is incomplete. {error}")
    return Section(id, title, blocks)


def _tables(blocks: Sequence[Block]) -> list[Table]:
    unfolded = (block.table if isinstance(block, Folded) else block for block in blocks)
    return [block for block in unfolded if isinstance(block, Table)]
