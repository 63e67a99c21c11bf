"""The calibrations on the page: Tables 4 and 5, and the failure of the printed costs."""

from collections.abc import Mapping
from dataclasses import asdict

import numpy as np
import pandas as pd

from estimate.papers.di_nola.calibration import calibrate
from estimate.papers.di_nola.cross_section import CrossSection
from estimate.papers.di_nola.economies import PRINTED, TITLES, Settings, starting_parameters
from estimate.papers.di_nola.parameters import Design, Parameters
from estimate.papers.figures import Figure, Line, Panel, Points
from estimate.papers.replication import Section, Table

_FIXED_COSTS = np.logspace(-5, -1, 5)
_ADJUSTMENT_COSTS = (7.0, 1.0, 0.1)
_SWEEP_POINTS = 400


def calibration_section(
    firms: Mapping[str, CrossSection], published: Mapping[str, pd.Series], settings: Settings
) -> Section:
    design = {"Meaning": Design.meanings(), "Value": _column(settings.design)}
    return Section(
        "Calibration",
        (
            _parameters(firms, published["table-5"], settings),
            Table(
                "design",
                "The targets of the fit, and the recession",
                pd.DataFrame(design).rename_axis("Name"),
                "`--set` changes these too.",
                digits=4,
                folded=settings.are_standard,
            ),
            _printed_costs(published["table-7-model"]),
        ),
        "A firm pays λ₀ in any year that it issues, and λ₁ for each unit that it raises. The cost "
        "of adjusting capital is ψ, depreciation is δ, and the weight on leisure is h. The paper "
        "prints only the first two of these, and not its grids. Our first calibration takes its "
        "financing costs, and fits ψ to the volatility of investment and h to hours, as its Table "
        "4 says.\n\n"
        "A and B are our own. Both suppose that the printed λ₁ of 0.28 has lost a zero, and fit λ₀ "
        "to the share of firms that issue. A fits ψ as the paper does, and B takes ψ from Gourio "
        "and Miao (2010). We chose their default `z_width` to bring A's covariance near the "
        "published one.",
    )


def _parameters(firms: Mapping[str, CrossSection], printed: pd.Series, settings: Settings) -> Table:
    frame = pd.DataFrame({"Meaning": Parameters.meanings()}).assign(Published=printed)
    for name, each in firms.items():
        frame[TITLES[name]] = _column(each.parameters)
    frame["Fitted in"] = [
        ", ".join(name for name in firms if parameter in settings.fitted(name))
        for parameter in frame.index
    ]
    note = "`--set` changes all three calibrations: after the fit, unless `refit=1`."
    return Table("table-5", "Tables 4 and 5. Parameters", frame.rename_axis("Name"), note, digits=5)


def _column(values: Parameters | Design) -> pd.Series:
    return pd.Series(asdict(values), dtype=object)  # whole numbers stay whole


def _printed_costs(paper: pd.Series) -> Figure:
    """No adjustment cost rescues the printed fixed cost."""
    printed = starting_parameters(PRINTED).changed({"k_points": _SWEEP_POINTS})
    sweeps = {f"ψ = {psi:g}": _sweep(printed.changed({"psi": psi})) for psi in _ADJUSTMENT_COSTS}

    def panel(title: str, moment: str) -> Panel:
        lines = (Line(label, sweep[moment]) for label, sweep in sweeps.items())
        point = Points("Published", pd.Series({printed.lambda0: paper[moment]}))
        return Panel(title, (*lines, point), "Fixed cost λ₀", logx=True)

    return Figure(
        "printed-costs",
        "At the printed fixed cost few firms issue, whatever the adjustment cost",
        (
            panel("Share of firms that issue", "External finance"),
            panel("External funds / investment", "External funds / investment"),
        ),
        "Each point is a stationary equilibrium with the printed λ₁ and technology, and with h "
        "fitted to hours. `--set` does not change this figure.",
    )


def _sweep(p: Parameters) -> pd.DataFrame:
    hours = Settings.of({}).design.target_hours
    solved = (calibrate(p.changed({"lambda0": x}), [], {}, hours=hours) for x in _FIXED_COSTS)
    return pd.DataFrame([firms.moments() for firms in solved], index=_FIXED_COSTS)
