"""Which runner works next while a run samples, and its results until their turn comes.

A checkpoint takes each chain's draws in order, and only as far as the run has got. What a runner
has done ahead of that waits here, in memory. So a checkpoint does not depend on the number of
workers, and a stop costs no more than it would if each chain had one.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from estimate.runs.task import Advanced
from estimate.samplers import State, relay


class Stretch(NamedTuple):
    """What a runner can do next. The most urgent sorts first."""

    position: int  # in its chain, of the next draw
    runner: int  # its place among the stage's states
    until: int  # in its own draws


class Ahead:
    def __init__(self, chains: int, next_halt: Callable[[int], int]) -> None:
        self._chains, self._next_halt = chains, next_halt
        self._waiting: dict[int, deque[Advanced]] = defaultdict(deque)

    def state(self, states: Sequence[State], i: int) -> State:
        """The furthest that is known of state i."""
        return self._waiting[i][-1].state if self._waiting[i] else states[i]

    def stretch(self, states: Sequence[State], i: int) -> Stretch:
        return self._stretch(int(self.state(states, i)["draws"]), i, len(states))

    def put(self, states: Sequence[State], i: int, result: Advanced) -> None:
        """Results within one stretch are joined, since each holds a whole state."""
        waiting = self._waiting[i]
        if waiting:
            block = waiting[-1].block
            began = int(waiting[-1].state["draws"]) - len(block["points"])
            if waiting[-1].state["draws"] < self._stretch(began, i, len(states)).until:
                joined = {name: np.concatenate([block[name], result.block[name]]) for name in block}
                result = replace(result, block=joined)
                waiting.pop()
        waiting.append(result)

    def take(self, states: Sequence[State], chain: int, length: int) -> tuple[int, Advanced] | None:
        """The state and the result that continue a chain of this length, if that has come."""
        i = relay.leg_at(length, len(states) // self._chains).runner * self._chains + chain
        return (i, self._waiting[i].popleft()) if self._waiting[i] else None

    def _stretch(self, draws: int, i: int, states: int) -> Stretch:
        leg = relay.leg_after(draws, i // self._chains, states // self._chains)
        position = leg.start + draws - leg.before
        end = min(self._next_halt(position + 1), leg.stop)
        return Stretch(position, i, draws + end - position)
