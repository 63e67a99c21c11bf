"""A chain as a relay of independent runners, so that four chains can keep sixteen cores busy.

Its draws come in legs, which the runners take in turn. Each runner is a Markov chain of its own,
and goes on from where its last leg ended. Legs lengthen with the chain, and are never shorter than
an eighth of it. So they are far longer than the memory of a chain that meets the stopping rule, and
R-hat and ESS mean what they do for one runner.

Runner r of chain c is state `r * chains + c` of the sampling stage.
"""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

FIRST_LEG = 265  # four make the shortest run that the stopping rule allows
MOST_RUNNERS, ALL_RUNNERS = 4, 16  # of one chain, and of all together


class Leg(NamedTuple):
    runner: int
    start: int  # among the chain's draws
    stop: int
    before: int  # draws that this runner has made in earlier legs


def runners_for(chains: int) -> int:
    return max(min(ALL_RUNNERS // chains, MOST_RUNNERS), 1)


def legs(runners: int) -> Iterator[Leg]:
    """In order, without end. Each turn of the runners doubles the chain."""
    for turn in count():
        before = FIRST_LEG * 2 ** (turn - 1) if turn else 0
        length = before or FIRST_LEG
        for runner in range(runners):
            start = runners * before + runner * length
            yield Leg(runner, start, start + length, before)


def leg_at(position: int, runners: int) -> Leg:
    return next(leg for leg in legs(runners) if position < leg.stop)


def leg_after(draws: int, runner: int, runners: int) -> Leg:
    """The leg of a runner's next draw, once it has made so many."""
    return next(
        leg
        for leg in legs(runners)
        if leg.runner == runner and draws < leg.before + leg.stop - leg.start
    )


def share_of(length: int, runner: int, runners: int) -> int:
    """The draws that a runner has made when its chain has this length."""
    leg = next(leg for leg in legs(runners) if leg.runner == runner and length < leg.stop)
    return leg.before + max(length - leg.start, 0)
