"""`estimate replicate di-nola`."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from estimate.papers.di_nola.checks import checks
from estimate.papers.di_nola.economies import (
    CALIBRATIONS,
    EXPERIMENTS,
    MARGINAL_COST,
    PRINTED,
    REAL,
    A,
    B,
    Economy,
    solve_economy,
    starting_parameters,
)
from estimate.papers.di_nola.evidence import evidence
from estimate.papers.di_nola.recession_exhibits import REPORTED_YEAR, recession_section
from estimate.papers.di_nola.steady_exhibits import calibration_section, stationary_section
from estimate.papers.di_nola.transition import Transition
from estimate.papers.replication import Replication, Request, read_published

ACCEPTS = ("panel",)


def replicate(request: Request) -> Replication:
    starting_parameters(PRINTED).changed(request.settings)  # refuses bad values before any work
    published = read_published(Path(__file__).with_name("published.toml"))
    empirical = (evidence(request.panel, published),) if request.panel else ()
    economies = {name: solve_economy(name, request.settings) for name in CALIBRATIONS}
    firms = {name: economy.firms for name, economy in economies.items()}
    return Replication(
        "Capital Misallocation during the Great Recession",
        "Alessandro Di Nola (2015), University of Konstanz, version of September 2015.",
        "Firms that differ in productivity and capital pay a fixed and a marginal cost for "
        "external funds. The paper argues that dearer finance held back small productive firms "
        "after 2007, and so lowered the covariance between size and productivity. We solve its "
        "model with the printed costs, and with two calibrations of our own, A and B. The "
        "persistence of investment reproduces, and B has the paper's mechanism.",
        _shortfalls(economies, published, has_panel=bool(request.panel)),
        (
            calibration_section(firms, published),
            stationary_section(firms, published),
            recession_section(economies, published),
            *empirical,
        ),
        checks(economies, published),
    )


def _shortfalls(
    economies: Mapping[str, Economy], published: Mapping[str, pd.Series], *, has_panel: bool
) -> tuple[str, ...]:
    paper = published["table-7-model"]
    printed, a, b = (economies[name].firms.moments() for name in (PRINTED, A, B))
    issuing, funds = "External finance", "External funds / investment"
    general, partial = (
        [getattr(e, kind) for e in economies.values()] for kind in ("general", "partial")
    )
    return (
        f"The printed parameters do not give Table 7. With them {printed[issuing]:.1%} of firms "
        f"raise external funds, against the published {paper[issuing]:.0%}.",
        f"Neither of our calibrations meets all of Table 7. In A external funds are {a[funds]:.2f} "
        f"of investment (published: {paper[funds]}). In B the volatility of investment is "
        f"{b['sd(I/k)']:.3f} (published: {paper['sd(I/k)']}).",
        "The main result, Table 8. Dearer finance changes the covariance by "
        f"{published['table-8']['II', 'Covariance']:+.2f} in the paper. With a higher λ₁ we find "
        f"{_effect(economies[A].general[MARGINAL_COST]):+.2f} in A, the calibration nearest to "
        f"Table 7, and {_effect(economies[B].general[MARGINAL_COST]):+.2f} in B. The real shock "
        f"alone gives at most {min(_effect(paths[REAL]) for paths in general):+.3f}, against "
        f"{published['table-8']['I', 'Covariance']:+.3f}.",
        "Table 9. At a fixed wage the largest fall in any experiment is "
        f"{min(_effect(paths[x]) for paths in partial for x in EXPERIMENTS):+.2f}, against "
        f"{published['table-9']['II', 'Covariance']:+.2f}.",
        "The empirical half rests on Compustat, which is proprietary. "
        + (
            "Its methods are applied to your panel instead, except for Figures 1, 4 and 5."
            if has_panel
            else "Give --panel FILE to apply its methods to your own panel of firms."
        ),
    )


def _effect(transition: Transition) -> float:
    return transition.change(transition.years[REPORTED_YEAR])["Covariance"]
