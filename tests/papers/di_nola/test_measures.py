"""The empirical half, on panels whose truth is known."""

from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from estimate.errors import DataError
from estimate.papers.di_nola import measures, production
from estimate.papers.di_nola.firm import REGIMES
from estimate.papers.di_nola.panel import lagged
from tests.papers.di_nola.simulation import ALPHA_K, ALPHA_L, RHO, SIGMA, simulate_panel

TRUTH = production.Elasticities(ALPHA_L, ALPHA_K)


@pytest.fixture(scope="module")
def panel():
    return simulate_panel(3000)


def test_olley_pakes_recovers_what_least_squares_misses(panel):
    found, biased = production.olley_pakes(panel), production.least_squares(panel)
    assert found.labour == pytest.approx(ALPHA_L, abs=0.005)
    assert found.capital == pytest.approx(ALPHA_K, abs=0.015)
    assert biased.labour > ALPHA_L + 0.2


def test_the_probit_removes_the_bias_from_exit(monkeypatch):
    panel = simulate_panel(8000, exits=True)
    assert production.olley_pakes(panel).capital == pytest.approx(ALPHA_K, abs=0.02)
    monkeypatch.setattr(production, "_FEWEST_EXITS", np.inf)
    assert production.olley_pakes(panel).capital < ALPHA_K - 0.04


def test_the_probit_is_that_of_statsmodels():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(2000, 2))
    stays = x @ [0.8, -0.3] + rng.normal(size=2000) > -1
    expected = sm.Probit(stays, sm.add_constant(x)).fit(disp=0).predict()
    assert production._survival(stays, x, np.full(2000, True))[:, 0] == pytest.approx(
        expected, abs=1e-5
    )


def test_standard_errors_match_the_spread_over_samples():
    samples = [simulate_panel(200, seed=seed) for seed in range(30)]
    spread = np.std([astuple(production.olley_pakes(x)) for x in samples], axis=0, ddof=1)
    error = np.mean([astuple(production.standard_errors(x)) for x in samples[:3]], axis=0)
    assert np.abs(np.log(error / spread)).max() < np.log(1.6)


def test_gaps_disinvestment_and_industry_prices_do_no_harm(panel):
    rng = np.random.default_rng(1)
    rough = panel.sample(frac=0.9, random_state=1).sort_index()
    rough.loc[rng.random(len(rough)) < 0.1, "investment"] *= -1
    trend = 1.03 ** (rough.index.get_level_values("year") - 2000)
    rough["value_added"] *= np.where(rough["industry"] == "Goods", 5 * trend, 1)
    found = production.olley_pakes(rough)
    assert (found.labour, found.capital) == pytest.approx((ALPHA_L, ALPHA_K), abs=0.03)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda panel: panel.iloc[:150], "needs 200"),
        (lambda panel: panel.query("year % 2 == 0"), "only 0 rows"),
        (lambda panel: panel.assign(investment=np.nan), "only 0 rows"),
        (lambda panel: panel.assign(labour=7.0), "labour is not identified"),
        (lambda panel: panel.assign(labour=panel["capital"] ** 0.5), "labour is not identified"),
        (lambda panel: panel.assign(investment=panel["capital"] / 10), "investment does not vary"),
        (lambda panel: panel.assign(value_added=7.0), "value_added does not vary"),
        (lambda panel: panel.assign(capital=7.0), "capital is not identified"),
    ],
)
def test_a_panel_that_cannot_identify_the_exponents_gives_no_number(panel, spoil, message):
    with pytest.raises(DataError, match=message):
        production.olley_pakes(spoil(panel.iloc[:5000]))


