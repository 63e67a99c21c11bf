import dataclasses
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import estimate
from estimate.data import load_dataset

MODELS = Path(__file__).with_name("models")
BROWSERS = ("chromium", "chromium-browser", "google-chrome")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="session")
def hostile_run(tmp_path_factory):
    """Converged, on monthly US data with a gap, in a folder with an awkward name."""
    model = estimate.load_model(MODELS / "hostile.mod")
    frame = estimate.simulate(model.solve(), 60, variables=["y", "a"], seed=1)
    frame.index = pd.period_range("2006-01", periods=len(frame), freq="M")
    frame.iloc[10, 0] = np.nan
    data = dataclasses.replace(load_dataset(frame), notes=("A <i>substitute</i>.",), country="US")
    folder = tmp_path_factory.mktemp("runs") / "R&D #1 50%"
    posterior = estimate.Posterior(model, data)
    return estimate.sample(posterior, seed=1, out=folder, jobs=1, progress=False)


@pytest.fixture(scope="session")
def hostile_report(hostile_run):
    return estimate.write_report(hostile_run)


@pytest.fixture(scope="session")
def walk():
    frame = pd.DataFrame({"x": np.random.default_rng(0).normal(size=40).cumsum()})
    return estimate.Posterior(estimate.load_model(MODELS / "walk.mod"), frame, lik_init=2)


@pytest.fixture(scope="session")
def short_run(walk, tmp_path_factory):
    """Too short to converge; with no dates, and a unit root."""
    folder = tmp_path_factory.mktemp("runs") / "short"
    with pytest.warns(estimate.EstimateWarning):
        return estimate.sample(walk, out=folder, sampler="rwmh", draws=8, jobs=1, progress=False)


@pytest.fixture(scope="module")  # Playwright's event loop must not outlive its tests
def browser():
    """The system's Chromium, or else Playwright's own."""
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    system = next(filter(None, map(shutil.which, BROWSERS)), None)
    with playwright.sync_playwright() as driver:
        if not system and not Path(driver.chromium.executable_path).exists():
            pytest.skip("no Chromium: install it, or run `playwright install chromium`")
        chromium = driver.chromium.launch(executable_path=system, args=QUIET)
        yield chromium
        chromium.close()


@pytest.fixture
def visit(browser):
    """Open a file. The test fails on a console error, a dialog, or a request for anything else."""
    problems, contexts = [], []

    def open_page(path, links=(), **options):
        contexts.append(browser.new_context(offline=True, **options))
        page = contexts[-1].new_page()
        allowed = ("data:", "blob:", path.as_uri(), *(other.as_uri() for other in links))
        page.on("request", lambda r: r.url.startswith(allowed) or problems.append(r.url))
        page.on("console", lambda m: m.type in ("error", "warning") and problems.append(m.text))
        page.on("pageerror", lambda error: problems.append(error.message))
        page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
        page.set_default_timeout(120_000)
        page.goto(path.as_uri())
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert problems == []
