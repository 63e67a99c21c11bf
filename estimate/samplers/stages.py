"""A stage: tasks that can run side by side, and what the stages before them found."""

from dataclasses import dataclass
from enum import StrEnum

from estimate.samplers.peaks import Peak, unpack_peaks
from estimate.samplers.states import State, evaluations_of


class Phase(StrEnum):
    MODE = "mode"
    WARM_UP = "warm-up"
    SAMPLING = "sampling"


@dataclass(frozen=True)
class Stage:
    number: int
    phase: Phase
    shared: State
    states: tuple[State, ...]

    @property
    def evaluations(self) -> int:
        """Evaluations of the density in this stage and all before it."""
        return int(self.shared["evaluations"]) + sum(map(evaluations_of, self.states))

    @property
    def peaks(self) -> tuple[Peak, ...]:
        """The distinct local maxima, highest first; none while the search goes on."""
        return () if self.phase == Phase.MODE else unpack_peaks(self.shared)
