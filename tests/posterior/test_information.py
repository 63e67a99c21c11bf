"""Fisher's information from the filter's forecasts, and the optimiser that uses it."""

import numpy as np
import pandas as pd
import pytest

import estimate
from estimate.modfile import model_from_source
from estimate.posterior.unconstrained import Unconstrained
from estimate.samplers.search.optimiser import new_optimiser, optimise
from estimate.samplers.states import STATUSES, Counted, evaluations_of, finished

REGRESSION = """
    var y; varexo e; parameters mu; mu = 0.3;
    model(linear); y = mu + e; end; steady_state_model; y = mu; end;
    shocks; var e; stderr 2; end; varobs y;
    estimated_params; mu, normal_pdf, 0, 0.5; stderr e, gamma_pdf, 2, 1; end;
"""


def test_a_normal_sample_has_its_closed_form():
    """In (μ, log σ) it is n/σ² and 2n. The priors add 1/0.5², and σ over the gamma's scale."""
    data = pd.DataFrame({"y": np.random.default_rng(0).normal(0.3, 1, 50)})
    data.iloc[7] = np.nan
    target = estimate.Posterior(model_from_source(REGRESSION), data).unconstrained
    steps = np.full(2, 1e-6)
    values, _, information = target.evaluate_about(target.start, steps)
    order = [target.names.index(name) for name in ("mu", "SE_e")]
    exact = np.diag([49 / 4 + 4, 2 * 49 + 2 / 0.5])
    np.testing.assert_allclose(information[np.ix_(order, order)], exact, atol=1e-3)
    points = np.vstack([target.start, target.start + np.diag(steps)])
    assert np.array_equal(values, target.evaluate_many(points)[0])


def test_scoring_reaches_the_same_mode_in_a_fraction_of_the_evaluations(monkeypatch):
    target = estimate.Posterior(estimate.load_model("smets-wouters")).unconstrained
    scale = target.draw_prior(np.random.default_rng(0), 200).std(axis=0)

    def end():
        state = new_optimiser([1, 2], target.start, scale, depth=20.0)
        while not finished(state):
            optimise(Counted(target, state[STATUSES]), state)
        return state

    scored, about = end(), Unconstrained.evaluate_about
    monkeypatch.setattr(Unconstrained, "evaluate_about", lambda *a: (*about(*a)[:2], None))
    plain = end()
    assert scored["log_density"] == pytest.approx(plain["log_density"], abs=0.01)
    assert evaluations_of(scored) < evaluations_of(plain) / 2
