"""The parameters that a replication may change, and the values that have a meaning."""

import math
from collections.abc import Mapping

from pandas import Interval

from estimate.errors import EstimateError
from estimate.model.model import Model

_RANGES = {
    Interval(0, 1, "neither"): "beta alpha gamma theta_b H H_NP",
    Interval(0, 1, "left"): "h Gamma rho_i rho_Xi rho_mu rho_z",
    Interval(0, 1, "both"): "delta indexation",
    Interval(-1, 1, "neither"): "CC_e_Xi_e_mu",
    Interval(1, math.inf, "neither"): "epsilon xi leverage",
    Interval(0, math.inf, "left"): "varphi gamma_i kappa_pi kappa_y nu alpha_lambda",
    Interval(0, math.inf, "neither"): "g phi_I phi_NE premium hours SE_e_Xi SE_e_mu SE_e_z SE_e_r",
}
RANGES = {name: allowed for allowed, names in _RANGES.items() for name in names.split()}

# The parameters that the calibration solves for, with the targets that set them.
CALIBRATED = {
    "mu": "H_NP",
    "delta_inc": "H",
    "psi": "hours",
    "e": "phi_NE or H",
    "lambda_b": "leverage or premium",
    "omega": "leverage or premium",
}


def check_settings(settings: Mapping[str, float], model: Model) -> None:
    """`model` has every option on, and so every parameter."""
    for name, value in settings.items():
        if name in CALIBRATED:
            raise EstimateError(
                f"'{name}' is solved from the paper's targets. Set {CALIBRATED[name]} instead."
            )
        model.settable(name)
        if value not in RANGES[name]:
            raise EstimateError(
                f"'{name}' ({model.label(name)}) must lie in {RANGES[name]}, not at {value:g}."
            )
    values = {**model.parameters, **settings}
    if (tail := values["xi"] * (1 - values["gamma"])) <= 1:
        raise EstimateError(
            f"xi*(1 - gamma) is {tail:g}. It must exceed 1, or the output of entrants is infinite."
        )
    if (shares := values["H"] + values["H_NP"]) >= 1:
        raise EstimateError(f"H + H_NP is {shares:g}. It must be less than 1, or no firm performs.")
