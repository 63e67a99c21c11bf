"""The default sampler on posteriors with known answers, from the start to the marginal likelihood.

    python -m tests.benchmarks.posteriors [NAME[:SEEDS] ...]

Each gets 10 seeds, or 3 above 50 parameters. A run is false if it says "Converged" with a mean off
by over 0.2 s.d., a mode's mass by over 0.06, or the log marginal likelihood by over 0.15 (0.4 above
50 parameters). Evaluations and CPU time count everything but the report. With EACH_SEED set,
each run gets a line.
"""

import os
import sys
import tempfile
import time
import warnings

import pandas as pd

import estimate
from tests.benchmarks.timing import against
from tests.samplers import known

NAMES = (
    *("stylised_a", "funnel", "diffuse", "news_a", "news16", "news32", "determinacy", "nkvar_a"),
    *("swdiffuse", "large52", "large65", "large104"),
)
EFFICIENCY = {"large65": 8, "large104": 5}  # effective draws per 1,000 evaluations


def case(name, folder):
    if name in ("news16", "news32"):
        return known.news(folder, int(name[4:]).bit_length() - 1)
    return known.doubled(folder) if name == "large104" else known.stored(name)


def measure(posterior, truth, seed):
    began = time.process_time()
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        run = estimate.sample(posterior, seed=seed, out=folder, jobs=1, progress=False)
        found = known.errors(run, truth) | {"seconds": time.process_time() - began}
        ess = run.summary[["ess_bulk", "ess_tail"]].min().min()
        evaluations = run._record.checkpoint.stage.evaluations + run.masses.evaluations
        limit = 0.4 if len(run.names) > 50 else 0.15
        wrong = found["mean"] > 0.2 or found["mass"] > 0.06 or found["evidence"] > limit
        if os.environ.get("EACH_SEED"):
            print(
                seed, run.converged, run.n_draws, {k: round(float(x), 3) for k, x in found.items()}
            )
        return found | {
            "converged": run.converged,
            "false": run.converged and wrong,
            "thin tail": found["sd"] > 0.13 and not any("tail" in text for text in run.warnings),
            "efficiency": 1000 * ess / evaluations,
        }


def main(*chosen):
    scores = []
    for name, _, seeds in (each.partition(":") for each in chosen or NAMES):
        with tempfile.TemporaryDirectory() as folder:
            if not (found := case(name, folder)):
                print(f"{name}: left out, since its data are not distributed")
                continue
        posterior, truth = found
        posterior()
        count = int(seeds or (3 if len(posterior.names) > 50 else 10))
        runs = pd.DataFrame([measure(posterior, truth, seed + 1) for seed in range(count)])
        scores += runs.z.tolist()
        efficiency = runs.efficiency.mean()
        print(
            f"{name}, {len(posterior.names)} parameters: {runs.converged.sum()} of {count} "
            f"converge {against(runs.converged.mean(), 0.9)}, {runs.false.sum()} falsely "
            f"{against(runs.false.sum(), 0, at_most=True)}\n  largest errors: mean "
            f"{runs['mean'].max():.2f} s.d., mass {runs.mass.max():.3f}, log marginal likelihood "
            f"{runs.evidence.max():.3f}, which is at most {runs.z.max():.1f} standard errors\n  "
            f"{runs['thin tail'].sum()} have an s.d. that is off by 13% and no warning of a tail; "
            f"the worst s.d. is off by {runs.sd.max():.0%}\n  "
            f"{runs.seconds.mean():.1f} s, {efficiency:.1f} effective draws per 1,000 evaluations "
            + (against(efficiency, EFFICIENCY[name]) if name in EFFICIENCY else ""),
            flush=True,
        )
    within = sum(score <= 3 for score in scores)
    print(
        f"The log marginal likelihood is within 3 standard errors in {within} of {len(scores)} "
        + "runs "
        + against(within / len(scores), 0.95)
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
