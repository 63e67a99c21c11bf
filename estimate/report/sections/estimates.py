"""Priors and posteriors, and a shipped paper's estimates beside ours."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from arviz_stats.base import array_stats

from estimate.papers import published_estimates
from estimate.report import palette
from estimate.report.charts import Chart, Choice, Columns, Kind, Layer, Panel
from estimate.report.sections import Block, Folded, in_words
from estimate.report.subject import Subject
from estimate.report.tables import Column, Interval, Table

UNMOVED = 0.8  # the overlap of prior and posterior from which the data have said little
_FAMILIES = {"inv_gamma": "Inv. gamma", "inv_gamma2": "Inv. gamma 2"}
_GRID = 96


def blocks(subject: Subject) -> Iterator[Block]:
    paper = published(subject)
    movement = subject.analysis.prior_to_posterior()
    if paper is not None:
        yield _agreement(subject, paper)
    yield _lessons(movement)
    yield _estimates(subject, paper)
    yield _densities(subject, paper, movement)
    yield Folded("How far each posterior moved from its prior", _movement(subject, movement))


def published(subject: Subject) -> pd.DataFrame | None:
    """The paper's figures for the parameters of this run, and whether our mean is `inside`."""
    paper = published_estimates(subject.model.name) if subject.model.definition.shipped else None
    if paper is None or not paper.index.isin(subject.run.names).any():
        return None
    paper = paper[paper.index.isin(subject.run.names)].copy()
    paper["inside"] = subject.run.summary["mean"][paper.index].between(paper.lower, paper.upper)
    return paper


def _agreement(subject: Subject, paper: pd.DataFrame) -> str:
    text = (
        f"{paper.inside.sum()} of {len(paper)} posterior means lie inside the 90% intervals of "
        f"{paper.attrs['short']}, {paper.attrs['tables']}."
    )
    if not paper.inside.all():
        text += f" Outside: {in_words(paper.index[~paper.inside].tolist(), most=20)}."
    if subject.posterior.data.notes:
        text += " Our data are not exactly the paper's: see the notes above."
    return text


def _lessons(movement: pd.DataFrame) -> str:
    overlap = movement.overlap.sort_values(ascending=False)
    unmoved = overlap.index[overlap >= UNMOVED].tolist()
    if not unmoved:
        return f"The data move every parameter: no posterior overlaps its prior by {UNMOVED:.0%}."
    return (
        f"The data say little about {in_words(unmoved, most=10)}: prior and posterior overlap by "
        f"{UNMOVED:.0%} or more."
    )


def _estimates(subject: Subject, paper: pd.DataFrame | None) -> Table:
    summary = subject.run.summary
    families = [_FAMILIES.get(family, family.capitalize()) for family in summary.prior]
    columns = [
        *subject.parameter_columns(subject.run.names),
        Column("Family", families, group="Prior"),
        Column("Mean", summary.prior_mean.tolist(), group="Prior", format=".4g"),
        Column("S.d.", summary.prior_sd.tolist(), group="Prior", format=".4g"),
    ]
    mean = Column("Mean", summary["mean"].tolist(), group="Posterior", strong=True)
    hpd = Column("90% HPD", [*map(Interval, summary.hpd_low, summary.hpd_high)], group="Posterior")
    note = "HPD is the highest posterior density interval."
    if paper is None:
        mode = Column("Mode", summary["mode"].tolist(), group="Posterior")
        columns += [mode, mean, Column("S.d.", summary.sd.tolist(), group="Posterior"), hpd]
    else:
        columns += [mean, hpd, *_paper_columns(paper.reindex(summary.index), paper.attrs["short"])]
        note += f" Inside: our mean lies in the paper's interval. {paper.attrs['citation']}"
    return Table("estimates", "Prior and posterior distributions", columns, note)


def _paper_columns(paper: pd.DataFrame, name: str) -> list[Column]:
    inside = [{True: "yes", False: "no"}.get(each, "") for each in paper.inside]
    marks = [{"yes": "good", "no": "warn"}.get(each, "") for each in inside]
    intervals = [*map(Interval, paper.lower, paper.upper)]
    return [
        Column("Mean", paper["mean"].tolist(), group=name, format="g"),
        Column("90% interval", intervals, group=name, format="g"),
        Column("Inside", inside, group=name, marks=marks),
    ]


