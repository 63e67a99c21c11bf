"""The stationary equilibrium on the page: Tables 5 and 7, and Figures 6 to 9."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict

import numpy as np
import pandas as pd

from estimate.papers.di_nola.cross_section import CrossSection
from estimate.papers.di_nola.firm import REGIMES
from estimate.papers.di_nola.parameters import MEANINGS
from estimate.papers.figures import Band, Figure, Line, Mark, Panel
from estimate.papers.replication import Section, Table, compare

Calibrations = Mapping[str, CrossSection]

_UNSEEN = 1e-3  # the share of firms that a figure leaves out at each end
_REASONS = {
    "I/K": "Equals δ, which is set to it.",
    "sd(I/k)": "Fitted by ψ, except in B. It cannot be met together with the last row.",
    "Autocorrelation of I/k": "Not fitted: the one moment that tests the model.",
    "Covariance": "Depends on the width of the productivity grid, which is not printed. A's "
    "width was chosen for this moment.",
    "External finance": "Fitted by λ₀ in A and B. The printed λ₀ is over half of a mean firm's "
    "cash flow; it may be in other units.",
    "Financial inactivity": "We count firms with exactly no cash left. The paper's rule for its "
    "model is not printed.",
    "Dividend distribution": "The remainder of the two rows above.",
    "External funds / investment": "Needs investment more volatile than the target, as in B.",
}


def calibration_section(firms: Calibrations, published: Mapping[str, pd.Series]) -> Section:
    values = pd.DataFrame(
        {name: asdict(each.decisions.parameters) for name, each in firms.items()}, dtype=object
    )
    values.insert(0, "Published", published["table-5"])
    values.insert(0, "Meaning", pd.Series(MEANINGS))
    return Section(
        "Calibration",
        (
            Table(
                "table-5",
                "Tables 4 and 5. Parameters",
                values.rename_axis("Name"),
                "Any of these can be changed with --set, after the fit and in all three columns.",
                digits=5,
            ),
        ),
        "The paper does not print δ, ψ, h or its grids. Printed takes its financing costs, and "
        "fits ψ to the volatility of investment and h to hours of 0.3, as its Table 4 says.\n\n"
        "A and B are our own. Both suppose that λ₁ = 0.28 has lost a zero, and fit λ₀ so that 36% "
        "of firms issue. A fits ψ as the paper does. B takes ψ from Gourio and Miao (2010).",
    )


def stationary_section(firms: Calibrations, published: Mapping[str, pd.Series]) -> Section:
    moments = {name: each.moments() for name, each in firms.items()}
    aggregates = pd.DataFrame({name: each.aggregates() for name, each in firms.items()})
    regimes = {name: each.by_regime().stack() for name, each in firms.items()}
    return Section(
        "Stationary equilibrium",
        (
            compare(
                "table-7",
                "Table 7. Moments of the model",
                published["table-7-model"],
                moments,
                reasons=_REASONS,
                note="The covariance is output-weighted minus unweighted mean log productivity.",
            ),
            Table("aggregates", "Aggregates", aggregates, "The paper prints none."),
            Table(
                "regimes",
                "The model's firms by finance regime",
                pd.DataFrame({"Compustat (Table 1)": published["table-1"], **regimes}),
                "The paper gives this table for its data only. Its mechanism needs issuers that "
                "are small and earn the most on their capital.",
            ),
            *_figures(firms),
        ),
    )


def _figures(firms: Calibrations) -> tuple[Figure, ...]:
    def panels(marks: Callable[[CrossSection], Iterator[Mark]], ylabel: str) -> tuple[Panel, ...]:
        return tuple(
            Panel(name, tuple(marks(each)), "Capital", ylabel, logx=True)
            for name, each in firms.items()
        )

    def issues(each: CrossSection) -> Iterator[Line]:
        return _by_productivity(each, each.decisions.external_funds)

    def pays(each: CrossSection) -> Iterator[Line]:
        return _by_productivity(each, each.decisions.dividends)

    return (
        Figure(
            "figure-6",
            "Figure 6. Finance regimes",
            panels(_regions, "log z"),
            "Capital spans all but a thousandth of firms at each end, here and below.",
        ),
        Figure("figure-7", "Figure 7. External finance", panels(issues, "e")),
        Figure("figure-8", "Figure 8. Dividends", panels(pays, "d")),
        Figure(
            "figure-9",
            "Figure 9. The distribution of firms, by finance regime",
            panels(_distribution, "Density in log k"),
        ),
    )


def _shown(firms: CrossSection, values: np.ndarray) -> pd.Series:
    """Values by capital, where the firms are."""
    below = firms.mass.sum(axis=0).cumsum()
    return pd.Series(values, firms.decisions.grid.capital)[np.abs(below - 0.5) < 0.5 - _UNSEEN]


def _by_productivity(firms: CrossSection, quantity: np.ndarray) -> Iterator[Line]:
    rows = firms.decisions.by_state(quantity)
    for label, height in (("Middle z", 0.5), ("High z", 0.8), ("Highest z", 1.0), ("Low z", 0.2)):
        yield Line(label, _shown(firms, rows[round(height * (len(rows) - 1))]))


def _regions(firms: CrossSection) -> Iterator[Band]:
    """A strip for each regime and productivity state, present where most firms are in it."""
    d = firms.decisions
    regime = np.argmax([d.by_state(inside) for inside in d.regimes.values()], axis=0)
    half = (d.grid.log_z[1] - d.grid.log_z[0]) / 2
    for number, name in enumerate(REGIMES):
        for log_z, inside in zip(d.grid.log_z, regime == number, strict=True):
            to_next_point = inside | np.r_[False, inside[:-1]]
            middle = _shown(firms, np.where(to_next_point, log_z, np.nan))
            ends = middle[middle.ne(middle.shift()) | middle.ne(middle.shift(-1))]
            ends = ends[ends.notna() | ends.shift().notna()]
            yield Band(name, ends - half, ends + half)


def _distribution(firms: CrossSection) -> Iterator[Band]:
    """Densities, stacked by regime."""
    d = firms.decisions
    step = np.log(d.grid.capital[1] / d.grid.capital[0])
    base = np.zeros(d.grid.capital.size)
    for name, inside in d.regimes.items():
        top = base + (firms.mass * d.by_state(inside)).sum(axis=0) / step
        yield Band(name, _shown(firms, base), _shown(firms, top))
        base = top
