"""Fan charts from the end of the sample."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from estimate.analysis.bands import bands
from estimate.report import palette
from estimate.report.charts import Chart, Kind, Layer, Panel
from estimate.report.sections import Block, Folded
from estimate.report.subject import Subject, abscissa
from estimate.report.tables import Column, Interval, Table, resolving

_PATHS = 2000


def blocks(subject: Subject) -> Iterator[Block]:
    model, analysis = subject.model, subject.analysis
    periods = max(5, 3 * subject.per_year)
    recent = subject.dates[-2 * periods :]
    offered = subject.offered(7 * periods)
    forecast = bands(
        analysis.sample_forecast(periods, paths=_PATHS, variables=offered, levels=True)
    )
    past = analysis.smoothed(variables=offered, levels=True)["variables"].mean("draw")
    ahead = forecast.indexes["date"]
    before, after = abscissa(recent), abscissa(recent[-1:].append(ahead))
    fans = dict(zip(offered, forecast.transpose("variable", ...).values, strict=True))
    panels = {}
    for name, path in zip(offered, past.values[:, -len(recent) :], strict=True):
        joined = np.column_stack([np.full(5, path[-1]), fans[name]])
        layers = [
            Layer(Kind.LINE, "History, smoothed", palette.INK, before, path),
            Layer(Kind.FAN, "Median forecast", palette.OURS, after, joined),
        ]
        panels[name,] = [Panel(model.label(name), subject.units(name), layers)]

    yield (
        f"Forecasts for {periods} {subject.time_unit.lower()} after the end of the sample, "
        f"{_date_name(recent[-1])}. The bands carry the uncertainty of parameters, of the last "
        "state and of future shocks."
    )
    growing = [name for name in subject.featured if name in model.trends][:4]
    opening = subject.requested or [*model.observables, *growing]
    yield Chart(
        "forecasts",
        "Fan charts",
        panels,
        choices=[subject.choose_several(offered, opening)],
        recessions=subject.recessions,
        note="Smoothed history is the data themselves for an observable without measurement "
        f"error.{subject.shading_note}{subject.omission_note(offered)}",
    )
    tabled = [name for name in offered if name in (*subject.featured, *model.observables)]
    columns = [Column("Variable", [model.label(name) for name in tabled])]
    formats = [resolving((fans[name][4, -1] - fans[name][0, -1]) / 20) for name in tabled]
    for step in sorted({0, 1, periods // 3 - 1, 2 * periods // 3 - 1, periods - 1}):
        low, median, high = np.array([fans[name][[0, 2, 4], step] for name in tabled]).T
        columns.append(
            Column(_date_name(ahead[step]), [*map(Interval, low, high, median)], format=formats)
        )
    table = Table("forecasts", "Forecasts", columns, "The median, over its 90% interval.")
    yield Folded("The forecasts as a table", table)


def _date_name(date: object) -> str:
    return str(date) if isinstance(date, pd.Period) else f"period {date}"
