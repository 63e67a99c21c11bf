"""What the text says of the figures, tested under each reading.

The paper's figures carry no printed numbers, so each statement becomes a test of signs or of order.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

import numpy as np
import pandas as pd

from estimate.papers.barbaro_tirelli import experiments as x
from estimate.papers.barbaro_tirelli.readings import (
    CONSISTENT,
    MIDDLE,
    PAPER_LIKE,
    Experiment,
    Reading,
)
from estimate.papers.replication import Check, Table

Measure: TypeAlias = Callable[[Reading], float]

EVERY_READING = (PAPER_LIKE, MIDDLE, CONSISTENT)
WITH_ERRORS = (PAPER_LIKE,)


def impact(experiment: Experiment, variable: str) -> Measure:
    return at(experiment, variable, 1)


def at(experiment: Experiment, variable: str, quarter: int) -> Measure:
    return lambda reading: reading.run(experiment).paths[variable][quarter]


def trough(experiment: Experiment, variable: str) -> Measure:
    return lambda reading: reading.run(experiment).paths[variable].min()


def peak(experiment: Experiment, variable: str) -> Measure:
    return lambda reading: reading.run(experiment).paths[variable].max()


def largest(experiment: Experiment, variable: str) -> Measure:
    return lambda reading: reading.run(experiment).paths[variable].abs().max()


def largest_gap(one: Experiment, other: Experiment, variable: str) -> Measure:
    return lambda r: (r.run(one).paths[variable] - r.run(other).paths[variable]).abs().max()


def duration(experiment: Experiment, variable: str) -> Measure:
    """The quarters for which a response is above half of its peak."""

    def measure(reading: Reading) -> int:
        path = reading.run(experiment).paths[variable]
        return int((path > path.max() / 2).sum())

    return measure


def ratio(top: Measure, bottom: Measure) -> Measure:
    return lambda reading: top(reading) / bottom(reading)


def signs(pattern: str) -> Callable[..., bool]:
    wanted = [{"+": 1, "-": -1}[sign] for sign in pattern]
    return lambda *values: np.sign(values).tolist() == wanted


def rising(*values: float) -> bool:
    return all(low < high for low, high in pairwise(values))


def falling(*values: float) -> bool:
    return rising(*reversed(values))


def between(low: float, high: float) -> Callable[..., bool]:
    return lambda value: low <= value <= high


@dataclass(frozen=True)
class Claim:
    """It holds if `test` accepts the measures, and is a check of the readings in `expected`."""

    figure: int
    statement: str
    measured: str
    measures: tuple[Measure, ...]
    test: Callable[..., bool]
    expected: tuple[str, ...] = ()

    def holds(self, reading: Reading) -> bool:
        return bool(self.test(*(measure(reading) for measure in self.measures)))

    def evidence(self, reading: Reading) -> str:
        return ", ".join(_number(measure(reading)) for measure in self.measures)


def _of(
    measure: Callable[[Experiment, str], Measure], variable: str, *cases: Experiment
) -> tuple[Measure, ...]:
    return tuple(measure(case, variable) for case in cases)


def _impacts(experiment: Experiment, variables: str) -> tuple[Measure, ...]:
    return tuple(impact(experiment, variable) for variable in variables.split())


# fmt: off
CLAIMS = (
    Claim(2, "Output, consumption and investment fall", "impact",
          _impacts(x.CRISIS, "Y C I"), signs("---"), EVERY_READING),
    Claim(2, "The price of capital and net worth fall, and the spread rises", "impact",
          _impacts(x.CRISIS, "Q NW spread"), signs("--+"), EVERY_READING),
    Claim(2, "Entry falls, and the non-performing share rises", "impact",
          _impacts(x.CRISIS, "NE np_share"), signs("-+"), EVERY_READING),
    Claim(2, "Inflation falls", "impact",
          _impacts(x.CRISIS, "inflation"), signs("-")),
    Claim(2, "Exit first falls, and then rebounds", "impact, peak",
          (impact(x.CRISIS, "EX"), peak(x.CRISIS, "EX")), signs("-+"), WITH_ERRORS),
    Claim(2, "The non-performing share stays high", "quarters above half its peak; 4 or more",
          (duration(x.CRISIS, "np_share"),), between(4, np.inf), WITH_ERRORS),
    Claim(2, "Output falls more than in GK", "troughs",
          _of(trough, "Y", x.CRISIS, x.CRISIS_GK), rising),
    Claim(2, "Inflation falls more than in GK", "impacts",
          _of(impact, "inflation", x.CRISIS, x.CRISIS_GK), rising),

    Claim(3, "Output falls more than in EA", "troughs",
          _of(trough, "Y", x.CRISIS, x.CRISIS_EA), rising),
    Claim(3, "Output falls more in No_NPL than in NPL", "troughs",
          _of(trough, "Y", x.CRISIS_NO_NPL, x.CRISIS), rising),
    Claim(3, "Exit falls more in NPL than in No_NPL, and falls in both", "impacts",
          _of(impact, "EX", x.CRISIS, x.CRISIS_NO_NPL), lambda *v: rising(*v, 0), WITH_ERRORS),
    Claim(3, "Output is alike in EA and in ERA, as we date it", "largest gap, up to 0.5",
          (largest_gap(x.CRISIS_EA, x.CRISIS_ERA, "Y"),), between(0, 0.5)),
    Claim(3, "In EA the survival cutoff rises", "impact",
          _impacts(x.CRISIS_EA, "A_I"), signs("+")),
    Claim(3, "In EA the entry rate is constant", "largest response",
          (largest(x.CRISIS_EA, "entry_rate"),), between(0, 1e-8), EVERY_READING),
    Claim(3, "In EA the exit rate is constant", "largest response",
          (largest(x.CRISIS_EA, "exit_rate"),), between(0, 1e-8)),

    Claim(4, "Congestion raises the non-performing share", "peaks without and with",
          _of(peak, "np_share", x.CRISIS, x.CONGESTION), rising, EVERY_READING),
    Claim(4, "Congestion deters entry", "impacts with and without",
          _of(impact, "NE", x.CONGESTION, x.CRISIS), rising, EVERY_READING),
    Claim(4, "Congestion softens the first fall in output", "impacts without and with",
          _of(impact, "Y", x.CRISIS, x.CONGESTION), rising, EVERY_READING),

    Claim(5, "Consumption and inflation rise", "impact",
          _impacts(x.TECHNOLOGY, "C inflation"), signs("++")),
    Claim(5, "Entry and exit rise, and profitable incumbents fall", "impact",
          _impacts(x.TECHNOLOGY, "NE EX INC_P"), signs("++-")),
    Claim(5, "Investment falls", "impact",
          _impacts(x.TECHNOLOGY, "I"), signs("-")),
    Claim(5, "Non-performing firms rise", "impact",
          _impacts(x.TECHNOLOGY, "INC_NP"), signs("+")),
    Claim(5, "Exit rises less in No_NPL than in NPL", "impacts",
          _of(impact, "EX", x.TECHNOLOGY_NO_NPL, x.TECHNOLOGY), rising),
    Claim(5, "Output converges more slowly in NPL than in No_NPL", "quarter 40",
          (at(x.TECHNOLOGY, "Y", 40), at(x.TECHNOLOGY_NO_NPL, "Y", 40)), rising),

    Claim(6, "The survival cutoff, entry and exit rise; the non-performing share falls", "impact",
          _impacts(x.CUT, "A_I NE EX np_share"), signs("+++-"), WITH_ERRORS),
    Claim(6, "Output rises less in NPL than in No_NPL", "ratio of peaks",
          (ratio(*_of(peak, "Y", x.CUT, x.CUT_NO_NPL)),), between(0, 1)),

    Claim(7, "More accommodation softens the fall in output", "troughs by regime",
          _of(trough, "Y", x.TARGETING, x.TAYLOR, x.EASING), rising, EVERY_READING),
    Claim(7, "It softens the rise in non-performing firms", "peaks by regime",
          _of(peak, "INC_NP", x.TARGETING, x.TAYLOR, x.EASING), falling),

    Claim(8, "Moral hazard deepens the fall in output", "troughs with and without",
          _of(trough, "Y", x.HAZARD, x.CRISIS), rising, WITH_ERRORS),
    Claim(8, "It makes the fall in investment 50% larger", "ratio of troughs, 1.25 to 1.75",
          (ratio(*_of(trough, "I", x.HAZARD, x.CRISIS)),), between(1.25, 1.75)),
    Claim(8, "It doubles the rise in the spread", "ratio of peaks, 1.5 to 2.5",
          (ratio(*_of(peak, "spread", x.HAZARD, x.CRISIS)),), between(1.5, 2.5)),
    Claim(9, "QE softens the fall in output under moral hazard", "troughs without and with",
          _of(trough, "Y", x.HAZARD, x.HAZARD_EASING), rising),
    Claim(10, "Moral hazard hardly moves output", "largest gap, up to 0.5",
          (largest_gap(x.TECHNOLOGY, x.TECHNOLOGY_HAZARD, "Y"),), between(0, 0.5)),
    Claim(10, "It lowers investment at first", "impacts with and without",
          _of(impact, "I", x.TECHNOLOGY_HAZARD, x.TECHNOLOGY), rising),
    Claim(10, "It lowers investment later", "quarter 20, with and without",
          (at(x.TECHNOLOGY_HAZARD, "I", 20), at(x.TECHNOLOGY, "I", 20)), rising),
)
# fmt: on


def table(key: str, figures: range, readings: Mapping[str, Reading]) -> Table:
    claims = [claim for claim in CLAIMS if claim.figure in figures]
    cells = {
        name: [f"{'Yes' if c.holds(reading) else 'NO'}: {c.evidence(reading)}" for c in claims]
        for name, reading in readings.items()
    }
    labels = [(str(claim.figure), f"{claim.statement} ({claim.measured})") for claim in claims]
    index = pd.MultiIndex.from_tuples(labels, names=["Figure", "The paper says"])
    note = (
        "In percent of the steady state; inflation and the spread in points a year. The paper "
        "gives words, so the measures and limits in brackets are ours."
    )
    return Table(key, "Does the paper's account hold?", pd.DataFrame(cells, index), note)


def checks(readings: Mapping[str, Reading]) -> list[Check]:
    return [
        Check(
            f"Figure {claim.figure}, "
            f"{'every reading' if claim.expected == EVERY_READING else 'paper-like'}: "
            f"{claim.statement[0].lower()}{claim.statement[1:]}",
            all(claim.holds(readings[name]) for name in claim.expected),
            f"{claim.measured.capitalize()}: "
            + " | ".join(claim.evidence(readings[name]) for name in claim.expected),
        )
        for claim in CLAIMS
        if claim.expected
    ]


def _number(value: float) -> str:
    decimals = 0 if isinstance(value, int) or abs(value) >= 10 else 2
    return f"{round(value, decimals) + 0:.{decimals}f}".replace("-", "−")
