"""The model against the data, and what the smoother infers beyond them."""

from collections.abc import Iterator
from statistics import NormalDist

import numpy as np
import xarray as xr

from estimate.analysis.bands import bands
from estimate.report import palette
from estimate.report.charts import Chart, Columns, Kind, Layer, Panel
from estimate.report.sections import Block, in_words
from estimate.report.subject import DRAWS, Subject, abscissa
from estimate.report.tables import Column, Interval, Table

_NORMAL_QUANTILES = np.array([NormalDist().inv_cdf(p) for p in (0.05, 0.16, 0.5, 0.84, 0.95)])
_STATISTICS = {"mean": "Mean", "sd": "Standard deviation", "autocorrelation": "Autocorrelation"}


def blocks(subject: Subject) -> Iterator[Block]:
    check = subject.analysis.predictive_check().sel(statistic=list(_STATISTICS))
    yield _summary(subject, check)
    yield _predictions(subject)
    yield _moments(subject, check)
    offered = subject.offered(5 * len(subject.dates))
    smoothed = subject.analysis.sample_smoothed(paths=2 * DRAWS, variables=offered, levels=True)
    yield _unobserved(subject, bands(smoothed["variables"]), offered)
    yield _shocks(subject, bands(smoothed["shocks"]))


def _missed(check: xr.Dataset) -> xr.DataArray:
    return (check.p_value < 0.05) | (check.p_value > 0.95)


def _summary(subject: Subject, check: xr.Dataset) -> str:
    missed, known = _missed(check), int(check.p_value.count())
    text = (
        f"{known - int(missed.sum())} of the data's {known} means, standard deviations and "
        "autocorrelations lie inside the 90% intervals of samples simulated from the posterior."
    )
    counts = missed.sum("statistic").to_series().sort_values(ascending=False, kind="stable")
    if worst := [subject.model.label(name) for name in counts.index[counts > 1]]:
        text += f" More than one is missed for: {in_words(worst)}."
    return text


def _predictions(subject: Subject) -> Chart:
    """Over draws the prediction is a mixture of normals; its band is that of its two moments."""
    fit = subject.analysis.fit()
    mean = fit.predicted.mean("draw")
    sd = np.sqrt((fit.sd**2).mean("draw") + fit.predicted.var("draw"))
    x = abscissa(subject.dates)
    panels = []
    for name in subject.model.observables:
        centre, spread = (each.sel(observable=name).to_numpy() for each in (mean, sd))
        fan = centre + np.outer(_NORMAL_QUANTILES, np.where(np.isfinite(spread), spread, np.nan))
        fan[:, : max(1, subject.posterior.options.presample)] = np.nan  # only the filter's start
        layers = [
            Layer(Kind.FAN, "Prediction", palette.OURS, x, fan),
            Layer(Kind.LINE, "Data", palette.INK, x, fit["data"].sel(observable=name).to_numpy()),
        ]
        panels.append(Panel(subject.model.label(name), subject.units(name), layers))
    return Chart(
        "predictions",
        "The data, and the model's predictions one period ahead",
        {(): panels},
        columns=Columns.TWO,
        recessions=subject.recessions,
        note="Each prediction uses the data before its date, and parameters estimated on the "
        f"whole sample.{subject.shading_note}",
    )


def _moments(subject: Subject, check: xr.Dataset) -> Table:
    labels = [
        subject.model.label(name) + (", differenced" if differenced else "")
        for name, differenced in check.differenced.to_series().items()
    ]
    simulated, missed = bands(check.replicated, 0.9), _missed(check)
    columns = [Column("Observable", labels)]
    for statistic, title in _STATISTICS.items():
        low, median, high = simulated.sel(statistic=statistic).to_numpy()
        marks = ["warn" if each else "" for each in missed.sel(statistic=statistic).to_numpy()]
        data = check["data"].sel(statistic=statistic).to_numpy().tolist()
        format = ".2f" if statistic == "autocorrelation" else ""
        columns += [
            Column("Data", data, group=title, format=format, marks=marks),
            Column("Model", [*map(Interval, low, high, median)], group=title, format=format),
        ]
    note = (
        "Model: the median and 90% interval over samples as long as the data, simulated from the "
        "posterior. The autocorrelation is of first order."
    )
    return Table("moments", "Posterior predictive check of moments", columns, note)


def _unobserved(subject: Subject, smoothed: xr.DataArray, offered: list[str]) -> Chart:
    x = abscissa(subject.dates)
    panels = {}
    for name, fan in zip(offered, smoothed.transpose("variable", ...).to_numpy(), strict=True):
        layers = [Layer(Kind.FAN, "Median", palette.OURS, x, fan)]
        panels[name,] = [Panel(subject.model.label(name), subject.units(name), layers)]
    hidden = [name for name in subject.featured if name not in subject.model.observables]
    return Chart(
        "smoothed-variables",
        "Smoothed variables",
        panels,
        choices=[subject.choose_several(offered, hidden or subject.featured)],
        recessions=subject.recessions,
        note="Paths given the whole sample, drawn by a simulation smoother: the bands carry the "
        "uncertainty of both parameters and states."
        f"{subject.shading_note}{subject.omission_note(offered)}",
    )


def _shocks(subject: Subject, smoothed: xr.DataArray) -> Chart:
    x = abscissa(subject.dates)
    panels = []
    for name in subject.model.shocks:
        fan = smoothed.sel(shock=name).to_numpy()
        layers = [Layer(Kind.FAN, "Median", subject.source_colour(name), x, fan)]
        panels.append(Panel(subject.source_label(name), subject.units(name), layers, y_rules=[0]))
    return Chart(
        "smoothed-shocks",
        "Smoothed shocks",
        {(): panels},
        columns=Columns.TWO,
        recessions=subject.recessions,
        note="The model takes these innovations to be independent over time: long runs on one "
        f"side of zero speak against it.{subject.shading_note}",
    )
