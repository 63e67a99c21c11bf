"""A model small enough to be estimated in a second, and ways to compare its runs."""

from pathlib import Path

import numpy as np
import pytest

import estimate
from estimate.samplers import DEFAULT_SAMPLER, SAMPLERS

DEFAULT_THEN_SLOW = [
    pytest.param(name, marks=() if name == DEFAULT_SAMPLER else pytest.mark.slow)
    for name in SAMPLERS
]
MODEL = """\
var y;
varexo e;
parameters rho;
rho = 0.5;
model(linear);
  y = rho * y(-1) + e;
end;
shocks;
  var e; stderr 1;
end;
varobs y;
estimated_params;
  rho, beta_pdf, 0.5, 0.2;
  stderr e, gamma_pdf, 1, 0.5;
end;
"""


def observations(seed=0):
    y = [0.0]
    for shock in np.random.default_rng(seed).standard_normal(60):
        y.append(round(0.7 * y[-1] + shock, 6))
    return np.array(y[21:])


def write_files(folder, model=MODEL, seed=0):
    """Write tiny.mod and tiny.csv, and return the words that name them on a command line."""
    folder = Path(folder)
    (folder / "tiny.mod").write_text(model, encoding="utf-8")
    rows = "".join(f"{value}\n" for value in observations(seed))
    (folder / "tiny.csv").write_text(f"y\n{rows}", encoding="utf-8")
    return [str(folder / "tiny.mod"), "--data", str(folder / "tiny.csv")]


def posterior(folder, model=MODEL, seed=0, **options):
    model_file, _, data_file = write_files(folder, model, seed)
    return estimate.Posterior(estimate.load_model(model_file), data_file, **options)


def sample(posterior, out, **settings):
    return estimate.sample(posterior, out=out, **{"jobs": 1, "progress": False} | settings)


def assert_same(run, other):
    """Bit for bit, down to the counts that the report shows."""
    assert run.n_draws == other.n_draws
    assert run.draws.identical(other.draws)
    assert run.log_density.identical(other.log_density)
    assert run.acceptance.equals(other.acceptance)
    assert run.evaluations == other.evaluations
    summaries = [(each.folder / "summary.csv").read_bytes() for each in (run, other)]
    assert summaries[0] == summaries[1]


def contents(folder):
    """Every file of a run but its lock, to show that nothing was touched."""
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path: path.read_bytes() for path in files if path.name != "run.lock"}
