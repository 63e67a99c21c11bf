"""The parameters that a replication may change, and the values that have a meaning."""

from collections.abc import Mapping

from estimate.errors import ModelError
from estimate.model.model import Model
from estimate.papers import ranges

RANGES = ranges.by_parameter(
    {
        "(0, 1)": "beta alpha gamma theta_b H H_NP",
        "[0, 1)": "h Gamma rho_i rho_Xi rho_mu rho_z",
        "[0, 1]": "delta indexation",
        "(-1, 1)": "CC_e_Xi_e_mu",
        "(1, inf)": "epsilon xi leverage",
        "[0, inf)": "varphi gamma_i kappa_pi kappa_y nu alpha_lambda",
        "(0, inf)": "g phi_I phi_NE premium hours SE_e_Xi SE_e_mu SE_e_z SE_e_r",
    }
)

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
            raise ModelError(
                f"'{name}' is solved from the paper's targets. Set {CALIBRATED[name]} instead."
            )
        model.settable(name)
        RANGES[name].require(name, value)
    values = {**model.parameters, **settings}
    ranges.require_finite_output(values, "xi", "gamma")
    ranges.require_profitable_incumbents(values)
