"""The reports of Casares and of 200 equations: CPU time, memory, and the wait in Chromium.

The runs are made once, by release 0.1.0, and kept in the cache folder. Both report on them.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from estimate.shipped import cache_folder
from tests.benchmarks.release import CHECKOUT, release_source
from tests.benchmarks.timing import against
from tests.report.conftest import QUIET

REGIONS = Path(__file__).parents[1] / "report" / "models" / "regions.mod"
SAMPLE = {
    "casares": "estimate.sample(estimate.Posterior(estimate.load_model('casares')), seed=1, "
    "out=sys.argv[1])",
    "regions": "model = estimate.load_model(sys.argv[2]); "
    "data = estimate.simulate(model.solve(), 160, variables=model.observables, seed=1); "
    "estimate.sample(estimate.Posterior(model, data), sampler='rwmh', chains=2, draws=100, seed=1, "
    "out=sys.argv[1])",
}
# What a run has done by its end, bridge sampling included, is done before the clock starts.
WRITE = (
    "import resource, time; run = estimate.open_run(sys.argv[1]); run.summary; run.draws; "
    "getattr(run, 'masses', None); run.posterior(run.mode); "
    "began = time.process_time(); estimate.write_report(run); "
    "print([time.process_time() - began, resource.getrusage(0).ru_maxrss / 1e6])"
)
FIRST_PLOT = """async () => {
    const frame = () => new Promise(requestAnimationFrame);
    while (!document.body.classList.contains("ready")) await frame();
    document.querySelector(".plot").scrollIntoView();
    while (!document.querySelector('.plot[aria-busy="false"]')) await frame();
    return performance.now() / 1000;
}"""


def python(source, code, *arguments):
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", f"import sys, estimate; {code}", *map(str, arguments)]
    done = subprocess.run(command, cwd=source, env=environment, capture_output=True, check=True)
    return done.stdout


def measure(name, scratch, release, most=None):
    """Returns the page, and the gigabytes that writing it took."""
    kept, folder = cache_folder() / "benchmarks" / name, Path(scratch, name)
    if not kept.exists():
        python(release, SAMPLE[name], folder, REGIONS)
        shutil.copytree(folder, kept)
    shutil.copytree(kept, folder, dirs_exist_ok=True)
    before, (seconds, memory) = (json.loads(python(x, WRITE, folder)) for x in (release, CHECKOUT))
    ratio = seconds / before[0]
    print(
        f"{name}: {seconds:.1f} s of CPU, {memory:.2f} GB\n  the release: {before[0]:.1f} s, "
        f"{before[1]:.2f} GB; {ratio:.2f}x its time {against(ratio, most, True) if most else ''}"
    )
    return folder / "report.html", memory


def in_chromium(page):
    """From the start of loading until the controls work and the first plot is drawn."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        tab = browser.new_page(offline=True)
        tools = tab.context.new_cdp_session(tab)
        tools.send("Performance.enable", {"timeDomain": "threadTicks"})
        tab.goto(page.as_uri(), wait_until="commit")
        tab.wait_for_selector("body")
        seconds = tab.evaluate(FIRST_PLOT)
        metrics = {x["name"]: x["value"] for x in tools.send("Performance.getMetrics")["metrics"]}
        browser.close()
    print(
        f"  {page.stat().st_size / 1e6:.1f} MB; usable after {seconds:.1f} s "
        f"{against(seconds, 2, at_most=True)}, with {metrics['TaskDuration']:.1f} s of CPU in the "
        "page's thread"
    )


def main(names=("casares", "regions")):
    with tempfile.TemporaryDirectory() as scratch, release_source() as release:
        if "casares" in names:
            in_chromium(measure("casares", scratch, release)[0])
        if "regions" in names:
            memory = measure("regions", scratch, release, 0.25)[1]
            print(f"  its memory {against(memory, 1, at_most=True)}")
