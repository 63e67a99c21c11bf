"""Mode search and samplers. They know a log density and nothing else.

All work is cut into tasks, `advance(target, state, evaluations)`, whose results do not depend on
where the cuts fall. What chains share is settled between stages, by `Sampler.next_stage`:

    stage = sampler.first_stage(target)
    while stage.phase != Phase.SAMPLING:
        ...  # advance each of stage.states until it is finished
        stage = sampler.next_stage(target, stage)
    ...      # advance each of stage.states for as many draws as are wanted
"""

from estimate.samplers.peaks import Peak
from estimate.samplers.sampler import DEFAULT_SAMPLER, SAMPLERS, Sampler, advance
from estimate.samplers.stages import Phase, Stage
from estimate.samplers.states import Draws, State, Tally, finished, tally
from estimate.samplers.target import Target

__all__ = [
    "DEFAULT_SAMPLER",
    "SAMPLERS",
    "Draws",
    "Peak",
    "Phase",
    "Sampler",
    "Stage",
    "State",
    "Tally",
    "Target",
    "advance",
    "finished",
    "tally",
]