def test_the_decomposition_recovers_that_of_true_productivity():
    panel = simulate_panel(3000, noise=0)
    found = measures.decomposition(panel, measures.log_tfp(panel, production.olley_pakes(panel)))
    years = panel.groupby("year")
    mean = years["true_tfp"].mean()
    weighted = years.apply(lambda year: np.average(year["true_tfp"], weights=year["value_added"]))
    assert found["Covariance"].to_numpy() == pytest.approx(weighted - mean, abs=0.015)
    assert np.diff(found["Unweighted"]) == pytest.approx(np.diff(mean), abs=0.003)
    assert (found["Unweighted"] + found["Covariance"]).to_numpy() == pytest.approx(found["TFP"])


@pytest.mark.parametrize("industries", [2, 1200])
def test_the_process_and_dispersion_of_productivity_are_recovered(industries):
    panel = simulate_panel(3000, noise=0)
    panel["industry"] = panel.index.get_level_values("firm") % industries
    tfp = measures.log_tfp(panel, TRUTH)
    rho, shocks = measures.autoregression(panel, tfp)
    assert (rho, shocks.std()) == pytest.approx((RHO, SIGMA), abs=0.01)
    normal = np.exp(2 * np.array([0.6745, 1.2816]) * SIGMA / np.sqrt(1 - RHO**2))
    assert measures.dispersion(panel, tfp).to_numpy() == pytest.approx(normal, rel=0.02)


def test_a_lag_does_not_reach_across_firms_or_gaps():
    index = pd.MultiIndex.from_tuples(
        [("a", 1), ("a", 2), ("a", 4), ("b", 5)], names=["firm", "year"]
    )
    assert lagged(pd.Series([1, 2, 3, 4], index)).fillna(0).tolist() == [0, 1, 0, 0]


def test_regime_shares_are_those_that_were_planted(panel):
    regime = np.random.default_rng(2).choice(3, len(panel), p=[0.2, 0.3, 0.5])
    planted = panel.assign(cash_flow=panel["investment"] * np.array([0.5, 1.04, 1.5])[regime])
    table = measures.finance_regimes(planted)
    assert table.loc["Share of firms"].tolist() == pytest.approx(np.bincount(regime) / len(panel))
    flows = measures.external_finance(planted).mean()
    assert flows.tolist() == pytest.approx([0.2, 0.5 * 0.2], abs=0.01)


def test_figures_1_4_and_5_count_only_the_firms_that_report():
    nan = np.nan
    panel = pd.DataFrame(
        {
            "capital": [10, 30, 60, 20, 20, 10],
            "reallocation": [1, 1, nan, 0, 2, 2],
            "manufacturing": [1, 0, nan, 1, 0, 1],
            "sales": [3, 9, 50, 2, 8, nan],
        },
        pd.MultiIndex.from_product([[2000, 2001], list("abc")], names=["year", "firm"]),
    )
    assert measures.reallocation(panel).to_dict() == {2000: 5, 2001: 8}
    assert measures.manufacturing_share(panel, "sales").to_dict() == {2000: 25, 2001: 20}


def test_table_1_of_five_firms():
    nan = np.nan
    panel = pd.DataFrame(
        {
            "capital": [10, 20, 30, 20, 20],
            "investment": [4, 2, 1, 2, 1],
            "cash_flow": [1, 1.95, 6, 1, 1],
            "dividends": [0, nan, 0, 1, 1],  # the last two pay, whatever their cash flow
            "market_value": [40, 30, 60, nan, 40],
        },
        pd.MultiIndex.from_product([list("abcde"), [2000]], names=["firm", "year"]),
    )
    expected = [
        [0.2, 0.2, 0.6],
        [0.1, 0.2, 0.7],
        [0.4, 0.2, 0.4],
        [0.1, 1.95 / 20, 8 / 70],
        [0.4, 0.1, 4 / 70],
        [4, 1.5, 2],
    ]
    assert measures.finance_regimes(panel)[list(REGIMES)].to_numpy() == pytest.approx(
        np.array(expected)
    )
    assert measures.external_finance(panel).loc[2000].tolist() == pytest.approx([0.6, 4.05 / 10])
