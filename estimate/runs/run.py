"""A run folder, read."""

import json
from collections.abc import Mapping
from datetime import datetime
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from estimate.arguments import expect
from estimate.display import notebook_html
from estimate.errors import notify
from estimate.kernels.status import Status
from estimate.runs.advice import convergence_summary
from estimate.runs.draws import DrawStore
from estimate.runs.folder import path_of
from estimate.runs.plan import Request
from estimate.runs.record import RunRecord
from estimate.runs.results import DIMENSIONS
from estimate.runs.settings import Settings
from estimate.runs.words import shell_command
from estimate.samplers import Mode, Phase, Tally, tally
from estimate.samplers.bridge import Masses

if TYPE_CHECKING:
    from estimate.checks import Findings
    from estimate.posterior import Posterior


def open_run(folder: str | PathLike[str]) -> "Run":
    """Read a run as it is now. It may be unfinished, or be running in another process.

    Parameters
    ----------
    folder : str or path
        The run's folder.

    Returns
    -------
    Run
        A snapshot. Open the folder again to see later draws.

    Examples
    --------
    >>> estimate.open_run("runs/nk").state
    'finished'
    """
    return Run(RunRecord.read(path_of("open_run's argument", folder)))


class Run:
    """An estimation and its results. `sample` makes one, and `open_run` reads one.

    Attributes
    ----------
    folder : Path
        Where its inputs, checkpoints and results are stored.
    names : tuple of str
        The estimated parameters.
    finished : bool
        Whether it has reached its length or met the stopping rule, and its results are written.
    n_draws : int
        The stored draws per chain.
    elapsed : float
        The seconds that it has taken, over all its resumptions.
    versions : mapping
        Those of this package and of the libraries that decide the draws.
    created : datetime
        When it began.

    Examples
    --------
    >>> run = estimate.open_run("runs/nk")
    >>> run.converged
    True
    >>> run.draws.sizes["chain"]
    4
    >>> run.log_marginal_likelihood_se < 0.1
    True
    """

    def __init__(self, record: RunRecord) -> None:
        self._record, manifest, checkpoint = record, record.manifest, record.checkpoint
        self.folder: Path = record.folder
        self.names: tuple[str, ...] = manifest.names
        self.settings: Settings = manifest.settings
        self.versions: Mapping[str, str] = manifest.versions
        self.created: datetime = manifest.created
        self.model_name: str = manifest.inputs.model
        self.defines: Mapping[str, str] = manifest.inputs.defines
        self.shipped: bool = manifest.inputs.shipped
        self.finished: bool = record.finished
        self.n_draws: int = record.length
        self.elapsed: float = checkpoint.elapsed if checkpoint else 0.0
        self.local_modes: tuple[Mode, ...] = record.modes

    def __repr__(self) -> str:
        size = f"{self.settings.chains} chains of {self.n_draws} draws"
        return f"<Run of {self.model_name} in {self.folder}: {self.state}, {size}>"

    def _repr_html_(self) -> str:
        if not self.n_draws:
            return notebook_html(repr(self)[1:-1], {})
        notes = pd.DataFrame({"": [self.convergence_summary, *self.warnings]})
        with pd.option_context("display.max_colwidth", None):
            tables = {"Estimates": self.summary, "Convergence and warnings": notes}
            return notebook_html(repr(self)[1:-1], tables)

    @property
    def state(self) -> str:
        """One of "searching" (for the mode), "warming up", "sampling" and "finished"."""
        return self._record.state

    @property
    def live(self) -> bool:
        """Whether a process is at work on the run now."""
        return self._record.live

    @cached_property
    def posterior(self) -> "Posterior":
        """Rebuilt from the folder's own copies of model, data and priors."""
        return self._record.posterior

    @cached_property
    def draws(self) -> xr.Dataset:
        """A (chain, draw) variable for each parameter, in the model's units."""
        values = self._store.read("parameters")
        variables = {name: (DIMENSIONS, values[..., i]) for i, name in enumerate(self.names)}
        return xr.Dataset(variables, self._coordinates)

    @cached_property
    def log_posterior(self) -> xr.DataArray:
        """The log-likelihood plus the log prior, at each (chain, draw)."""
        return xr.DataArray(self._store.read("log_density"), self._coordinates, DIMENSIONS)

    @property
    def log_density(self) -> xr.DataArray:
        """Another name for `log_posterior`."""
        return self.log_posterior

    def unconstrained_draws(self) -> tuple[np.ndarray, np.ndarray]:
        """The sampler's own points (chain, draw, parameter), and their densities with Jacobian."""
        return self._store.read("points"), self._store.read("log_target")

    @cached_property
    def summary(self) -> pd.DataFrame:
        """The table of summary.csv: one row for each parameter."""
        return self._record.summary

    @property
    def converged(self) -> bool:
        """Whether the chains meet the stopping rule, and nothing suggests that mass is missing.

        The rule is R-hat at most 1.01, and bulk and tail ESS at least 400, for every parameter.
        """
        return self._record.converged

    @property
    def unconverged(self) -> tuple[str, ...]:
        """The parameters that fail the stopping rule, worst first."""
        return self._record.unconverged

    @property
    def convergence_summary(self) -> str:
        """Whether the run has converged, what is in doubt and why, and what to do next."""
        return convergence_summary(self._record)

    @property
    def log_marginal_likelihood(self) -> float:
        """The log marginal data density, by bridge sampling.

        As in Dynare, the prior is not rescaled for the parameter values that the model rejects.
        """
        return self.masses.log_total

    @property
    def log_marginal_likelihood_se(self) -> float:
        """Its Monte Carlo standard error, which holds if the run has converged."""
        return self.masses.error

    @property
    def masses(self) -> Masses:
        return self._record.masses

    @property
    def statistics(self) -> dict[str, float]:
        assert self._store and self._record.checkpoint
        stage = self._record.checkpoint.stage
        return (
            self.settings.build_sampler().statistics(stage) if stage.phase == Phase.SAMPLING else {}
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the checks find in the model, the data, the priors and the posterior."""
        return self.findings.warnings

    @property
    def findings(self) -> "Findings":
        return self._record.findings

    @cached_property
    def mode(self) -> pd.Series:
        """The highest mode of the posterior, in the model's units."""
        return self._record.mode

    @property
    def mode_log_posterior(self) -> float:
        """The log-likelihood plus the log prior at that mode."""
        return self.posterior(self.mode)

    @property
    def regularised(self) -> tuple[str, ...]:
        """The parameters in which the Hessian at the mode is not negative definite."""
        return tuple(self.names[i] for i in self._record.highest.regularised)

    at_fault, verdict = unconverged, convergence_summary
    mode_log_density, hessian_repairs = mode_log_posterior, regularised

    @property
    def acceptance(self) -> pd.Series:
        """The share of proposals accepted after warm-up, by chain."""
        rates = [each.accepted / (each.proposals or np.nan) for each in self._tallies]
        return pd.Series(rates, name="acceptance").rename_axis("chain")

    @property
    def evaluations(self) -> int:
        """Of the posterior density, after warm-up."""
        return sum(int(each.evaluations) for each in self._tallies)

    @property
    def rejections(self) -> pd.Series:
        """How many proposals after warm-up the model rejected, by reason."""
        counts = np.sum([each.statuses for each in self._tallies], axis=0)
        found = {Status(code).description: n for code, n in enumerate(counts) if code and n}
        return pd.Series(found, dtype=int, name="rejections").rename_axis("reason")

    @property
    def command(self) -> str:
        """The shell command that makes the same draws."""
        settings, default = self.settings, Settings()
        choices = {"sampler": settings.sampler, "chains": settings.chains, "seed": settings.seed}
        if settings.draws or (self._record.manifest.rule_from and self.finished):
            choices["draws"] = settings.draws or self.n_draws
        elif settings.max_draws != default.max_draws:
            choices["max_draws"] = settings.max_draws
        if self._record.manifest.arguments:
            flags = [x for k, v in choices.items() for x in (f"--{k.replace('_', '-')}", str(v))]
            return shell_command(["estimate", "run", *self._record.manifest.arguments, *flags])
        posterior = f"estimate.open_run({_literal(str(self.folder))}).posterior"
        keywords = ", ".join(f"{name}={_literal(value)}" for name, value in choices.items())
        code = f"import estimate; estimate.sample({posterior}, {keywords})"
        return shell_command(["python", "-c", code])

    def resume(
        self,
        *,
        draws: int | None = None,
        max_draws: int | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
        progress: bool = True,
    ) -> "Run":
        """Finish the run, or lengthen it. The draws are those of an undisturbed run.

        Parameters
        ----------
        draws : int, optional
            The stored draws per chain to end with, counting those already made.
        max_draws : int, optional
            A new cap. A run of fixed length is thereby put under the stopping rule.
        jobs : int, optional
            Worker processes. The default is one for each core.
        scheduler : str, optional
            The address of a Dask scheduler, whose workers are used instead.
        progress : bool
            Whether to show how far it has come.

        Returns
        -------
        Run
            A new snapshot.

        Examples
        --------
        >>> longer = run.resume(draws=run.n_draws + 100, jobs=1, progress=False)
        >>> longer.n_draws - run.n_draws
        100
        """
        from estimate.runs.means import Means
        from estimate.runs.sampling import resume

        means = Means(jobs, scheduler, progress)
        return checked(Run(resume(self.folder, means, draws=draws, max_draws=max_draws)))

    @property
    def _store(self) -> DrawStore:
        return self._record.draws

    @property
    def _tallies(self) -> list[Tally]:
        assert self._store and self._record.checkpoint
        stage = self._record.checkpoint.stage
        if stage.phase != Phase.SAMPLING:  # the counts start again after the new warm-up
            return [Tally(0, 0, 0, 0, np.zeros(1, int))] * self.settings.chains
        chains = self.settings.chains
        return [tally(*stage.states[chain::chains]) for chain in range(chains)]

    @property
    def _coordinates(self) -> dict[str, np.ndarray]:
        sizes = (self.settings.chains, self.n_draws)
        return {axis: np.arange(size) for axis, size in zip(DIMENSIONS, sizes, strict=True)}


def sample(
    posterior: "Posterior",
    *,
    seed: int | None = None,
    out: str | PathLike[str] | None = None,
    sampler: str | None = None,
    chains: int | None = None,
    draws: int | None = None,
    max_draws: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Run:
    """Find the modes, draw from the posterior, and store the run in a folder.

    The same call again resumes an unfinished run, and only opens a finished one.

    Parameters
    ----------
    posterior : Posterior
        What is estimated.
    seed : int, optional
        The seed of the random numbers; 1 by default.
    out : str or path, optional
        The run's folder; runs/<model> by default.
    sampler : {"surrogate", "rwmh", "emcee", "smc"}, optional
        The method. The default, "surrogate", is delayed-acceptance Hamiltonian Monte Carlo.
    chains : int, optional
        Independent chains; 4 by default.
    draws : int, optional
        Stored draws per chain. Without it, sampling goes on until the chains have converged.
    max_draws : int, optional
        The cap on that; 50,000 by default.
    jobs : int, optional
        Worker processes; by default one for each core. The draws do not depend on it.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers are used instead.
    progress : bool
        Whether to show how far it has come.

    Returns
    -------
    Run
        The finished run. If it has not converged, a warning says why.

    Examples
    --------
    >>> posterior = estimate.Posterior(estimate.load_model("nk.mod"), "us.csv")
    >>> run = estimate.sample(posterior, out="runs/nk", progress=False)
    >>> run.converged
    True
    """
    from estimate.posterior import Posterior
    from estimate.runs.means import Means
    from estimate.runs.sampling import start

    expect(posterior, Posterior, "sample")
    request = Request(sampler, chains, seed, draws, max_draws)
    return checked(Run(start(posterior, request, Means(jobs, scheduler, progress), out)))


def checked(run: Run) -> Run:
    for finding in run.findings.found:
        if finding.topic == "posterior":  # the others were given before the sampling
            notify(finding.text)
    if not run.converged:
        notify(run.convergence_summary)
    return run


def _literal(value: object) -> str:
    """Python source for a number or a text, in the quotes that a shell leaves readable."""
    return json.dumps(value, ensure_ascii=False)
