"""Model files whose posteriors are known, in the layout of a `truth.json`, and a run's errors."""

import itertools
import json
import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import special, stats

import estimate

STORES = Path(__file__).with_name("posteriors"), Path(__file__).parents[3] / "shared" / "posteriors"
# Two references began at release 0.1's draws, and lack modes that it never found. The mass of each
# region is by plain importance sampling on that release's density, with 60,000 points for a mode.
MISSED = {
    "swdiffuse": {"rule": "SE_ep > 0.19", "mass": 0.063, "mc_error": 0.009},
    "nkvar_a": {"rule": "(rho_gz < -0.42) & (rho_zg < 0)", "mass": 0.028, "mc_error": 0.001},
}
NEWS = [(0.5, 1.0, 200), (0.3, 0.8, 40), (0.65, 1.2, 400), (0.4, 0.6, 80), (0.55, 0.9, 120)]


def news(folder, count, seed=0):
    """`count` series y = e + th × e(-1), each with an invertible and a non-invertible mode.

    Their lengths differ, so the 2^count modes differ in width. The answer is by quadrature of the
    normal density, with no Kalman filter.
    """
    rng, numbers = np.random.default_rng(seed), range(1, count + 1)
    grid = np.meshgrid(np.linspace(-3, 7, 2001), np.linspace(0.01, 2.5, 1000), indexing="ij")
    log_prior = stats.norm.logpdf(grid[0], 1, 1) + stats.gamma.logpdf(grid[1], 2.25, scale=1 / 3)
    cell = np.log(np.diff(grid[0][:2, 0]) * np.diff(grid[1][0, :2])).item()
    data, parameters, above, total = {}, {}, [], 0.0
    for i, (theta, sd, length) in zip(numbers, NEWS, strict=False):
        shocks = rng.normal(0, sd, length + 1)
        y = data[f"y{i}"] = pd.Series(shocks[1:] + theta * shocks[:-1])
        # The covariance is tridiagonal and constant along its diagonals, so sines diagonalise it.
        angles = np.pi * np.arange(1, length + 1) / (length + 1)
        scores = np.sin(np.outer(np.arange(1, length + 1), angles)) @ y * np.sqrt(2 / (length + 1))
        roots = 1 + grid[0][:, :1] ** 2 + 2 * grid[0][:, :1] * np.cos(angles)
        misfit = (scores**2 / roots).sum(axis=1)[:, None] / grid[1] ** 2
        spread = np.log(roots).sum(axis=1)[:, None] + length * np.log(2 * np.pi * grid[1] ** 2)
        log_posterior = log_prior - (misfit + spread) / 2
        weights, total = special.softmax(log_posterior), total + special.logsumexp(log_posterior)
        above.append(weights[grid[0] > 1].sum())
        for name, values in zip((f"th{i}", f"SE_e{i}"), grid, strict=True):
            mean = (weights * values).sum()
            parameters[name] = {"mean": mean, "sd": np.sqrt((weights * (values - mean) ** 2).sum())}
    modes = [
        {
            "rule": "&".join(f"(th{i}{'>' if up else '<='}1)" for i, up in enumerate(ups, 1)),
            "mass": np.prod(np.where(ups, above, 1 - np.array(above))),
        }
        for ups in itertools.product([True, False], repeat=count)
    ]

    def each(text):
        return " ".join(text.replace("#", str(i)) for i in numbers)

    path = Path(folder) / "news.mod"
    path.write_text(
        f"var {each('y# u#')}; varexo {each('e#')};\n"
        f"parameters {each('th#')}; {each('th# = 0.5;')}\n"
        f"model(linear); {each('u# = e#; y# = u# + th# * u#(-1);')} end;\n"
        f"shocks; {each('var e#; stderr 1;')} end; varobs {each('y#')};\n"
        f"estimated_params; {each('th#, normal_pdf, 1, 1; stderr e#, gamma_pdf, 0.75, 0.5;')} end;",
        encoding="utf-8",
    )
    truth = {"parameters": parameters, "peaks": modes}
    truth["log_marginal_likelihood"] = {"value": total + count * cell, "mc_error": 0.0}
    return estimate.Posterior(estimate.load_model(path), pd.DataFrame(data)), truth


def errors(run, truth):
    """The worst mean's, in s.d.; the worst s.d.'s; the worst mode's mass; the log marginal
    likelihood's; and its z. Where the reference lacks a region, the rest is judged without it."""
    draws, missed = run.draws.to_dataframe(), truth.get("missed", {"rule": None, "mass": 0.0})
    beyond = draws.eval(missed["rule"]) if missed["rule"] else np.zeros(len(draws), bool)
    draws = draws[~beyond]
    exact, evidence = pd.DataFrame(truth["parameters"]).T, truth["log_marginal_likelihood"]
    gap = run.log_marginal_likelihood - evidence["value"] + np.log(1 - missed["mass"])
    masses = [abs(draws.eval(mode["rule"]).mean() - mode["mass"]) for mode in truth["peaks"]]
    error = np.linalg.norm([run.log_marginal_likelihood_se, evidence["mc_error"]])
    return {
        "mean": ((draws.mean() - exact["mean"]) / exact["sd"]).abs().max(),
        "sd": (draws.std() / exact["sd"] - 1).abs().max(),
        "mass": max([*masses, abs(beyond.mean() - missed["mass"])]),
        "evidence": abs(gap),
        "z": abs(gap) / np.hypot(error, missed.get("mc_error", 0.0)),
    }


def stored(name):
    """One of posteriors/. Those with other people's data are read from beside the checkout."""
    folder = next((root / name for root in STORES if (root / name).is_dir()), None)
    if folder is None:
        return None
    truth = json.loads((folder / "truth.json").read_text(encoding="utf-8"))
    if name in MISSED:
        truth["missed"] = MISSED[name]
    return estimate.Posterior(estimate.load_model(folder / f"{name}.mod")), truth


def doubled(folder):
    """The four economies of large52, each twice: 104 parameters."""
    single, truth = stored("large52")

    def twin(text):
        return re.sub(r"_([1-4])\b", lambda found: f"_{int(found[1]) + 4}", text)

    source = (STORES[0] / "large52" / "large52.mod").read_text(encoding="utf-8")
    source = re.sub(r"//.*|\bestimation\(.*", "", source)
    observed = re.search(r"varobs([^;]*);", source)
    source, path = source.replace(observed[0], ""), Path(folder) / "large104.mod"
    path.write_text(f"{source}{twin(source)}varobs{observed[1]}{twin(observed[1])};", "utf-8")
    data = single.data.frame.join(single.data.frame.rename(columns=twin))
    truth["parameters"] |= {twin(name): each for name, each in truth["parameters"].items()}
    truth["log_marginal_likelihood"] = {
        key: 2 * truth["log_marginal_likelihood"][key] for key in ("value", "mc_error")
    }
    with warnings.catch_warnings(action="ignore"):  # that the second block of priors adds
        return estimate.Posterior(estimate.load_model(path), data), truth
