"""What frames a report: the key figures that open it, and the provenance."""

from dataclasses import dataclass

import pandas as pd

from estimate.analysis.evidence import log_marginal_likelihood
from estimate.report.sections.diagnostics import rule_columns, smaller_ess
from estimate.report.sections.estimates import inside
from estimate.report.subject import Subject
from estimate.report.tables import Column, Table, number
from estimate.runs.convergence import MAX_R_HAT, MIN_ESS
from estimate.runs.words import duration
from estimate.text import counted

_MOST_FAULTS = 6
_FILTER_STARTS = {
    1: "the stationary distribution",
    2: "ten times the identity",
    3: "a diffuse prior",
}


@dataclass(frozen=True)
class KeyFigure:
    title: str
    value: str
    detail: str


def sample_span(dates: pd.Index) -> str:
    if isinstance(dates, pd.PeriodIndex):
        return f"{dates[0]} to {dates[-1]}"
    return counted(len(dates), "period")


def byline(subject: Subject) -> list[str]:
    return [
        counted(len(subject.run.names), "parameter"),
        counted(len(subject.model.shocks), "shock"),
        counted(len(subject.model.observables), "observable"),
        sample_span(subject.dates),
        *(f"{name}={value}" for name, value in subject.run.defines.items()),
    ]


def key_figures(subject: Subject) -> list[KeyFigure]:
    run = subject.run
    summary, target = run.summary, subject.posterior.unconstrained
    evidence = log_marginal_likelihood(*run.unconstrained_draws(), run.peaks, target=target)
    size = smaller_ess(run).min(skipna=False)
    r_hat = summary.r_hat.max(skipna=False)
    figures = [
        KeyFigure("Largest R-hat", number(r_hat, ".3f"), f"the rule: {MAX_R_HAT} or less"),
        KeyFigure(
            "Smallest effective sample", number(size, ",.0f"), f"the rule: {MIN_ESS} or more"
        ),
        KeyFigure(
            "Draws",
            f"{run.settings.chains} × {run.n_draws:,}",
            "chains by kept draws",
        ),
        KeyFigure(
            "Log marginal likelihood",
            number(evidence.harmonic_mean, ".1f"),
            f"by harmonic mean; by Laplace\N{NO-BREAK SPACE}{number(evidence.laplace, '.1f')}",
        ),
    ]
    if (paper := subject.published) is not None:
        count = f"{inside(subject, paper).sum()} of {len(paper)}"
        figures.append(KeyFigure("Agreement with the paper", count, "means in its 90% intervals"))
    return figures


def faults(subject: Subject) -> Table | None:
    """The parameters that break the rule, worst first."""
    run = subject.run
    if not run.n_draws or run.converged or run.settings.chains == 1:
        return None
    worst = list(run.at_fault[:_MOST_FAULTS])
    columns = [*subject.parameter_columns(worst), *rule_columns(run.summary.loc[worst])]
    columns[0] = Column("Parameter", worst, code=True)  # as the verdict names them
    title = f"{len(run.at_fault)} of {counted(len(run.names), 'parameter')} at fault"
    return Table("faults", title + (", the worst first" if len(worst) > 1 else ""), columns)


def facts(subject: Subject) -> dict[str, str]:
    run, posterior, model = subject.run, subject.posterior, subject.model
    settings, options = run.settings, posterior.options
    switches = "".join(f", {name}={value}" for name, value in run.defines.items())
    gaps = int(posterior.sample.isna().sum().sum())
    known = {
        "Model": f"{model.name}{switches}: {counted(len(model.variables), 'variable')}, "
        f"{counted(len(model.shocks), 'shock')}",
        "Data": f"{posterior.data.name}: {', '.join(model.observables)}; "
        + sample_span(subject.dates)
        + (f"; {counted(gaps, 'missing value')}" if gaps else "")
        + ("; means removed" if options.prefilter else ""),
        "Filter": f"starts from {_FILTER_STARTS[options.lik_init]}"
        + (f"; presample of {options.presample}" if options.presample else ""),
        "Admissible region": "; ".join(posterior.priors.admissible),
        "Sampler": f"{settings.sampler}, {counted(settings.chains, 'chain')}, "
        + (f"{settings.draws:,} draws each" if settings.draws else "until the rule is met"),
        "Bands": f"over {counted(subject.draws, 'evenly spaced draw')}" if run.n_draws else "",
        "Seed": str(settings.seed),
        "Started": f"{run.created.day} {run.created:%B %Y, %H:%M} UTC",
        "Time taken": duration(run.elapsed),
        "Versions": ", ".join(f"{name} {version}" for name, version in run.versions.items()),
    }
    return {name: text for name, text in known.items() if text}


def sources(subject: Subject) -> Table | None:
    series = subject.posterior.data.sources
    if not series:
        return None
    columns = [
        Column("Series", [each.id for each in series], code=True),
        Column("Title", [each.title for each in series]),
        Column("Publisher", [each.publisher for each in series]),
        Column("Vintage", [each.vintage for each in series]),
        Column("Terms", [each.terms for each in series]),
        Column("Checksum", [each.checksum[:8] for each in series], code=True),
    ]
    return Table("sources", "Sources of the data", [c for c in columns if any(c.values)])
