"""Tables 5 to 7: the welfare cost of cycles, and subsidies, from the second-order solution.

Welfare is expected lifetime utility, starting at the steady state with a quality of one.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from estimate.model.model import Model
from estimate.model.second_order import second_order
from estimate.papers.bielecki.readings import BASELINE, CLOSEST, PUBLISHED, quality_shift, reading
from estimate.papers.replication import Section, Table, compare

Settings = Mapping[str, float]

PRINTED = "A.39-42 as printed"
AS_PARAMETER, AS_SUBSIDY = "Parameter", "Subsidy"
# Each parameter, and its factor when it is 10% more favourable to establishments.
FAVOURED = {"f": 0.9, "fe": 0.9, "a": 1.1, "ae": 1.1, "zeta": 0.9, "zetae": 0.9, "sp_ss": 0.9}
SUBSIDISED = ("f", "fe", "a", "ae", "zeta", "zetae")
# The subsidy's rate per unit of the shortfall in log output, and of the annual spread.
RULES = {"output": {"slump_Y": 0.5}, "spread": {"slump_sp": 5.0}}

TEXT = """Welfare is lifetime utility from the second-order solution, starting at the steady \
state. Its level depends on the units of output, so compare percentages only. Costs and gains are \
in percent of consumption for ever. The wage equations are exact to first order only, so these \
figures are approximate, like the paper's.

A subsidy can be read in two ways. Parameter changes the parameter itself, as the paper's words \
suggest, which hands the economy free resources. Subsidy changes only what establishments pay, \
with lump-sum taxes to finance it. The two are the same for working capital (zeta, zetae) and for \
the spread, which use up no resources."""
_SHIFTS = (
    "ΔQ is the rise in quality after a productivity shock (Z) and its fall after a spread shock "
    "(sp), in basis points, at 20 and 100 quarters."
)
_LEVEL = "The level depends on the units of output."
_LATE_GROWTH = "In the paper quality goes on moving after quarter 20. Here it has nearly stopped."


def outcome(model: Model, parameters: Settings) -> pd.Series:
    """A row of Table 6. Growth and unemployment are unconditional means."""
    solution = model.solve(parameters)
    second, shift = second_order(solution), quality_shift(solution, 100)
    mean = second.unconditional_mean
    return pd.Series(
        {
            "growth, %": 100 * np.expm1(4 * mean["dlogQ"] / 100),
            "ΔQ Z 20": shift.loc[20, "e_Z"],
            "ΔQ Z 100": shift.loc[100, "e_Z"],
            "ΔQ sp 20": -shift.loc[20, "e_sp"],
            "ΔQ sp 100": -shift.loc[100, "e_sp"],
            "welfare": second.conditional_mean["U"],
            "unemployment, %": 100 * (1 - mean["Np"] - mean["Ns"]),
        }
    )


def equivalent(start: pd.Series | float, end: pd.Series | float, theta: float) -> pd.Series:
    """The rise in consumption, in percent, that takes lifetime utility from `start` to `end`."""
    return 100 * ((end / start) ** (1 / (1 - theta)) - 1)


def costs(settings: Settings, **switches: int) -> pd.DataFrame:
    """Table 5, with the mean unemployment that goes with each row."""
    model = reading(**switches)
    worlds = {
        "No shocks": outcome(model, {**settings, "SE_e_Z": 0, "SE_e_sp": 0}),
        "Exogenous growth": outcome(reading(**switches, EXO_GROWTH=1), settings),
        "Endogenous growth": outcome(model, settings),
        "Productivity shocks only": outcome(model, {**settings, "SE_e_sp": 0}),
        "Spread shocks only": outcome(model, {**settings, "SE_e_Z": 0}),
    }
    table = pd.DataFrame(worlds).T[["welfare", "unemployment, %"]]
    calm = table["welfare"]["No shocks"]
    table.insert(1, "cost, %", equivalent(table["welfare"], calm, _theta(settings)))
    return table


