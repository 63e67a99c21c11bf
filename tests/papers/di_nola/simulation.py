"""A panel of firms whose production function and productivity are known."""

import numpy as np
import pandas as pd

ALPHA_K, ALPHA_L, RHO, SIGMA = 0.3, 0.6, 0.7, 0.3


def simulate_panel(firms=1500, years=range(2000, 2011), *, exits=False, noise=0.05, seed=0):
    """Firms hire and invest after they see z. With `exits`, small unproductive ones leave."""
    rng = np.random.default_rng(seed)
    z = rng.normal(0, SIGMA / np.sqrt(1 - RHO**2), firms)
    k, number, rows = rng.normal(3, 1, firms), np.arange(firms), []
    for year in range(years[0] - 5, years[-1] + 1):
        common = -0.02 * (year >= 2008)
        log_wage = rng.normal(0, 0.15, firms)
        labour = (np.log(ALPHA_L) + z + ALPHA_K * k - log_wage) / (1 - ALPHA_L)
        output = np.exp(common + z + ALPHA_K * k + ALPHA_L * labour + rng.normal(0, noise, firms))
        investment = np.exp(-1.5 + z + 0.9 * k)
        columns = {
            "firm": number.copy(),
            "year": year,
            "industry": np.where(number % 2, "Goods", "Services"),
            "value_added": output,
            "capital": np.exp(k),
            "labour": np.exp(labour),
            "investment": investment,
            "cash_flow": 2 * output,
            "reallocation": (0.05 + common) * np.exp(k),
            "manufacturing": number % 2,
            "true_tfp": common + z,
        }
        rows += [pd.DataFrame(columns)] if year in years else []
        k = np.log(0.85 * np.exp(k) + investment)
        z = RHO * z + rng.normal(0, SIGMA, firms)
        gone = exits & (z < -0.35 * (k - 2))
        z[gone], k[gone] = rng.normal(0, SIGMA, gone.sum()), rng.normal(3, 1, gone.sum())
        number[gone] = number.max() + 1 + np.arange(gone.sum())
    return pd.concat(rows).set_index(["firm", "year"]).sort_index()
