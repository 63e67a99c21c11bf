"""The wait before a first answer, each in a new process."""

import os
import subprocess
import sys
import tempfile
import time

from tests.benchmarks.timing import against

FIRST = "import estimate; estimate.Posterior(estimate.load_model({!r}))()"


def seconds(cache, *arguments):
    began = time.perf_counter()
    environment = os.environ | {"ESTIMATE_CACHE_DIR": cache}
    subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, check=True)
    return time.perf_counter() - began


def main():
    with tempfile.TemporaryDirectory() as cache:
        imports = min(seconds(cache, "-c", "import numba, pandas, scipy.linalg") for _ in range(3))
        print(f"importing Numba, pandas and SciPy: {imports:.2f} s")
        for what, target, tries, *arguments in [
            ("first likelihood, with compilation", 60, 1, "-c", FIRST.format("bielecki")),
            ("first likelihood of a model not seen before", 3, 1, "-c", FIRST.format("casares")),
            ("estimate --help", 0.3, 3, "-m", "estimate", "--help"),
        ]:
            wait = min(seconds(cache, *arguments) for _ in range(tries))
            verdict = against(wait, target, at_most=True)
            print(f"{what}: {wait:.2f} s {verdict}, {wait / imports:.1f}x those imports")