def static_subsidies(settings: Settings) -> dict[str, pd.DataFrame]:
    """Table 6, under both readings of a subsidy."""
    model = reading()
    values = model.solve(settings).parameters
    changed = {name: {name: factor * values[name]} for name, factor in FAVOURED.items()}
    paid = changed | {name: {f"sub_{name}": 0.1} for name in SUBSIDISED}
    return {
        AS_PARAMETER: _policies(model, settings, changed),
        AS_SUBSIDY: _policies(model, settings, paid),
    }


def cyclical_subsidies(settings: Settings, rule: str) -> dict[str, pd.DataFrame]:
    """Half of Table 7, under both readings of a subsidy."""
    policies = {name: {f"cyc_{name}": 1.0} for name in SUBSIDISED}
    return {
        name: _policies(
            reading(CYCLICAL=1), {**settings, **RULES[rule], "windfall": windfall}, policies
        ).drop(columns=["growth, %", "unemployment, %"])
        for name, windfall in ((AS_PARAMETER, 1), (AS_SUBSIDY, 0))
    }


def section(settings: Settings) -> Section:
    cyclical = [_table_7(settings, rule) for rule in RULES]
    return Section("Welfare and policy", (_table_5(settings), _table_6(settings), *cyclical), TEXT)


def _policies(model: Model, settings: Settings, policies: Mapping[str, Settings]) -> pd.DataFrame:
    rows = {BASELINE: outcome(model, settings)}
    rows |= {name: outcome(model, {**settings, **policy}) for name, policy in policies.items()}
    table = pd.DataFrame(rows).T
    welfare = table["welfare"]
    # As in the paper, a gain is the consumption that one would give up to keep the policy.
    table["gain, %"] = -equivalent(welfare, welfare[BASELINE], _theta(settings))
    return table


def _theta(settings: Settings) -> float:
    return settings.get("theta", reading().parameters["theta"])


def _table_5(settings: Settings) -> Table:
    ours = {
        BASELINE: costs(settings),
        CLOSEST: costs(settings, CLOSEST=1),
        PRINTED: costs(settings, XSTAR=0, W_LEAD=0),
    }
    return compare(
        "table-5",
        "Table 5. The welfare cost of business cycles",
        PUBLISHED["table-5"],
        ours,
        reasons={
            ("No shocks", "welfare"): _LEVEL,
            ("Exogenous growth", "cost, %"): "Most of ours comes from the spread, which is "
            "lognormal and so is higher on average than in the steady state.",
            ("Endogenous growth", "cost, %"): "A shock moves quality by a few basis points, which "
            "is too little to cost much.",
        },
        note="The printed A.39-42 give a cost of the paper's size, but for another reason: mean "
        "unemployment doubles, with exogenous growth too. At second order the losses of welfare "
        "from the two shocks add up exactly. The paper's do not, which suggests a simulation.",
        digits=2,
    )


def _table_6(settings: Settings) -> Table:
    return compare(
        "table-6",
        "Table 6. Static subsidies of 10%",
        PUBLISHED["table-6"],
        static_subsidies(settings),
        reasons={
            (BASELINE, "welfare"): _LEVEL,
            (BASELINE, "ΔQ Z 100"): _LATE_GROWTH,
            (BASELINE, "ΔQ sp 100"): _LATE_GROWTH,
            (BASELINE, "unemployment, %"): "The paper's equals the steady state. Ours is the mean.",
            ("f", "gain, %"): "The gain is that of the free resources. A true subsidy has none.",
        },
        note=f"{_SHIFTS} The baseline's gaps carry over to the other rows.",
        digits=2,
    )


def _table_7(settings: Settings, rule: str) -> Table:
    sizes = {
        "output": "0.5% for each 1% that output is below its trend",
        "spread": "5% for each point that the annual spread is above its steady state",
    }
    small = "Smoothing can gain little where the whole cycle costs little."
    return compare(
        f"table-7-{rule}",
        f"Table 7. Subsidies of {sizes[rule]}",
        PUBLISHED[f"table-7-{rule}"],
        cyclical_subsidies(settings, rule),
        reasons={(BASELINE, "welfare"): _LEVEL, ("f", "gain, %"): small, ("a", "gain, %"): small},
        note=f"{_SHIFTS} The paper gives no equation for these subsidies. Ours move quality far "
        "more than its do, so the rule that it used is probably another.",
        digits=2,
    )
