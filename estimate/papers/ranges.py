"""The values at which a calibrated paper's parameters have a meaning."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from estimate.errors import ModelError


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    includes_low: bool
    includes_high: bool
    whole: bool = False

    @classmethod
    def of(cls, interval: str, *, whole: bool = False) -> Self:
        """From a text such as "(0, 1]" or "[0, inf)", where a square bracket includes its end."""
        low, high = map(float, interval[1:-1].split(","))
        return cls(low, high, interval[0] == "[", interval[-1] == "]", whole)

    def __contains__(self, value: float) -> bool:
        above = value >= self.low if self.includes_low else value > self.low
        below = value <= self.high if self.includes_high else value < self.high
        return above and below and (not self.whole or value == int(value))

    def __str__(self) -> str:
        if self.whole:
            return f"a whole number from {self.low:g} to {self.high:g}"
        lower = f"{'at least' if self.includes_low else 'above'} {self.low:g}"
        upper = f"{'at most' if self.includes_high else 'below'} {self.high:g}"
        return lower if self.high == math.inf else f"{lower} and {upper}"

    def require(self, name: str, value: float) -> None:
        if value not in self:
            raise ModelError(f"{name} must be {self}, not {value:g}.")


def by_parameter(names: Mapping[str, str]) -> dict[str, Range]:
    """Turn {"(0, 1)": "alpha beta"} into a range for each name."""
    return {name: Range.of(interval) for interval, each in names.items() for name in each.split()}


def require_finite_output(values: Mapping[str, float], shape: str, returns: str) -> None:
    """Output is efficiency to the power 1 / (1 - returns), and efficiency has a Pareto `shape`."""
    if (tail := values[shape] * (1 - values[returns])) <= 1 + 1e-12:
        raise ModelError(
            f"{shape} (1 - {returns}) is {tail:g}. It must exceed 1, or the best firms make an "
            "infinite output."
        )


def require_profitable_incumbents(values: Mapping[str, float]) -> None:
    """H is the share of entrants, and H_NP that of firms which a bank keeps alive."""
    if (shares := values["H"] + values["H_NP"]) >= 1:
        raise ModelError(f"H + H_NP is {shares:g}. It must be below 1, or no incumbents profit.")
