"""The path from a stationary equilibrium after a permanent change that nobody foresaw.

Year 0 is the first with the new parameters; its capital was chosen under the old. In general
equilibrium the unknowns are the paths of the log wage and of log consumption, which gives firms
their discount factor beta C_t / C_t+1. The errors are those of the labour and goods markets.
Damped iteration, as in Appendix C, diverges here, so we use Broyden's method. Its first Jacobian
comes from the sequence-space algorithm of Auclert, Bardóczy, Rognlie and Straub (2021).
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimate.errors import SolutionError
from estimate.papers.di_nola.cross_section import CrossSection
from estimate.papers.di_nola.equilibrium import at_wage, stationary_near, with_room_for
from estimate.papers.di_nola.firm import Decisions, decide
from estimate.papers.di_nola.parameters import Parameters
from estimate.papers.di_nola.roots import broyden

TOLERANCE = 1e-5
_HORIZONS = (50, 100, 200)
_NUDGE = 1e-3
_ARRIVED = 1e-3  # how near capital must be to its new level, in the last year


@dataclass(frozen=True, eq=False)
class Transition:
    before: CrossSection
    years: tuple[CrossSection, ...]
    after: CrossSection

    def changes(self, last: int) -> pd.DataFrame:
        """Log points x 100 from the old equilibrium, by year from -1 to `last`."""
        rows = [self.change(firms) for firms in (self.before, *self.years[: last + 1])]
        return pd.DataFrame(rows, index=pd.RangeIndex(-1, len(rows) - 1, name="Year"))

    def change(self, firms: CrossSection) -> pd.Series:
        productivity = firms.productivity() - self.before.productivity()
        growth = firms.aggregates() / self.before.aggregates()
        return 100 * pd.concat([productivity, np.log(growth.where(growth > 0))])


def fixed_prices(before: CrossSection, p: Parameters) -> Transition:
    """Partial equilibrium. With wage and interest rate fixed, decisions are stationary at once."""
    before = with_room_for(p, before, wage=before.decisions.wage)
    after = at_wage(p, before.decisions.wage, before)
    return Transition(before, _unfold(before.mass, [after.decisions] * _HORIZONS[0]), after)


def general_equilibrium(before: CrossSection, p: Parameters) -> Transition:
    """The horizon is lengthened until the economy arrives within it."""
    before = with_room_for(p, before)
    after = stationary_near(p, before)
    for years in _HORIZONS:
        path = _clear_markets(before.mass, after, years)
        distance = abs(path[-1].aggregates()["Capital"] / after.aggregates()["Capital"] - 1)
        if distance < _ARRIVED:
            return Transition(before, path, after)
    raise SolutionError(
        f"The transition is too slow: after {years} years, capital is still {distance:.1%} from "
        "its new level."
    )


def _clear_markets(mass: np.ndarray, after: CrossSection, years: int) -> tuple[CrossSection, ...]:
    p, final = after.decisions.parameters, np.log([after.decisions.wage, after.consumption])

    def attempt(prices: np.ndarray) -> tuple[np.ndarray, tuple[CrossSection, ...]]:
        log_wage, log_c = prices.reshape(2, years)
        discount = p.beta * np.exp(-np.diff(log_c, append=final[1]))
        path = _unfold(mass, _look_back(after.decisions, np.exp(log_wage), discount))
        hours, goods = np.array([(firms.hours, firms.consumption) for firms in path]).T
        labour_market = np.log(p.h * hours) + log_c - log_wage
        return np.r_[labour_market, goods / np.exp(log_c) - 1], path

    start, jacobian = np.repeat(final, years), _market_jacobian(after, years)
    goal = "prices along the transition"
    return broyden(attempt, start, jacobian, tolerance=TOLERANCE, longest_step=0.05, goal=goal)


def _look_back(final: Decisions, wages: np.ndarray, discounts: np.ndarray) -> list[Decisions]:
    """Backward induction from the stationary decisions that follow the last year."""
    path = [final]
    for wage, discount in zip(wages[::-1], discounts[::-1], strict=True):
        path.append(decide(final.parameters, final.grid, wage, discount, path[-1].value))
    return path[:0:-1]


def _unfold(mass: np.ndarray, path: Iterable[Decisions]) -> tuple[CrossSection, ...]:
    years = []
    for decisions in path:
        years.append(CrossSection(decisions, mass))
        mass = decisions.advance(mass)
    return tuple(years)


def _market_jacobian(firms: CrossSection, years: int) -> np.ndarray:
    """The derivative of both markets' errors by (log wage, log consumption), when stationary."""
    same = np.eye(years)
    by_wage = _responses(firms, years, wage=_NUDGE)
    by_consumption = _responses(firms, years, discount=_NUDGE) @ (same - np.eye(years, k=1))
    return np.block(
        [[by_wage[0] - same, by_consumption[0] + same], [by_wage[1], by_consumption[1] - same]]
    )


def _responses(
    firms: CrossSection, years: int, *, wage: float = 0.0, discount: float = 0.0
) -> np.ndarray:
    """Elasticities of hours and consumption in year t to one price in year s, shape (2, t, s).

    Decisions depend only on how far ahead the change lies, so one backward pass gives them all.
    News of a change s years ahead moves today's totals, and next year's distribution, whose effect
    on later totals is an expectation. A response is the sum of such news over the years so far.
    """
    d, last = firms.decisions, np.arange(years) == years - 1
    wages, discounts = d.wage * np.exp(wage * last), d.parameters.beta * np.exp(discount * last)
    warned = [CrossSection(each, firms.mass) for each in _look_back(d, wages, discounts)[::-1]]
    moved = np.array([(each.decisions.advance(firms.mass) - firms.mass).ravel() for each in warned])
    news = np.empty((2, years, years))
    news[:, 0] = np.transpose([(each.hours, each.consumption) for each in warned])
    news[:, 0] -= [[firms.hours], [firms.consumption]]
    for total, expected in zip(news, (d.labour, d.by_state(d.consumption)), strict=True):
        for t in range(1, years):
            total[t] = moved @ expected.ravel()
            expected = d.by_state(d.next_year(expected))
    for t in range(1, years):
        news[:, t, 1:] += news[:, t - 1, :-1]
    return news / (_NUDGE * np.reshape([firms.hours, firms.consumption], (2, 1, 1)))
