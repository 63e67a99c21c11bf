import numpy as np
import pytest

import estimate
from estimate.errors import EstimateError, SolutionError
from estimate.modfile import load_model

# Brock and Mirman's economy: k = alpha beta y, whatever happens.
GROWTH = """
@#ifndef TAX
  @#define TAX = 0
@#endif
var y k a; varexo e; parameters alpha beta rho;
alpha = 0.3; beta = 0.96; rho = 0.5;
@#if TAX
  var revenue; varexo u;
@#endif
model;
  y = exp(a)*k(-1)^alpha;
  a = rho*a(-1) + e;
@#if TAX
  revenue = 0.2*y + u;
  k = alpha*beta*(y - revenue);
@#else
  k = alpha*beta*y;
@#endif
end;
initval; y = 0.6; k = 0.2; end;
shocks; var e; stderr 0.01; end;
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "growth.mod").write_text(GROWTH, encoding="utf-8")
    return tmp_path / "growth.mod"


@pytest.fixture
def variants(path):
    steep = load_model(path).solve({"alpha": 0.5})
    return estimate.Variants({"file": path, "steep": steep, "tax": load_model(path, {"TAX": 1})})


def test_steady_states_are_aligned_by_name(variants):
    table = variants.steady_state()
    assert list(table) == ["file", "steep", "tax"]
    assert list(table.index) == ["y", "k", "a", "revenue"]
    assert table.loc["k"].tolist() == pytest.approx(
        [0.288 ** (1 / 0.7), 0.48**2, 0.2304 ** (1 / 0.7)]
    )
    assert table.loc["revenue"].isna().tolist() == [True, True, False]
    assert variants.parameters.loc["alpha"].tolist() == [0.3, 0.5, 0.3]


def test_quantities_are_formulas_with_labels(variants):
    table = variants.steady_state({"saving": "k/y/beta", "tax": "revenue/y", "s.d.": "SE_e"})
    expected = [[0.3, 0.5, 0.24], [np.nan, np.nan, 0.2], [0.01] * 3]
    np.testing.assert_allclose(table.loc[["saving", "tax", "s.d."]], expected)


def test_percent_responses_follow_the_closed_form(variants):
    responses = variants.irf(3, percent=True)
    assert responses.dims == ("variant", "shock", "variable", "period")
    for label, alpha in {"file": 0.3, "steep": 0.5}.items():
        expected = [1, alpha + 0.5, alpha**2 + 0.5 * alpha + 0.25]
        np.testing.assert_allclose(responses.loc[label, "e", "y"], expected)
    assert responses.sel(variable="a").isnull().all()  # its steady state is zero
    assert responses.loc["file", "u"].isnull().all()


def test_responses_keep_the_order_asked_for(variants):
    responses = variants.irf(2, 2.0, shocks="u", variables=["revenue", "k"])
    np.testing.assert_allclose(responses.loc["tax", "u", :, 0], [2, -2 * 0.288])


def test_loglinear_responses_are_not_divided_again(tmp_path):
    text = "var y; varexo e; model; y = 2*exp(e); end; initval; y = 2; end;"
    (tmp_path / "plain.mod").write_text(text, encoding="utf-8")
    (tmp_path / "logs.mod").write_text(f"{text} stoch_simul(order=1, loglinear);", encoding="utf-8")
    both = estimate.Variants({name: tmp_path / name for name in ("plain", "logs")})
    np.testing.assert_allclose(both.irf(1, 0.01, percent=True).squeeze(), [1, 1])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda v: v.steady_state("k/yy"), "yy"),
        (lambda v: v.steady_state([]), "one or more formulas"),
        (lambda v: v.irf(variables="revenu"), "Did you mean 'revenue'"),
        (lambda v: v.irf(shocks="x"), "not a shock"),
        (lambda v: v.irf(0), "periods"),
        (lambda v: v.irf(size=np.nan), "finite"),
        (lambda v: v.irf(levels=True, percent=True), "Choose one"),
        (lambda v: estimate.Variants({}), "mapping"),
        (lambda v: estimate.Variants({"low": {"alpha": 0.2}}), "variant 'low'.*model.solve"),
    ],
)
def test_bad_requests_are_refused(variants, call, message):
    with pytest.raises(EstimateError, match=message):
        call(variants)


def test_a_variant_that_does_not_solve_is_named(path):
    path.write_text(GROWTH.replace("rho = 0.5", "rho = 1.5"), encoding="utf-8")
    with pytest.raises(SolutionError, match=r"variant 'wild'.*no stable solution"):
        estimate.Variants({"wild": path})
