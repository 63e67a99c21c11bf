"""Why a parameter vector has no likelihood."""

from enum import IntEnum


class Verdict(IntEnum):
    """The code that a kernel returns. Runs store these numbers, so they never change."""

    OK = 0
    OUTSIDE_PRIOR = 1
    CONSTRAINT = 2
    NO_STEADY_STATE = 3
    NO_DERIVATIVES = 4
    INDETERMINATE = 5
    NO_STABLE_SOLUTION = 6
    SINGULAR_MODEL = 7
    NONSTATIONARY = 8
    SHOCK_COVARIANCE = 9
    SINGULAR_FORECAST = 10
    UNDECIDED = 11  # a fast path asks for the robust one; never the final word

    @property
    def description(self) -> str:
        return _DESCRIPTIONS[self]


_DESCRIPTIONS = {
    Verdict.OK: "solved",
    Verdict.OUTSIDE_PRIOR: "outside the prior's support",
    Verdict.CONSTRAINT: "outside the admissible region",
    Verdict.NO_STEADY_STATE: "no steady state",
    Verdict.NO_DERIVATIVES: "derivatives not finite at the steady state",
    Verdict.INDETERMINATE: "indeterminate",
    Verdict.NO_STABLE_SOLUTION: "no stable solution",
    Verdict.SINGULAR_MODEL: "singular Jacobian",
    Verdict.NONSTATIONARY: "unit root under a stationary start",
    Verdict.SHOCK_COVARIANCE: "shock covariance not positive semi-definite",
    Verdict.SINGULAR_FORECAST: "singular forecast covariance",
    Verdict.UNDECIDED: "undecided",
}
