"""What a finished run holds."""

import shlex
import shutil
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from arviz_stats.base import array_stats
from scipy import stats

import estimate
from estimate.errors import EstimateWarning, RunError
from estimate.runs import draws
from tests.runs import tiny


def exact_log_density(rho, sigma):
    """Of the tiny model, from the AR(1) likelihood and SciPy's densities."""
    y = tiny.observations()
    value = stats.beta.logpdf(rho, 2.625, 2.625) + stats.gamma.logpdf(sigma, 4, scale=0.25)
    value += stats.norm.logpdf(y[0], scale=sigma / np.sqrt(1 - rho**2))
    return value + sum(stats.norm.logpdf(b, rho * a, sigma) for a, b in pairwise(y))


def test_estimates_agree_with_quadrature(reference):
    grid = np.meshgrid(np.linspace(0.002, 0.998, 200), np.linspace(0.4, 2, 200))
    density = exact_log_density(*grid)
    weights = np.exp(density - density.max())
    for values, (_, row) in zip(grid, reference.summary.iterrows(), strict=True):
        mean = np.average(values, weights=weights)
        assert row["mean"] == pytest.approx(mean, abs=4 * row.mcse)
        assert row.sd**2 == pytest.approx(
            np.average((values - mean) ** 2, weights=weights), rel=0.2
        )
        assert row["mode"] == pytest.approx(values.flat[density.argmax()], abs=0.005)


def test_log_densities_are_in_the_papers_units(reference):
    expected = exact_log_density(reference.draws.rho.values, reference.draws.SE_e.values)
    np.testing.assert_allclose(reference.log_density, expected, rtol=1e-9)
    assert reference.mode_log_density == pytest.approx(exact_log_density(*reference.mode))


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_arviz_reads_the_draws_and_gives_the_same_diagnostics(reference):
    import arviz  # not at the top: old releases race on a file when processes import them together

    stored = arviz.from_netcdf(reference.folder / "posterior.nc")
    table = arviz.summary(stored, round_to=12).loc[list(reference.names)]
    for column in ("mean", "sd", "r_hat", "ess_bulk"):
        np.testing.assert_allclose(
            table[column].astype(float), reference.summary[column], rtol=1e-6
        )


def test_the_results_hold_the_draws_and_their_summary(reference):
    with xr.open_datatree(reference.folder / "posterior.nc", engine="h5netcdf") as stored:
        assert stored.posterior.to_dataset().equals(reference.draws)
        assert stored.sample_stats.lp.equals(reference.log_density)
    table = pd.read_csv(reference.folder / "summary.csv", index_col="parameter")
    pd.testing.assert_frame_equal(table, reference.summary)
    rho = reference.draws.rho.values
    assert table.r_hat["rho"] == pytest.approx(array_stats.rhat(rho))
    assert table.ess_tail["rho"] == pytest.approx(
        array_stats.ess(rho, method="tail", prob=(0.05, 0.95))
    )
    assert table.q05["rho"] == pytest.approx(np.quantile(rho, 0.05))
    assert np.mean((table.hpd_low["rho"] <= rho) & (rho <= table.hpd_high["rho"])) >= 0.9
    assert table.prior.tolist() == ["beta", "gamma"]


def test_a_converged_run_says_so(reference):
    assert (reference.state, reference.converged, reference.at_fault) == ("finished", True, ())
    assert reference.verdict.startswith("Converged")
    assert reference.acceptance.between(0.05, 1).all()
    assert reference.elapsed > 0


def test_a_run_opens_anywhere_without_its_original_files(tmp_path):
    (tmp_path / "files").mkdir()
    options = {"presample": 2, "first_obs": 3, "nobs": 30, "prefilter": True, "lik_init": 2}
    posterior = tiny.posterior(tmp_path / "files", **options)
    with pytest.warns(EstimateWarning, match="Not converged"):
        tiny.sample(posterior, tmp_path / "run", draws=10)
    shutil.rmtree(tmp_path / "files")
    run = estimate.open_run((tmp_path / "run").rename(tmp_path / "moved"))
    point = {name: float(run.draws[name][0, -1]) for name in run.names}
    assert run.posterior(point) == posterior(point) == pytest.approx(run.log_density[0, -1].item())


def test_rejections_are_counted_by_reason(tmp_path):
    priors = tmp_path / "priors.toml"
    priors.write_text(
        'admissible = ["rho < 0.6"]\n[priors]\nrho = { family = "beta", mean = 0.5, sd = 0.2 }\n',
        encoding="utf-8",
    )
    with pytest.warns(EstimateWarning):
        run = tiny.sample(tiny.posterior(tmp_path, priors=priors), tmp_path / "run", draws=50)
    assert run.draws.rho.max() < 0.6
    assert 0 < run.rejections["outside the admissible region"] < run.evaluations


def test_the_command_repeats_a_run_from_python(finished, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("estimate.runs.means.usable_cores", lambda: 1)
    *python, code = shlex.split(finished.command)
    assert python == ["python", "-c"]
    exec(code)
    tiny.assert_same(estimate.open_run("runs/tiny"), finished)


def test_long_runs_are_read_in_pieces(finished, monkeypatch):
    run = finished.resume(draws=2 * draws.SEGMENT + 7, jobs=1, progress=False)
    assert run._store.sealed == 2
    assert [len(block["points"]) for block in run._store.recent] == [7] * 4
    monkeypatch.setattr(draws, "WORKING_SET", 1)
    pd.testing.assert_frame_equal(estimate.open_run(run.folder).summary, run.summary)
    np.testing.assert_allclose(run.summary["mean"], run.draws.mean().to_dataarray())


def test_a_run_without_draws_says_so(finished):
    shutil.rmtree(finished.folder / "checkpoints")
    run = estimate.open_run(finished.folder)
    assert (run.state, run.n_draws, run.converged) == ("searching", 0, False)
    for member in ("draws", "summary", "acceptance", "at_fault"):
        with pytest.raises(RunError, match="no draws yet"):
            getattr(run, member)
    with pytest.raises(RunError, match="not found the mode"):
        _ = run.mode


def test_the_wrong_kind_of_argument_is_named(posterior, reference):
    with pytest.raises(estimate.EstimateError, match="sample needs a Posterior"):
        estimate.sample(posterior.model)
    with pytest.raises(RunError, match="out must be the path of a folder"):
        estimate.sample(posterior, out=3)
    with pytest.raises(RunError, match="must be the path of a folder"):
        estimate.open_run(reference)
    with pytest.raises(RunError, match="Give the run's folder"):
        estimate.open_run(reference.folder / "posterior.nc")
