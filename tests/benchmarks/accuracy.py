"""The fast path beside QZ and the ordinary filter, on 2,000 draws from each prior."""

from threadpoolctl import threadpool_limits

from tests.benchmarks.timing import MODELS, against, posterior_of
from tests.posterior.agreement import compare, prior_draws


@threadpool_limits.wrap(limits=1)
def main():
    for name in MODELS:
        posterior = posterior_of(name)
        found = compare(posterior, prior_draws(posterior, 2000))
        print(
            f"{name}: {found.solved} solve, {found.fast} of them on the fast path; "
            f"{found.other_verdicts} other verdicts; largest relative error {found.worst_error:.1e}",
            against(found.worst_error, 1e-8, at_most=True),
        )
