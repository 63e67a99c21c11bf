"""How the likelihood grows with the sample, the model and the number of evaluations."""

import numpy as np
import pandas as pd
import psutil
from threadpoolctl import threadpool_limits

import estimate
from tests.benchmarks.timing import against, median_time, nearby_points, posterior_of
from tests.model.random_models import solvable


def longer_sample():
    short = posterior_of("smets-wouters")
    long = estimate.Posterior(short.model, pd.concat([short.sample] * 10, ignore_index=True))
    points = nearby_points(short, 500)
    ratio = median_time(long, points) / median_time(short, points)
    print(f"ten times the sample: {ratio:.1f}x the time {against(ratio, 10, at_most=True)}")


def larger_models():
    for size in (30, 100, 300):
        rng = np.random.default_rng(size)
        posterior = solvable(rng, size, 8, strength=0.2).posterior(rng.normal(size=(200, 8)))
        points = nearby_points(posterior, 20)
        fast = median_time(posterior, points)
        robust = median_time(lambda x, p=posterior: p.state_space(x).log_likelihood(), points[:5])
        print(f"{size} variables: {1e3 * fast:.2f} ms; the robust path takes {robust / fast:.0f}x")


def many_evaluations():
    posterior, process = posterior_of("bielecki"), psutil.Process()
    points, memory = nearby_points(posterior, 10_000), []
    for _ in range(100):
        for point in points:
            posterior(point)
        memory.append(process.memory_info().rss)
    ratio = memory[-1] / memory[0]
    print(f"a million evaluations: {ratio:.3f}x the memory {against(ratio, 1.01, at_most=True)}")


@threadpool_limits.wrap(limits=1)
def main():
    longer_sample()
    larger_models()
    many_evaluations()
