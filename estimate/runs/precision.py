"""When a run that meets the stopping rule goes on all the same, for a while."""

from estimate.checks.tails import heavy_tailed
from estimate.runs.convergence import first_stop
from estimate.runs.draws import DrawStore
from estimate.samplers import Stage, tally
from estimate.samplers.bridge import regions_of, shares_of

PATIENCE = 6  # times the shortest run
SHARE_ERROR = 0.015  # the Monte Carlo error of a mode's share of the draws
CHEAP = 150_000  # evaluations times parameters


def is_patient(draws: DrawStore) -> bool:
    return draws.length < PATIENCE * first_stop(len(draws.recent))


def wants_more(draws: DrawStore, stage: Stage) -> bool:
    """Whether a mode's share is imprecise or, while draws are cheap, a tail is heavy."""
    modes = stage.modes
    if len(modes) > 1 and is_patient(draws):
        points = draws.read("points")
        if shares_of(points, regions_of(points, modes))[1].max() > SHARE_ERROR:
            return True
    size = len(modes[0].point)
    if tally(*stage.states).evaluations * size > CHEAP:
        return False
    return bool(heavy_tailed(draws.read("parameters").reshape(-1, size)).any())
