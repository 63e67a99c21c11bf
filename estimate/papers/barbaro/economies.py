"""The thesis's models at the user's parameters, and their responses in the thesis's units."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from estimate.analysis.variants import Variants, naming
from estimate.errors import EstimateError, SolutionError, suggestion
from estimate.model.solution import Solution
from estimate.modfile import load_model
from estimate.papers.replication import read_published

PUBLISHED = read_published(Path(__file__).with_name("published.toml"))

NO_SECTOR, ONE_SECTOR, TWO_SECTORS = "No capital sector", "One sector", "Two sectors"
RBC = "Our RBC model"
ROLLOVER, PRINTED, NO_ROLLOVER = "Roll-over", "Roll-over, as printed", "No roll-over"
MODELS: dict[str, tuple[str, dict[str, int]]] = {
    NO_SECTOR: ("barbaro", {"SECTORS": 0}),
    ONE_SECTOR: ("barbaro", {"SECTORS": 1}),
    TWO_SECTORS: ("barbaro", {"SECTORS": 2}),
    RBC: ("barbaro-rbc", {}),
    ROLLOVER: ("barbaro-banks", {}),
    PRINTED: ("barbaro-banks", {"PRINTED": 1}),
    NO_ROLLOVER: ("barbaro-banks", {"ROLLOVER": 0}),
}
QUARTERS = 200
FAR = 2**20  # quarters that stand for the long run

# Each parameter lies between these ends; a square bracket includes its end.
_RANGES = {
    "(0, 1)": "beta alpha gamma chi H HK H_NP L_ss theta_b",
    "(0, 1]": "delta",
    "[0, 1]": "pers_z pers_e",
    "(-1, 1)": "rho_z rho_e rho_nw rho_n",
    "(0, inf)": "g phi_NE spread SE_e_z SE_e_e SE_e_n SE_e_nw",
    "[0, inf)": "varphi",
    "(1, inf)": "lev_ss",
}


class Economies:
    """Every variant, solved. A setting applies to each model that has the parameter."""

    def __init__(self, settings: Mapping[str, float]) -> None:
        self._settings = dict(settings)
        self._models = {label: load_model(*source) for label, source in MODELS.items()}
        known = {name for model in self._models.values() for name in model.position}
        for name, value in settings.items():
            if name not in known:
                hint = suggestion(name, known)
                raise EstimateError(f"'{name}' is not a parameter of either chapter.{hint}")
            _require_in_range(name, value)
        self.solutions = {label: self.solve(label) for label in MODELS}

    def solve(self, label: str, **changes: float) -> Solution:
        model = self._models[label]
        given = {name: x for name, x in self._settings.items() if name in model.position} | changes
        _require_compatible(dict(zip(model.position, model.vector(given), strict=True)))
        with naming(label):
            solution = model.solve(given)
            if solution.steady_state["C"] <= 0:
                raise SolutionError("fixed costs and investment leave nothing to consume.")
        return solution

    def variants(self, *labels: str) -> Variants:
        return Variants({label: self.solutions[label] for label in labels})

    def paths(self, label: str, shock: str, **changes: float) -> pd.DataFrame:
        """(quarter, variable) in percent; quarter 1 is the impact. The premium is points a year."""
        solution = self.solve(label, **changes) if changes else self.solutions[label]
        responses = Variants({label: solution}).irf(QUARTERS, percent=True)
        paths = pd.DataFrame(
            responses.loc[label, shock].to_numpy().T,
            pd.RangeIndex(1, QUARTERS + 1, name="quarter"),
            list(solution.model.variables),
        )
        if "premium" in paths:
            paths["premium"] *= 4 * solution.steady_state["premium"]
        if "A" in paths:
            paths["mean_A"] = paths["A"] - paths["eta"]
        return paths

    def long_run(self, label: str, shock: str) -> pd.Series:
        """Where the responses end, in percent."""
        solution = self.solutions[label]
        law, model = solution.law, solution.model
        impact = law.impact[:, model.shocks.index(shock)] * solution.parameters[f"SE_{shock}"]
        far = np.linalg.matrix_power(law.transition[law.states], FAR)
        states = far @ impact[law.states]
        if not np.allclose(far @ states, states, rtol=1e-5, atol=1e-9):
            raise SolutionError(
                f"{label}: the response to {shock} does not settle in the long run."
            )
        level = solution.steady_state
        return 100 * (law.transition @ states)[: len(level)] / level.where(level > 0)


def _require_in_range(name: str, value: float) -> None:
    for interval, names in _RANGES.items():
        low, high = map(float, interval[1:-1].split(","))
        included = {
            low if interval[0] == "[" else math.nan,
            high if interval[-1] == "]" else math.nan,
        }
        if name in names.split() and not (low < value < high or value in included):
            raise EstimateError(f"{name} must lie in {interval}, and {value:g} does not.")


def _require_compatible(p: Mapping[str, float]) -> None:
    """The conditions that tie parameters together, for those that the model has."""
    for shape, scale in (("xi", "gamma"), ("omega", "chi")):
        if shape in p and p[shape] * (1 - p[scale]) <= 1 + 1e-12:
            raise EstimateError(
                f"{shape} (1 - {scale}) is {p[shape] * (1 - p[scale]):g}. It must exceed 1, or the "
                "best firms make an infinite output."
            )
    if p["g"] <= 1 - p["delta"]:
        raise EstimateError("g must exceed 1 - delta, or investment is not positive.")
    if "H_NP" in p and p["H"] + p["H_NP"] >= 1:
        raise EstimateError("H + H_NP must be below 1, or no incumbents are left.")
    if "lev_ss" in p:
        growth = p["theta_b"] * (p["g"] / p["beta"] + p["spread"] * p["lev_ss"])
        if growth >= p["g"]:
            raise EstimateError(
                f"theta_b (g/beta + spread lev_ss) is {growth:.5g}. It must be below g, or "
                "the net worth of banks outgrows the economy."
            )
