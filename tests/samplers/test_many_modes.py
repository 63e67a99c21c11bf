""" "Converged" is said only of a run that has every mode, each with its mass."""

import numpy as np
import pytest

import estimate
from estimate.errors import EstimateWarning
from estimate.runs.doubts import doubts
from estimate.samplers import Phase
from estimate.samplers.search import rounds
from tests.runs import tiny
from tests.samplers import known
from tests.samplers.driver import assert_mean, prepare, sample_to_convergence, sampler_of
from tests.samplers.targets import Scattered

pytestmark = pytest.mark.filterwarnings("ignore::estimate.errors.EstimateWarning")


@pytest.mark.parametrize(
    ("name", "count"), [("surrogate", 4), pytest.param("smc", 3, marks=pytest.mark.slow)]
)
def test_news_shocks_with_two_readings_each(name, count, tmp_path):
    posterior, truth = known.news(tmp_path, count)
    run = tiny.sample(posterior, tmp_path / "run", sampler=name)
    assert run.converged
    assert f"found {2**count} modes" in run.convergence_summary
    found = known.errors(run, truth)
    assert found["mean"] < 0.2
    assert found["mass"] < 0.06
    assert found["evidence"] < 0.15
    assert found["z"] < 3
    exact = sorted(mode["mass"] for mode in truth["peaks"])
    np.testing.assert_allclose(sorted(run.masses.masses), exact, atol=0.02)
    assert run.mode_log_posterior >= run.log_posterior.max()
    page = estimate.write_report(run).read_text(encoding="utf-8")
    assert f"The posterior has {2**count} modes" in page
    assert "The modes and their mass" in page


@pytest.mark.slow
def test_scattered_modes_of_unequal_width():
    target = Scattered(20, 6, narrowest=0.4)
    chains = sample_to_convergence(target, sampler_of(seed=1))
    owners = target.owners(chains.points)
    shares = np.bincount(owners.ravel(), minlength=20) / owners.size
    assert np.abs(shares - target.weights).sum() / 2 < 0.06
    assert_mean(chains.points, target.weights @ target.centres)
    assert chains.weighed(target).log_total == pytest.approx(0, abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_narrow_modes_that_no_search_could_find_raise_a_doubt(seed):
    target = Scattered(20, 6, narrowest=0.1, seed=seed)
    stage = prepare(target, sampler_of(seed=1), Phase.WARM_UP)
    assert target.weights[[target.owners(mode.point) for mode in stage.modes]].sum() < 0.9
    assert "other modes are probably missing" in doubts(stage, None)[0]


def test_a_search_that_is_cut_short_is_in_doubt(tmp_path, monkeypatch):
    """The one start finds one mode, and the chains agree perfectly about it."""
    monkeypatch.setattr(rounds, "MOST_ROUNDS", 0)
    monkeypatch.setattr(rounds, "_fresh_starts", lambda *_: [])
    with pytest.warns(EstimateWarning, match="other modes are probably missing"):
        run = tiny.sample(tiny.posterior(tmp_path), tmp_path / "run", draws=500)
    assert (run.unconverged, run.converged) == ((), False)
    assert run.convergence_summary.startswith("Not converged: R-hat and ESS pass")


def test_chains_that_cannot_cross_are_told_so(tmp_path):
    run = tiny.sample(known.news(tmp_path, 2)[0], tmp_path / "run", sampler="rwmh", draws=250)
    assert not run.converged
    assert "The chains seldom cross between" in run.convergence_summary
