"""The values that a replication accepts for the thesis's parameters."""

from collections.abc import Collection, Mapping

from estimate.errors import ModelError, suggestion
from estimate.papers import ranges

RANGES = ranges.by_parameter(
    {
        "(0, 1)": "beta alpha gamma chi H HK H_NP L_ss theta_b",
        "(0, 1]": "delta",
        "[0, 1]": "pers_z pers_e",
        "(-1, 1)": "rho_z rho_e rho_nw rho_n",
        "(0, inf)": "g phi_NE spread SE_e_z SE_e_e SE_e_n SE_e_nw",
        "[0, inf)": "varphi",
        "(1, inf)": "lev_ss",
    }
)


def check_settings(settings: Mapping[str, float], known: Collection[str]) -> None:
    for name, value in settings.items():
        if name not in known:
            hint = suggestion(name, known)
            raise ModelError(f"'{name}' is not a parameter of either chapter.{hint}")
        if name in RANGES:
            RANGES[name].require(name, value)


def require_compatible(p: Mapping[str, float]) -> None:
    """The conditions that tie parameters together, for those that the model has."""
    for shape, returns in (("xi", "gamma"), ("omega", "chi")):
        if shape in p:
            ranges.require_finite_output(p, shape, returns)
    if p["g"] <= 1 - p["delta"]:
        raise ModelError("g must exceed 1 - delta, or investment is not positive.")
    if "H_NP" in p:
        ranges.require_profitable_incumbents(p)
    if "lev_ss" in p:
        growth = p["theta_b"] * (p["g"] / p["beta"] + p["spread"] * p["lev_ss"])
        if growth >= p["g"]:
            raise ModelError(
                f"theta_b (g/beta + spread lev_ss) is {growth:.5g}. It must be below g, or "
                "the net worth of banks outgrows the economy."
            )
