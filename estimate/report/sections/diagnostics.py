"""Whether the draws can be trusted: R-hat, effective sizes, traces, ranks and rejections."""

from collections.abc import Iterator

import numpy as np
from arviz_stats.base import array_stats

from estimate.report import palette
from estimate.report.charts import Chart, Choice, Columns, Kind, Layer, Panel
from estimate.report.sections import Block, Folded, in_words
from estimate.report.subject import MOST_NUMBERS, Subject
from estimate.report.tables import Column, Table, number
from estimate.runs.convergence import MAX_R_HAT, MIN_ESS
from estimate.runs.run import Run

_TRACE_POINTS = 400
_MOST_CHAINS = 8  # in a plot


def blocks(subject: Subject) -> Iterator[Block]:
    run = subject.run
    yield (
        f"A run has converged when every parameter has a rank-normalised R-hat of at most "
        f"{MAX_R_HAT}, and bulk and tail effective sample sizes (ESS) of at least {MIN_ESS}."
    )
    yield _acceptance(run)
    if run.hessian_repairs:
        yield (
            "The Hessian at the mode was not positive definite, and was repaired along "
            f"{in_words(run.hessian_repairs)}. The posterior may be flat or at a bound there, and "
            "the Laplace approximation is then unreliable."
        )
    yield _overview(subject)
    yield _traces(subject)
    yield Folded("R-hat and effective sample sizes of every parameter", _statistics(subject))
    if len(run.rejections):
        yield _rejections(run)


def _acceptance(run: Run) -> str:
    low, high = (number(rate, ".0%") for rate in (run.acceptance.min(), run.acceptance.max()))
    rates = low if low == high else f"{low} to {high}"
    unsolved = f"{run.rejections.sum():,}" if len(run.rejections) else "none"
    return (
        f"After warm-up the chains accepted {rates} of {run.evaluations:,} proposals, and "
        f"{unsolved} had a density of zero."
    )


def _overview(subject: Subject) -> Chart:
    """Without a second chain there is no R-hat, so the two sizes are set against each other."""
    summary, at_fault = subject.run.summary, subject.run.at_fault
    labels = subject.options(subject.run.names)
    measure, title, rule = ("r_hat", "R-hat", MAX_R_HAT)
    if subject.run.settings.chains == 1:
        measure, title, rule = ("ess_tail", "Tail ESS", MIN_ESS)
    layers = []
    for name, colour, rows in (
        ("Meets the rule", palette.OURS, summary[~summary.index.isin(at_fault)]),
        ("At fault", palette.BAD, summary[summary.index.isin(at_fault)]),
    ):
        size = np.minimum(rows.ess_bulk, rows.ess_tail).to_numpy()
        texts = [
            f"{labels[str(row.Index)]}: R-hat {number(row.r_hat, '.3f')}, ESS {number(ess, ',.0f')}"
            for row, ess in zip(rows.itertuples(), size, strict=True)
        ]
        if texts:
            layers.append(Layer(Kind.POINTS, name, colour, size, rows[measure].to_numpy(), texts))
    x_title = "The smaller of bulk and tail ESS"
    panel = Panel(title, "", layers, x_title=x_title, x_rules=[MIN_ESS], y_rules=[rule])
    note = "A point is a parameter. The grey lines are the limits of the rule."
    return Chart(
        "convergence", "Convergence at a glance", {(): [panel]}, columns=Columns.ONE, note=note
    )


def _traces(subject: Subject) -> Chart:
    run = subject.run
    size = np.minimum(run.summary.ess_bulk, run.summary.ess_tail)
    names = list(dict.fromkeys([*run.at_fault, *size.sort_values().index]))
    chains = min(run.settings.chains, _MOST_CHAINS)
    points = min(_TRACE_POINTS, MOST_NUMBERS // (chains * len(names)))
    kept = np.unique(np.linspace(0, run.n_draws - 1, points).round().astype(int))
    x = kept + 1.0
    ranks = np.linspace(0, 1, 51)
    panels = {}
    for name, label in subject.options(names).items():
        draws = run.draws[name].to_numpy()
        trace = Panel(label, "Draws", _by_chain(x, draws[:chains, kept]), x_title="Draw")
        excess = _by_chain(ranks, _rank_excess(draws, ranks)[:chains])
        mixing = Panel(
            "Ranks",
            "Share of a chain below each rank, less that rank",
            excess,
            x_title="Rank among all draws",
            y_rules=[0],
        )
        panels[name,] = [trace, mixing] if chains > 1 else [trace]
    density = _by_chain(x, run.log_density.to_numpy()[:chains, kept])
    options = subject.options(names) | {"log posterior": "Log posterior density"}
    panels["log posterior",] = [Panel("Log posterior density", "Draws", density, x_title="Draw")]
    note = (
        "The parameters are listed worst first. Chains that have mixed overlap on the left, and "
        "stay close to zero on the right."
    )
    if len(kept) < run.n_draws:
        note += f" The trace shows {len(kept)} evenly spaced draws of each chain."
    if chains < run.settings.chains:
        note += f" Only the first {chains} chains are drawn."
    choice = Choice("Parameter", options, names[:1])
    return Chart("traces", "Traces", panels, choices=[choice], columns=Columns.TWO, note=note)


def _rank_excess(draws: np.ndarray, grid: np.ndarray) -> np.ndarray:
    """Each chain's distribution function of the pooled ranks, less the uniform one."""
    ranks = array_stats.compute_ranks(draws.ravel(), relative=True).reshape(draws.shape)
    below = [np.searchsorted(np.sort(chain), grid, side="right") for chain in ranks]
    return np.array(below) / draws.shape[1] - grid


def _by_chain(x: np.ndarray, rows: np.ndarray) -> list[Layer]:
    colours = palette.colours(f"Chain {i + 1}" for i in range(len(rows)))
    return [Layer(Kind.TRACE, n, c, x, y) for (n, c), y in zip(colours.items(), rows, strict=True)]


def _statistics(subject: Subject) -> Table:
    summary = subject.run.summary

    def checked(title: str, key: str, format: str, low: float, high: float) -> Column:
        marks = ["" if low <= value <= high else "bad" for value in summary[key]]
        return Column(title, summary[key].tolist(), format=format, marks=marks)

    columns = [
        *subject.parameter_columns(subject.run.names),
        Column("Mean", summary["mean"].tolist()),
        Column("MCSE", summary.mcse.tolist(), format=".2g"),
        checked("R-hat", "r_hat", ".3f", 0, MAX_R_HAT),
        checked("Bulk ESS", "ess_bulk", ",.0f", MIN_ESS, np.inf),
        checked("Tail ESS", "ess_tail", ",.0f", MIN_ESS, np.inf),
    ]
    note = "MCSE is the Monte Carlo standard error of the mean. Computed by ArviZ."
    return Table("diagnostics", "Convergence diagnostics", columns, note)


def _rejections(run: Run) -> Table:
    counts = run.rejections.sort_values(ascending=False)
    columns = [
        Column("Reason", [reason[:1].upper() + reason[1:] for reason in counts.index]),
        Column("Proposals", counts.tolist(), format=",.0f"),
        Column("Share", (counts / run.evaluations).tolist(), format=".2%"),
    ]
    return Table("rejections", "Proposals with a density of zero", columns)
