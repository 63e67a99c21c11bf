"""The tables and figures that replications of estimated papers have in common."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from estimate.model.model import Model
from estimate.papers.figures import Band, Bars, Line, Panel
from estimate.papers.replication import Check, Section, Table
from estimate.runs.run import Run

SETTINGS_NOTE = (
    "Values given with --set change the results at the paper's means. They do not change the "
    "estimation, nor what is computed from our posterior."
)
BAND = "Our posterior, with its 90% band"


def frames(sections: Sequence[Section]) -> dict[str, pd.DataFrame]:
    """The tables by key, so that a summary can quote them."""
    items = (item for section in sections for item in section.items)
    return {item.key: item.frame for item in items if isinstance(item, Table)}


def inside_interval(run: Run, published: pd.DataFrame) -> pd.Series:
    """For each parameter, whether our posterior mean lies in the paper's 90% interval."""
    means = run.summary["mean"].reindex(published.index)
    return means.between(published["lower"], published["upper"])


def estimates_table(
    key: str, title: str, run: Run, published: pd.DataFrame, reasons: Mapping[str, str]
) -> Table:
    """The paper's posterior beside ours. A reason is shown where ours is outside its interval."""
    ours, inside = run.summary.loc[published.index], inside_interval(run, published)
    columns = {
        ("", "Meaning"): published.index.map(run.posterior.model.label),
        ("Published", "Mean"): published["mean"],
        ("Published", "Low"): published["lower"],
        ("Published", "High"): published["upper"],
        ("Ours", "Mean"): ours["mean"],
        ("Ours", "Low"): ours["hpd_low"],
        ("Ours", "High"): ours["hpd_high"],
        ("", "Gap"): ours["mean"] - published["mean"],
        ("", "Inside"): inside,
        ("", "Reason"): ["" if inside[name] else reasons[name] for name in published.index],
    }
    interval = (
        "Low and High bound the 90% interval; ours is the one of highest density. Inside says "
        "whether our mean lies in the paper's interval."
    )
    return Table(key, title, pd.DataFrame(columns, published.index), interval)


def priors_table(key: str, title: str, run: Run) -> Table:
    columns = {"prior": "Family", "prior_mean": "Mean", "prior_sd": "s.d."}
    frame = run.summary[list(columns)].rename(columns=columns)
    return Table(key, title, frame, "These are inputs, and are the paper's.")


def convergence_check(run: Run, name: str = "The estimation") -> Check:
    return Check(f"{name} has converged", run.converged, run.verdict)


def response_panels(
    model: Model, variables: Sequence[str], draws: xr.DataArray, point: xr.DataArray
) -> tuple[Panel, ...]:
    """One shock's responses: their posterior mean and band, and those at the paper's means."""
    lower, upper = draws.quantile([0.05, 0.95], "draw")

    def panel(name: str) -> Panel:
        def path(responses: xr.DataArray) -> pd.Series:
            return responses.sel(variable=name).to_series()

        marks = (
            Band(BAND, path(lower), path(upper)),
            Line(BAND, path(draws.mean("draw"))),
            Line("At the paper's means", path(point), dashed=True),
        )
        return Panel(model.label(name), marks, "Quarter", units(model, name), zero=True)

    return tuple(map(panel, variables))


def by_shock(model: Model, contributions: xr.DataArray) -> pd.DataFrame:
    """One variable's historical decomposition, averaged over draws, as dates by shocks' labels."""
    if "draw" in contributions.dims:
        contributions = contributions.mean("draw")
    frame = pd.DataFrame(
        contributions.transpose("date", "shock").to_numpy(),
        contributions.indexes["date"],
        contributions.indexes["shock"],
    )
    return frame.rename(columns=lambda s: model.label(s) if s in model.shocks else s.capitalize())


def decomposition_panel(model: Model, variable: str, parts: pd.DataFrame) -> Panel:
    marks = (Bars(parts, stacked=True), Line("Total", parts.sum(axis=1)))
    return Panel(model.label(variable), marks, ylabel=units(model, variable), zero=True)


def units(model: Model, variable: str) -> str:
    return model.declarations[variable].attributes.get("units", "")


def first_quarter(holds: pd.Series) -> float:
    """The first label at which a condition holds, or NaN if it never does."""
    return float(holds.idxmax()) if holds.any() else np.nan
