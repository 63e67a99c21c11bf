"""What sections 1, 3 and 5 measure on a panel of firms, once it has a production function."""

import numpy as np
import pandas as pd

from estimate.papers.di_nola.cross_section import regime_table
from estimate.papers.di_nola.firm import REGIMES
from estimate.papers.di_nola.panel import lagged
from estimate.papers.di_nola.production import Elasticities, cells

_BAND = 0.05  # a firm is inactive if its cash flow is this near to its investment (footnote 1)


def log_tfp(panel: pd.DataFrame, alpha: Elasticities) -> pd.Series:
    """Equation 5, with a constant for each industry. Movements over time stay in."""
    inputs = alpha.capital * np.log(panel["capital"]) + alpha.labour * np.log(panel["labour"])
    residual = np.log(panel["value_added"]) - inputs
    return _demeaned(residual, panel.get("industry", np.zeros(len(panel))))


def decomposition(panel: pd.DataFrame, tfp: pd.Series) -> pd.DataFrame:
    """Equation 3 by year: output-weighted log TFP, its unweighted mean, and the covariance."""
    share = panel["value_added"] / panel["value_added"].groupby("year").transform("sum")
    products = _demeaned(share, "year") * _demeaned(tfp, "year")
    return pd.DataFrame(
        {
            "TFP": (share * tfp).groupby("year").sum(),
            "Unweighted": tfp.groupby("year").mean(),
            "Covariance": products.groupby("year").sum(),
        }
    )


def dispersion(panel: pd.DataFrame, tfp: pd.Series) -> pd.Series:
    """Table 3: ratios of TFP's percentiles, within industry and year."""
    at = _deviations(tfp, cells(panel)).quantile
    return np.exp(pd.Series({"75th / 25th": at(0.75) - at(0.25), "90th / 10th": at(0.9) - at(0.1)}))


def autoregression(panel: pd.DataFrame, tfp: pd.Series) -> tuple[float, pd.Series]:
    """The persistence of log TFP and its shocks, with effects for industry and year."""
    before = lagged(tfp)
    paired = before.notna().to_numpy()
    now, before = (_deviations(x[paired], cells(panel)[paired]) for x in (tfp, before))
    rho = float(now @ before / (before @ before))
    return rho, now - rho * before


def investment_moments(panel: pd.DataFrame) -> pd.Series:
    """Table 7's first rows."""
    rate = panel["investment"] / panel["capital"]
    return pd.Series(
        {
            "I/K": panel["investment"].sum() / panel["capital"][rate.notna()].sum(),
            "sd(I/k)": rate.std(),
            "Autocorrelation of I/k": rate.corr(lagged(rate)),
        }
    )


def external_finance(panel: pd.DataFrame) -> pd.DataFrame:
    """Equations 22 and 23 by year."""
    known = panel.dropna(subset=["investment", "cash_flow"])
    shortfall = (known["investment"] - known["cash_flow"]).clip(lower=0)
    invested = known["investment"].groupby("year").sum()
    return pd.DataFrame(
        {
            "Share of firms": (shortfall > 0).groupby("year").mean(),
            "External funds / investment": shortfall.groupby("year").sum() / invested,
        }
    )


def reallocation(panel: pd.DataFrame) -> pd.Series:
    """Figure 1 by year, in percent of the capital of the firms that report it."""
    sums = panel[["reallocation", "capital"]].dropna().groupby("year").sum()
    return 100 * sums["reallocation"] / sums["capital"]


def manufacturing_share(panel: pd.DataFrame, column: str) -> pd.Series:
    """Figures 4 and 5 by year, in percent, among the firms whose sector and `column` are known."""
    known = panel[["manufacturing", column]].dropna()
    inside = (known["manufacturing"] * known[column]).groupby("year").sum()
    return 100 * inside / known[column].groupby("year").sum()


def finance_regimes(panel: pd.DataFrame) -> pd.DataFrame:
    """Table 1, as the mean over years. A firm that both issues and pays counts as a payer."""
    known = panel.dropna(subset=["investment", "cash_flow"])
    surplus, band = known["cash_flow"] - known["investment"], _BAND * known["investment"].abs()
    issuing, inactive, paying = REGIMES
    pays = (surplus > band) | (known.get("dividends", 0) > 0)
    regime = np.select([pays, surplus < -band], [paying, issuing], inactive)
    value = known.get("market_value", np.nan * surplus)
    firms = known[["capital", "investment"]].assign(
        firms=1, earnings=known["cash_flow"], value=value, valued=known["capital"] * value.notna()
    )
    sums = firms.groupby(["year", regime]).sum()
    sums["value"] *= sums["capital"] / sums["valued"]  # q is that of the firms with a market value
    yearly = [
        regime_table(year.droplevel("year").reindex(list(REGIMES), fill_value=0))
        for _, year in sums.groupby("year")
    ]
    return pd.concat(yearly).groupby(level=0, sort=False).mean()


def _deviations(values: pd.Series, cell: np.ndarray) -> pd.Series:
    """From each cell's mean, scaled so that small cells do not understate the dispersion."""
    size = np.bincount(cell)[cell]
    return (_demeaned(values, cell) * np.sqrt(size / np.maximum(size - 1, 1)))[size > 1]


def _demeaned(values: pd.Series, groups: object) -> pd.Series:
    return values - values.groupby(groups).transform("mean")