def _movement(subject: Subject, movement: pd.DataFrame) -> Table:
    columns = [
        *subject.parameter_columns(subject.run.names),
        Column("Median", movement.prior_median.tolist(), group="Prior"),
        Column("S.d.", movement.prior_sd.tolist(), group="Prior"),
        Column("Median", movement.posterior_median.tolist(), group="Posterior"),
        Column("S.d.", movement.posterior_sd.tolist(), group="Posterior"),
        Column("Shift", movement["shift"].tolist(), format=".2f"),
        Column("Contraction", movement.contraction.tolist(), format=".2f"),
        Column(
            "Overlap",
            movement.overlap.tolist(),
            format=".2f",
            marks=["warn" if each >= UNMOVED else "" for each in movement.overlap],
        ),
    ]
    note = (
        "Shift: the move of the median, in prior standard deviations. Contraction: one less the "
        "ratio of posterior to prior variance. Overlap: the area that the two densities share. "
        "Standard deviations here are half the central 68% range, which is finite for every prior."
    )
    return Table("prior-to-posterior", "From prior to posterior", columns, note)


def _densities(subject: Subject, paper: pd.DataFrame | None, movement: pd.DataFrame) -> Chart:
    panels = {n: _density_panel(subject, n, paper, movement.overlap[n]) for n in subject.run.names}
    orders = {"declared": "As declared", "overlap": "Least moved first"}
    by_overlap = movement.overlap.sort_values(ascending=False).index
    return Chart(
        "priors-and-posteriors",
        "Priors against posteriors",
        {("declared",): list(panels.values()), ("overlap",): [panels[n] for n in by_overlap]},
        choices=[Choice("Order", orders, ["declared"])],
        columns=Columns.FOUR if len(panels) > 9 else Columns.THREE,
        note="Overlap is the area that prior and posterior share: near 100%, the data say nothing.",
    )


def _density_panel(
    subject: Subject, name: str, paper: pd.DataFrame | None, overlap: float
) -> Panel:
    draws = subject.run.draws[name].to_numpy().ravel()
    layers = [_posterior_layer(draws)]
    if paper is not None and name in paper.index:
        ends = paper.loc[name, ["lower", "mean", "upper"]].to_numpy(float)
        label = f"{paper.attrs['short']}, mean and 90% interval"
        layers.append(Layer(Kind.INTERVAL, label, palette.PAPER, ends, np.zeros(3)))
    layers.insert(0, _prior_layer(subject, name, np.concatenate([each.x for each in layers])))
    label = subject.model.label(name)
    subtitle = f"{name}, overlap {overlap:.0%}" if label != name else f"overlap {overlap:.0%}"
    return Panel(label, subtitle, layers, symbol=subject.symbol(name), y_axis=False)


def _posterior_layer(draws: np.ndarray) -> Layer:
    """ArviZ's kernel density; a spike, if the chains never moved."""
    if np.ptp(draws) == 0:
        return Layer(Kind.AREA, "Posterior", palette.OURS, draws[[0, 0]], np.array([0.0, 1.0]))
    grid, density, _ = array_stats.kde(draws, bw="silverman", bw_fct=1.3, grid_len=2 * _GRID)
    return Layer(Kind.AREA, "Posterior", palette.OURS, grid[::2], density[::2])


def _prior_layer(subject: Subject, name: str, shown: np.ndarray) -> Layer:
    """Over the bulk of the prior, but never so far out that the posterior becomes a needle."""
    prior = subject.posterior.priors.entries[subject.run.names.index(name)]
    low, high = np.nanmin(shown), np.nanmax(shown)
    reach = 1.5 * (high - low) or prior.quantile(0.75) - prior.quantile(0.25)
    left = np.clip(prior.quantile(0.005), low - reach, low)
    right = np.clip(prior.quantile(0.995), high, high + reach)
    grid = np.linspace(left, right, _GRID)
    density = np.exp(prior.log_density(grid)) / prior.mass
    return Layer(Kind.AREA, "Prior", palette.PRIOR, grid, density)
