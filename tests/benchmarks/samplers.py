"""Effective draws a second on Casares for the worst parameter, and whether the samplers agree.

Each samples until it meets the stopping rule. Times are CPU times, and leave out the mode search,
which all share, and the checks of the rule.

    python -m tests.benchmarks.samplers [MODEL [SEED]]
"""

import sys
import time

import numpy as np
import pandas as pd
from scipy import stats
from threadpoolctl import threadpool_limits

import estimate
from estimate.samplers import DEFAULT_SAMPLER, SAMPLERS, Sampler
from tests.samplers import driver

FREEDOM, STEP, WALK_SHARE = 15, 0.6, 0.3  # of the Crank-Nicolson rival
RIVAL_STEPS, RIVAL_THIN = 25_000, 20
LEVEL = 0.01  # the chance that right samplers are found to disagree


def measured(target, sampler, searched):
    """The draws, the seconds of warm-up and of sampling, and the evaluations of sampling."""
    began = time.process_time()
    stage = driver.prepare(target, sampler, stage=searched)
    warm_up, warmed, seconds = time.process_time() - began, stage.evaluations, 0.0
    parts, length = [], 250
    while not parts or not driver.converged(np.hstack(parts)):
        began = time.process_time()
        chains = driver.draw(target, stage, length)
        seconds += time.process_time() - began
        parts, stage, length = [*parts, chains.points], chains.stage, int(1.2 * length)
    return np.hstack(parts), warm_up, seconds, stage.evaluations - warmed


def crank_nicolson(target, converged, rng):
    """A mixture of random-walk and Student-t Crank-Nicolson steps, which the package does not ship.

    It is given its starts, mean and covariance by a converged sample, and so needs no warm-up.
    """
    pooled = np.concatenate(converged)
    mean, factor = pooled.mean(axis=0), np.linalg.cholesky(np.atleast_2d(np.cov(pooled.T)))
    size, began, chains = len(mean), time.process_time(), []
    for start in converged[:, -1]:
        z, height, path = np.linalg.solve(factor, start - mean), target.evaluate(start)[0], []
        for noise in rng.standard_normal((RIVAL_STEPS, size)):
            if rng.random() < WALK_SHARE:
                new, correction = z + 2.38 / np.sqrt(size) * noise, 0.0
            else:
                spread = np.sqrt((FREEDOM + z @ z) / rng.chisquare(FREEDOM + size))
                new = np.sqrt(1 - STEP**2) * z + STEP * spread * noise
                ratio = (FREEDOM + new @ new) / (FREEDOM + z @ z)
                correction = (FREEDOM + size) / 2 * np.log(ratio)
            value = target.evaluate(mean + factor @ new)[0]
            if value + correction + rng.standard_exponential() > height:
                z, height = new, value
            path.append(z)
        chains.append(mean + np.array(path[::RIVAL_THIN]) @ factor.T)
    return np.array(chains), np.nan, time.process_time() - began, len(chains) * RIVAL_STEPS


def largest_gap(points, reference):
    """Between two samples' means and variances, in Monte Carlo standard errors."""
    centre = reference.mean(axis=(0, 1))
    first, second = (np.dstack([x, (x - centre) ** 2]) for x in (points, reference))
    error = np.hypot(driver.mean_error(first), driver.mean_error(second))
    return np.abs((first.mean(axis=(0, 1)) - second.mean(axis=(0, 1))) / error).max()


def figures(points, warm_up, seconds, evaluations):
    worst = min(driver.bulk_ess(points).min(), driver.tail_ess(points).min())
    return {
        "warm-up, s": warm_up,
        "sampling, s": seconds,
        "ESS": worst,
        "ESS/s": worst / seconds,
        "ESS/1,000 evaluations": 1000 * worst / evaluations,
    }


@threadpool_limits.wrap(limits=1)
def main(model="casares", seed=1):
    target = estimate.Posterior(estimate.load_model(model)).unconstrained
    searched = driver.search(target, int(seed))
    Sampler().compile()
    runs = {name: measured(target, Sampler(name, int(seed)), searched) for name in SAMPLERS}
    reference = runs[DEFAULT_SAMPLER][0]
    runs["walk + Crank-Nicolson"] = crank_nicolson(target, reference, np.random.default_rng(0))
    table = pd.DataFrame({name: figures(*run) for name, run in runs.items()}).T
    table["against rwmh"] = table["ESS/s"] / table["ESS/s"]["rwmh"]
    table["largest gap"] = [largest_gap(run[0], reference) for run in runs.values()]
    print(f"{model}, worst parameter:\n{table.round(1).to_string(na_rep='-')}")
    limit = stats.norm.isf(LEVEL / 2 / (2 * len(target.names) * (len(SAMPLERS) - 1)))
    print(f"Gaps from {DEFAULT_SAMPLER} are in standard errors. Chance allows up to {limit:.1f}.")
    assert table["largest gap"][list(SAMPLERS)].max() < limit, "The samplers disagree."


if __name__ == "__main__":
    main(*sys.argv[1:])
