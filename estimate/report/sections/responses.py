"""Impulse responses, with posterior bands."""

from collections.abc import Iterator

import numpy as np

from estimate.analysis.bands import bands
from estimate.report.charts import Chart, Choice, Kind, Layer, Panel
from estimate.report.sections import Block
from estimate.report.subject import Subject

_ROUNDING = 1e-10  # a response this small, against the shock's largest, is zero


def blocks(subject: Subject) -> Iterator[Block]:
    model = subject.model
    periods = max(20, min(60, 10 * subject.per_year)) + 1
    offered = subject.offered(5 * periods * len(model.shocks))
    responses = bands(subject.analysis.irf(periods, variables=offered, levels=True))
    largest = abs(responses).max(["quantile", "variable", "period"])
    fans = responses.where(abs(responses) > _ROUNDING * largest, 0.0)
    x, x_title = np.arange(periods), f"{subject.time_unit} after the shock"
    by_shock, by_variable = {}, {}
    for shock, rows in zip(
        model.shocks, fans.transpose("shock", "variable", ...).values, strict=True
    ):
        for name, fan in zip(offered, rows, strict=True):
            layers = [Layer(Kind.FAN, "Median", subject.source_colour(shock), x, fan)]
            for panels, title in (
                (by_shock, model.label(name)),
                (by_variable, subject.source_label(shock)),
            ):
                panels[shock, name] = Panel(
                    title, subject.units(name), layers, x_title=x_title, y_rules=[0]
                )

    yield _explanation(subject)
    shocks = {shock: subject.source_label(shock) for shock in model.shocks}
    yield Chart(
        "responses-to",
        "Responses to one shock",
        {key: [panel] for key, panel in by_shock.items()},
        choices=[
            Choice("Shock", shocks, model.shocks),
            subject.choose_several(offered, subject.featured),
        ],
        note=subject.omission_note(offered).strip(),
    )
    if len(model.shocks) > 1:
        yield Chart(
            "responses-of",
            "Responses of one variable to each shock",
            {(name,): [by_variable[shock, name] for shock in model.shocks] for name in offered},
            choices=[Choice("Variable", subject.options(offered), offered[:1])],
        )


def _explanation(subject: Subject) -> str:
    text = (
        "Deviations from the steady state after a shock of one standard deviation, over "
        f"{subject.draws} draws from the posterior."
    )
    if subject.model.trends:
        text += " A variable marked “level” includes the lasting shift of its trend."
    if len(subject.model.shock_cov.correlations):
        text += " Correlated shocks are orthogonalised in their order of declaration."
    return text
