"""Whole runs, from command to report on all cores, beside those of release 0.1.0.

    python -m tests.benchmarks.runs [PART ...]

The parts are `first` (Casares with an empty cache of kernels), `casares`, `smets-wouters`,
`bielecki`, `swdiffuse`, `baseline` and `projects`. The last two need ESTIMATE_PROJECTS, the folder
of public projects that `tests.oracle.projects` reads.
"""

import csv
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from tests.benchmarks.release import CHECKOUT, release_source
from tests.benchmarks.timing import against
from tests.samplers.known import STORES

# The seeds, and the most that today's time may be against the release's.
BUNDLED = {"casares": (5, 0.5), "smets-wouters": (2, 1), "bielecki": (2, 1)}
LIMIT = 12  # a public project's time, in runs of the release on Casares
UNIT = []  # the times of such runs: those of the part `casares`, or else two more
PROJECTS = os.environ.get("ESTIMATE_PROJECTS")


class Timed(NamedTuple):
    wall: float
    cpu: float
    summary: pd.DataFrame | None  # if it converged


def timed(source, model, *arguments, cache=None, limit=None):
    environment = os.environ | ({"ESTIMATE_CACHE_DIR": cache} if cache else {})
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # as for a user, on both sides
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "estimate", "run", model, "--out", out, *arguments]
        before, began = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
        try:
            status = subprocess.run(
                list(map(str, command)),
                cwd=source,
                env=environment,
                capture_output=True,
                timeout=limit,
            ).returncode
        except subprocess.TimeoutExpired:
            status = None
        wall, after = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN)
        summary = pd.read_csv(Path(out) / "summary.csv", index_col=0) if status == 0 else None
    return Timed(wall, sum(after[:2]) - sum(before[:2]), summary)


def compare(label, old, new, most):
    ratio = np.mean(new) / np.mean(old)
    times = (", ".join(f"{each:.1f}" for each in side) for side in (new, old))
    print("{}: {} s against {} s:".format(label, *times), end=" ")
    print(f"{ratio:.2f} of the release's time {against(ratio, most, at_most=True)}", flush=True)


def bundled(name, release):
    seeds, most = BUNDLED[name]
    for source in (release, CHECKOUT):  # which compiles what the model needs
        timed(source, name, "--draws", 20, limit=8 if source == release else None)
    pairs = [
        [timed(x, name, "--seed", seed + 1) for x in (release, CHECKOUT)] for seed in range(seeds)
    ]
    assert all(run.summary is not None for pair in pairs for run in pair), (
        f"{name} has not converged"
    )
    old, new = np.transpose([[run.wall for run in pair] for pair in pairs])
    UNIT.extend(old if name == "casares" else ())
    compare(name, old, new, most)


def first(release):
    with tempfile.TemporaryDirectory() as old, tempfile.TemporaryDirectory() as new:
        times = [timed(x, "casares", cache=c).wall for x, c in ((release, old), (CHECKOUT, new))]
    compare("casares, with compilation", times[:1], times[1:], 1)


def swdiffuse(release):
    model = STORES[1] / "swdiffuse" / "swdiffuse.mod"
    if not model.exists():
        return print("swdiffuse: left out, since its data are not distributed")
    old, new = (timed(source, model, "--no-report").cpu for source in (release, CHECKOUT))
    return compare("swdiffuse, CPU time", [old], [new], 1 / 3)


def public(release):
    """The public models, and the release's time on Casares. The first is Sudo and Tanaka's
    baseline. The rest were chosen by size, untried."""
    with Path(__file__).with_name("large_projects.csv").open(encoding="utf-8") as file:
        models = [Path(PROJECTS, *row) for row in list(csv.reader(file))[1:]]
    if not UNIT:
        UNIT.extend(timed(release, "casares", "--seed", seed).wall for seed in (1, 2))
    return models, np.mean(UNIT)


def baseline(release):
    (model, *_), unit = public(release)
    pair = [timed(CHECKOUT, model, "--seed", seed, limit=LIMIT * unit) for seed in (1, 2)]
    ratio = np.mean([np.inf if run.summary is None else run.wall / unit for run in pair])
    times = ", ".join(f"{run.wall:.0f}" for run in pair)
    print(f"{model.name}: {times} s against {unit:.0f} s for the release's Casares:", end=" ")
    print(f"{ratio:.1f} times {against(ratio, 5, True)}", flush=True)
    if np.isfinite(ratio):
        a, b = (run.summary for run in pair)
        gap = ((a["mean"] - b["mean"]) / a.sd).abs().max()
        print(f"  two seeds differ by at most {gap:.2f} s.d. {against(gap, 0.3, at_most=True)}")


def projects(release):
    (_, *models), unit = public(release)
    converged = 0
    for model in models:
        run = timed(CHECKOUT, model, "--no-report", limit=LIMIT * unit)
        converged += run.summary is not None
        outcome = "not converged" if run.summary is None else "converged"
        print(f"{model.relative_to(PROJECTS)}: {outcome} in {run.wall:.0f} s", flush=True)
    print(f"{converged} of {len(models)} converge {against(converged, 9)}")


def main(*chosen):
    parts = {"first": first, "swdiffuse": swdiffuse, "baseline": baseline, "projects": projects}
    with release_source() as release:
        for name in chosen or (*BUNDLED, *parts):
            if name in BUNDLED:
                bundled(name, release)
            elif name in ("baseline", "projects") and not PROJECTS:
                print(f"{name}: left out, since ESTIMATE_PROJECTS is not set")
            else:
                parts[name](release)


if __name__ == "__main__":
    main(*sys.argv[1:])
