"""The three calibrations, and the recessions that each is put through."""

import logging
import math
import tomllib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from estimate.errors import SolutionError
from estimate.papers.di_nola.calibration import calibrate
from estimate.papers.di_nola.cross_section import CrossSection
from estimate.papers.di_nola.equilibrium import stationary
from estimate.papers.di_nola.parameters import Parameters
from estimate.papers.di_nola.transition import Transition, fixed_prices, general_equilibrium

_FILE = tomllib.loads(Path(__file__).with_name("calibrations.toml").read_text(encoding="utf-8"))
_TARGETS = _FILE["targets"]
PRINTED, A, B = CALIBRATIONS = tuple(_FILE["calibrations"])
REAL, FIXED_COST, MARGINAL_COST, BOTH_COSTS = EXPERIMENTS = (
    "I: real shock",
    "IIa: and a higher λ₀",
    "IIb: and a higher λ₁",
    "IIc: and Table 5's costs",
)


@dataclass(frozen=True, eq=False)
class Economy:
    """A stationary equilibrium, and its transitions by experiment."""

    firms: CrossSection
    general: Mapping[str, Transition]
    partial: Mapping[str, Transition]


def starting_parameters(name: str) -> Parameters:
    return Parameters(**_FILE["common"], **_FILE["calibrations"][name]["values"])


def solve_economy(name: str, settings: Mapping[str, float]) -> Economy:
    logging.getLogger("estimate").info(f"Solving calibration {name} and its recessions.")
    with _during(f"Calibration {name}"):
        firms = calibrated(name, settings)
        recessions = _recessions(firms)

    def transitions(method: Callable[..., Transition], kind: str) -> dict[str, Transition]:
        solve, found = cache(method), {}
        for experiment, p in recessions.items():
            with _during(f"Calibration {name}, experiment '{experiment}' in {kind} equilibrium"):
                found[experiment] = solve(firms, p)
        return found

    return Economy(
        firms, transitions(general_equilibrium, "general"), transitions(fixed_prices, "partial")
    )


def calibrated(name: str, settings: Mapping[str, float]) -> CrossSection:
    """Settings apply after the fit, so that the other parameters stay as they are.

    The exception is k_points, which changes the accuracy and not the economy.
    """
    accuracy = {key: value for key, value in settings.items() if key == "k_points"}
    fit = _FILE["calibrations"][name]["fit"]
    targets = {moment: _TARGETS[moment] for moment in fit.values()}
    start = stationary(starting_parameters(name).changed(accuracy))
    firms = calibrate(start, tuple(fit), targets, hours=_TARGETS["hours"])
    if settings == accuracy:
        return firms
    return stationary(firms.decisions.parameters.changed(settings))


def _recessions(firms: CrossSection) -> dict[str, Parameters]:
    """The parameters after each shock. A cost that is already as high as a crisis's stays."""
    p, printed = firms.decisions.parameters, starting_parameters(PRINTED)
    costs = {
        REAL: {},
        FIXED_COST: {"lambda0": _crisis_fixed_cost(firms)},
        MARGINAL_COST: {"lambda1": p.crisis_lambda1},
        BOTH_COSTS: {"lambda0": printed.lambda0, "lambda1": printed.lambda1},
    }
    real = p.changed({"A": p.A * math.exp(p.shock)})
    return {
        experiment: real.changed({name: max(x, getattr(p, name)) for name, x in raised.items()})
        for experiment, raised in costs.items()
    }


def _crisis_fixed_cost(firms: CrossSection) -> float:
    """The lambda0 at which the share of firms that issue is down to that of 2009."""
    p, share = firms.decisions.parameters, _TARGETS["crisis_share"]
    if firms.moments()["External finance"] <= share:
        return p.lambda0
    positive = max(p.lambda0, firms.total(firms.decisions.profit) / 1000)
    start = stationary(p.changed({"lambda0": positive}))
    return calibrate(start, ("lambda0",), {"External finance": share}).decisions.parameters.lambda0


@contextmanager
def _during(task: str) -> Iterator[None]:
    try:
        yield
    except SolutionError as error:
        raise SolutionError(f"{task}: {error}") from error
