"""What a run has come to, and what to do next, in plain words."""

from typing import TYPE_CHECKING

from estimate.runs.convergence import MAX_R_HAT, MIN_ESS, Diagnostics
from estimate.runs.words import listing, shell_command

if TYPE_CHECKING:
    from estimate.runs.run import Run


def verdict(run: "Run", found: Diagnostics | None) -> str:
    resume = shell_command(["estimate", "resume", str(run.folder)])
    standing = _standing(run, found) if found else "There are no draws yet."
    if run.live:
        return f"Still {run.state}. {standing}"
    if found is None or not run.finished:
        return f"Stopped while {run.state}. {standing} To go on: {resume}"
    if found.converged or run.settings.chains == 1:
        return standing
    if run.settings.draws is None:
        return (
            f"{standing} The run reached its cap of {run.settings.max_draws:,} draws a chain, so "
            "do not rely on its estimates. Look at the traces of these parameters, and run "
            f"`estimate check`. To go on: {resume} --max-draws {2 * run.n_draws}"
        )
    cap = max(run.settings.max_draws, 2 * run.n_draws)
    return f"{standing} To sample until it converges: {resume} --max-draws {cap}"


def _standing(run: "Run", found: Diagnostics) -> str:
    if run.settings.chains == 1:
        return "Convergence cannot be judged: R-hat compares chains, and this run has only one."
    figures = f"largest R-hat {found.r_hat.max():.3f}, smallest ESS {found.ess.min():,.0f}"
    if found.converged:
        return (
            f"Converged: every parameter has R-hat at most {MAX_R_HAT} and bulk and tail ESS at "
            f"least {MIN_ESS} ({figures})."
        )
    return (
        f"Not converged: R-hat is above {MAX_R_HAT} or ESS below {MIN_ESS} for "
        f"{listing(run.at_fault)} ({figures})."
    )
