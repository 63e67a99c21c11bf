"""The Great Recession on the page: Tables 8 and 9, and the paths behind them."""

from collections.abc import Mapping

import pandas as pd

from estimate.papers.di_nola.economies import (
    BOTH_COSTS,
    EXPERIMENTS,
    FIXED_COST,
    MARGINAL_COST,
    REAL,
    B,
    Economy,
)
from estimate.papers.di_nola.firm import REGIMES
from estimate.papers.di_nola.transition import Transition
from estimate.papers.figures import Bars, Figure, Panel, line_panels
from estimate.papers.replication import Section, Table, compare

Paths = Mapping[str, Mapping[str, Transition]]  # by calibration, then by experiment

REPORTED_YEAR = 2  # 2009, if the shock comes in 2007
_YEARS_SHOWN = 25
_REASONS = {
    (REAL, "Covariance"): "The shock's path and the date of measurement are not printed.",
    (FIXED_COST, "Covariance"): "The crisis's costs are not printed. A higher fixed cost stops "
    "only the smallest issues.",
    (MARGINAL_COST, "Covariance"): "Negative only where issuers are the most productive firms.",
    (BOTH_COSTS, "Covariance"): "Issuing all but stops, and the fall is still too small.",
}


def recession_section(
    economies: Mapping[str, Economy], published: Mapping[str, pd.Series]
) -> Section:
    general = {name: economy.general for name, economy in economies.items()}
    partial = {name: economy.partial for name, economy in economies.items()}
    aggregates = ["Output", "Consumption", "Investment", "Capital", "Hours", "Wage"]
    return Section(
        "The Great Recession",
        (
            _table(8, "general equilibrium", general, published["table-8"]),
            _table(9, "at a fixed wage", partial, published["table-9"]),
            _long_run(general, partial),
            _costs(general),
            Figure(
                "covariance",
                "The covariance between size and productivity after the shock",
                _covariances(general, "general equilibrium") + _covariances(partial, "fixed wage"),
            ),
            Figure(
                "recession",
                f"Aggregates in general equilibrium, calibration {B}",
                line_panels(_paths(general[B], aggregates), xlabel="Year", ylabel="Per cent"),
            ),
            Figure(
                "regime-shares",
                f"Shares of firms by finance regime, {REPORTED_YEAR} years after the shock",
                tuple(_regime_shares(name, paths) for name, paths in general.items()),
            ),
        ),
        "Aggregate productivity falls for good in year 0, and nobody foresaw it. In experiment II "
        "external finance becomes dearer at the same time. The paper does not say by how much, so "
        "we try three readings: λ₀ rises until 30% of firms issue (IIa); λ₁ rises (IIb); or both "
        "rise to the values of Table 5 (IIc). No cost ever falls, so where nobody issued before, "
        "II is the same as I.\n\n"
        "Tables 8 and 9 are for comparison only: nothing is fitted to them.",
    )


def _table(number: int, kind: str, paths: Paths, published: pd.Series) -> Table:
    printed = pd.DataFrame({name: published["I" if name == REAL else "II"] for name in EXPERIMENTS})
    ours = {
        name: pd.DataFrame({x: t.change(t.years[REPORTED_YEAR]) for x, t in transitions.items()})
        .loc[printed.index]
        .T
        for name, transitions in paths.items()
    }
    return compare(
        f"table-{number}",
        f"Table {number}. Change in TFP {REPORTED_YEAR} years after the shock, {kind}",
        printed.T,
        ours,
        reasons=_REASONS,
        note="Log points × 100. The unweighted term is the shock itself. Each reading of II is "
        "set against the paper's one figure.",
    )


def _long_run(general: Paths, partial: Paths) -> Table:
    columns = {
        (kind, name): {
            (quantity, x): t.change(t.after)[quantity]
            for quantity in ("Covariance", "Output")
            for x, t in transitions.items()
        }
        for kind, paths in (("General equilibrium", general), ("Fixed wage", partial))
        for name, transitions in paths.items()
    }
    title = "Change from the old stationary equilibrium to the new"
    return Table("long-run", title, pd.DataFrame(columns), "Log points × 100.")


def _costs(paths: Paths) -> Table:
    columns = {
        (name, symbol): {
            x: getattr(t.after.decisions.parameters, cost) for x, t in transitions.items()
        }
        for name, transitions in paths.items()
        for symbol, cost in (("λ₀", "lambda0"), ("λ₁", "lambda1"))
    }
    return Table("crisis-costs", "Financing costs after the shock", pd.DataFrame(columns), digits=5)


def _paths(transitions: Mapping[str, Transition], columns: list[str]) -> dict[str, pd.DataFrame]:
    return {x: t.changes(_YEARS_SHOWN)[columns] for x, t in transitions.items()}


def _covariances(paths: Paths, kind: str) -> tuple[Panel, ...]:
    variants = {
        x: pd.DataFrame(
            {
                f"{name}, {kind}": each[x].changes(_YEARS_SHOWN)["Covariance"]
                for name, each in paths.items()
            }
        )
        for x in EXPERIMENTS
    }
    return line_panels(variants, xlabel="Year", ylabel="Log points × 100")


def _regime_shares(name: str, transitions: Mapping[str, Transition]) -> Panel:
    firms = {"Before": transitions[REAL].before}
    firms |= {x.partition(":")[0]: t.years[REPORTED_YEAR] for x, t in transitions.items()}
    shares = pd.DataFrame({label: each.moments()[list(REGIMES)] for label, each in firms.items()})
    return Panel(name, (Bars(shares.T, stacked=True),))
