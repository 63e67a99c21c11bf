"""The posteriors that the likelihood's benchmarks share, and how they are timed."""

import time

import numpy as np

import estimate

MODELS = ("casares", "bielecki", "smets-wouters")


def posterior_of(name):
    """Smets and Wouters get the 230 quarters on which the peers are usually timed."""
    model = estimate.load_model(name)
    if name != "smets-wouters":
        return estimate.Posterior(model)
    data = estimate.load_dataset(name, start="1955Q1", end="2012Q2")
    return estimate.Posterior(model, data)


def nearby_points(posterior, count):
    """Every parameter differs from one point to the next."""
    shape = count, len(posterior.names)
    return posterior.start * np.random.default_rng(0).normal(1, 0.002, shape)


def median_time(function, points):
    """Seconds a call."""
    function(points[-1])
    times = []
    for point in points:
        began = time.perf_counter()
        function(point)
        times.append(time.perf_counter() - began)
    return float(np.median(times))


def against(value, target, at_most=False):
    met = value <= target if at_most else value >= target
    return (
        f"(target {'at most' if at_most else 'at least'} {target:g}: {'met' if met else 'MISSED'})"
    )
