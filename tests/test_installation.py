"""Install the package as a user does, away from the checkout. `make test-wheel` runs these."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import estimate

ROOT = Path(__file__).parents[1]
pytestmark = pytest.mark.slow


def call(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(folder):
    call(sys.executable, "-m", "build", "--outdir", folder, ROOT)  # by way of the source archive
    return next(folder.glob("*.whl"))


def git_url(folder):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    call(os.environ.get("ESTIMATE_TEST_PYTHON", sys.executable), "-m", "venv", folder)
    return folder


def files_in(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_installation_estimates_in_an_empty_folder_and_is_never_written_to(
    source, environment, tmp_path
):
    scripts = environment / ("Scripts" if os.name == "nt" else "bin")
    call(scripts / "python", "-m", "pip", "uninstall", "--yes", "dsge-estimate")
    call(scripts / "python", "-m", "pip", "install", source(tmp_path / "dist"))
    installed, work = files_in(environment), tmp_path / "work"
    work.mkdir()
    variables = os.environ | {"ESTIMATE_CACHE_DIR": str(tmp_path / "cache")}
    output = call(scripts / "estimate", "run", "bielecki", cwd=work, env=variables)
    assert "report.html" in output
    assert call(scripts / "estimate", "--version").split() == ["estimate", estimate.__version__]
    for name in ("report.html", "summary.csv", "posterior.nc"):
        assert (work / "runs" / "bielecki" / name).stat().st_size
    assert files_in(environment) == installed  # root could write to a read-only folder
