"""`estimate replicate di-nola`."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from estimate.papers.di_nola.calibration_exhibits import calibration_section
from estimate.papers.di_nola.checks import checks
from estimate.papers.di_nola.economies import (
    CALIBRATIONS,
    MARGINAL_COST,
    PRINTED,
    REAL,
    A,
    B,
    Economy,
    Settings,
    solve_economy,
)
from estimate.papers.di_nola.evidence import evidence
from estimate.papers.di_nola.recession_exhibits import REPORTED_YEAR, recession_section
from estimate.papers.di_nola.steady_exhibits import stationary_section
from estimate.papers.di_nola.transition import Transition
from estimate.papers.replication import Replication, Request, read_published

ACCEPTS = ("panel",)
PUBLISHED = Path(__file__).with_name("published.toml")

_CHANGED = (
    "The printed parameters do not give Table 7, and none of the three calibrations gives Tables 8 "
    "and 9. To see by how much, run without `--set`: here your settings apply to all three."
)
_COMPUSTAT = "The empirical half rests on Compustat, which is proprietary."
_WITH_PANEL = f"{_COMPUSTAT} Your panel stands in for it, except in Figures 1, 4 and 5."
_WITHOUT_PANEL = (
    f"{_COMPUSTAT} Give `--panel FILE` to apply its methods to your own panel of firms."
)


def replicate(request: Request) -> Replication:
    settings = Settings.of(request.settings)
    published = read_published(PUBLISHED)
    empirical = (evidence(request.panel, published),) if request.panel else ()
    economies = {name: solve_economy(name, settings) for name in CALIBRATIONS}
    firms = {name: economy.firms for name, economy in economies.items()}
    shortfalls = _shortfalls(economies, published) if settings.are_standard else (_CHANGED,)
    return Replication(
        "Capital Misallocation during the Great Recession",
        "Alessandro Di Nola (2015), University of Konstanz, version of September 2015.",
        "Firms that differ in productivity and capital pay a fixed and a marginal cost for "
        "external funds. The paper argues that dearer finance held back small productive firms "
        "after 2007, and so lowered the covariance between size and productivity. We solve its "
        "model with the printed costs, and with two calibrations of our own, A and B. The "
        "persistence of investment reproduces, and B has the paper's mechanism.",
        (*shortfalls, _WITH_PANEL if request.panel else _WITHOUT_PANEL),
        (
            calibration_section(firms, published, settings),
            stationary_section(firms, published),
            recession_section(economies, published, settings.design),
            *empirical,
        ),
        checks(economies, published, settings),
    )


def _shortfalls(
    economies: Mapping[str, Economy], published: Mapping[str, pd.Series]
) -> tuple[str, ...]:
    paper = published["table-7-model"]
    printed, a, b = (economies[name].firms.moments() for name in (PRINTED, A, B))
    issuing, funds = "External finance", "External funds / investment"
    real = min(_effect(economy.general[REAL]) for economy in economies.values())
    partial = min(_effect(t) for economy in economies.values() for t in economy.partial.values())
    return (
        f"The printed parameters do not give Table 7. With them {printed[issuing]:.1%} of firms "
        f"raise external funds, against the published {paper[issuing]:.0%}.",
        "Neither of our own calibrations, A and B, meets all of Table 7. In A external funds are "
        f"{a[funds]:.2f} of investment (published: {paper[funds]}). In B the volatility of "
        f"investment is {b['sd(I/k)']:.3f} (published: {paper['sd(I/k)']}).",
        "The main result, Table 8. With dearer finance the covariance between size and "
        f"productivity changes by {published['table-8']['II', 'Covariance']:+.2f} in the paper. "
        f"With a higher marginal cost we find {_effect(economies[A].general[MARGINAL_COST]):+.2f} "
        "in A, the calibration nearest to Table 7, and "
        f"{_effect(economies[B].general[MARGINAL_COST]):+.2f} in B. The real shock alone gives at "
        f"most {real:+.3f}, against {published['table-8']['I', 'Covariance']:+.3f}.",
        f"Table 9. At a fixed wage the largest fall in any experiment is {partial:+.2f}, against "
        f"{published['table-9']['II', 'Covariance']:+.2f}.",
    )


def _effect(transition: Transition) -> float:
    return transition.change(transition.years[REPORTED_YEAR])["Covariance"]
