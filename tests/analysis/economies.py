"""The models, data and stored values that the analysis tests share."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

import estimate
from estimate.modfile import model_from_source

HERE = Path(__file__).parent
SOURCE = (HERE / "economy.mod").read_text(encoding="utf-8")
DYNARE = json.loads((HERE / "dynare.json").read_text(encoding="utf-8"))
PRIORS = """
estimated_params;
kappa, 0.2, gamma_pdf, 0.2, 0.05;
rho_g, 0.6, beta_pdf, 0.6, 0.1;
drift, 0.4, normal_pdf, 0.4, 0.1;
stderr e_g, 0.5, inv_gamma_pdf, 0.5, inf;
end;
"""


def economy_data():
    frame = pd.read_csv(HERE / "economy.csv", index_col="date")
    return frame.set_axis(pd.PeriodIndex(frame.index, freq="Q"))


def economy(lik_init=1, extra="", **options):
    """The posterior of economy.mod. Its unit root is observed if diffuse, and else removed."""
    if lik_init == 3:
        source = SOURCE.replace("varobs dy pie r", "varobs dy p r")
        data = economy_data().rename(columns={"pie": "p"})
    else:
        source, data = SOURCE.replace("p = p(-1)", "p = 0.5*p(-1)"), economy_data()
    model = model_from_source(source + PRIORS + extra)
    return estimate.Posterior(model, data, lik_init=lik_init, **options)


def linear(equations, variables="x", shocks="e", extra=""):
    """A linear model whose shocks have unit variance."""
    sizes = "".join(f"var {shock}; stderr 1;" for shock in shocks.split())
    return model_from_source(
        f"var {variables}; varexo {shocks}; parameters rho a b; rho = 0.8; a = 1; b = 2;"
        f"model(linear); {equations} end; shocks; {sizes} end; {extra}"
    )


def assert_close(actual, expected, tolerance=1e-9):
    np.testing.assert_allclose(actual, np.array(expected, float), rtol=tolerance, atol=tolerance)
