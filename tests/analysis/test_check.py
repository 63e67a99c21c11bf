import numpy as np
import pytest
from scipy import stats

import estimate
from tests.analysis.economies import assert_close, economy, linear


def posterior_of(equations, priors, variables="x", shocks="e", periods=200, **options):
    model = linear(equations, variables, shocks, f"varobs x; estimated_params; {priors} end;")
    data = estimate.simulate(model.solve(), periods, variables="x")
    return estimate.Posterior(model, data, **options)


def identification(*arguments, **options):
    return estimate.check(posterior_of(*arguments, **options), draws=20).identification


A, B = "a, 1, normal_pdf, 1, 0.3;", "b, 2, normal_pdf, 2, 0.3;"
RHO, SIZE = "rho, 0.8, beta_pdf, 0.5, 0.2;", "stderr e, 1, inv_gamma_pdf, 1, inf;"


def test_the_share_that_solves_is_the_priors_mass_on_the_taylor_principle():
    posterior = posterior_of("b*x = x(+1) + e;", "b, 1.5, normal_pdf, 0.8, 0.4;")
    found = estimate.check(posterior, draws=3000)
    passive = np.diff(stats.norm(0.8, 0.4).cdf([-1, 1]))[0]
    assert found.verdicts.index.tolist() == ["solved", "indeterminate"]
    assert_close(found.verdicts, [1 - passive, passive], 0.02)
    assert "The main reason: indeterminate" in found.warnings[0]


def test_a_rejected_start_is_reported_and_the_rest_is_still_checked():
    posterior = posterior_of("b*x = x(+1) + e;", "b, 0.5, normal_pdf, 2, 0.3;")
    found = estimate.check(posterior, draws=20)
    assert found.warnings[0].startswith("The starting values are rejected")
    assert found.identification["identified"].all()


def test_a_prior_that_never_solves():
    found = estimate.check(
        posterior_of("b*x = x(+1) + e;", "b, 0.5, beta_pdf, 0.5, 0.1;"), draws=20
    )
    assert found.verdicts["solved"] == 0
    assert found.identification is None
    assert found.moments is None


def test_information_is_that_of_an_autoregression():
    priors = "rho, 0.8, normal_pdf, 0.8, 0.05; stderr e, 1, normal_pdf, 1, 0.02;" + A
    table = identification("x - a = rho*(x(-1) - a) + e;", priors)
    information = 200 * np.array([0.05**2 / (1 - 0.8**2), 2 * 0.02**2, (0.3 * (1 - 0.8)) ** 2])
    assert_close(table["sd_ratio"], (1 + information) ** -0.5, 1e-3)
    assert table["identified"].all()


def test_parameters_that_enter_as_a_product_are_named_together():
    found = estimate.check(posterior_of("x = rho*x(-1) + a*b^2*e;", A + RHO + B + SIZE), draws=20)
    assert found.identification["identified"].tolist() == [False, True, False, False]
    assert found.identification["confounded_with"]["b"] == ("a", "SE_e")
    assert found.warnings == (
        "The data cannot tell a, b and SE_e apart. Fix one, or observe more.",
    )


def test_separate_faults_are_kept_apart():
    posterior = posterior_of("x = a*e; y = b*x + rho*y(-1);", A + B + RHO + SIZE, "x y")
    found = estimate.check(posterior, draws=20)
    assert found.identification["confounded_with"].tolist() == [("SE_e",), (), (), ("a",)]
    assert "The data say nothing about b." in found.warnings[1]
    assert_close(found.identification["sd_ratio"]["b"], 1)


def test_roots_that_cancel_at_the_start_alone_are_no_fault():
    priors = RHO + "a, 0.8, beta_pdf, 0.5, 0.2;"
    assert identification("x = rho*x(-1) + e - a*e(-1);", priors)["identified"].all()


def test_a_start_on_a_bound_is_no_fault():
    assert identification("x = rho*x(-1) + e;", "rho, 0, uniform_pdf, , , 0, 1;")[
        "identified"
    ].all()


@pytest.mark.parametrize(
    ("persistence", "options", "identified"),
    [(0.8, {}, True), (0.8, {"prefilter": True}, False), (1, {"lik_init": 3}, False)],
)
@pytest.mark.filterwarnings("ignore:.*steady state is not unique")
def test_a_mean_is_lost_to_demeaning_or_a_diffuse_start(persistence, options, identified):
    table = identification(f"x = a + y; y = {persistence}*y(-1) + e;", A, "x y", **options)
    assert table["identified"]["a"] == identified


def test_moments_set_the_data_beside_the_model():
    posterior = economy()
    table = estimate.check(posterior, draws=20).moments
    assert_close(table["data"].xs("mean", level="statistic"), posterior.sample.mean())
    assert_close(table["model"].xs("mean", level="statistic"), [0.4, 0.5, 1.5], 0.03)
    assert (table["low"] <= table["high"]).all()
